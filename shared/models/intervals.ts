import { normalHalfWidth } from "../numeric/normal.js";
import type { Forecast } from "./model.js";

/** Central intervals for normal errors: mean ± z · standard error. */
export function normalForecast(mean: Float64Array, standardError: Float64Array, levels: readonly number[]): Forecast {
  const shifted = (z: number): Float64Array => mean.map((value, step) => value + z * standardError[step]);
  const widths = levels.map(normalHalfWidth);
  return { mean, lower: widths.map((z) => shifted(-z)), upper: widths.map(shifted) };
}
