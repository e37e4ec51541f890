import { fromTaps, multiply, type Polynomial } from "../../numeric/polynomial.js";
import { differencingPolynomial } from "./differencing.js";
import type { CovariateWeight } from "./regression.js";

/**
 * φ(B) Φ(B^m) (1-B)^d (1-B^m)^D (y - intercept - drift·t - covariates) = θ(B) Θ(B^m) ε, with t from 1. Coefficients
 * have R's names and signs.
 */
export interface ArimaEquation {
  /** p, d, q */
  readonly order: readonly [number, number, number];
  /** P, D, Q */
  readonly seasonal: readonly [number, number, number];
  readonly season: number;
  readonly coef: Readonly<Record<string, number>>;
  readonly covariates?: readonly CovariateWeight[];
  /** The residual variance, corrected for the number of coefficients. */
  readonly sigma2: number;
}

export interface Factors {
  /** The whole left-hand side, differencing included. */
  readonly ar: Polynomial;
  readonly ma: Polynomial;
  readonly seasonalMa: Polynomial;
}

export function factorsOf({ order: [p, d, q], seasonal: [P, D, Q], season, coef }: ArimaEquation): Factors {
  const factor = (name: string, count: number, sign: 1 | -1, lag: number): Polynomial => {
    const taps: number[] = [];
    for (let j = 1; j <= count; j++) taps.push(coef[name + j]);
    return fromTaps(taps, sign, lag);
  };
  const stationary = multiply(factor("ar", p, -1, 1), factor("sar", P, -1, season));
  return {
    ar: multiply(stationary, differencingPolynomial({ d, D, season })),
    ma: factor("ma", q, 1, 1),
    seasonalMa: factor("sma", Q, 1, season),
  };
}

/** Whether `coef` reserves this name, so that a covariate cannot be listed under it. */
export function isReservedName(name: string): boolean {
  return /^(s?(ar|ma)\d+|intercept|drift)$/.test(name);
}

/** Such as "ARIMA(1,0,3)(2,1,0)[24] with drift". */
export function nameOf({ order, seasonal, season, coef, covariates }: ArimaEquation): string {
  const seasonalPart = seasonal.some((count) => count > 0) ? `(${seasonal})[${season}]` : "";
  const terms = ["intercept" in coef && "mean", "drift" in coef && "drift", covariates && "covariates"].filter(Boolean);
  return `ARIMA(${order})${seasonalPart}${terms.length > 0 ? ` with ${terms.join(" and ")}` : ""}`;
}
