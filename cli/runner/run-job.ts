import { rm } from "node:fs/promises";
import { availableParallelism } from "node:os";
import { resolve } from "node:path";
import type { Piscina } from "piscina";
import { InputError } from "../../shared/base/errors.js";
import { type JobInput, parseJob } from "../../shared/workflows/job.js";
import { type RunRecord, readRunRecord } from "../../shared/workflows/run/record.js";
import {
  failRun,
  finishRound,
  type OpenRound,
  pendingTasks,
  runTask,
  startRun,
} from "../../shared/workflows/run/steps.js";
import { openStores } from "./stores.js";
import type { Refusal, TaskCall } from "./worker.js";

export interface Progress {
  readonly label: string;
  readonly done: number;
  readonly total: number;
}

export interface RunOptions {
  readonly out: string;
  readonly workers?: number;
  readonly onProgress?: (progress: Progress) => void;
}

/** Runs a job on this machine's threads and writes its folder of results. */
export async function runJob(input: JobInput, options: RunOptions): Promise<RunRecord> {
  const job = parseJob(input);
  const folders = { inputs: process.cwd(), results: resolve(options.out), work: resolve(options.out, ".work") };
  const stores = openStores(folders);
  const workers = options.workers ?? availableParallelism();
  let pool: Piscina<TaskCall, Refusal> | undefined;
  try {
    await rm(folders.work, { recursive: true, force: true });
    let open: OpenRound | undefined = await startRun(job, stores);
    while (open) {
      const { round } = open;
      const pending = await pendingTasks(stores.work, open);
      if (workers === 1 || pending.length <= 1) {
        for (const task of pending) await runTask(stores, round, task);
      } else {
        const { Piscina } = await import("piscina");
        pool ??= new Piscina({ filename: new URL(LONGCAST_WORKER, import.meta.url).href, maxThreads: workers });
        for (const refusal of await Promise.all(pending.map((task) => pool?.run({ folders, round, task })))) {
          if (refusal) throw new InputError(refusal.reason, refusal.place);
        }
      }
      open = await finishRound(stores, round);
    }
    await rm(folders.work, { recursive: true, force: true });
    return (await readRunRecord(stores.results)) as RunRecord;
  } catch (error) {
    await failRun(stores.results, error);
    throw error;
  } finally {
    await pool?.destroy();
  }
}
