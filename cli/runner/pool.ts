import type { Piscina } from "piscina";
import { InputError } from "../../shared/base/errors.js";
import { workerFile } from "../build-constants.js";
import type { TaskCall, TaskFailure } from "./worker.js";

/**
 * Worker threads that run tasks. Threads start as tasks need them, and stay until `close`. A busy thread is never
 * terminated, which can crash Node: it is asked to stop, and does so between two series.
 */
export class ThreadPool {
  private closing?: Promise<void>;
  /** Shared with the threads. Once it is 1, they give up their tasks. */
  private readonly stopFlag = new Int32Array(new SharedArrayBuffer(4));

  private constructor(private readonly piscina: Piscina<TaskCall, TaskFailure>) {}

  static async start(threads: number): Promise<ThreadPool> {
    const { Piscina } = await import("piscina");
    return new ThreadPool(
      new Piscina({
        filename: workerFile(),
        minThreads: 0,
        maxThreads: threads,
        idleTimeout: Number.POSITIVE_INFINITY,
        recordTiming: false,
        // A thread inherits Node's options, and with this one of `node --eval` it would refuse to load a file.
        ...(process.execArgv.some((option) => option.startsWith("--input-type")) && { execArgv: [] }),
      }),
    );
  }

  /**
   * Hands out the calls in order, one to each free thread, so nothing queues. After a failure none is started, and the
   * error is that of the earliest call, as it would be on one thread.
   */
  async runAll(calls: readonly Omit<TaskCall, "stopFlag">[], onDone: () => void, signal?: AbortSignal): Promise<void> {
    const failures = new Map<number, unknown>();
    let next = 0;
    const feedThread = async (): Promise<void> => {
      while (next < calls.length && failures.size === 0) {
        const index = next++;
        await this.run({ ...calls[index], stopFlag: this.stopFlag })
          .then(onDone)
          .catch((error: unknown) => failures.set(index, error));
      }
    };
    const stop = (): void => {
      next = calls.length;
      Atomics.store(this.stopFlag, 0, 1);
    };
    signal?.throwIfAborted();
    signal?.addEventListener("abort", stop);
    await Promise.all(Array.from({ length: this.piscina.maxThreads }, feedThread));
    signal?.removeEventListener("abort", stop);
    signal?.throwIfAborted();
    if (failures.size > 0) throw failures.get(Math.min(...failures.keys()));
  }

  /** Call it only once `runAll` has ended, when every thread is idle. */
  close(): Promise<void> {
    this.closing ??= this.piscina.destroy();
    return this.closing;
  }

  private async run(call: TaskCall): Promise<void> {
    const failure = await this.piscina.run(call);
    if (failure) throw Object.assign(failure.name === "InputError" ? new InputError("") : new Error(), failure);
  }
}
