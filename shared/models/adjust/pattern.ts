/** A series' usual pattern, found by medians, so that the points which stand out from it do not shape it. */
import { isQuantity } from "../../base/categories.js";
import { areWhole, hasNegative, meanOf, quantileOf } from "../../numeric/summaries.js";
import type { History } from "../model.js";
import { DAY_MS, YEAR_DAYS } from "../profile/calendar.js";

/** The steps in a year, or without dates in the longest season. Infinite if there is neither. */
export function yearOf({ clock, seasons, values: { length } }: History): number {
  if (!clock) return seasons.at(-1) ?? Number.POSITIVE_INFINITY;
  const stepMs = length > 1 ? (clock.wallTime(length - 1) - clock.wallTime(0)) / (length - 1) : clock.stepMs;
  return Math.max(1, Math.round((YEAR_DAYS * DAY_MS) / stepMs));
}

/** Working space for medians, which are of few numbers and very many. */
let sorted = new Float64Array(64);

/** Adds a number, if it is one, to the first `count` of `sorted`, and returns their new count. */
function inserted(value: number, count: number): number {
  if (Number.isNaN(value)) return count;
  if (count === sorted.length) sorted = Float64Array.from([...sorted, ...sorted]);
  let place = count;
  for (; place > 0 && sorted[place - 1] > value; place--) sorted[place] = sorted[place - 1];
  sorted[place] = value;
  return count + 1;
}

function middleOf(count: number): number {
  return count > 0 ? (sorted[count >> 1] + sorted[(count - 1) >> 1]) / 2 : Number.NaN;
}

/** Of the numbers among values[from], values[from + stride] and so on, before `to`. NaN if there are none. */
export function medianOver(values: Float64Array, from: number, to: number, stride = 1): number {
  let count = 0;
  for (let at = Math.max(0, from); at < Math.min(values.length, to); at += stride) count = inserted(values[at], count);
  return middleOf(count);
}

export function medianAt(values: Float64Array, positions: readonly number[]): number {
  let count = 0;
  for (const at of positions) count = inserted(values[at], count);
  return middleOf(count);
}

/** For each point, the median of the others within `reach` of it. The window stays sorted as it slides. */
export function mediansAround(values: Float64Array, reach: number): Float64Array {
  const medians = new Float64Array(values.length);
  let count = 0;
  for (let at = 0; at < Math.min(reach, values.length); at++) count = inserted(values[at], count);
  for (let at = 0; at < values.length; at++) {
    if (at > reach && !Number.isNaN(values[at - reach - 1])) {
      const leaving = values[at - reach - 1];
      count--;
      for (let place = 0; place < count; place++) sorted[place] = sorted[place + Number(sorted[place] >= leaving)];
    }
    if (at + reach < values.length) count = inserted(values[at + reach], count);
    const own = values[at];
    const others = count - Number(!Number.isNaN(own));
    const low = (others - 1) >> 1;
    const high = others >> 1;
    medians[at] =
      others > 0
        ? (sorted[high + Number(sorted[high] >= own)] + sorted[low + Number(sorted[low] >= own)]) / 2
        : Number.NaN;
  }
  return medians;
}

/** Of the five numbers before `end`, none of them NaN. */
export function medianOfFive(values: Float64Array, end: number): number {
  const a = values[end - 5];
  const b = values[end - 4];
  const c = values[end - 3];
  const d = values[end - 2];
  const e = values[end - 1];
  const low = Math.max(Math.min(a, b), Math.min(c, d));
  const high = Math.min(Math.max(a, b), Math.max(c, d));
  return Math.max(Math.min(low, high), Math.min(Math.max(low, high), e));
}

/** Logarithms of the values plus an offset; with none, the values themselves. */
export class LogScale {
  readonly isLog: boolean;

  constructor(private readonly offset: number) {
    this.isLog = offset > 0;
  }

  to(value: number): number {
    return this.isLog ? Math.log(value + this.offset) : value;
  }

  from(scaled: number): number {
    return this.isLog ? Math.max(0, Math.exp(scaled) - this.offset) : scaled;
  }

  all(values: Float64Array): Float64Array {
    const scaled = new Float64Array(values.length);
    for (let at = 0; at < scaled.length; at++) scaled[at] = this.to(values[at]);
    return scaled;
  }
}

/** As a share of the mean. It gives zero a logarithm. */
const OFFSET = 0.05;
/** At least this for whole numbers, among which 0 and 1 are not far apart. */
const WHOLE_OFFSET = 3;

/** Logarithms for a series that is never negative, so that its seasons and noise may grow with its level. */
export function scaleOf(values: Float64Array): LogScale {
  const offset = Math.max(OFFSET * meanOf(values), areWhole(values) ? WHOLE_OFFSET : 0);
  if (!(offset > 0) || hasNegative(values)) return new LogScale(0);
  return new LogScale(offset);
}

/** A phase is judged on at most this many of its latest cycles. */
const MOST_CYCLES = 40;

/** For each phase, the median distance from the mean of the cycle around. Points at `skipped` say nothing of their phase. */
export function patternOf(values: Float64Array, season: number, skipped: Iterable<number> = []): Float64Array {
  const sums = new Float64Array(values.length + 1);
  for (let at = 0; at < values.length; at++) sums[at + 1] = sums[at] + values[at];
  const first = season * Math.max(0, Math.floor(values.length / season) - MOST_CYCLES);
  const distances = new Float64Array(values.length);
  for (let at = first; at < values.length; at++) {
    const from = Math.max(0, Math.min(values.length - season, at - (season >> 1)));
    distances[at] = values[at] - (sums[from + season] - sums[from]) / season;
  }
  for (const at of skipped) distances[at] = Number.NaN;
  return new Float64Array(season).map((_, phase) => medianOver(distances, first + phase, values.length, season));
}

/** A flag or a text is unusual at less than this share of the points, and a number in this share at each end. */
const RARE = 0.25;
const OUTER = 0.05;

/** Marks the points at which a covariate is unusual, and so may be why the series is. */
export function explainedPoints({ values: { length }, covariates = [] }: History): Uint8Array {
  const marks = new Uint8Array(length);
  for (const { values } of covariates) {
    const numbers = values.filter(isQuantity).sort();
    const [low, high] = [OUTER, 1 - OUTER].map((share) => quantileOf(numbers, share));
    const counts = new Map<number, number>();
    for (const value of values)
      if (!isQuantity(value) || value === 0 || value === 1) counts.set(value, (counts.get(value) ?? 0) + 1);
    const isFlag = (counts.get(0) ?? 0) + (counts.get(1) ?? 0) === numbers.length;
    for (let at = 0; at < length; at++) {
      const value = values[at];
      if (Number.isNaN(value)) continue;
      const isUnusual =
        isQuantity(value) && !isFlag ? value < low || value > high : (counts.get(value) ?? 0) < RARE * length;
      if (isUnusual) marks[at] = 1;
    }
  }
  return marks;
}
