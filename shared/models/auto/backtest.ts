import { FitError } from "../../base/errors.js";
import { meanOf, zerosIn } from "../../numeric/summaries.js";
import type { History } from "../model.js";
import { appendAdjusted, forecastAdjusted } from "./adjusted.js";
import { type BlendCandidate, fitCandidate, type Profiles } from "./candidate.js";
import { covariatesOver, stretchOf } from "./stretch.js";

/** Forecasts of `steps` steps, each made after as many points as its origin says. */
export interface Windows {
  readonly origins: readonly number[];
  readonly steps: number;
  /** What happened in each window in turn; NaN at filled gaps. */
  readonly actual: Float64Array;
  /** Absolute errors would favour a forecast of zero for such a series, so it is judged by squared ones. */
  readonly intermittent: boolean;
}

/** A candidate's forecasts over the windows, laid out like `actual`. */
export interface CandidateBacktest {
  readonly candidate: BlendCandidate;
  readonly mean: Float64Array;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  readonly error: number;
}

/** The level, in percent, of a backtest's bounds. */
export const BACKTEST_LEVEL = 95;
const FEWEST_POINTS = 24;
const FEWEST_ORIGINS = 4;
const MOST_ORIGINS = 12;
/** The share of zeros from which a series is intermittent. */
const MANY_ZEROS = 0.4;

/** The windows cover the end of the history: two horizons of it, but never so much that a season is lost. */
export function windowsFor({ values, seasons, missing = [] }: History, horizon: number): Windows {
  const count = values.length;
  const season = seasons.findLast((period) => 2.2 * period <= count) ?? 0;
  const most = Math.max(1, Math.min(Math.floor(count / 3), count - 2 * season - 1));
  const span = Math.min(most, Math.max(2 * horizon, FEWEST_POINTS, Math.floor(count / 10)));
  const steps = Math.min(horizon, Math.ceil(span / 2));
  const number = Math.min(span - steps + 1, Math.max(FEWEST_ORIGINS, Math.min(MOST_ORIGINS, Math.floor(span / steps))));
  const origins = Array.from(
    { length: number },
    (_, at) => count - span + Math.round(((span - steps) * at) / Math.max(1, number - 1)),
  );
  const known = values.slice();
  // Filled values score nothing, unless there is nothing else.
  if (missing.filter((at) => at >= count - span).length < span / 2) for (const at of missing) known[at] = Number.NaN;
  const actual = new Float64Array(number * steps);
  for (const [at, origin] of origins.entries()) actual.set(known.subarray(origin, origin + steps), at * steps);
  const intermittent = zerosIn(values) >= MANY_ZEROS * count;
  return { origins, steps, actual, intermittent };
}

/** Fits once, before the first origin, and carries that fit forward to the others. */
export function backtestCandidate(
  candidate: BlendCandidate,
  history: History,
  windows: Windows,
  profiles?: Profiles,
): CandidateBacktest {
  const { origins, steps, actual } = windows;
  const [mean, lower, upper] = [0, 1, 2].map(() => new Float64Array(actual.length));
  let model = fitCandidate(candidate, stretchOf(history, 0, origins[0]), profiles).adjusted;
  for (const [at, origin] of origins.entries()) {
    if (origin > model.length) model = appendAdjusted(model, stretchOf(history, model.length, origin));
    const future = covariatesOver(history, origin, origin + steps);
    const forecast = forecastAdjusted(model, {
      horizon: steps,
      levels: [BACKTEST_LEVEL],
      clock: history.clock,
      future,
    });
    mean.set(forecast.mean, at * steps);
    lower.set(forecast.lower[0], at * steps);
    upper.set(forecast.upper[0], at * steps);
  }
  if (![mean, lower, upper].every((values) => values.every(Number.isFinite))) {
    throw new FitError("non-finite-forecast", "a backtest is not finite");
  }
  const errors = actual.map((value, at) => (Number.isNaN(value) ? 0 : Math.abs(value - mean[at])));
  const error = windows.intermittent ? Math.sqrt(meanOf(errors.map((size) => size ** 2))) : meanOf(errors);
  return { candidate, mean, lower, upper, error };
}
