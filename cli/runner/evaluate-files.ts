import { FolderStore } from "../../shared/store/folder.js";
import { evaluateJob } from "../../shared/workflows/evaluate/job.js";
import type { EvaluateFilesOptions, FileEvaluation } from "../../shared/workflows/evaluate/library.js";
import { parseOptions } from "../../shared/workflows/options/parse.js";
import { Scratch } from "../scratch.js";

/** Does what `longcast evaluate` does, and returns what its --json prints. Paths are from the working directory. */
export async function evaluateFiles(options: EvaluateFilesOptions): Promise<FileEvaluation> {
  const job = parseOptions(evaluateJob, options);
  const { evaluateInStore } = await import("../../shared/workflows/evaluate/files.js");
  const scratch = new Scratch();
  try {
    return await evaluateInStore(job, { inputs: new FolderStore("."), work: new FolderStore(scratch.path("work")) });
  } finally {
    scratch.remove();
  }
}
