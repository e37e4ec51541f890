// The inner loops of a dense matrix product. A panel is four rows, interleaved: four doubles for each step of depth.
import { at, get, reserve, set } from "../common/memory";

export function workspace(doubles: i32): usize {
  return reserve((doubles as usize) << 3);
}

/** out = a b', for `aPanels` and `bPanels` panels of the given depth. `out` is row-major, 4 * bPanels wide. */
export function multiplyPanels(a: usize, aPanels: i32, b: usize, bPanels: i32, depth: i32, out: usize): void {
  const width = 4 * bPanels;
  for (let i = 0; i < aPanels; i++) {
    for (let j = 0; j < bPanels; j++) {
      const corner = at(out, 4 * (i * width + j));
      if (ASC_FEATURE_SIMD) vectorTile(at(a, 4 * i * depth), at(b, 4 * j * depth), depth, corner, width);
      else scalarTile(at(a, 4 * i * depth), at(b, 4 * j * depth), depth, corner, width);
    }
  }
}

/** Sixteen sums in eight registers. Each lane is one sum, taken in order, so the scalar version gives the same bits. */
function vectorTile(a: usize, b: usize, depth: i32, out: usize, width: i32): void {
  let left0 = f64x2.splat(0);
  let left1 = left0;
  let left2 = left0;
  let left3 = left0;
  let right0 = left0;
  let right1 = left0;
  let right2 = left0;
  let right3 = left0;
  for (const end = at(a, 4 * depth); a < end; a += 32, b += 32) {
    const left = v128.load(b);
    const right = v128.load(b, 16);
    let factor = v128.load64_splat(a);
    left0 = f64x2.add(left0, f64x2.mul(factor, left));
    right0 = f64x2.add(right0, f64x2.mul(factor, right));
    factor = v128.load64_splat(a, 8);
    left1 = f64x2.add(left1, f64x2.mul(factor, left));
    right1 = f64x2.add(right1, f64x2.mul(factor, right));
    factor = v128.load64_splat(a, 16);
    left2 = f64x2.add(left2, f64x2.mul(factor, left));
    right2 = f64x2.add(right2, f64x2.mul(factor, right));
    factor = v128.load64_splat(a, 24);
    left3 = f64x2.add(left3, f64x2.mul(factor, left));
    right3 = f64x2.add(right3, f64x2.mul(factor, right));
  }
  storeRow(out, left0, right0);
  storeRow(at(out, width), left1, right1);
  storeRow(at(out, 2 * width), left2, right2);
  storeRow(at(out, 3 * width), left3, right3);
}

function storeRow(row: usize, left: v128, right: v128): void {
  v128.store(row, left);
  v128.store(row, right, 16);
}

function scalarTile(a: usize, b: usize, depth: i32, out: usize, width: i32): void {
  for (let row = 0; row < 4; row++) {
    for (let column = 0; column < 4; column++) {
      let sum: f64 = 0;
      for (let step = 0; step < depth; step++) sum += get(a, 4 * step + row) * get(b, 4 * step + column);
      set(out, row * width + column, sum);
    }
  }
}
