// Running totals along the diagonal, from which any window's moments follow in constant time. They come in two kinds.
// Shared totals cost almost nothing, but their error grows with the series' length and its largest value.
// Local totals run outwards from a pivot and are centred on it, so the moments of a window that holds the pivot
// depend on that window's points alone.
import { at, get, set } from "../common/memory";
import { allocateDoubles, aOffset, bOffset, points, ROUNDING, seriesA, seriesB, xValues, yValues } from "./series";

/** The totals in use. Element i less element j covers points j to i - 1. */
export let sumX: usize = 0;
export let sumXX: usize = 0;
export let sumY: usize = 0;
export let sumYY: usize = 0;
export let sumXY: usize = 0;

/** With shared totals, each point of a window adds at most this error to its Sxx, or Syy; to Sxy, their geometric mean. */
export let sharedErrorX: f64 = 0;
export let sharedErrorY: f64 = 0;
/** With local totals, the error of Sxx is at most this fraction of the sum of squares about the pivot. */
export const LOCAL_ERROR: f64 = 48 * ROUNDING;
/** Local totals add this many terms plainly, and add those subtotals with compensation. LOCAL_ERROR depends on it. */
const BLOCK: i32 = 8;
/** The five totals of the blocks so far, then their high parts, then their low parts. */
const CARRIED_BYTES: i32 = 120;
const CARRIED: usize = memory.data(CARRIED_BYTES, 8);

let sharedXY: usize = 0;
let local: usize = 0;
let localStride: i32 = 0;
let localPivot: i32 = -1;
let localFrom: i32 = 0;
let localTo: i32 = 0;

export function allocateSums(longestDiagonal: i32): void {
  sharedXY = allocateDoubles(longestDiagonal);
  localStride = longestDiagonal + 1;
  local = allocateDoubles(5 * localStride);
}

/** A total is at most count · peak², and each addition rounds it. The factor covers the mean's share and the rest. */
export function boundSharedErrors(): void {
  const error = 8 * ROUNDING * ((max(seriesA.count, seriesB.count) + 4) as f64);
  sharedErrorX = error * seriesA.peak * seriesA.peak;
  sharedErrorY = error * seriesB.peak * seriesB.peak;
}

/** The only work that is done for every point of every diagonal. */
export function sumDiagonal(): void {
  localPivot = -1;
  set(sharedXY, 0, 0);
  const x = at(seriesA.centred, aOffset);
  const y = at(seriesB.centred, bOffset);
  const totals = at(sharedXY, 1);
  const bytes = (points as usize) << 3;
  if (ASC_FEATURE_SIMD) {
    const zero = f64x2.splat(0);
    let carried = zero;
    for (let offset: usize = 0; offset < bytes; offset += 32) {
      let low = f64x2.mul(v128.load(x + offset), v128.load(y + offset));
      let high = f64x2.mul(v128.load(x + offset, 16), v128.load(y + offset, 16));
      low = f64x2.add(low, v128.shuffle<f64>(zero, low, 0, 2));
      high = f64x2.add(f64x2.add(high, v128.shuffle<f64>(zero, high, 0, 2)), v128.shuffle<f64>(low, low, 1, 1));
      v128.store(totals + offset, f64x2.add(carried, low));
      v128.store(totals + offset, f64x2.add(carried, high), 16);
      carried = f64x2.add(carried, v128.shuffle<f64>(high, high, 1, 1));
    }
  } else {
    let total: f64 = 0;
    for (let offset: usize = 0; offset < bytes; offset += 8) {
      total += load<f64>(x + offset) * load<f64>(y + offset);
      store<f64>(totals + offset, total);
    }
  }
}

export function useSharedSums(): void {
  sumX = at(seriesA.sums, aOffset);
  sumXX = at(seriesA.squares, aOffset);
  sumY = at(seriesB.sums, bOffset);
  sumYY = at(seriesB.squares, bOffset);
  sumXY = sharedXY;
}

/** Switches to local totals that span the outer window and have their pivot in the inner one. */
export function useLocalSums(outerStart: i32, innerStart: i32, innerEnd: i32, outerEnd: i32): void {
  sumX = local;
  sumXX = at(sumX, localStride);
  sumY = at(sumXX, localStride);
  sumYY = at(sumY, localStride);
  sumXY = at(sumYY, localStride);
  if (localPivot >= innerStart && localPivot < innerEnd && localFrom <= outerStart && localTo >= outerEnd) return;
  // A late pivot and room on both sides let the next squares use the same totals.
  const span = outerEnd - outerStart;
  localPivot = innerEnd - 1 - ((innerEnd - innerStart) >> 2);
  localFrom = max(0, outerStart - (span >> 2));
  localTo = min(points, outerEnd + span);
  sumOutwards(localTo - localPivot, 1);
  sumOutwards(localPivot - localFrom, -1);
}

/** Totals of `count` points about the pivot. Those to its left are negated, so that differences work as usual. */
function sumOutwards(count: i32, step: i32): void {
  const xs = xValues();
  const ys = yValues();
  const xCentre = get(xs, localPivot);
  const yCentre = get(ys, localPivot);
  const direction = step as f64;
  let index = step > 0 ? localPivot : localPivot - 1;
  memory.fill(CARRIED, 0, CARRIED_BYTES);
  storeTotals(localPivot, 0, 0, 0, 0, 0);
  for (let left = count; left > 0; left -= BLOCK) {
    let x: f64 = 0;
    let xx: f64 = 0;
    let y: f64 = 0;
    let yy: f64 = 0;
    let xy: f64 = 0;
    for (const stop = index + step * min(left, BLOCK); index !== stop; index += step) {
      const dx = get(xs, index) - xCentre;
      const dy = get(ys, index) - yCentre;
      x += direction * dx;
      xx += direction * dx * dx;
      y += direction * dy;
      yy += direction * dy * dy;
      xy += direction * dx * dy;
      inline.always(storeTotals(index + ((step > 0) as i32), x, xx, y, yy, xy));
    }
    inline.always(carry(0, x));
    inline.always(carry(1, xx));
    inline.always(carry(2, y));
    inline.always(carry(3, yy));
    inline.always(carry(4, xy));
  }
}

function storeTotals(index: i32, x: f64, xx: f64, y: f64, yy: f64, xy: f64): void {
  set(sumX, index, get(CARRIED, 0) + x);
  set(sumXX, index, get(CARRIED, 1) + xx);
  set(sumY, index, get(CARRIED, 2) + y);
  set(sumYY, index, get(CARRIED, 3) + yy);
  set(sumXY, index, get(CARRIED, 4) + xy);
}

/** Adds a block's subtotal by Knuth's two-sum, which keeps what the addition rounds away. */
function carry(which: i32, block: f64): void {
  const before = get(CARRIED, 5 + which);
  const high = before + block;
  const added = high - before;
  const low = get(CARRIED, 10 + which) + (before - (high - added) + (block - added));
  set(CARRIED, which, high + low);
  set(CARRIED, 5 + which, high);
  set(CARRIED, 10 + which, low);
}
