/** Decides where tasks run. Each thread must load and compile the code again, which a short job never earns back. */
import { availableParallelism, totalmem } from "node:os";
import { setImmediate } from "node:timers/promises";
import { type OpenRound, runTask } from "../../shared/workflows/run/steps.js";
import { ThreadPool } from "./pool.js";
import { openStores, type RunFolders } from "./stores.js";

/** Inputs of this size keep threads busy for certain. */
const LARGE_INPUT_BYTES = 16 << 20;
/** The first tasks also compile the code, so they say little about the rest. */
const WARM_UP_MS = 300;
const WORTH_THREADS_MS = 2500;
const BYTES_PER_THREAD = 512 << 20;

/** How far a run has come. */
export interface Progress {
  /** What the tasks of this round do, such as "fitting". A run may have several rounds. */
  readonly label: string;
  /** Counts from 0. */
  readonly round: number;
  /** Tasks of this round that are finished, those of an interrupted run included. */
  readonly done: number;
  readonly total: number;
  /** The worker threads in use, or 0 while tasks run on the calling thread. */
  readonly threads: number;
}

export interface SchedulerOptions {
  readonly workers?: number;
  readonly onProgress?: (progress: Progress) => void;
  readonly signal?: AbortSignal;
}

export class Scheduler {
  private readonly threads: number;
  private readonly eager: boolean;
  private pool?: ThreadPool;

  constructor(
    private readonly folders: RunFolders,
    inputBytes: number,
    private readonly options: SchedulerOptions,
  ) {
    this.threads = options.workers ?? defaultThreads();
    this.eager = options.workers !== undefined || inputBytes >= LARGE_INPUT_BYTES;
  }

  /** Runs tasks on this thread until the rest are worth a pool, and those on the pool. */
  async run({ round, label, tasks: total }: OpenRound, pending: readonly number[]): Promise<void> {
    const { onProgress, signal } = this.options;
    const stores = { ...openStores(this.folders), signal };
    let done = total - pending.length;
    const announce = (threads: number): void => onProgress?.({ label, round, done, total, threads });
    const started = busyMs();
    let lastTaskMs = 0;
    let next = 0;
    for (; next < pending.length; next++, done++) {
      const before = busyMs();
      if (this.wantsPool(pending.length - next, before - started, lastTaskMs)) break;
      announce(0);
      // Gives the caller's timers and signals a turn.
      await setImmediate();
      signal?.throwIfAborted();
      await runTask(stores, round, pending[next]);
      lastTaskMs = busyMs() - before;
    }
    if (next === pending.length) return announce(0);

    const calls = pending.slice(next).map((task) => ({ folders: this.folders, round, task }));
    const threads = Math.min(this.threads, calls.length);
    announce(threads);
    this.pool ??= await ThreadPool.start(this.threads);
    const onDone = (): void => {
      done++;
      announce(threads);
    };
    await this.pool.runAll(calls, onDone, signal);
  }

  async close(): Promise<void> {
    await this.pool?.close();
  }

  private wantsPool(tasksLeft: number, elapsedMs: number, lastTaskMs: number): boolean {
    if (this.pool) return true;
    if (this.threads === 1 || tasksLeft === 1) return false;
    return this.eager || (elapsedMs > WARM_UP_MS && lastTaskMs * tasksLeft > WORTH_THREADS_MS);
  }
}

/** A thread for each core, as far as the memory of the machine or its container allows. */
function defaultThreads(): number {
  const memory = Math.min(totalmem(), process.constrainedMemory() || Number.POSITIVE_INFINITY);
  return Math.max(1, Math.min(availableParallelism(), Math.floor(memory / BYTES_PER_THREAD)));
}

/** Processor time, not the clock's: on a busy machine a short job is slow, and threads would only add to the load. */
function busyMs(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}
