/** How much wider than the holdout's errors the coming ones should be taken to be. */
import { power } from "../../numeric/power.js";
import { type HeldForecast, type Holdout, spanOf } from "./holdout.js";

// Tuned on origins before the suite's test windows: see "How the constants were chosen" in docs/methods/boosted.md.
/** The final model has seen more than the one that was tried, and errs this much less. */
const FINAL_SHARE = 0.98;
/** Calm and rough spells last, so an error's weight halves over this many horizons. */
const HALF_LIFE = 12;
/** The usual ratio of held-out errors to their predicted sizes. It counts as a holdout of one horizon, within limits. */
const USUAL_RATIO = 1.15;
const PULL_LIMITS = [0.9, 1.2];
const LARGEST_ROOT = 3;

/** `independent` is the number of independent windows; few of them leave the width itself in doubt. */
export function widthOf(holdout: Holdout, { centres, sizes }: HeldForecast, independent: number): number {
  const { series, windows, actual, horizon } = holdout;
  let [roots, count, recentRoots, recentCount] = [0, 0, 0, 0];
  for (const { series: at, origin, row, steps } of windows) {
    for (let lead = 0; lead < steps; lead++) {
      const root = Math.sqrt(Math.abs(actual[row + lead] - centres[row + lead]) / sizes[row + lead]);
      if (!Number.isFinite(root)) continue;
      const weight = power(0.5, (series[at].actual.length - origin - lead) / (HALF_LIFE * horizon));
      roots += Math.min(LARGEST_ROOT, root);
      count++;
      recentRoots += weight * Math.min(LARGEST_ROOT, root);
      recentCount += weight;
    }
  }
  const [ratio, recentRatio] = [(roots / count) ** 2, (recentRoots / recentCount) ** 2];
  const pull = Math.max(
    PULL_LIMITS[0],
    Math.min(PULL_LIMITS[1], power(USUAL_RATIO / ratio, 1 / (1 + spanOf(holdout)))),
  );
  return FINAL_SHARE * (1 + 2 / (independent + 2)) * (recentRatio / ratio || 1) * (pull || 1);
}
