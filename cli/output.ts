/** Where a command's table goes: standard output, or a file that the user named. */
import { lstatSync, statSync } from "node:fs";
import { InputError } from "../shared/base/errors.js";
import { FolderStore } from "../shared/store/folder.js";
import type { Body } from "../shared/store/store.js";

/** Writes at the reader's pace. A reader that leaves early, as `head` does, ends the writing without an error. */
export async function writeStandardOutput(body: Body): Promise<void> {
  for await (const chunk of typeof body === "string" || body instanceof Uint8Array ? [body] : body) {
    const error = await new Promise<NodeJS.ErrnoException | null | undefined>((done) => {
      process.stdout.write(chunk, done);
    });
    if (error?.code === "EPIPE" || error?.code === "ECONNRESET") return;
    if (error) throw error;
  }
}

export interface OutputFileRules {
  /** The option that named the file, such as "fittedOut". */
  readonly field: string;
  readonly overwrite?: boolean;
  /** Files that the command reads. They are never replaced. */
  readonly inputs?: readonly string[];
}

/** Refuses a file that may not be written. Call it before the work, so that the refusal is quick. */
export function checkOutputFile(path: string, { field, overwrite, inputs = [] }: OutputFileRules): void {
  const refuse = (reason: string): never => {
    throw new InputError(`${field} ${path} ${reason}`, { field });
  };
  if (path === "") throw new InputError(`${field} needs a file name`, { field });
  if (!lstatSync(path, { throwIfNoEntry: false })) return;
  const target = statSync(path, { throwIfNoEntry: false });
  if (!target?.isFile()) refuse(target?.isDirectory() ? "is a folder; name a file" : "is not an ordinary file");
  for (const input of inputs) {
    const source = statSync(input, { throwIfNoEntry: false });
    if (source?.ino === target?.ino && source?.dev === target?.dev) refuse("is also an input; name another file");
  }
  if (!overwrite) refuse("already exists; add --overwrite to replace it");
}

/** The file appears whole or not at all. */
export function writeOutputFile(path: string, body: Body): Promise<void> {
  return new FolderStore(process.cwd()).put(path, body);
}
