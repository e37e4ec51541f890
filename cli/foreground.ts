import { isInputError } from "../shared/base/errors.js";
import type { JobInput } from "../shared/workflows/job.js";
import type { RunRecord } from "../shared/workflows/run/record.js";
import { say } from "./print.js";
import { ProgressBar } from "./progress.js";
import { type FolderOptions, type Progress, runInFolder } from "./runner/run-job.js";

const SIGNALS = ["SIGINT", "SIGTERM"] as const;

/**
 * Runs a job with a progress bar. A run is safe to kill at any moment, so a signal is caught only to say how to resume,
 * and only once worker threads do the work: while this thread computes, a handler would make Ctrl-C wait.
 */
export async function runInForeground(job: JobInput, options: FolderOptions, resumable: boolean): Promise<RunRecord> {
  const bar = new ProgressBar();
  const stopper = new AbortController();
  let caught: NodeJS.Signals | undefined;
  let listening = false;
  let underWay = false;
  const stopListening = (): void => {
    for (const signal of SIGNALS) process.off(signal, interrupt);
  };
  const interrupt = (signal: NodeJS.Signals): void => {
    caught = signal;
    stopListening();
    stopper.abort(new Error(`interrupted by ${signal}`));
  };
  const onProgress = (progress: Progress): void => {
    underWay = true;
    bar.update(progress);
    if (listening || progress.threads === 0) return;
    listening = true;
    for (const signal of SIGNALS) process.on(signal, interrupt);
  };

  bar.show("reading");
  try {
    return await runInFolder(job, { ...options, onProgress, signal: stopper.signal }).finally(() => bar.clear());
  } catch (error) {
    if (resumable && underWay && !isInputError(error)) {
      say(`Stopped. The finished tasks are kept in ${options.out}; the same command resumes from them.`);
    }
    if (!resumable && (error as NodeJS.ErrnoException).code === "ENOSPC") {
      say(`The run was working in ${options.out}. Use --out to give it another disk.`);
    }
    // Ending by the signal, not by an exit status, lets a calling script stop too.
    if (caught) process.kill(process.pid, caught);
    throw error;
  } finally {
    stopListening();
  }
}
