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
}

/** Sums are of the points before each position. */
export interface Track {
  readonly values: Float64Array;
  readonly sums: Float64Array;
  /** Of absolute changes over one step, and over the first season. */
  readonly changes: Float64Array;
  readonly seasonalChanges: Float64Array;
  readonly zeros: Int32Array;
  /** The last position, up to each, with a value other than zero. */
  readonly lastNonzero: Int32Array;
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
  const [changes, seasonalChanges] = [new Float64Array(count + 1), new Float64Array(count + 1)];
  const [zeros, lastNonzero] = [new Int32Array(count + 1), new Int32Array(count)];
  for (let at = 0, last = -1; at < count; at++) {
    const value = values[at];
    changes[at + 1] = changes[at] + (at > 0 ? Math.abs(value - values[at - 1]) : 0);
    seasonalChanges[at + 1] = seasonalChanges[at] + (at >= season ? Math.abs(value - values[at - season]) : 0);
    zeros[at + 1] = zeros[at] + Number(value === 0);
    if (value !== 0) last = at;
    lastNonzero[at] = last;
  }
  const wallTime = (position: number): number => clock?.wallTime(start + position) ?? 0;
  const columns = encode(design.covariates, data.covariates).map(({ values: cells, isFlag }, at): TrackColumn => {
    const { mean, deviation } = design.units[at];
    const scaled = cells.map((cell) => (cell - mean) / deviation);
    return isFlag
      ? columnOf(scaled)
      : { ...columnOf(scaled), bend: columnOf(scaled.map((x) => Math.sqrt(BEND_SOFTNESS + x * x))) };
  });
  if (design.holidays.length > 0) columns.push(columnOf(holidayMarks(design, wallTime, length)));
  const statics = design.statics.map((texts, at) => staticFeature(data.statics?.[at]?.value, texts));
  return {
    values,
    sums: columnOf(values).sums,
    changes,
    seasonalChanges,
    zeros,
    lastNonzero,
    columns,
    statics,
    wallTime,
  };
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
