/** How an error reaches the user: one line that names the flag or the cause, and an exit status. */
import { type InputError, isInputError, messageOf } from "../shared/base/errors.js";
import { flagOf } from "../shared/workflows/options/option.js";
import { ARGUMENTS } from "./flags.js";
import { say } from "./print.js";

const EXIT_FAILURE = 1;
export const EXIT_BAD_INPUT = 2;

/** System errors in plain words. Those that a wrong path causes count as bad input. */
const SYSTEM_ERRORS = new Map([
  ["ENOSPC", { cause: "the disk is full", status: EXIT_FAILURE }],
  ["EDQUOT", { cause: "the disk quota is used up", status: EXIT_FAILURE }],
  ["EFBIG", { cause: "a file grew past the size that the system allows", status: EXIT_FAILURE }],
  ["ERR_WORKER_OUT_OF_MEMORY", { cause: "a thread ran out of memory", status: EXIT_FAILURE }],
  ["EACCES", { cause: "permission denied", status: EXIT_BAD_INPUT }],
  ["EROFS", { cause: "the file system is read-only", status: EXIT_BAD_INPUT }],
  ["EISDIR", { cause: "a folder was given where a file is needed", status: EXIT_BAD_INPUT }],
  ["ENOTDIR", { cause: "a part of the path is not a folder", status: EXIT_BAD_INPUT }],
  ["ENAMETOOLONG", { cause: "the name is too long", status: EXIT_BAD_INPUT }],
]);

/** Prints an error and returns the exit status. LONGCAST_DEBUG=1 adds the stack. */
export function reportFailure(error: unknown): number {
  const { message, status } = explain(error);
  say(`longcast: ${message}`);
  if (process.env.LONGCAST_DEBUG && error instanceof Error) say(...(error.stack ?? "").split("\n"));
  return status;
}

function explain(error: unknown): { message: string; status: number } {
  if (isInputError(error)) return { message: withFlag(error), status: EXIT_BAD_INPUT };
  const { code = "", path } = (error ?? {}) as NodeJS.ErrnoException;
  const known = SYSTEM_ERRORS.get(code);
  if (!known) return { message: messageOf(error), status: EXIT_FAILURE };
  return { message: path ? `${path}: ${known.cause}` : known.cause, status: known.status };
}

/** The library speaks of fields ("arOrder must be…"); the command line of flags ("--ar-order must be…"). */
function withFlag({ message, reason, place: { field, file } }: InputError): string {
  if (field === undefined) return message;
  const flag = ARGUMENTS.get(field) ?? flagOf(field);
  if (reason.startsWith(`${field} `)) return message.slice(0, -reason.length) + flag + reason.slice(field.length);
  return message.includes(flag) || (file && ARGUMENTS.has(field)) ? message : `${message} (${flag})`;
}
