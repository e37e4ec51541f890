import { power } from "../../numeric/power.js";
import type { ModelOptions } from "../model.js";
import { type FittedPiece, isFitted, type PieceFit } from "./piece.js";

/** Against the median variance: below the first a subseries is as good as flat, and below the second it gains no more weight. */
const FLAT = 1e-4;
const FLOOR = 0.1;

function medianVariance(fits: readonly FittedPiece[]): number {
  return Float64Array.from(fits, ({ arima }) => arima.sigma2).sort()[fits.length >> 1];
}

/** Marks subseries with next to no variance as failed: weighted by 1 / σ², one of them would be the whole model. */
export function setAsideFlat(fits: readonly PieceFit[]): PieceFit[] {
  const least = FLAT * medianVariance(fits.filter(isFitted));
  return fits.map((fit) =>
    isFitted(fit) && fit.arima.sigma2 <= least
      ? { start: fit.start, length: fit.length, failure: { code: "flat", message: "it has almost no variance" } }
      : fit,
  );
}

export interface Weighting {
  /** They sum to 1. */
  readonly weights: number[];
  readonly sigma2: number;
  /** How many weights were held down by the floor on variance. */
  readonly capped: number;
}

/** DLSA: weights T(k) / σ²(k), and variance Σ T(k) / Σ weights. The plain mean averages variances too. */
export function weigh(fits: readonly FittedPiece[], { combine, halfLife }: Partial<ModelOptions>): Weighting {
  const floor = FLOOR * medianVariance(fits);
  const newest = fits[fits.length - 1];
  const raw = fits.map(({ start, length, arima }) => {
    const recency = halfLife ? power(0.5, (newest.start + newest.length - start - length) / halfLife) : 1;
    const variance = combine === "mean" ? arima.sigma2 : Math.max(arima.sigma2, floor);
    return { variance, weight: combine === "mean" ? recency : (recency * length * floor) / variance };
  });
  const total = raw.reduce((sum, { weight }) => sum + weight, 0);
  return {
    weights: raw.map(({ weight }) => weight / total),
    sigma2: raw.reduce((sum, { weight, variance }) => sum + weight * variance, 0) / total,
    capped: raw.filter(({ variance }, k) => variance > fits[k].arima.sigma2).length,
  };
}
