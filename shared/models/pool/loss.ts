/** One measure of error for series of all sizes. */
import { meanOf } from "../../numeric/summaries.js";
import type { Holdout } from "./holdout.js";

export interface Judge {
  /** What each row's error counts for; 0 for a row that is not judged. */
  readonly weights: Float64Array;
  /** The weighted mean absolute error, or for slow sellers the root of the mean square. */
  lossOf(centres: Float64Array): number;
  gainOf(centres: Float64Array, rival: Float64Array): Gain;
}

/** By what share a rival's loss is the greater, and the standard error of that. */
export interface Gain {
  readonly share: number;
  readonly error: number;
}

/** The standard error comes from this many stretches of the rows, since neighbouring errors are not independent. */
const STRETCHES = 20;

/**
 * Judges the rows at which all of `rivals` have a forecast. A series' errors are divided by the geometric mean of its
 * MASE scale and of the rivals' own errors on it, so that one which has exploded cannot decide for the rest.
 */
export function judgeOf(
  { series, windows, actual }: Holdout,
  rivals: readonly Float64Array[],
  squared: boolean,
): Judge {
  const weights = new Float64Array(actual.length);
  const [errors, counts] = [new Float64Array(series.length), new Float64Array(series.length)];
  for (const window of windows) {
    for (let row = window.row; row < window.row + window.steps; row++) {
      const error = rivals.reduce((sum, centres) => sum + Math.abs(actual[row] - centres[row]), 0) / rivals.length;
      if (!Number.isFinite(error)) continue;
      weights[row] = 1;
      errors[window.series] += error;
      counts[window.series]++;
    }
  }
  let judged = 0;
  for (const { series: at, row: first, steps } of windows) {
    const error = errors[at] / counts[at];
    const unit = Math.sqrt(error + 0.1 * series[at].scale) * Math.sqrt(series[at].scale + 0.1 * error);
    for (let row = first; row < first + steps; row++) {
      weights[row] = weights[row] > 0 && unit > 0 ? 1 / unit : 0;
      judged += Number(weights[row] > 0);
    }
  }
  const sumOf = (centres: Float64Array, from: number, to: number): number => {
    let sum = 0;
    for (let row = from; row < to; row++) {
      if (weights[row] === 0) continue;
      const error = weights[row] * Math.abs(actual[row] - centres[row]);
      sum += squared ? error * error : error;
    }
    return sum;
  };
  const lossOf = (centres: Float64Array): number =>
    (squared ? Math.sqrt : Number)(sumOf(centres, 0, actual.length) / judged);
  function gainOf(centres: Float64Array, rival: Float64Array): Gain {
    const gaps = Array.from({ length: STRETCHES }, (_, stretch) => {
      const [from, to] = [stretch, stretch + 1].map((edge) => Math.floor((edge * actual.length) / STRETCHES));
      return sumOf(rival, from, to) - sumOf(centres, from, to);
    });
    const mean = meanOf(gaps);
    const spread = Math.sqrt(gaps.reduce((sum, gap) => sum + (gap - mean) ** 2, 0));
    return {
      share: lossOf(rival) / lossOf(centres) - 1 || 0,
      error: spread / sumOf(centres, 0, actual.length) / (squared ? 2 : 1) || 0,
    };
  }
  return { weights, lossOf, gainOf };
}
