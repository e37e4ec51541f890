import { InputError } from "../../shared/base/errors.js";
import { type Job, type JobInput, parseJob } from "../../shared/workflows/job.js";
import type { RunRecord } from "../../shared/workflows/run/record.js";
import { finishRound, type OpenRound, pendingTasks, startRun } from "../../shared/workflows/run/steps.js";
import { inspectInputs } from "./inputs.js";
import { RunFolder } from "./run-folder.js";
import { type Progress, Scheduler } from "./scheduler.js";
import { openStores } from "./stores.js";

export type { Progress };

const MAX_WORKERS = 256;

export interface RunOptions {
  /** The folder for the results: a new one, an empty one, or that of a run that did not finish. */
  readonly out: string;
  /** Allows a folder that holds something. An earlier run's files are replaced once this run has succeeded. */
  readonly overwrite?: boolean;
  /**
   * Threads for the tasks; with 1 they run on the calling thread. By default a short job stays on the calling thread
   * and a longer one gets a thread for each core. The results are the same.
   */
  readonly workers?: number;
  /** Whether to write report.html. The default is true. */
  readonly report?: boolean;
  readonly onProgress?: (progress: Progress) => void;
  /** Stops the run, which rejects with the signal's reason and can be resumed. */
  readonly signal?: AbortSignal;
}

/**
 * Runs a job on this machine and writes its folder of results. If the folder holds an unfinished run of the same job
 * on unchanged files, the finished tasks are kept. Rejects with an InputError if the job, its files or `out` are wrong.
 */
export function runJob(input: JobInput, options: RunOptions): Promise<RunRecord> {
  return runInFolder(input, { ...options, tableOnly: false });
}

export interface FolderOptions extends RunOptions {
  /** `out` is a scratch folder, from which only tables are taken. */
  readonly tableOnly: boolean;
}

export async function runInFolder(input: JobInput, options: FolderOptions): Promise<RunRecord> {
  const job = parseJob(input);
  checkWorkers(options.workers);
  const inputs = inspectInputs(job);
  const folder = await RunFolder.claim(options.out, inputs, options.overwrite ?? false);
  const scheduler = new Scheduler(folder.folders, inputs.bytes, options);
  try {
    const notes = await runRounds(job, folder, scheduler, options).finally(() => scheduler.close());
    return await folder.publish(notes);
  } catch (error) {
    await folder.abandon(error);
    throw error;
  } finally {
    folder.release();
  }
}

/** Returns notes on what became of an earlier, unfinished run. */
async function runRounds(job: Job, folder: RunFolder, scheduler: Scheduler, options: FolderOptions): Promise<string[]> {
  // predict's table can be sent to one file, whatever its size and format. No step has a time limit here.
  const sizes = job.workflow === "predict" ? { wholeTableBytes: Number.POSITIVE_INFINITY } : undefined;
  const stores = { ...openStores(folder.folders), tableOnly: options.tableOnly, sizes };
  const notes: string[] = [];
  let open: OpenRound | undefined = await folder.interruptedRound();
  if (open) {
    const done = open.tasks - (await pendingTasks(stores.work, open)).length;
    notes.push(`resumed an interrupted run, which had finished ${done} of ${open.tasks} tasks (${open.label})`);
  } else {
    if (folder.hasUnfinishedRun()) {
      notes.push("started afresh: the unfinished run in this folder had no tasks that fit this job and its files");
    }
    folder.startAfresh();
    open = await startRun(job, stores);
  }
  while (open) {
    folder.showRecord();
    await scheduler.run(open, await pendingTasks(stores.work, open));
    options.signal?.throwIfAborted();
    open = await finishRound(stores, open.round, { report: options.report });
    folder.dropSetAside();
  }
  return notes;
}

export function checkWorkers(workers: unknown): number | undefined {
  if (workers === undefined) return undefined;
  if (typeof workers === "number" && Number.isInteger(workers) && workers >= 1 && workers <= MAX_WORKERS)
    return workers;
  const reason = `workers must be a whole number from 1 to ${MAX_WORKERS}, not ${JSON.stringify(workers)}`;
  throw new InputError(reason, { field: "workers" });
}
