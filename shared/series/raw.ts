import { MINUTE } from "./calendar.js";
import type { Step } from "./step.js";

/** The times of some rows. */
export interface Times {
  /** Milliseconds (in UTC, if there are offsets) or counts. Empty if the table has no times. */
  readonly times: Float64Array;
  /** Minutes ahead of UTC, if the times name a zone. */
  readonly offsets?: Int32Array;
}

/** One entry of Times. */
export interface Moment {
  readonly time: number;
  readonly offset?: number;
}

/** Rows of one series as one part of one file holds them, in the file's order. It survives encodePacket. */
export interface RawSeries extends Times {
  readonly id: string;
  /** NaN where a cell is empty. */
  readonly values: Float64Array;
  /** In the order of SeriesInfo.covariates. */
  readonly covariates: readonly Float64Array[];
  readonly file: string;
  /** Where each row is in the file: its line, or its row number in a Parquet file. */
  readonly lines: Int32Array;
  /** Where the id was joined from cells that themselves hold "/": how many each holds, as in "1,0". */
  readonly split?: string;
}

/** What all the series of an input share. Plain JSON. */
export interface SeriesInfo {
  readonly timeKind: "none" | "count" | "clock";
  readonly covariates: readonly string[];
  /** How many of the last covariates are static columns, which describe a series and not its points. */
  readonly statics?: number;
  /** The covariates that may hold text, as the codes of base/categories.ts. */
  readonly textual?: readonly string[];
  /** The time zone that the file names. */
  readonly zone?: string;
  /** The step of the input as a whole, for series too short or sparse to show their own. */
  readonly step?: Step;
  /** The last time of the input as a whole. */
  readonly end?: Moment;
  /** The table has a cell for every series at every time, so empty cells before a series starts are not gaps. */
  readonly padded?: boolean;
  /** Its rows were gathered into periods, so `step` is every series' step, however few rows it has. */
  readonly gathered?: boolean;
}

/** What the local clock shows at each row. */
export function localTimes({ times, offsets }: Times): Float64Array {
  if (!offsets) return times;
  const local = new Float64Array(times.length);
  for (let row = 0; row < times.length; row++) local[row] = times[row] + offsets[row] * MINUTE;
  return local;
}
