// Gradient-boosted trees on binned features. The bins are bytes, a column for each feature, padded to 64 rows.
import { reserve } from "../common/memory";
import { BINS, int } from "./histogram";

export { growTree, scratchBytes } from "./grow";

export function workspace(bytes: usize): usize {
  return reserve(bytes);
}

/**
 * Adds `sign` times one tree's output to `sums` (floats), for `stride` rows. Rows do not walk down the tree: each split
 * in turn relabels the rows of its leaf, 64 at a time and with no branch.
 */
export function addTree(
  bins: usize,
  stride: usize,
  splits: usize,
  leaves: i32,
  values: usize,
  sign: f32,
  sums: usize,
): void {
  const labels = memory.data(64, 16);
  for (let row: usize = 0; row < stride; row += 64) {
    let a = i8x16.splat(0);
    let b = a;
    let c = a;
    let d = a;
    for (let next = 1; next < leaves; next++) {
      const leaf = i8x16.splat(int(splits, 3 * next - 3) as i8);
      const column = bins + (int(splits, 3 * next - 2) as usize) * stride + row;
      const bin = i8x16.splat(int(splits, 3 * next - 1) as i8);
      const moved = i8x16.splat(next as i8);
      a = relabel(a, leaf, v128.load(column), bin, moved);
      b = relabel(b, leaf, v128.load(column, 16), bin, moved);
      c = relabel(c, leaf, v128.load(column, 32), bin, moved);
      d = relabel(d, leaf, v128.load(column, 48), bin, moved);
    }
    v128.store(labels, a);
    v128.store(labels, b, 16);
    v128.store(labels, c, 32);
    v128.store(labels, d, 48);
    for (let lane: usize = 0; lane < 64; lane++) {
      const sum = sums + 4 * (row + lane);
      store<f32>(sum, load<f32>(sum) + sign * load<f32>(values + 4 * (load<u8>(labels + lane) as usize)));
    }
  }
}

/** A new leaf's number is above all the earlier ones, so a maximum sets it. */
function relabel(labels: v128, leaf: v128, bins: v128, bin: v128, moved: v128): v128 {
  return i8x16.max_u(labels, v128.and(moved, v128.and(i8x16.eq(labels, leaf), i8x16.gt_s(bins, bin))));
}

/**
 * Bins `count` rows of `features` floats. Each feature has BINS edges, ascending and padded with NaN; a value's bin is
 * the number of them that it reaches, so NaN has bin 0.
 */
export function binRows(rows: usize, count: i32, features: i32, edges: usize, bins: usize, stride: usize): void {
  for (let feature: usize = 0; feature < (features as usize); feature++) {
    const own = edges + 4 * BINS * feature;
    // The last edge of each eight finds the eight that holds a value.
    const low = f32x4(load<f32>(own, 28), load<f32>(own, 60), load<f32>(own, 92), load<f32>(own, 124));
    const high = f32x4(load<f32>(own, 156), load<f32>(own, 188), load<f32>(own, 220), load<f32>(own, 252));
    for (let row: usize = 0; row < (count as usize); row++) {
      const value = v128.load32_splat(rows + 4 * (row * (features as usize) + feature));
      const first = 8 * reached(value, low, high);
      const bin = first + reached(value, v128.load(own + 4 * first), v128.load(own + 4 * first, 16));
      store<u8>(bins + feature * stride + row, bin as u8);
    }
  }
}

function reached(value: v128, low: v128, high: v128): usize {
  return popcnt(i16x8.bitmask(i16x8.narrow_i32x4_s(f32x4.ge(value, low), f32x4.ge(value, high)))) as usize;
}
