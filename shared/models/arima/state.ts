/**
 * Where a fitted model stands at the end of its series. With x the series less its deterministic part, the
 * forecasts of x are the power series state(B) / ar(B).
 */
import { multiply, type Polynomial } from "../../numeric/polynomial.js";
import { differencingPolynomial } from "./differencing.js";
import { factorsOf } from "./equation.js";
import type { ArimaEstimate } from "./estimate.js";
import type { KalmanOutput } from "./fitter.js";

export interface ArimaState {
  readonly state: readonly number[];
  /**
   * Rows of the upper triangle of the state's covariance, over sigma2, beyond what the next innovation adds. It is
   * what a short history or a recent gap leaves unknown, and absent when that is negligible.
   */
  readonly uncertainty?: readonly (readonly number[])[];
}

/** Uncertainty below this share of the innovation variance is not stored. */
const NEGLIGIBLE = 1e-7;
/** A CSS fit with a longer state than this keeps its conditional residuals; filtering exactly would outweigh the fit. */
const LONGEST_FILTERED = 120;

/** `x` is the whole series less its deterministic part. */
export function finalState(
  { summary, candidate }: ArimaEstimate,
  x: Float64Array,
): ArimaState & { errors: Float64Array } {
  const { order, seasonal, season } = summary;
  const { ar, ma, seasonalMa } = factorsOf(summary);
  const fullMa = multiply(ma, seasonalMa);
  const isFiltered =
    summary.estimator === "ml" ||
    (Math.max(ar.length, fullMa.length) <= LONGEST_FILTERED && Number.isFinite(candidate.evaluate("ml").value));
  const filter = isFiltered ? candidate.filter() : undefined;
  const result = filter ? fromFilter(filter, fullMa) : fromResiduals(candidate.residuals(), fullMa);
  const past = lastValues(x, ar.length - 1, differencingPolynomial({ d: order[1], D: seasonal[1], season }));
  const state: number[] = [];
  for (let i = 0; i < Math.max(ar.length, fullMa.length) - 1; i++) {
    let value = result.state[i] ?? 0;
    for (let lag = i + 1; lag < ar.length; lag++) value -= ar[lag] * past[lag - i - 1];
    state.push(value);
  }
  return { ...result, state };
}

/** Newest first. Before the series starts, its differences are zero. */
function lastValues(x: Float64Array, count: number, differencing: Polynomial): number[] {
  const lost = differencing.length - 1;
  const past: number[] = [];
  for (let back = 0; back < count; back++) {
    let value = x[x.length - 1 - back] ?? 0;
    if (back >= x.length) {
      for (let k = 0; k < lost; k++) value -= (differencing[k] * past[back - lost + k]) / differencing[lost];
    }
    past.push(value);
  }
  return past;
}

function fromFilter(
  { errors, state, covariance }: KalmanOutput,
  ma: Polynomial,
): ArimaState & { errors: Float64Array } {
  const excess = (i: number, j: number): number => covariance(i, j) - (ma[i] ?? 0) * (ma[j] ?? 0);
  return { errors, state, uncertainty: storeUncertainty(state.length, excess) };
}

function fromResiduals(errors: Float64Array, ma: Polynomial): ArimaState & { errors: Float64Array } {
  const { length } = errors;
  const state: number[] = [];
  for (let i = 0; i < ma.length - 1; i++) {
    let value = 0;
    for (let lag = i + 1; lag < ma.length && lag - i <= length; lag++) value += ma[lag] * errors[length - lag + i];
    state.push(value);
  }
  return { errors, state };
}

/** Keeps the leading rows that matter, to ten decimals. */
export function storeUncertainty(dimension: number, entry: (i: number, j: number) => number): number[][] | undefined {
  let size = dimension;
  while (size > 0 && entry(size - 1, size - 1) < NEGLIGIBLE) size--;
  if (size === 0) return undefined;
  const rows: number[][] = [];
  for (let i = 0; i < size; i++) {
    rows.push([]);
    for (let j = i; j < size; j++) rows[i].push(Math.round(entry(i, j) * 1e10) / 1e10 + 0);
  }
  return rows;
}
