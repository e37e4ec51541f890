import { hasNegative } from "../../numeric/summaries.js";
import { mapForecast } from "../intervals.js";
import type { Forecast } from "../model.js";

export interface Floored {
  /** The history never went below zero, so neither do forecasts and bounds. */
  readonly nonnegative?: boolean;
}

export function floorFor(values: Float64Array, allowNegative: boolean | undefined): Floored {
  return !allowNegative && !hasNegative(values) ? { nonnegative: true } : {};
}

/** A negative observation lifts the floor. */
export function floorAfter({ nonnegative }: Floored, values: Float64Array): Floored {
  return nonnegative && hasNegative(values) ? { nonnegative: false } : {};
}

export function flooredForecast({ nonnegative }: Floored, forecast: Forecast): Forecast {
  return nonnegative ? mapForecast(forecast, (value) => Math.max(0, value)) : forecast;
}

export function flooredValues({ nonnegative }: Floored, values: Float64Array): Float64Array {
  return nonnegative ? values.map((value) => Math.max(0, value)) : values;
}
