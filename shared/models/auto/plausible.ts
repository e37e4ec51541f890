import { rangeOf } from "../../numeric/summaries.js";
import type { History } from "../model.js";
import { type Adjusted, forecastAdjusted } from "./adjusted.js";

/** A forecast this many ranges beyond the history (more, for a long horizon) has exploded. */
const MOST_RANGES = 3;
/** The same for its 95% bounds. */
const MOST_RANGES_OF_BOUNDS = 10;

export function explodes(model: Adjusted, { values, clock, covariates }: History, horizon: number): boolean {
  const { low, high } = rangeOf(values);
  const range = (high - low) * (1 + horizon / values.length);
  const within = (forecasts: Float64Array, ranges: number): boolean =>
    forecasts.every((value) => value >= low - ranges * range && value <= high + ranges * range);
  const future = covariates?.map(({ name, values }) => ({
    name,
    values: new Float64Array(horizon).fill(values[values.length - 1]),
  }));
  const { mean, lower, upper } = forecastAdjusted(model, { horizon, levels: [95], clock, future });
  return !(within(mean, MOST_RANGES) && [...lower, ...upper].every((bound) => within(bound, MOST_RANGES_OF_BOUNDS)));
}
