/** Small trees for the size of the error, in units of a row's scale. */
import { meanOf, positionsWhere } from "../../numeric/summaries.js";
import {
  type BinnedRows,
  binRows,
  type Edges,
  edgesOf,
  type FeatureRows,
  joinColumns,
  pickRows,
} from "../../numeric/trees/bins.js";
import { type BoostSettings, boost, type Examples, predictTrees, type Tree } from "../../numeric/trees/boost.js";
import { compact } from "../profile/profile.js";
import { type ExampleRows, slicesFor, type TrainingRows } from "./examples.js";

/** Plain JSON. Trees for the root of the absolute error. They see two more features: the forecast, from the level and from zero. */
export interface SizeModel {
  readonly start: number;
  readonly edges: Edges;
  readonly trees: readonly Tree[];
}

/** How closely the trees may follow the errors: the fewest rows in a leaf, and the features that each tree sees. */
interface Detail {
  readonly leastRows: number;
  readonly features: number;
}

interface ErrorRows {
  readonly examples: Pick<TrainingRows, "levels" | "scales" | "targets">;
  readonly bins: BinnedRows;
  readonly residuals: Float32Array;
  readonly detail?: Detail;
}

// Tuned on origins before the suite's test windows: see "How the constants were chosen" in docs/methods/boosted.md.
const SIZE_TREES = { trees: 50, leaves: 16, learningRate: 0.15 };
const FINE: Detail = { leastRows: 100, features: 20 };
/** Among few points each is drawn many times, so finer trees would learn chance. */
const COARSE: Detail = { leastRows: 300, features: 8 };
/** Fewer, coarser trees that stand in for the forecast's. */
const PROBE = { trees: 30, fastestRate: 0.3 };
/** As a share of the mean root. */
const LEAST_ROOT = 0.15;

/**
 * Trees that have learnt their points by heart leave the smallest residuals where most rows were drawn, which is where
 * the forecast starts. So where the rows have halves, the errors are those on one half of trees learnt from the other.
 * `shrinkage` is the sum of the real trees' learning rates.
 */
export function unseenErrors(
  { halves, levels, scales, targets }: TrainingRows,
  binned: Examples,
  settings: BoostSettings,
  shrinkage: number,
): ErrorRows | undefined {
  if (!halves?.includes(0) || !halves.includes(1)) return undefined;
  const [seen, unseen] = [0, 1].map((half) => positionsWhere(halves.length, (row) => halves[row] === half));
  const { trees } = boost(
    { ...pickRows(binned, seen), targets: new Float32Array(seen).map((row) => binned.targets[row]) },
    { ...settings, trees: PROBE.trees, learningRate: Math.min(PROBE.fastestRate, shrinkage / PROBE.trees) },
  );
  const bins = pickRows(binned, unseen);
  return {
    examples: {
      levels: new Float64Array(unseen).map((row) => levels[row]),
      scales: new Float64Array(unseen).map((row) => scales[row]),
      targets: new Float32Array(unseen).map((row) => targets[row]),
    },
    bins,
    residuals: predictTrees(trees, bins).map((sum, at) => binned.targets[unseen[at]] - sum),
    detail: COARSE,
  };
}

/**
 * More trees leave smaller residuals, partly by fitting their own rows more closely. So sizes are on average no smaller
 * than those of the `calibrated` model, or the intervals would come out too narrow.
 */
export function fitSizes(
  { examples, bins, residuals, detail: { leastRows, features } = FINE }: ErrorRows,
  calibrated?: SizeModel,
): SizeModel {
  const extra = forecastFeatures(
    examples,
    residuals.map((residual, row) => examples.targets[row] - residual),
  );
  const edges = edgesOf(extra);
  const roots = residuals.map((residual) => Math.sqrt(Math.abs(residual)));
  const seen = meanOf(roots);
  const factor = calibrated && seen > 0 ? Math.max(1, calibrated.start / seen) : 1;
  const start = compact(factor * seen);
  const { trees } = boost(
    { ...joinColumns(bins, binRows(extra, edges)), targets: roots.map((root) => factor * root - start) },
    { ...SIZE_TREES, leastRows, slices: slicesFor(bins.rows), featureShare: features / bins.features },
  );
  return { start, edges, trees };
}

export function applySizes(
  { start, edges, trees }: SizeModel,
  examples: ExampleRows,
  bins: BinnedRows,
  forecasts: Float32Array,
): Float64Array {
  const roots = predictTrees(trees, joinColumns(bins, binRows(forecastFeatures(examples, forecasts), edges)));
  const least = LEAST_ROOT * start + 1e-3;
  return new Float64Array(roots).map((root) => Math.max(least, start + root) ** 2);
}

function forecastFeatures(
  { levels, scales }: Pick<ExampleRows, "levels" | "scales">,
  forecasts: Float32Array,
): FeatureRows {
  const rows = forecasts.length;
  const values = new Float32Array(2 * rows);
  for (let row = 0; row < rows; row++) {
    values[2 * row] = forecasts[row];
    values[2 * row + 1] = forecasts[row] + levels[row] / scales[row];
  }
  return { rows, features: 2, values };
}
