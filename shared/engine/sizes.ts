/** How a job is cut into tasks. Only the job and its data decide, never the number of workers. */
import type { TimeGrid } from "../series/grid.js";

export interface Sizes {
  /** Up to this many rows are read and prepared within a step. More are left to a round of tasks. */
  readonly rowsInSplit: number;
  /** Up to this much text is scanned within a step, to cut it. More is left to tasks of this size. */
  readonly bytesPerCut: number;
  /** Where steps have a time limit: the most rows that cannot be cut, and the most reading to plan an input. See source/planning.ts. */
  readonly mostUncutRows?: number;
  readonly planningSeconds?: number;
  /** About the most rows that a task reads from the input, regroups, or fits. */
  readonly rowsPerScan: number;
  readonly rowsPerRegroup: number;
  readonly rowsPerFit: number;
  /** Shuffled rows are stored, and fetched, in blocks of about this many. */
  readonly rowsPerBlock: number;
  /** A table is regrouped if a task would otherwise need more requests than this, on average. */
  readonly readsPerTask: number;
  /** The bounds on a task's estimated work, in milliseconds. */
  readonly leastWork: number;
  readonly mostWork: number;
  /** The most long series that one step combines. Reduce does one such step itself; more get a round of their own. */
  readonly combinedAtOnce: number;
  /** Up to this many blocks of results are joined within a step. Past that, each file gets a task. */
  readonly blocksInStep: number;
  /** A result table larger than this stays in parts of about `partBytes`. */
  readonly wholeTableBytes: number;
  readonly partBytes: number;
  /** The stretch of models.jsonl that one entry of its index covers. */
  readonly indexPageBytes: number;
}

export const SIZES: Sizes = {
  rowsInSplit: 2_000_000,
  bytesPerCut: 2 ** 28,
  rowsPerScan: 4_000_000,
  rowsPerRegroup: 3_000_000,
  rowsPerFit: 1_000_000,
  rowsPerBlock: 8192,
  readsPerTask: 32,
  leastWork: 85,
  mostWork: 3000,
  combinedAtOnce: 4,
  blocksInStep: 10_000,
  wholeTableBytes: 2 ** 31,
  partBytes: 2 ** 28,
  indexPageBytes: 2 ** 18,
};

/** The most tasks in a round. */
export const MAX_TASKS = 100_000;
/** A job too small to fill this many tasks gets shorter ones, so that a laptop's threads all have work. */
const WANTED_TASKS = 16;

/** Some series, by what their cost depends on. */
export interface Load {
  readonly series: number;
  readonly rows: number;
  /** Their times, once those are known. */
  readonly grid?: TimeGrid;
}

export interface Cost {
  /** Estimated milliseconds. */
  readonly work: number;
  /** Memory, as a number of rows. */
  readonly rows: number;
  /** What a batch size counts: series, or windows. */
  readonly units: number;
}

/** The work to give each task of a pass. */
export function workPerTask(costs: readonly Cost[], sizes: Sizes): number {
  const total = costs.reduce((sum, { work }) => sum + work, 0);
  return Math.min(sizes.mostWork, Math.max(sizes.leastWork, total / WANTED_TASKS));
}

/** How much of a task a cost fills: by the batch size or else by work, and always by memory. */
export function shareOfTask(cost: Cost, batchSize: number | undefined, taskWork: number, sizes: Sizes): number {
  return Math.max(cost.rows / sizes.rowsPerFit, batchSize ? cost.units / batchSize : cost.work / taskWork);
}
