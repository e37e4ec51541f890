/** The learnt model: a linear start, trees for what it leaves, and smaller trees for the size of the error. */
import { meanOf } from "../../numeric/summaries.js";
import { binRows, type Edges, edgesOf, type FeatureRows, joinColumns } from "../../numeric/trees/bins.js";
import { boost, predictTrees, type Tree } from "../../numeric/trees/boost.js";
import { compact } from "../profile/profile.js";
import type { Design } from "./design.js";
import type { ExampleRows, TrainingRows } from "./examples.js";
import { applyLinear, fitLinear, type LinearModel } from "./linear.js";

/** Plain JSON. */
export interface Learner {
  readonly design: Design;
  readonly linear: LinearModel;
  readonly edges: Edges;
  readonly trees: readonly Tree[];
  /** Trees for the square root of the absolute error. They see two more features: the forecast, from the level and from zero. */
  readonly sizes: { readonly start: number; readonly edges: Edges; readonly trees: readonly Tree[] };
}

export interface Effort {
  readonly trees: number;
  readonly learningRate: number;
  /** Aim at the mean. Otherwise it is the median, which outliers disturb less. */
  readonly squared: boolean;
}

/** In the series' own units; NaN for a row that has no scale. */
export interface LearnerForecast {
  readonly centres: Float64Array;
  readonly sizes: Float64Array;
}

// Tuned on origins before the suite's test windows: see "How the constants were chosen" in docs/methods/boosted.md.
/** The trees start from this share of the linear forecast, and see all of it as a feature. */
const LINEAR_SHARE = 0.5;
const TREES = { leaves: 40, leastRows: 30 };
/** What each tree sees. */
const FEATURE_SHARE = 0.5;
const MOST_FEATURES = 44;
const HUBER = 0.25;
const SIZE_TREES = {
  trees: 50,
  leaves: 16,
  learningRate: 0.15,
  leastRows: 100,
};
/** The rows are cut into this many slices, one for each tree in turn, unless a slice would be smaller than SLICE_ROWS. */
const SLICES = 5;
const SLICE_ROWS = 5000;
/** As a share of the mean root. */
const LEAST_ROOT = 0.15;

/** With `heldOut`, it keeps as many trees as do best there. */
export function fitLearner(
  design: Design,
  examples: TrainingRows,
  horizon: number,
  effort: Effort,
  heldOut?: TrainingRows,
): Learner {
  const linear = fitLinear(examples, horizon);
  const beyondLinear = (rows: TrainingRows): Float32Array =>
    applyLinear(linear, rows).map((start, row) => rows.targets[row] - LINEAR_SHARE * start);
  const targets = beyondLinear(examples);
  const heldTargets = heldOut && beyondLinear(heldOut);
  const edges = edgesOf(examples);
  const bins = binRows(examples, edges);
  const slices = Math.max(2, Math.min(SLICES, Math.floor(examples.rows / SLICE_ROWS)));
  const featureShare = Math.min(FEATURE_SHARE, MOST_FEATURES / examples.features);
  const settings = { ...TREES, ...effort, slices, featureShare, huber: effort.squared ? undefined : HUBER };
  const { trees, residuals } = boost(
    { ...bins, targets },
    settings,
    heldOut && { ...binRows(heldOut, edges), targets: heldTargets as Float32Array },
  );

  const extra = forecastFeatures(
    examples,
    residuals.map((residual, row) => examples.targets[row] - residual),
  );
  const sizeEdges = edgesOf(extra);
  const roots = residuals.map((residual) => Math.sqrt(Math.abs(residual)));
  const start = compact(meanOf(roots));
  const sized = boost(
    { ...joinColumns(bins, binRows(extra, sizeEdges)), targets: roots.map((root) => root - start) },
    { ...SIZE_TREES, slices, featureShare: featureShare / 2 },
  );
  return { design, linear, edges, trees, sizes: { start, edges: sizeEdges, trees: sized.trees } };
}

function forecastFeatures({ rows, levels, scales }: ExampleRows, forecasts: Float32Array): FeatureRows {
  const values = new Float32Array(2 * rows);
  for (let row = 0; row < rows; row++) {
    values[2 * row] = forecasts[row];
    values[2 * row + 1] = forecasts[row] + levels[row] / scales[row];
  }
  return { rows, features: 2, values };
}

export function applyLearner({ linear, edges, trees, sizes }: Learner, examples: ExampleRows): LearnerForecast {
  const { levels, scales } = examples;
  const starts = applyLinear(linear, examples);
  const bins = binRows(examples, edges);
  const forecasts = predictTrees(trees, bins).map((sum, row) => sum + LINEAR_SHARE * starts[row]);
  const roots = predictTrees(
    sizes.trees,
    joinColumns(bins, binRows(forecastFeatures(examples, forecasts), sizes.edges)),
  );
  const least = LEAST_ROOT * sizes.start + 1e-3;
  return {
    centres: scales.map((scale, row) => (scale > 0 ? levels[row] + scale * forecasts[row] : Number.NaN)),
    sizes: scales.map((scale, row) =>
      scale > 0 ? scale * Math.max(least, sizes.start + roots[row]) ** 2 : Number.NaN,
    ),
  };
}
