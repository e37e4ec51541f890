// A histogram has a cell for each bin of each feature. A cell is one integer: the sum of its rows' gradients in the high
// half, and their number in the low. So a row costs one addition, and subtracting a sibling's histogram is exact.
// Features come in fours, whose cells for one bin lie together, so that one scan of the bins serves all four.

export const BINS = 64;
export const FEATURE_BYTES: usize = 8 * BINS;
/** The bytes of one bin of four features, as a power of two. */
const BIN_SHIFT: usize = 5;

export function int(array: usize, index: i32): i32 {
  return load<i32>(array + ((index as usize) << 2));
}

export function setInt(array: usize, index: i32, value: i32): void {
  store<i32>(array + ((index as usize) << 2), value);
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
      const a = own + ((load<u8>(first + row) as usize) << BIN_SHIFT);
      const b = own + ((load<u8>(second + row) as usize) << BIN_SHIFT);
      const c = own + ((load<u8>(third + row) as usize) << BIN_SHIFT);
      const d = own + ((load<u8>(fourth + row) as usize) << BIN_SHIFT);
      store<i64>(a, load<i64>(a) + cell);
      store<i64>(b, load<i64>(b, 8) + cell, 8);
      store<i64>(c, load<i64>(c, 16) + cell, 16);
      store<i64>(d, load<i64>(d, 24) + cell, 24);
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
 * With G the sum of n gradients, and g that of the m on the left, the squared error falls by n(g - Gm/n)² / (m(n - m)).
 * The features that pad the last four repeat the first, which wins a tie.
 */
export function findSplit(histogram: usize, features: i32, leastRows: i32, best: usize): void {
  let total: i64 = 0;
  for (let bin: usize = 0; bin < (BINS as usize); bin++) total += load<i64>(histogram + (bin << BIN_SHIFT));
  const rows = f32x4.splat(total as i32 as f32);
  const mean = f32x4.div(f32x4.splat((total >> 32) as f32), rows);
  const least = f32x4.splat(leastRows as f32);
  const lanes = memory.data(32, 16);
  let bestScore: f32 = 0;
  for (let feature = 0; feature < features && (total as i32) >= 2 * leastRows; feature += 4) {
    let cells = histogram + (feature as usize) * FEATURE_BYTES;
    let low = i32x4.splat(0);
    let high = low;
    let scores = low;
    let bins = low;
    let bin = low;
    for (const end = cells + (((BINS - 1) as usize) << BIN_SHIFT); cells < end; cells += 32) {
      low = i32x4.add(low, v128.load(cells));
      high = i32x4.add(high, v128.load(cells, 16));
      const left = f32x4.convert_i32x4_s(i32x4.shuffle(low, high, 0, 2, 4, 6));
      const right = f32x4.sub(rows, left);
      const gap = f32x4.sub(f32x4.convert_i32x4_s(i32x4.shuffle(low, high, 1, 3, 5, 7)), f32x4.mul(mean, left));
      const allowed = f32x4.ge(f32x4.pmin(left, right), least);
      // Scores are never negative, so their bits compare as integers do.
      const score = v128.and(allowed, f32x4.div(f32x4.mul(gap, gap), f32x4.mul(left, right)));
      bins = i32x4.max_s(bins, v128.and(bin, i32x4.gt_s(score, scores)));
      scores = i32x4.max_s(scores, score);
      bin = i32x4.add(bin, i32x4.splat(1));
    }
    v128.store(lanes, scores);
    v128.store(lanes, bins, 16);
    for (let lane = 0; lane < 4; lane++) {
      const score = load<f32>(lanes + 4 * (lane as usize));
      if (score <= bestScore) continue;
      bestScore = score;
      store<i32>(best, feature + lane, 8);
      store<i32>(best, int(lanes, 4 + lane), 12);
    }
  }
  store<f64>(best, (bestScore as f64) * (total as i32 as f64));
}
