/**
 * A shock is an abrupt departure from the level that ends with a return to it: a spike, or a lockdown. One that has not
 * ended is a step, unless it is the last point alone. One that recurs with the year, or that a covariate may explain, is
 * part of the series, and so are shocks that are many.
 */
import {
  areWhole,
  hasNegative,
  meanAbsoluteChange,
  meanOf,
  quantileOf,
  rangeOf,
  selected,
  zerosIn,
} from "../../numeric/summaries.js";
import { DAY } from "../../series/calendar.js";
import type { History } from "../model.js";
import { lessCycle } from "../profile/cycle.js";
import { explainedPoints, medianOfFive, medianOver, patternOf, scaleOf, yearOf } from "./pattern.js";

export interface Shock {
  readonly from: number;
  /** For each of its points. */
  readonly expected: readonly number[];
}

interface Departure extends Shock {
  /** On the scale of the search. */
  readonly size: number;
}

// Tuned on origins before the suite's test windows: see "How the constants were chosen" in docs/methods/planning.md.
/** A departure starts beyond this many deviations, and more in a short series, whose deviation is in doubt. */
const ONSET = 6;
const ONSET_DOUBT = 30;
/** It has ended when the next points are within this many. */
const RETURN = 3;
const SETTLED_POINTS = 3;
/** In a series that is never negative, it changes the level by at least this factor. */
const LEAST_RATIO = 1.5;
/** As medianOfFive has it. */
const LEVEL_POINTS = 5;
/** A rare shock is twice the size of the departure at this rank, in a series of so many points. */
const usualRank = (points: number): number => Math.min(12, 2 + Math.floor(points / 100));
/** A feast that follows the moon moves by up to this. */
const MOVABLE_MS = 35 * DAY;
const FEWEST_CYCLES = 3;
/** A seasonal pattern is removed if it leaves less than this share of the changes. */
const MOST_CHANGE_LEFT = 0.85;
const SMALL_COUNT = 20;
const SLOW_SELLER_ZEROS = 0.3;
/** A slow seller's sale is a shock at this many times the ninth decile of its others. */
const BULK_ORDER = 8;
const FEWEST_SALES = 6;
export const FEWEST_POINTS = 4;

export function findShocks(history: History): Shock[] {
  const { values, missing, clock } = history;
  const isSlow = zerosIn(values) >= SLOW_SELLER_ZEROS * values.length;
  const { departures, jumps } = isSlow ? bulkOrders(values) : departuresOf(history);
  if (departures.length === 0) return [];
  const year = yearOf(history);
  const slack = clock && year > 4 ? Math.floor(MOVABLE_MS / clock.stepMs) : 0;
  const lags = [
    ...history.seasons.map((season) => [season, Math.floor(season / 24)]),
    ...(year > 1 ? [[year, slack]] : []),
  ];
  const recurs = ({ from, size }: Departure): boolean =>
    lags.some(([lag, reach]) =>
      [from - lag, from + lag].some((at) =>
        jumps.subarray(Math.max(0, at - reach), Math.max(0, at + reach + 1)).some((jump) => jump / size >= 0.5),
      ),
    );
  const explained = explainedPoints(history);
  const filled = new Set(missing);
  return departures.filter(
    (one) => !filled.has(one.from) && !explained[one.from] && !explained[one.from + 1] && !recurs(one),
  );
}

interface Departures {
  readonly departures: readonly Departure[];
  /** How far each point lies from the level before it. */
  readonly jumps: Float64Array;
}

function bulkOrders(values: Float64Array): Departures {
  // Most series' largest sale is too small to be one, whatever their ninth decile.
  if (hasNegative(values) || (areWhole(values) && rangeOf(values).high <= BULK_ORDER))
    return { departures: [], jumps: values };
  const sales = values.toSorted().subarray(zerosIn(values));
  const usual = sales.subarray(0, -Math.min(2, Math.ceil(sales.length / 20)));
  if (usual.length < FEWEST_SALES) return { departures: [], jumps: values };
  const limit = BULK_ORDER * quantileOf(usual, 0.9);
  const isBulk = (at: number): boolean =>
    values[at] > limit && !(Math.max(values[at - 1] ?? 0, values[at + 1] ?? 0) > limit / 2);
  if (sales[sales.length - 1] <= limit) return { departures: [], jumps: values };
  const expected = [usual[usual.length >> 1]];
  return {
    departures: [...values.keys()].filter(isBulk).map((from) => ({ from, expected, size: values[from] })),
    jumps: values,
  };
}

function absoluteChanges(values: Float64Array): Float64Array {
  const changes = new Float64Array(values.length - 1);
  for (let at = 0; at < changes.length; at++) changes[at] = Math.abs(values[at + 1] - values[at]);
  return changes;
}

