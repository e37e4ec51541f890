/** Tasks read a file in ranges and more than once, so "-" (standard input) and named pipes are first saved as files. */
import { createReadStream, existsSync, statSync } from "node:fs";
import { InputError, isInputError } from "../shared/base/errors.js";
import { type Job, jobFiles } from "../shared/workflows/job.js";
import { writeOutputFile } from "./output.js";
import type { Scratch } from "./scratch.js";

interface SavedPipe {
  readonly field: string;
  readonly name: string;
  readonly copy: string;
}

export async function savePipes(job: Job, scratch: Scratch): Promise<SavedPipe[]> {
  const pipes: SavedPipe[] = [];
  for (const { field, key } of jobFiles(job)) {
    const isStandardInput = key === "-" || key === "/dev/stdin";
    if (!isStandardInput && !(existsSync(key) && statSync(key).isFIFO())) continue;
    const copy = scratch.path(`piped-${field}`);
    await writeOutputFile(copy, isStandardInput ? process.stdin : createReadStream(key));
    pipes.push({ field, name: isStandardInput ? "standard input" : key, copy });
  }
  return pipes;
}

/** Makes an error about a copy speak of the pipe. */
export function withPipeName(error: unknown, pipes: readonly SavedPipe[]): unknown {
  if (!isInputError(error)) return error;
  const pipe = pipes.find(({ copy }) => copy === error.place.file);
  return pipe ? new InputError(error.reason, { ...error.place, file: pipe.name }) : error;
}
