/** How a job is cut into tasks. Only the job and its data decide, never the number of workers. */
import type { ModelName } from "../../models/families.js";
import type { ForecastJob } from "./job.js";

export interface Sizes {
  /** An input of up to this many rows is read by split. A larger one is scanned by tasks and shuffled. */
  readonly rowsInSplit: number;
  /** About the most rows that a task reads from the input, regroups, or fits. */
  readonly rowsPerScan: number;
  readonly rowsPerRegroup: number;
  readonly rowsPerFit: number;
  /** Shuffled rows are stored, and fetched, in blocks of about this many. */
  readonly rowsPerBlock: number;
  /** The bounds on a task's estimated work, in milliseconds. */
  readonly leastWork: number;
  readonly mostWork: number;
  /** The most long series that one step combines. Reduce does one such step itself; more get a round of their own. */
  readonly combinedAtOnce: number;
  /** A result table larger than this stays in parts of about `partBytes`. */
  readonly wholeTableBytes: number;
  readonly partBytes: number;
  /** The stretch of models.jsonl that one entry of its index covers. */
  readonly indexPageBytes: number;
}

export const SIZES: Sizes = {
  rowsInSplit: 2_000_000,
  rowsPerScan: 4_000_000,
  rowsPerRegroup: 3_000_000,
  rowsPerFit: 1_000_000,
  rowsPerBlock: 8192,
  leastWork: 85,
  mostWork: 3000,
  combinedAtOnce: 4,
  wholeTableBytes: 2 ** 31,
  partBytes: 2 ** 28,
  indexPageBytes: 2 ** 18,
};

/** The most tasks in a round. */
export const MAX_TASKS = 100_000;
/** A job too small to fill this many tasks gets shorter ones, so that a laptop's threads all have work. */
const WANTED_TASKS = 16;

type Costed = Pick<ForecastJob, "model" | "horizon" | "level" | "fitted" | "batchSize">;
type Rate = readonly [perSeries: number, perPoint: number];

/** Rough milliseconds of fitting. They only size tasks, so a factor of two or three does no harm. */
const FIT_WORK: Record<ModelName, { readonly plain: Rate; readonly seasonal: Rate }> = {
  auto: { plain: [10, 0.004], seasonal: [30, 0.0025] },
  darima: { plain: [1, 0.0025], seasonal: [5, 0.0025] },
  arima: { plain: [0.3, 0.0025], seasonal: [3, 0.04] },
  ets: { plain: [0.3, 0.003], seasonal: [3, 0.02] },
  "holt-winters": { plain: [0.1, 0.001], seasonal: [0.5, 0.004] },
  "seasonal-naive": { plain: [0.05, 0.0002], seasonal: [0.05, 0.0002] },
  naive: { plain: [0.05, 0.0002], seasonal: [0.05, 0.0002] },
};
const WORK_PER_NUMBER = 0.0003;
/** A number written as text takes about a third of the memory of a row being fitted. */
const NUMBERS_PER_ROW = 3;

/** Some series, by what their cost depends on. */
export interface Load {
  readonly series: number;
  readonly rows: number;
  readonly seasonal: boolean;
}

/** Estimated milliseconds to fit, forecast and write. */
export function workOf(job: Costed, load: Load): number {
  const [perSeries, perPoint] = FIT_WORK[job.model][load.seasonal ? "seasonal" : "plain"];
  return load.series * perSeries + load.rows * perPoint + numbersOf(job, load) * WORK_PER_NUMBER;
}

function numbersOf({ horizon, level, fitted }: Costed, { series, rows }: Load): number {
  return series * horizon * (1 + 2 * level.length) + (fitted ? 3 * rows : 0);
}

/** The work to give each task of a job. */
export function workPerTask(job: Costed, loads: readonly Load[], sizes: Sizes): number {
  const total = loads.reduce((sum, load) => sum + workOf(job, load), 0);
  return Math.min(sizes.mostWork, Math.max(sizes.leastWork, total / WANTED_TASKS));
}

/** How much of a task a load fills: by the batch size or else by work, and always by memory. */
export function shareOfTask(job: Costed, load: Load, taskWork: number, sizes: Sizes): number {
  const memory = (load.rows + numbersOf(job, load) / NUMBERS_PER_ROW) / sizes.rowsPerFit;
  return Math.max(memory, job.batchSize ? load.series / job.batchSize : workOf(job, load) / taskWork);
}

/** Cuts a list into consecutive groups. `share` is how much of a group an item fills; a group takes at least one. */
export function groupsOf<Item>(items: readonly Item[], share: (item: Item) => number): Item[][] {
  const groups: Item[][] = [];
  let filled = Number.POSITIVE_INFINITY;
  for (const item of items) {
    const size = share(item);
    // The slack lets n shares of 1/n fill one group despite rounding.
    if (filled + size > 1 + 1e-9) {
      groups.push([]);
      filled = 0;
    }
    groups[groups.length - 1].push(item);
    filled += size;
  }
  return groups;
}
