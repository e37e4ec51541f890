import { FolderStore } from "../../shared/store/folder.js";
import { MemoryStore } from "../../shared/store/memory.js";
import { evaluateJob } from "../../shared/workflows/evaluate/job.js";
import type { EvaluateFilesOptions, FileEvaluation } from "../../shared/workflows/evaluate/library.js";
import { parseOptions } from "../../shared/workflows/options/parse.js";
import { Scratch } from "../scratch.js";

/** Intermediate files up to this size need no disk. */
const BYTES_IN_MEMORY = 2 ** 25;

/** Does what `longcast evaluate` does, and returns what its --json prints. Paths are from the working directory. */
export async function evaluateFiles(options: EvaluateFilesOptions): Promise<FileEvaluation> {
  const job = parseOptions(evaluateJob, options);
  const { evaluateInStore } = await import("../../shared/workflows/evaluate/files.js");
  const scratch = new Scratch();
  try {
    const work = new MemoryStore({ bytes: BYTES_IN_MEMORY, open: () => new FolderStore(scratch.path("work")) });
    return await evaluateInStore(job, { inputs: new FolderStore("."), work });
  } finally {
    scratch.remove();
  }
}
