import type { NoticeCount } from "../base/notices.js";
import type { ReportContent } from "../report/data.js";
import type { Body, Store } from "../store/store.js";
import type { Sizes } from "./sizes.js";

/** The three places that a run touches. */
export interface RunStores {
  /** The user's files, by the names in the job. Never written. */
  readonly inputs: Store;
  /** The run's folder. */
  readonly results: Store;
  /** Intermediate files, discarded after the run. Keys under "rounds/" and "job.json" belong to the runners. */
  readonly work: Store;
}

/** What a runner gives a step. */
export interface RunContext extends RunStores {
  /** Asked between series, so that a task can be stopped without ending its thread. */
  readonly signal?: Pick<AbortSignal, "throwIfAborted">;
  /** The run's folder will not be kept, so nothing need be stored for later use. */
  readonly tableOnly?: boolean;
  /** In place of the usual ones, to send a small table down the routes of a large one. */
  readonly sizes?: Partial<Sizes>;
}

export interface TaskContext extends RunContext {
  readonly sizes: Sizes;
}

/** One round of tasks. Tasks and state survive encodePacket; a task is small, and names its bulk data by key. */
export interface Round<Task, State> {
  /** What the tasks do, for a progress bar: "fitting". */
  readonly label: string;
  readonly tasks: readonly Task[];
  /** Handed back to reduce. */
  readonly state: State;
}

/** A finished run. Every file that it names is whole. */
export interface Outcome {
  /** Keys in `results`, the main table (or its parts, in order) first. */
  readonly files: readonly string[];
  /** Options that were inferred or defaulted, by their names in the job. */
  readonly resolved?: Readonly<Record<string, unknown>>;
  /** For a job that goes on from an earlier run: the job that fitted the models, as it now stands. */
  readonly fitJob?: object;
  readonly counts: Readonly<Record<string, number>>;
  /** The commonest few time steps and models, each with its number of series. */
  readonly chosen?: Readonly<Record<"steps" | "models", readonly (readonly [name: string, series: number])[]>>;
  /** What was guessed about the input, in plain words. */
  readonly notes?: readonly string[];
  readonly warnings?: readonly NoticeCount[];
  /** Series that got a simpler model than was asked for. */
  readonly fallbacks?: readonly NoticeCount[];
  /** Series that got no result. */
  readonly failures?: readonly NoticeCount[];
  readonly report: ReportContent;
}

/** A round whose parts are all present. `partKeys[i]`, a key in `work`, holds what map returned for `tasks[i]`. */
export interface MappedRound<Task, State> extends Round<Task, State> {
  readonly partKeys: readonly string[];
}

/**
 * split, then map and reduce for as many rounds as reduce asks for. All three are deterministic, never depend on the
 * number of workers, and may be run again after a crash.
 */
export interface Workflow<Job, Task = unknown, State = unknown> {
  split(job: Job, context: RunContext): Promise<Round<Task, State>>;
  map(job: Job, task: Task, context: RunContext): Promise<Body>;
  reduce(job: Job, round: MappedRound<Task, State>, context: RunContext): Promise<Round<Task, State> | Outcome>;
}
