import { normalHalfWidth } from "../numeric/normal.js";
import type { Forecast, ForecastRequest } from "./model.js";

/** Central intervals for normal errors: mean ± z · standard error. */
export function normalForecast(mean: Float64Array, standardError: Float64Array, levels: readonly number[]): Forecast {
  const shifted = (z: number): Float64Array => mean.map((value, step) => value + z * standardError[step]);
  const widths = levels.map(normalHalfWidth);
  return { mean, lower: widths.map((z) => shifted(-z)), upper: widths.map(shifted) };
}

export function mapForecast(forecast: Forecast, change: (value: number, step: number) => number): Forecast {
  const changed = (values: Float64Array): Float64Array => values.map(change);
  return {
    ...forecast,
    mean: changed(forecast.mean),
    lower: forecast.lower.map(changed),
    upper: forecast.upper.map(changed),
  };
}

/** The level, in percent, of the central interval that a quantile bounds. */
export function levelOfQuantile(probability: number): number {
  return Number(Math.abs(200 * probability - 100).toFixed(10));
}

/** Quantiles are the bounds of further intervals, so the two cannot disagree. */
export function withQuantiles(request: ForecastRequest, forecast: (request: ForecastRequest) => Forecast): Forecast {
  const { levels: asked, quantiles } = request;
  if (!quantiles?.length) return forecast(request);
  const levels = [...asked, ...new Set(quantiles.map(levelOfQuantile).filter((level) => !asked.includes(level)))];
  const { lower, upper, ...rest } = forecast({ ...request, levels, quantiles: undefined });
  return {
    ...rest,
    lower: lower.slice(0, asked.length),
    upper: upper.slice(0, asked.length),
    quantiles: quantiles.map((share) => (share < 0.5 ? lower : upper)[levels.indexOf(levelOfQuantile(share))]),
  };
}

export function isFiniteForecast({ mean, lower, upper, quantiles = [], paths = [] }: Forecast): boolean {
  return (
    allFinite(mean) &&
    paths.every(allFinite) &&
    lower.every(allFinite) &&
    upper.every(allFinite) &&
    quantiles.every(allFinite)
  );
}

function allFinite(values: Float64Array): boolean {
  for (let step = 0; step < values.length; step++) if (!Number.isFinite(values[step])) return false;
  return true;
}

/** From this level, an interval is stretched to hold the mean. */
const HOLDING_LEVEL = 80;

/**
 * A skewed distribution can have its mean outside an interval. Whole bounds stay whole, and do not rise to a mean
 * below 1: a slow seller that needs no stock at that level must not be given some.
 */
export function holdingMean(forecast: Forecast, levels: readonly number[]): Forecast {
  const { mean, lower, upper, whole } = forecast;
  const stretched = (side: readonly Float64Array[], reach: (bound: number, mean: number) => number): Float64Array[] =>
    side.map((bounds, at) =>
      levels[at] < HOLDING_LEVEL ? bounds : bounds.map((bound, step) => reach(bound, mean[step])),
    );
  return {
    ...forecast,
    lower: stretched(lower, (bound, value) => Math.min(bound, whole ? Math.floor(value) : value)),
    upper: stretched(upper, (bound, value) => Math.max(bound, !whole ? value : value < 1 ? 0 : Math.ceil(value))),
  };
}
