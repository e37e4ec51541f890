// A histogram has a cell for each bin of each feature. A cell is one integer: the sum of its rows' gradients above
// COUNT_BITS, and their number below. So a row costs one addition, and subtracting a sibling's histogram is exact.

export const BINS = 64;
export const COUNT_BITS: i64 = 20;
export const FEATURE_BYTES: usize = 8 * BINS;
const COUNT_MASK: i64 = (1 << COUNT_BITS) - 1;

export function int(array: usize, index: i32): i32 {
  return load<i32>(array + ((index as usize) << 2));
}

export function setInt(array: usize, index: i32, value: i32): void {
  store<i32>(array + ((index as usize) << 2), value);
}

export function countOf(cell: i64): i32 {
  return (cell & COUNT_MASK) as i32;
}

/** Sums the cells of `count` rows. `columns` holds the address of each feature's bins, in a multiple of four. */
export function fillHistogram(
  histogram: usize,
  columns: usize,
  features: i32,
  rows: usize,
  count: i32,
  cells: usize,
): void {
  memory.fill(histogram, 0, (features as usize) * FEATURE_BYTES);
  for (let feature = 0; feature < features; feature += 4) {
    const first = int(columns, feature) as usize;
    const second = int(columns, feature + 1) as usize;
    const third = int(columns, feature + 2) as usize;
    const fourth = int(columns, feature + 3) as usize;
    const own = histogram + (feature as usize) * FEATURE_BYTES;
    for (let next = rows, end = rows + ((count as usize) << 2); next < end; next += 4) {
      const row = load<u32>(next) as usize;
      const cell = load<i64>(cells + (row << 3));
      const a = own + ((load<u8>(first + row) as usize) << 3);
      const b = own + ((load<u8>(second + row) as usize) << 3);
      const c = own + ((load<u8>(third + row) as usize) << 3);
      const d = own + ((load<u8>(fourth + row) as usize) << 3);
      store<i64>(a, load<i64>(a) + cell);
      store<i64>(b, load<i64>(b, FEATURE_BYTES) + cell, FEATURE_BYTES);
      store<i64>(c, load<i64>(c, 2 * FEATURE_BYTES) + cell, 2 * FEATURE_BYTES);
      store<i64>(d, load<i64>(d, 3 * FEATURE_BYTES) + cell, 3 * FEATURE_BYTES);
    }
  }
}

export function subtractHistogram(from: usize, part: usize, features: i32): void {
  for (let at: usize = 0, end = (features as usize) * FEATURE_BYTES; at < end; at += 16) {
    v128.store(from + at, i64x2.sub(v128.load(from + at), v128.load(part + at)));
  }
}

/**
 * Writes the best split's gain (a double, 0 if there is none), its feature and its last bin on the left to `best`.
 * With G the sum of n gradients, and g that of the m on the left, the squared error falls by (gn - Gm)² / (mn(n - m)).
 */
export function findSplit(histogram: usize, features: i32, leastRows: i32, best: usize): void {
  let total: i64 = 0;
  for (let bin = 0; bin < BINS; bin++) total += load<i64>(histogram + ((bin as usize) << 3));
  const rows = countOf(total) as f64;
  const sum = (total >> COUNT_BITS) as f64;
  const mostRows = countOf(total) - leastRows;
  let bestScore: f64 = 0;
  for (let feature = 0; feature < features && mostRows >= leastRows; feature++) {
    const own = histogram + (feature as usize) * FEATURE_BYTES;
    let left: i64 = 0;
    for (let bin = 0; bin < BINS - 1; bin++) {
      left += load<i64>(own + ((bin as usize) << 3));
      const count = countOf(left);
      if (count < leastRows) continue;
      if (count > mostRows) break;
      const gap = ((left >> COUNT_BITS) as f64) * rows - sum * (count as f64);
      const pairs = (count as f64) * (rows - (count as f64));
      // Most splits lose, and are spared the division.
      if (gap * gap <= bestScore * pairs || (gap * gap) / pairs <= bestScore) continue;
      bestScore = (gap * gap) / pairs;
      store<i32>(best, feature, 8);
      store<i32>(best, bin, 12);
    }
  }
  store<f64>(best, bestScore / rows);
}
