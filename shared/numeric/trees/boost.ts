/** Gradient boosting of regression trees (Friedman, 2001), on histograms and best leaf first, as in LightGBM. */
import { type Random, seededRandom } from "../../base/random.js";
import type { BinnedRows } from "./bins.js";
import { allocate, bytesAt, floatsAt, intsAt, padded, treesKernel } from "./kernel.js";

export interface BoostSettings {
  readonly trees: number;
  /** At most 128. */
  readonly leaves: number;
  readonly learningRate: number;
  /** The fewest rows in a leaf, among those that choose the splits. */
  readonly leastRows: number;
  /** The share of the features that each tree sees. */
  readonly featureShare: number;
  /** The next of this many slices of the rows, which should be in random order, chooses a tree's splits. All give its values. */
  readonly slices: number;
  /** Where Huber's loss turns from squared to absolute, in mean absolute residuals. Absent for the squared loss. */
  readonly huber?: number;
}

/** Plain JSON. Split k is three numbers: a leaf, a feature and a bin. That leaf's rows above the bin become leaf k + 1. */
export interface Tree {
  readonly splits: readonly number[];
  readonly values: readonly number[];
}

export interface Examples extends BinnedRows {
  readonly targets: Float32Array;
}

export interface Boosted {
  readonly trees: Tree[];
  /** The targets less the trees' outputs. */
  readonly residuals: Float32Array;
}

/** A histogram's sums have 32 bits, which leaves each of this many gradients a thousand steps. */
const MOST_ROWS_A_TREE = 2 ** 20;
/** The label of the rows that only pad a column. */
const NO_LEAF = 128;
/** Boosting stops when this many trees in a row have not improved on the held-out rows. */
const PATIENCE = 30;
/** A turn of Huber's loss that no residual reaches. */
const UNBOUNDED = 1e30;
const STORED_DIGITS = 4;

/** With `heldOut`, it keeps as many trees as do best on those rows. */
export function boost(examples: Examples, settings: BoostSettings, heldOut?: Examples): Boosted {
  const { rows, features } = examples;
  const { leaves: mostLeaves, leastRows, learningRate, huber } = settings;
  const kernel = treesKernel();
  const [stride, heldStride] = [padded(rows), padded(heldOut?.rows ?? 0)];
  const slices = Math.max(settings.slices, Math.ceil(rows / MOST_ROWS_A_TREE));
  const sliceRows = Math.floor(rows / slices);
  const at = allocate({
    bins: stride * features,
    residuals: 4 * stride,
    heldBins: heldStride * features,
    heldResiduals: 4 * heldStride,
    columns: 4 * (features + 3),
    splits: 12 * mostLeaves,
    values: 4 * (NO_LEAF + 1),
    labels: Math.max(stride, heldStride),
    scratch: kernel.scratchBytes(sliceRows, features, mostLeaves),
  });
  const residuals = load(examples, at.bins, at.residuals);
  if (heldOut) load(heldOut, at.heldBins, at.heldResiduals);
  const heldLoss = (): number | undefined => heldOut && lossOf(at.heldResiduals, heldOut.rows, huber);
  const columns = intsAt(at.columns, features + 3);
  const random = seededRandom(1);
  const varying = varyingFeatures(examples);
  const grow = (first: number, delta: number): number[] => {
    const chosen = choose(varying, settings.featureShare, random);
    for (let place = 0; place < columns.length; place++)
      columns[place] = at.bins + (chosen[place] ?? chosen[0]) * stride + first;
    const leaves = kernel.growTree(
      at.columns,
      chosen.length,
      at.residuals + 4 * first,
      sliceRows,
      delta,
      mostLeaves,
      leastRows,
      at.scratch,
      at.splits,
    );
    return Array.from(intsAt(at.splits, 3 * leaves - 3), (entry, place) => (place % 3 === 1 ? chosen[entry] : entry));
  };
  const trees: Tree[] = [];
  let best = { trees: 0, loss: heldLoss() ?? 0 };
  while (trees.length < settings.trees && varying.length > 0 && trees.length < best.trees + PATIENCE) {
    const first = Math.floor(((trees.length % slices) * rows) / slices);
    const delta = deltaOf(at.residuals + 4 * first, sliceRows, huber);
    if (!(delta > 1e-20)) break;
    const splits = grow(first, delta);
    const leaves = splits.length / 3 + 1;
    intsAt(at.splits, splits.length).set(splits);
    const values = floatsAt(at.values, leaves);
    kernel.labelRows(at.bins, stride, at.splits, leaves, at.labels);
    bytesAt(at.labels, stride).fill(NO_LEAF, rows);
    kernel.fitLeaves(at.labels, rows, at.residuals, huber === undefined ? UNBOUNDED : delta, leaves, at.values);
    const stored = Array.from(values, (value) => Number((learningRate * value).toPrecision(STORED_DIGITS)));
    values.set(stored);
    trees.push({ splits, values: stored });
    kernel.addLeaves(at.labels, rows, at.values, -1, at.residuals);
    kernel.labelRows(at.heldBins, heldStride, at.splits, leaves, at.labels);
    kernel.addLeaves(at.labels, heldStride, at.values, -1, at.heldResiduals);
    const loss = heldLoss() ?? -trees.length;
    if (loss < best.loss) best = { trees: trees.length, loss };
  }
  return { trees: trees.slice(0, best.trees), residuals: residuals.slice() };
}

