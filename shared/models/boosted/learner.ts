/** The learnt model: a linear start, trees for what it leaves, and smaller trees for the size of the error. */
import { binRows, type Edges, edgesOf } from "../../numeric/trees/bins.js";
import { type BoostSettings, boost, predictTrees, type Tree } from "../../numeric/trees/boost.js";
import type { Design } from "./design.js";
import { type ExampleRows, slicesFor, type TrainingRows } from "./examples.js";
import { applyLinear, fitLinear, type LinearModel } from "./linear.js";
import { applySizes, fitSizes, type SizeModel, unseenErrors } from "./sizes.js";

/** Plain JSON. */
export interface Learner {
  readonly design: Design;
  readonly linear: LinearModel;
  readonly edges: Edges;
  readonly trees: readonly Tree[];
  readonly sizes: SizeModel;
}

export interface Effort extends Pick<BoostSettings, "trees" | "learningRate"> {
  /** Aim at the mean. Otherwise it is the median, which outliers disturb less. */
  readonly squared: boolean;
  /** How many each tree sees. */
  readonly features: number;
  /** The learner on whose errors the intervals were calibrated. Its design is the same. */
  readonly calibrated?: Learner;
}

/** In the series' own units; NaN for a row that has no scale. */
export interface LearnerForecast {
  readonly centres: Float64Array;
  readonly sizes: Float64Array;
}

// Tuned on origins before the suite's test windows: see "How the constants were chosen" in docs/methods/boosted.md.
/** The trees start from this share of the linear forecast, and see all of it as a feature. */
const LINEAR_SHARE = 0.5;
const HUBER = 0.25;
const LEAVES = 48;
/** Slow sellers are mostly noise, and a point is drawn several times, so a smaller leaf would learn chance. */
const LEAST_ROWS = { absolute: 30, squared: 200 };

/** With `heldOut`, it keeps as many trees as do best there. */
export function fitLearner(
  design: Design,
  examples: TrainingRows,
  horizon: number,
  effort: Effort,
  heldOut?: TrainingRows,
): Learner {
  const linear = fitLinear(examples, horizon, effort.squared);
  const beyondLinear = (rows: TrainingRows): Float32Array =>
    applyLinear(linear, rows).map((start, row) => rows.targets[row] - LINEAR_SHARE * start);
  const targets = beyondLinear(examples);
  const heldTargets = heldOut && beyondLinear(heldOut);
  const edges = effort.calibrated?.edges ?? edgesOf(examples);
  const bins = binRows(examples, edges);
  const slices = slicesFor(examples.rows);
  const featureShare = effort.features / examples.features;
  const leastRows = effort.squared ? LEAST_ROWS.squared : LEAST_ROWS.absolute;
  const settings = {
    ...effort,
    leaves: LEAVES,
    leastRows,
    slices,
    featureShare,
    huber: effort.squared ? undefined : HUBER,
  };
  const { trees, residuals } = boost(
    { ...bins, targets },
    settings,
    heldOut && { ...binRows(heldOut, edges), targets: heldTargets as Float32Array },
  );

  const shrinkage = trees.length * effort.learningRate;
  const errors = unseenErrors(examples, { ...bins, targets }, settings, shrinkage) ?? { examples, bins, residuals };
  return { design, linear, edges, trees, sizes: fitSizes(errors, effort.calibrated?.sizes) };
}

export function applyLearner({ linear, edges, trees, sizes }: Learner, examples: ExampleRows): LearnerForecast {
  const { levels, scales } = examples;
  const starts = applyLinear(linear, examples);
  const bins = binRows(examples, edges);
  const forecasts = predictTrees(trees, bins).map((sum, row) => sum + LINEAR_SHARE * starts[row]);
  const errorSizes = applySizes(sizes, examples, bins, forecasts);
  return {
    centres: scales.map((scale, row) => (scale > 0 ? levels[row] + scale * forecasts[row] : Number.NaN)),
    sizes: scales.map((scale, row) => (scale > 0 ? scale * errorSizes[row] : Number.NaN)),
  };
}
