import { normalHalfWidth } from "../../numeric/normal.js";
import { power } from "../../numeric/power.js";
import { BACKTEST_LEVEL, type CandidateBacktest, type Windows } from "./backtest.js";

// Tuned on training data and generated series: see "How the constants were chosen" in docs/methods/auto.md.
/** Weights go with this power of the inverse error. */
const SHARPNESS = 3;
/** Backtests on fewer points than this say less, and move weights and widths less. */
const ENOUGH_POINTS = 24;
/** With no evidence a trusted candidate has this many more shares, and none from TRUSTED_BELOW of enough. */
const TRUST = 5;
const TRUSTED_BELOW = 0.6;
/** Backtests flatter the candidates that they selected. */
const OPTIMISM = 1.1;
const WIDTH_LIMITS = [0.5, 2.5];

function evidenceOf({ origins, steps }: Windows): number {
  return Math.min(1, (origins[origins.length - 1] + steps - origins[0]) / ENOUGH_POINTS);
}

/** A backtest's weight, where the best by its errors alone would have 1. */
export function relativeWeight(backtest: CandidateBacktest, best: CandidateBacktest, windows: Windows): number {
  const evidence = evidenceOf(windows);
  const earned = backtest.error > best.error ? power(best.error / backtest.error, SHARPNESS * evidence) : 1;
  return backtest.candidate.trusted ? earned * (1 + TRUST * Math.max(0, 1 - evidence / TRUSTED_BELOW)) : earned;
}

/** Weights that sum to 1. */
export function weightsFor(backtests: readonly CandidateBacktest[], windows: Windows): number[] {
  const best = backtests.reduce((least, backtest) => (backtest.error < least.error ? backtest : least));
  const shares = backtests.map((backtest) => relativeWeight(backtest, best, windows));
  const total = shares.reduce((sum, share) => sum + share);
  return shares.map((share) => share / total);
}

/** How much to widen the blend's intervals: half-way, in logarithms, to the size of its errors in the backtests. */
export function widthFactor(
  backtests: readonly CandidateBacktest[],
  weights: readonly number[],
  windows: Windows,
): number {
  const blended = (part: "mean" | "lower" | "upper", at: number): number =>
    backtests.reduce((sum, backtest, index) => sum + weights[index] * backtest[part][at], 0);
  const ratios = windows.actual
    .map((actual, at) => {
      const mean = blended("mean", at);
      return (actual - mean) / (blended(actual > mean ? "upper" : "lower", at) - mean);
    })
    .filter(Number.isFinite);
  // Quiet windows of an intermittent series say nothing about the size of its next burst.
  if (ratios.length === 0 || windows.intermittent) return 1;
  const size =
    normalHalfWidth(BACKTEST_LEVEL) * Math.sqrt(ratios.reduce((sum, ratio) => sum + ratio ** 2, 0) / ratios.length);
  return Math.max(WIDTH_LIMITS[0], Math.min(WIDTH_LIMITS[1], OPTIMISM * power(size, evidenceOf(windows) / 2)));
}
