// Sends rows to the leaves of a tree. They do not walk down it: each split in turn relabels the rows of its leaf, many
// at a time and with no branch. `bins` has a column of `stride` bytes for each feature.
import { int } from "./histogram";

/** Writes the leaf of each of `stride` rows to `labels`, a byte each. */
export function labelRows(bins: usize, stride: usize, splits: usize, leaves: i32, labels: usize): void {
  for (let row: usize = 0; row < stride; row += 64) label64(bins + row, stride, splits, leaves, labels + row);
}

function label64(bins: usize, stride: usize, splits: usize, leaves: i32, labels: usize): void {
  let a = i8x16.splat(0);
  let b = a;
  let c = a;
  let d = a;
  let moved = a;
  for (const end = splits + 12 * ((leaves - 1) as usize); splits < end; splits += 12) {
    const leaf = v128.load8_splat(splits);
    const column = bins + (int(splits, 1) as usize) * stride;
    const bin = v128.load8_splat(splits, 8);
    moved = i8x16.add(moved, i8x16.splat(1));
    a = relabel(a, leaf, v128.load(column), bin, moved);
    b = relabel(b, leaf, v128.load(column, 16), bin, moved);
    c = relabel(c, leaf, v128.load(column, 32), bin, moved);
    d = relabel(d, leaf, v128.load(column, 48), bin, moved);
  }
  v128.store(labels, a);
  v128.store(labels, b, 16);
  v128.store(labels, c, 32);
  v128.store(labels, d, 48);
}

/** A new leaf's number is above all the earlier ones, so a maximum sets it. */
function relabel(labels: v128, leaf: v128, bins: v128, bin: v128, moved: v128): v128 {
  return i8x16.max_u(labels, v128.and(moved, v128.and(i8x16.eq(labels, leaf), i8x16.gt_s(bins, bin))));
}

/** Adds `sign` times the value of each row's leaf to `sums`. Both are floats. */
export function addLeaves(labels: usize, rows: usize, values: usize, sign: f32, sums: usize): void {
  const signs = f32x4.splat(sign);
  for (const end = labels + rows; labels < end; labels += 4, sums += 16) {
    let own = v128.load32_zero(values + 4 * (load<u8>(labels) as usize));
    own = v128.load32_lane(values + 4 * (load<u8>(labels, 1) as usize), own, 1);
    own = v128.load32_lane(values + 4 * (load<u8>(labels, 2) as usize), own, 2);
    own = v128.load32_lane(values + 4 * (load<u8>(labels, 3) as usize), own, 3);
    v128.store(sums, f32x4.add(v128.load(sums), f32x4.mul(signs, own)));
  }
}

/** Adds up `count` trees, each stored as its number of leaves, its splits and its values. */
export function addTrees(bins: usize, stride: usize, rows: usize, trees: usize, count: i32, sums: usize): void {
  const labels = memory.data(64, 16);
  for (let row: usize = 0; row < rows; row += 64) {
    for (let tree = trees, done = 0; done < count; done++) {
      const leaves = int(tree, 0);
      const values = tree + 12 * (leaves as usize) - 8;
      label64(bins + row, stride, tree + 4, leaves, labels);
      addLeaves(labels, min(64, rows - row), values, 1, sums + 4 * row);
      tree = values + 4 * (leaves as usize);
    }
  }
}

const MOST_LEAVES = 128;

/**
 * Writes each leaf's value, by one step of reweighted least squares with weights min(1, δ / |r|), which cannot raise
 * Huber's loss. Residuals past `rows`, up to a multiple of four, must have a label that is no leaf's.
 */
export function fitLeaves(labels: usize, rows: usize, residuals: usize, delta: f32, leaves: i32, values: usize): void {
  // Each lane has sums of its own, a weighted residual and a weight for each leaf, so that neighbours do not wait.
  const sums = memory.data(32 * (MOST_LEAVES + 1), 16);
  memory.fill(sums, 0, 32 * (MOST_LEAVES + 1));
  const deltas = f32x4.splat(delta);
  for (const end = labels + rows; labels < end; labels += 4, residuals += 16) {
    const errors = v128.load(residuals);
    const weights = f32x4.div(deltas, f32x4.pmax(deltas, f32x4.abs(errors)));
    const weighted = f32x4.mul(weights, errors);
    const low = i32x4.shuffle(weighted, weights, 0, 4, 1, 5);
    const high = i32x4.shuffle(weighted, weights, 2, 6, 3, 7);
    addPair(sums + 32 * (load<u8>(labels) as usize), low);
    addPair(sums + 32 * (load<u8>(labels, 1) as usize) + 8, i64x2.shuffle(low, low, 1, 1));
    addPair(sums + 32 * (load<u8>(labels, 2) as usize) + 16, high);
    addPair(sums + 32 * (load<u8>(labels, 3) as usize) + 24, i64x2.shuffle(high, high, 1, 1));
  }
  for (let leaf: usize = 0; leaf < (leaves as usize); leaf++) {
    const both = f32x4.add(v128.load(sums + 32 * leaf), v128.load(sums + 32 * leaf, 16));
    const sum = f32x4.extract_lane(both, 0) + f32x4.extract_lane(both, 2);
    store<f32>(values + 4 * leaf, sum / (f32x4.extract_lane(both, 1) + f32x4.extract_lane(both, 3)));
  }
}

function addPair(sums: usize, pair: v128): void {
  v128.store64_lane(sums, f32x4.add(v128.load64_zero(sums), pair), 0);
}