function load({ bins, targets, rows }: Examples, binsAt: number, residualsAt: number): Float32Array {
  bytesAt(binsAt, bins.length).set(bins);
  floatsAt(residualsAt, padded(rows)).fill(0).set(targets);
  return floatsAt(residualsAt, rows);
}

function varyingFeatures({ rows, features, bins }: BinnedRows): number[] {
  return [...Array(features).keys()].filter((feature) => {
    const column = bins.subarray(feature * padded(rows), feature * padded(rows) + rows);
    let row = 1;
    while (row < rows && column[row] === column[0]) row++;
    return row < rows;
  });
}

/** The kernel takes features four at a time, so the share is rounded up to that. */
function choose(features: readonly number[], share: number, random: Random): number[] {
  let wanted = 4 * Math.ceil(Math.round(share * features.length) / 4) || 1;
  return features.filter((_, at) => random.uniform() * (features.length - at) < wanted && wanted-- > 0);
}

function deltaOf(residuals: number, rows: number, huber: number | undefined): number {
  return huber === undefined ? treesKernel().largestSize(residuals, rows) : huber * lossOf(residuals, rows, huber);
}

/** The mean absolute residual under Huber's loss, and otherwise the mean square. */
function lossOf(residuals: number, rows: number, huber: number | undefined): number {
  return treesKernel().sumOfSizes(residuals, rows, huber === undefined) / rows;
}

const PACKED = new WeakMap<readonly Tree[], Int32Array>();

/** Each tree's number of leaves, its splits and its values, as the kernel reads them. */
function packedTrees(trees: readonly Tree[]): Int32Array {
  let ints = PACKED.get(trees);
  if (ints) return ints;
  ints = new Int32Array(trees.reduce((sum, { splits, values }) => sum + 1 + splits.length + values.length, 0));
  const floats = new Float32Array(ints.buffer);
  let next = 0;
  for (const { splits, values } of trees) {
    ints[next++] = values.length;
    ints.set(splits, next);
    floats.set(values, next + splits.length);
    next += splits.length + values.length;
  }
  PACKED.set(trees, ints);
  return ints;
}

/** The sum of the trees' outputs for each row. */
export function predictTrees(trees: readonly Tree[], { rows, bins }: BinnedRows): Float32Array {
  const packed = packedTrees(trees);
  const stride = padded(rows);
  const at = allocate({ bins: bins.length, sums: 4 * stride, trees: packed.byteLength });
  bytesAt(at.bins, bins.length).set(bins);
  intsAt(at.trees, packed.length).set(packed);
  const sums = floatsAt(at.sums, stride).fill(0);
  treesKernel().addTrees(at.bins, stride, rows, at.trees, trees.length, at.sums);
  return sums.slice(0, rows);
}
