/** Scores of quantile forecasts. */
import { meanOf } from "../numeric/summaries.js";

export interface QuantileScores {
  /** A probability, such as 0.9. */
  readonly quantile: number;
  /** The mean pinball loss: the probability times each shortfall, and the rest of 1 times each excess. */
  readonly pinball: number | null;
  /** The same over the scale of MASE. */
  readonly scaledPinball: number | null;
  /** The share of the actuals at or below it. */
  readonly coverage: number | null;
}

function meanOfKnown(values: readonly (number | null)[]): number | null {
  const mean = meanOf(values.filter((value): value is number => value !== null && !Number.isNaN(value)));
  return Number.isFinite(mean) ? mean : null;
}

/** Over the points that have both a forecast and an actual. */
export function scoreQuantile(
  actual: Float64Array,
  forecast: Float64Array,
  quantile: number,
  scale: number | null,
): QuantileScores {
  const errors = Array.from(actual, (value, at) => value - forecast[at]).filter((error) => !Number.isNaN(error));
  const pinball = meanOfKnown(errors.map((error) => Math.max(quantile * error, (quantile - 1) * error)));
  const scaledPinball = pinball === null || scale === null ? null : meanOfKnown([pinball / scale]);
  return { quantile, pinball, scaledPinball, coverage: meanOfKnown(errors.map((error) => Number(error <= 0))) };
}

/** `all` has the same quantiles for each series. */
export function meanQuantileScores(all: readonly (readonly QuantileScores[])[]): QuantileScores[] {
  return all[0].map(({ quantile }, at) => {
    const mean = (measure: keyof QuantileScores): number | null =>
      meanOfKnown(all.map((scores) => scores[at][measure]));
    return { quantile, pinball: mean("pinball"), scaledPinball: mean("scaledPinball"), coverage: mean("coverage") };
  });
}
