// Gradient-boosted trees on binned features. The bins are bytes, a column for each feature, padded to 64 rows.
import { reserve } from "../common/memory";
import { BINS } from "./histogram";

export { growTree, scratchBytes } from "./grow";
export { addLeaves, addTrees, fitLeaves, labelRows } from "./leaves";
export { largestSize, sumOfSizes } from "./losses";

export function workspace(bytes: usize): usize {
  return reserve(bytes);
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
