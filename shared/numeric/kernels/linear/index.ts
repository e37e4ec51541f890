// Weighted least squares on rows of floats: the terms, the constant and the target, padded with zeros to a multiple of 8.
// models/boosted/linear.ts is the other side of this interface, and says what the constants mean.
import { get, reserve, set } from "../common/memory";

/** Products are summed as floats over this many rows, and then as doubles. */
const BLOCK_ROWS = 64;

export function workspace(bytes: usize): usize {
  return reserve(bytes);
}

/** Bounds each row's `terms` terms, with zero for a missing one, and writes their mean square to `sizes`. */
export function boundTerms(rows: usize, count: i32, width: usize, terms: usize, largest: f32, sizes: usize): void {
  for (let row = 0; row < count; row++, rows += 4 * width) {
    let squares: f32 = 0;
    for (let cell = rows; cell < rows + 4 * terms; cell += 4) {
      const value = load<f32>(cell);
      const term = abs(value) <= largest ? value : isNaN(value) ? 0 : copysign(largest, value);
      store<f32>(cell, term);
      squares += term * term;
    }
    set(sizes, row, (squares as f64) / (terms as f64));
  }
}

/** Writes each row's product with the floats at `factors`. */
export function multiplyRows(rows: usize, count: i32, width: usize, factors: usize, out: usize): void {
  for (let row = 0; row < count; row++, rows += 4 * width) {
    let sums = f32x4.splat(0);
    for (let at: usize = 0; at < 4 * width; at += 16)
      sums = f32x4.add(sums, f32x4.mul(v128.load(rows + at), v128.load(factors + at)));
    const low = f32x4.extract_lane(sums, 0) + f32x4.extract_lane(sums, 1);
    set(out, row, (low + (f32x4.extract_lane(sums, 2) + f32x4.extract_lane(sums, 3))) as f64);
  }
}

/** The lower half of Σ weight · row row', as `width` by `width` doubles. `weighted` has room for BLOCK_ROWS rows. */
export function sumProducts(rows: usize, count: i32, width: usize, weights: usize, weighted: usize, out: usize): void {
  const stride = 4 * width;
  memory.fill(out, 0, 8 * width * width);
  for (let first = 0; first < count; first += BLOCK_ROWS, rows += BLOCK_ROWS * stride) {
    const depth = min(BLOCK_ROWS, count - first) as usize;
    for (let row: usize = 0; row < depth; row++) {
      const weight = f32x4.splat(get(weights, first + (row as i32)) as f32);
      for (let at = row * stride, end = at + stride; at < end; at += 16)
        v128.store(weighted + at, f32x4.mul(weight, v128.load(rows + at)));
    }
    for (let i: usize = 0; i < width; i += 4) {
      for (let j: usize = 0; j <= i; j += 8)
        addTile(weighted + 4 * i, rows + 4 * j, depth, stride, out + 8 * (i * width + j));
    }
  }
}

/** Four columns of `a` by eight of `b`. */
function addTile(a: usize, b: usize, depth: usize, stride: usize, out: usize): void {
  let left0 = f32x4.splat(0);
  let left1 = left0;
  let left2 = left0;
  let left3 = left0;
  let right0 = left0;
  let right1 = left0;
  let right2 = left0;
  let right3 = left0;
  for (const end = a + depth * stride; a < end; a += stride, b += stride) {
    const left = v128.load(b);
    const right = v128.load(b, 16);
    let factor = v128.load32_splat(a);
    left0 = f32x4.add(left0, f32x4.mul(factor, left));
    right0 = f32x4.add(right0, f32x4.mul(factor, right));
    factor = v128.load32_splat(a, 4);
    left1 = f32x4.add(left1, f32x4.mul(factor, left));
    right1 = f32x4.add(right1, f32x4.mul(factor, right));
    factor = v128.load32_splat(a, 8);
    left2 = f32x4.add(left2, f32x4.mul(factor, left));
    right2 = f32x4.add(right2, f32x4.mul(factor, right));
    factor = v128.load32_splat(a, 12);
    left3 = f32x4.add(left3, f32x4.mul(factor, left));
    right3 = f32x4.add(right3, f32x4.mul(factor, right));
  }
  addEight(out, left0, right0);
  addEight(out + 2 * stride, left1, right1);
  addEight(out + 4 * stride, left2, right2);
  addEight(out + 6 * stride, left3, right3);
}

function addEight(sums: usize, left: v128, right: v128): void {
  addTwo(sums, left);
  addTwo(sums + 16, i64x2.shuffle(left, left, 1, 1));
  addTwo(sums + 32, right);
  addTwo(sums + 48, i64x2.shuffle(right, right, 1, 1));
}

function addTwo(sums: usize, floats: v128): void {
  v128.store(sums, f64x2.add(v128.load(sums), f64x2.promote_low_f32x4(floats)));
}
