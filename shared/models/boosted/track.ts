/** A series prepared for features: with running sums, any mean over a stretch costs one subtraction. */
import { DAY, dayOf } from "../../series/calendar.js";
import { encode } from "../covariates/coding.js";
import type { Clock, Covariate } from "../model.js";
import { type Design, staticFeature } from "./design.js";

export interface TrackData {
  readonly values: Float64Array;
  /** From the first of `values` to the last point that is forecast. */
  readonly covariates?: readonly Covariate[];
  readonly statics?: readonly { readonly value: number }[];
  readonly clock?: Clock;
  /** The clock's position of the first of `values`. */
  readonly start?: number;
  /** No point after `values` is marked as a holiday. */
  readonly withoutHolidays?: boolean;
}

/** Sums are of the points before each position. */
export interface Track {
  readonly values: Float64Array;
  readonly sums: Float64Array;
  /** Of absolute changes over one step, and over the first season. */
  readonly changes: Float64Array;
  readonly seasonalChanges: Float64Array;
  readonly zeros: Float64Array;
  /** The last position, up to each, with a value other than zero. */
  readonly lastNonzero: Float64Array;
  readonly columns: readonly TrackColumn[];
  readonly statics: readonly number[];
  wallTime(position: number): number;
}

export interface TrackColumn {
  readonly values: Float64Array;
  readonly sums: Float64Array;
  /** The column's distance from its mean, with which a linear model can follow a U, as of load against temperature. */
  readonly bend?: Omit<TrackColumn, "bend">;
}

/** Rounds off the bottom of the U, in variances. */
const BEND_SOFTNESS = 0.3;

/** `length` counts the points to be forecast as well. */
export function trackOf(data: TrackData, design: Design, length = data.values.length): Track {
  const { values, clock, start = 0 } = data;
  const count = values.length;
  const [season = 1] = design.seasons;
  // One allocation serves all, since each costs as much as filling a short series' arrays.
  const all = new Float64Array(5 * (count + 1));
  const [sums, changes, seasonalChanges, zeros, lastNonzero] = [0, 1, 2, 3, 4].map((at) =>
    all.subarray(at * (count + 1), (at + 1) * (count + 1)),
  );
  for (let at = 0, last = -1; at < count; at++) {
    const value = values[at];
    sums[at + 1] = sums[at] + value;
    changes[at + 1] = changes[at] + (at > 0 ? Math.abs(value - values[at - 1]) : 0);
    seasonalChanges[at + 1] = seasonalChanges[at] + (at >= season ? Math.abs(value - values[at - season]) : 0);
    zeros[at + 1] = zeros[at] + Number(value === 0);
    if (value !== 0) last = at;
    lastNonzero[at] = last;
  }
  const wallTime = (position: number): number => clock?.wallTime(start + position) ?? 0;
  const columns = encode(design.covariates, data.covariates).map(({ values: cells, isFlag }, at): TrackColumn => {
    const { mean, deviation } = design.units[at];
    const scaled = new Float64Array(cells.length);
    for (let row = 0; row < cells.length; row++) scaled[row] = (cells[row] - mean) / deviation;
    return isFlag ? columnOf(scaled) : { ...columnOf(scaled), bend: columnOf(bent(scaled)) };
  });
  if (design.holidays.length > 0)
    columns.push(columnOf(holidayMarks(design, wallTime, length).fill(0, data.withoutHolidays ? count : length)));
  const statics = design.statics.map((texts, at) => staticFeature(data.statics?.[at]?.value, texts));
  return {
    values,
    sums,
    changes,
    seasonalChanges,
    zeros,
    lastNonzero,
    columns,
    statics,
    wallTime,
  };
}

function bent(scaled: Float64Array): Float64Array {
  const values = new Float64Array(scaled.length);
  for (let at = 0; at < values.length; at++) values[at] = Math.sqrt(BEND_SOFTNESS + scaled[at] * scaled[at]);
  return values;
}

function columnOf(values: Float64Array): TrackColumn {
  const sums = new Float64Array(values.length + 1);
  for (let at = 0; at < values.length; at++) sums[at + 1] = sums[at] + values[at];
  return { values, sums };
}

/** The number of holidays in the day, or the longer step, that starts at each point. */
function holidayMarks({ holidays, stepMs = DAY }: Design, wallTime: Track["wallTime"], length: number): Float64Array {
  let next = 0;
  return new Float64Array(length).map((_, at) => {
    const day = dayOf(wallTime(at));
    const end = stepMs > DAY ? dayOf(wallTime(at + 1)) : day + 1;
    while (holidays[next] < day) next++;
    let count = 0;
    while (holidays[next + count] < end) count++;
    return count;
  });
}
