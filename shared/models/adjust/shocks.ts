/** Sets shocks aside, so that they shape no forecast, and puts the chance of another back into the tails. */
import { counted } from "../../base/wording.js";
import { medianOf } from "../../numeric/summaries.js";
import { clockFrom, stretchOf } from "../auto/stretch.js";
import type { History } from "../model.js";
import { compact } from "../profile/profile.js";
import { FEWEST_POINTS, findShocks, type Shock } from "./find-shocks.js";
import type { Adjustment, Layer } from "./layer.js";

export interface Shocks {
  /** The points searched. Each shock has one chance in so many of recurring at a step. */
  readonly points: number;
  /** How far each went from what was expected. */
  readonly sizes: readonly number[];
  /** That of a shock at the very last point, which may yet prove to be a step. */
  readonly pending?: number;
}

/** Older shocks no longer move a forecast. */
const LATEST_POINTS = 2000;
/** Enough to put a pending shock inside the 95% interval, and not the 80%. */
const PENDING_CHANCE = 0.04;

/** A shock is part of the series if this share of the points before those searched went as far. */
const PRECEDENT = 0.005;

function isUnprecedented(values: Float64Array, first: number, { from, expected }: Shock): boolean {
  const typical = medianOf(values.subarray(first + from, first + from + expected.length));
  const sign = Math.sign(typical - expected[0]);
  return values.subarray(0, first).filter((value) => sign * (value - typical) >= 0).length <= PRECEDENT * first;
}

export function shocksFor(history: History): Adjustment<Shocks> | undefined {
  const { length } = history.values;
  const first = Math.max(0, length - LATEST_POINTS);
  const recent = { ...stretchOf(history, first, length), clock: clockFrom(history.clock, first) };
  const shocks =
    length < FEWEST_POINTS ? [] : findShocks(recent).filter((shock) => isUnprecedented(history.values, first, shock));
  if (shocks.length === 0) return undefined;
  const values = history.values.slice();
  const expected = values.map(() => Number.NaN);
  const isWhole = values.every(Number.isInteger);
  const points: number[] = [];
  const sizes = shocks.map((shock) => {
    let size = 0;
    for (const [step, value] of shock.expected.entries()) {
      const at = first + shock.from + step;
      if (Math.abs(values[at] - value) > Math.abs(size)) size = values[at] - value;
      expected[at] = compact(value);
      values[at] = isWhole ? Math.round(value) : value;
      points.push(at);
    }
    return compact(size);
  });
  const missing = [...new Set([...(history.missing ?? []), ...points])].sort((a, b) => a - b);
  const message = `set aside ${counted(points.length, "point")} far from the rest, as a shock that will not shape the forecast`;
  return {
    stored: { points: length - first, sizes, ...(points.at(-1) === length - 1 && { pending: sizes.at(-1) }) },
    history: { ...history, values, missing },
    expected,
    warnings: [{ code: "outliers", message }],
  };
}

/** The size that shocks on one side pass with a chance of `tail`; 0 if they are rarer than that. */
function shockBeyond({ points, sizes, pending = 0 }: Shocks, sign: number, tail: number): number {
  const largestFirst = sizes.map((size) => sign * size).sort((a, b) => b - a);
  return sign * Math.max(0, largestFirst[Math.floor(tail * points)] ?? 0, tail < PENDING_CHANCE ? sign * pending : 0);
}

export const shocksLayer: Layer<Shocks> = {
  forecast(stored, request, inner) {
    const forecast = inner(request);
    const certain = new Set(forecast.certain);
    const moved = (side: readonly Float64Array[], sign: number): Float64Array[] =>
      side.map((bounds, at) => {
        const shock = shockBeyond(stored, sign, 0.5 - request.levels[at] / 200);
        return bounds.map((bound, step) => (certain.has(step) ? bound : bound + shock));
      });
    return { ...forecast, lower: moved(forecast.lower, -1), upper: moved(forecast.upper, 1) };
  },
  append: ({ points, sizes }, observations) => [{ points: points + observations.values.length, sizes }, observations],
};
