import { at, get, set } from "../common/memory";

/** Adds the lower triangle of rows' * rows to `gram`. Both have `width` columns, a multiple of 4. */
export function addGram(gram: usize, rows: usize, rowCount: i32, width: i32): void {
  for (let i = 0; i < width; i += 4) {
    for (let j = 0; j <= i; j += 4) {
      if (ASC_FEATURE_SIMD) addTile(at(gram, i * width + j), at(rows, i), at(rows, j), rowCount, width);
      else addTileScalar(at(gram, i * width + j), at(rows, i), at(rows, j), rowCount, width);
    }
  }
}

/** A 4 by 4 tile, summed in eight registers. */
function addTile(tile: usize, left: usize, right: usize, rowCount: i32, width: i32): void {
  const stride = (width as usize) << 3;
  let low0 = v128.load(tile);
  let high0 = v128.load(tile, 16);
  let low1 = v128.load(tile + stride);
  let high1 = v128.load(tile + stride, 16);
  let low2 = v128.load(tile + 2 * stride);
  let high2 = v128.load(tile + 2 * stride, 16);
  let low3 = v128.load(tile + 3 * stride);
  let high3 = v128.load(tile + 3 * stride, 16);
  for (const end = left + stride * rowCount; left < end; left += stride, right += stride) {
    const low = v128.load(right);
    const high = v128.load(right, 16);
    let factor = v128.load64_splat(left);
    low0 = f64x2.add(low0, f64x2.mul(factor, low));
    high0 = f64x2.add(high0, f64x2.mul(factor, high));
    factor = v128.load64_splat(left, 8);
    low1 = f64x2.add(low1, f64x2.mul(factor, low));
    high1 = f64x2.add(high1, f64x2.mul(factor, high));
    factor = v128.load64_splat(left, 16);
    low2 = f64x2.add(low2, f64x2.mul(factor, low));
    high2 = f64x2.add(high2, f64x2.mul(factor, high));
    factor = v128.load64_splat(left, 24);
    low3 = f64x2.add(low3, f64x2.mul(factor, low));
    high3 = f64x2.add(high3, f64x2.mul(factor, high));
  }
  v128.store(tile, low0);
  v128.store(tile, high0, 16);
  v128.store(tile + stride, low1);
  v128.store(tile + stride, high1, 16);
  v128.store(tile + 2 * stride, low2);
  v128.store(tile + 2 * stride, high2, 16);
  v128.store(tile + 3 * stride, low3);
  v128.store(tile + 3 * stride, high3, 16);
}

function addTileScalar(tile: usize, left: usize, right: usize, rowCount: i32, width: i32): void {
  for (let i = 0; i < 4; i++) {
    for (let j = 0; j < 4; j++) {
      let sum = get(tile, i * width + j);
      for (let row = 0; row < rowCount; row++) sum += get(left, row * width + i) * get(right, row * width + j);
      set(tile, i * width + j, sum);
    }
  }
}
