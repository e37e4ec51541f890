/**
 * Where a fitted model stands at the end of its series. With x the series less its deterministic part, the
 * forecasts of x are the power series state(B) / ar(B).
 */
import { multiply, type Polynomial } from "../../numeric/polynomial.js";
import { differencingPolynomial } from "./differencing.js";
import { factorsOf } from "./equation.js";
import type { ArimaEstimate } from "./estimate.js";
import { arimaKernel, doubles, indexOf } from "./kernel.js";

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

/** Call straight after estimateArima. `x` is the whole series less its deterministic part. */
export function finalState(estimate: ArimaEstimate, x: Float64Array): ArimaState & { errors: Float64Array } {
  const { summary, fitter, candidate } = estimate;
  const { ar, ma, seasonalMa } = factorsOf(summary);
  const fullMa = multiply(ma, seasonalMa);
  const filtered =
    summary.estimator === "ml" ||
    (Math.max(ar.length, fullMa.length) <= LONGEST_FILTERED && Number.isFinite(fitter.evaluate(candidate, "ml")));
  const result = filtered ? readFilter(estimate, x.length, fullMa) : readResiduals(estimate, x.length, fullMa);
  const past = lastValues(x, ar.length - 1, differencingPolynomial(fitter.differences));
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

/** The kernel keeps two lanes; the first is this model's. */
function readFilter({ fitter }: ArimaEstimate, length: number, ma: Polynomial): ArimaState & { errors: Float64Array } {
  const kernel = arimaKernel();
  const memory = doubles();
  const dimension = kernel.dimension.value as number;
  const [innovations, stateAt, covariance] = [kernel.innovations, kernel.state, kernel.covariance].map(indexOf);
  const errors = new Float64Array(length);
  const lost = length - fitter.length;
  for (let t = 0; t < fitter.length; t++) errors[lost + t] = fitter.scale * memory[innovations + 2 * t];
  const state: number[] = [];
  for (let i = 0; i < dimension; i++) state.push(fitter.scale * memory[stateAt + 2 * i]);
  const excess = (i: number, j: number): number =>
    memory[covariance + 2 * (i * (dimension + 1) + j)] - (ma[i] ?? 0) * (ma[j] ?? 0);
  return { errors, state, uncertainty: storeUncertainty(dimension, excess) };
}

function readResiduals(
  { fitter, candidate }: ArimaEstimate,
  length: number,
  ma: Polynomial,
): ArimaState & { errors: Float64Array } {
  fitter.evaluate(candidate, "css");
  const terms = Math.max(0, fitter.cssTerms(candidate));
  const first = indexOf(arimaKernel().residuals);
  const errors = new Float64Array(length);
  errors.set(
    doubles()
      .subarray(first, first + terms)
      .map((residual) => residual * fitter.scale),
    length - terms,
  );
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
