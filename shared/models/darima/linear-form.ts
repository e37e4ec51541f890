import { divide } from "../../numeric/polynomial.js";
import { type ArimaEquation, factorsOf } from "../arima/equation.js";

/** x(t) = intercept + slope · t + Σ ar[i] x(t - 1 - i) + ε, with t from 1: the paper's equation 4, for x = y less covariates. */
export interface LinearForm {
  readonly intercept: number;
  readonly slope: number;
  readonly ar: Float64Array;
}

/** The AR(order) form of a model fitted from position `start`, with its trend restated on the whole series' clock. */
export function toLinearForm(equation: ArimaEquation, order: number, start: number, level: number): LinearForm {
  const { ar, ma, seasonalMa } = factorsOf(equation);
  const weights = divide(divide(ar, ma, order + 1), seasonalMa, order + 1).subarray(1);
  for (let i = 0; i < order; i++) weights[i] = -weights[i];
  const { intercept = 0, drift = 0 } = equation.coef;
  return aroundTrend(weights, intercept + level - drift * start, drift);
}

/** The form in which `ar` acts on departures from mean + drift · t. */
export function aroundTrend(ar: Float64Array, mean: number, drift: number): LinearForm {
  let gain = 1;
  let meanLag = 0;
  for (let i = 0; i < ar.length; i++) {
    gain -= ar[i];
    meanLag += (i + 1) * ar[i];
  }
  return { intercept: mean * gain + drift * meanLag, slope: drift * gain, ar };
}

/** Σ weights[k] · form(k), making one form at a time. */
export function averageForms(weights: readonly number[], form: (index: number) => LinearForm): LinearForm {
  let ar = new Float64Array(0);
  let intercept = 0;
  let slope = 0;
  for (const [index, weight] of weights.entries()) {
    const next = form(index);
    if (index === 0) ar = new Float64Array(next.ar.length);
    for (let i = 0; i < ar.length; i++) ar[i] += weight * next.ar[i];
    intercept += weight * next.intercept;
    slope += weight * next.slope;
  }
  return { intercept, slope, ar };
}