/** The seasonal pattern that leaves the calmest series, and the standard deviation of the noise that it leaves. */
function calmest(scaled: Float64Array, seasons: readonly number[]): { pattern: Float64Array; noise: number } {
  let best = {
    pattern: new Float64Array(1) as Float64Array,
    changes: absoluteChanges(scaled),
    cycles: Number.POSITIVE_INFINITY,
  };
  for (const season of seasons.filter((period) => FEWEST_CYCLES * period <= scaled.length)) {
    const pattern = patternOf(scaled, season);
    const changes = absoluteChanges(lessCycle(scaled, pattern));
    if (meanOf(changes) < MOST_CHANGE_LEFT * meanOf(best.changes))
      best = { pattern, changes, cycles: scaled.length / season };
  }
  // Three quarters of the changes of normal noise are below 1.63 deviations. A pattern from few cycles has absorbed some.
  return {
    pattern: best.pattern,
    noise: selected(best.changes, Math.floor(0.75 * (best.changes.length - 1))) / 1.63 / (1 - 1 / best.cycles),
  };
}

function departuresOf(history: History): Departures {
  const { values, seasons } = history;
  const { length } = values;
  const scale = scaleOf(values);
  const scaled = scale.all(values);
  const { pattern, noise: measured } = calmest(scaled, seasons);
  // Small counts are not taken for much steadier than Poisson's, however often they happen to repeat.
  const mean = meanOf(values);
  const isCounts = scale.isLog && mean < SMALL_COUNT && areWhole(values);
  const poisson = isCounts ? 0.8 * (scale.to(mean + Math.sqrt(mean)) - scale.to(mean)) : 0;
  const noise = Math.max(measured, poisson, scale.isLog ? 0.005 : 0.1 * meanAbsoluteChange(scaled, 1));
  const adjusted = lessCycle(scaled, pattern);
  const onset = (ONSET + ONSET_DOUBT / length) * noise;
  const longest = Math.min(Math.ceil(length / 3), Math.max(1, 2 * yearOf(history)));
  const jumps = new Float64Array(length);
  const departures: Departure[] = [];
  const steps: number[] = [];
  for (let at = length > 2 * LEVEL_POINTS ? 0 : 3, settled = 0; at < length; at++) {
    // The first points have no level before them, and are measured against those around.
    const isEarly = at < 3;
    const level =
      at - settled >= LEVEL_POINTS
        ? medianOfFive(adjusted, at)
        : medianOver(adjusted, settled, isEarly ? LEVEL_POINTS : at);
    const distance = adjusted[at] - level;
    // Measured in square roots, since a logarithm makes much of an ordinary low count and little of a wild high one.
    const size = scale.isLog ? 2 * Math.expm1(distance / 2) : distance;
    jumps[at] = size;
    if (!(Math.abs(size) > onset) || (scale.isLog && Math.abs(distance) < Math.log(LEAST_RATIO))) continue;
    // A few low points in a row are no level to spike from.
    const longerLevel = isEarly ? level : medianOver(adjusted, Math.max(settled, at - 4 * LEVEL_POINTS), at);
    if (Math.abs(adjusted[at] - longerLevel) < 0.7 * Math.abs(distance)) continue;
    const end = at === length - 1 ? length : returnOf(adjusted, at, Math.min(length, at + longest + 1), level, noise);
    if (isEarly && end !== at + 1) continue;
    // Where steps are a habit, the last point may well be one.
    if (end === undefined || (end === length && steps.some((step) => step > Math.abs(size) / 2))) {
      steps.push(Math.abs(size));
      settled = at;
      continue;
    }
    let from = at;
    while (from > Math.max(settled, at - 2) && (adjusted[from - 1] - level) * Math.sign(size) > RETURN * noise) from--;
    const after = end < length ? medianOver(adjusted, end, end + SETTLED_POINTS) : level;
    for (let point = from; point < end; point++)
      adjusted[point] = level + ((after - level) * (point - from + 1)) / (end - from + 1);
    const expected = Array.from(adjusted.subarray(from, end), (value, step) =>
      scale.from(value + pattern[(from + step) % pattern.length]),
    );
    departures.push({ from, expected, size });
    at = end - 1;
  }
  if (departures.length === 0) return { departures, jumps };
  const sizes = jumps.map(Math.abs).sort().reverse();
  const usual = sizes[usualRank(length) + steps.length];
  return { departures: departures.filter(({ size }) => Math.abs(size) > 2 * usual), jumps };
}

/** The first point before `limit` from which the series is back at `level`, allowing for its trend until then. */
function returnOf(
  adjusted: Float64Array,
  from: number,
  limit: number,
  level: number,
  noise: number,
): number | undefined {
  const half = from >> 1;
  const drift =
    half < LEVEL_POINTS ? 0 : (level - medianOver(adjusted, from - half - LEVEL_POINTS, from - half)) / half;
  const size = Math.abs(adjusted[from] - level);
  for (let end = from + 1; end < limit; end++) {
    // A long shock needs its full proof, and a spike only the points that there are.
    if (end - from > 2 && end + SETTLED_POINTS > adjusted.length) return undefined;
    const rise = drift * (end - from + LEVEL_POINTS / 2);
    const band = Math.min(size / 2, RETURN * noise + Math.abs(rise) / 2 + size / 10);
    const isBack = (value: number): boolean => Math.abs(value - level - rise / 2) <= band;
    if (isBack(adjusted[end]) && (end - from === 1 || adjusted.subarray(end, end + SETTLED_POINTS).every(isBack)))
      return end;
  }
  return undefined;
}
