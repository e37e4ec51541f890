import { meanOf, medianOf } from "../../numeric/summaries.js";

// Tuned on generated autoregressions, random walks and level shifts.
const BLOCKS = 16;
/** The spread of the blocks' means, as a share of that of the points. It is near 1 for a random walk. */
const MOST_SPREAD = 0.55;
/** In typical deviations: how far the latest points may stand from the centre before that counts as a new level. */
const MOST_DEVIATIONS = 3;
const LATEST = 50;

/** Whether a series keeps coming back to one mean, however slowly. */
export function revertsToMean(values: Float64Array): boolean {
  const centre = medianOf(values);
  // 1.48 times the median distance is a normal law's standard deviation, and a recent shift does not inflate it.
  const deviation = 1.48 * medianOf(values.map((value) => Math.abs(value - centre)));
  const size = values.length / BLOCKS;
  const means = Array.from({ length: BLOCKS }, (_, block) => meanOf(values.subarray(block * size, (block + 1) * size)));
  const spread = Math.sqrt(meanOf(means.map((mean) => (mean - centre) ** 2)));
  const changes = means.slice(1).map((mean, block) => (mean - means[block]) ** 2);
  // Independent means differ from their neighbours by twice their variance; a drift or a shift gives far less.
  const isIndependent = meanOf(changes) > spread ** 2;
  const latest = Math.abs(meanOf(values.subarray(-LATEST)) - centre);
  return spread < MOST_SPREAD * deviation && isIndependent && latest < MOST_DEVIATIONS * deviation;
}
