// An ARMA model in Harvey's state-space form, two models at once: the polynomials multiplied out, and the covariance
// of the state before any point is seen. Variances are in units of the innovation variance.
import { get } from "../common/memory";
import { getPair, minus, pairOf, plus, setPair, times } from "./pack";
import { borrow, differencing, lost, missing, missingCount, p, period, q, seasonalP, seasonalQ } from "./problem";

/** The variance given to a missing point that differencing starts from: large enough to mean "unknown". */
const DIFFUSE_VARIANCE = 1e6;

export let arSpan = 0;
export let maSpan = 0;
/** The longest that the state can be. A missing point brings the differencing polynomial into it. */
export let dimension = 0;
/** Polynomials, from their leading 1. `fullAr` includes the differencing, and is set only if points are missing. */
export let ar: usize = 0;
export let ma: usize = 0;
export let fullAr: usize = 0;
export let state: usize = 0;
/** The upper triangle of the state's covariance, in rows of dimension + 1 pairs. */
export let covariance: usize = 0;
export let firstRow: usize = 0;
export let change: usize = 0;
let reduced: usize = 0;
let arAutocovariance: usize = 0;
let autocovariance: usize = 0;
let impulse: usize = 0;

/** Lays out memory for the current orders, and returns the address of `extraBytes` more. */
export function beginStateSpace(extraBytes: usize): usize {
  arSpan = p + seasonalP * period;
  maSpan = q + seasonalQ * period;
  dimension = max(arSpan + (missingCount > 0 ? lost : 0), maSpan + 1);
  const vector = ((dimension + 1) << 4) as usize;
  ar = borrow((12 + dimension) * vector + extraBytes);
  ma = ar + vector;
  fullAr = ma + vector;
  state = fullAr + vector;
  covariance = state + vector;
  firstRow = covariance + (dimension + 1) * vector;
  change = firstRow + vector;
  reduced = change + vector;
  autocovariance = reduced + vector;
  impulse = autocovariance + vector;
  arAutocovariance = impulse + vector;
  return arAutocovariance + 2 * vector;
}

export function row(index: i32): usize {
  return covariance + ((index * (dimension + 1)) << 4);
}

/** Sets up two parameter vectors' models, as far as the first row of the covariance. */
export function startState(a: usize, b: usize): void {
  memory.fill(ar, 0, covariance - ar);
  multiplyOut(ar, a, b, 0, p, p + q, seasonalP);
  multiplyOut(ma, a, b, p, q, p + q + seasonalP, seasonalQ);
  findArAutocovariances();
  findFirstRow();
}

/** Fills in the rest. Returns how many diffuse terms the likelihood must leave out. */
export function startCovariance(): i32 {
  memory.fill(covariance, 0, firstRow - covariance);
  // Stationarity, P = T P T' + θθ', gives each entry from the one below and to its right.
  const size = max(arSpan, maSpan + 1);
  for (let i = size - 1; i >= 0; i--) advanceRow(i, size, ar);
  return missingCount > 0 ? allowForMissing() : 0;
}

/** Row i of T P T' + θθ', for T the companion matrix of `polynomial`, from row i + 1 and `firstRow`. */
export function advanceRow(i: i32, size: i32, polynomial: usize): void {
  const target = row(i);
  const below = row(i + 1);
  const tap = getPair(polynomial, i + 1);
  const cross = minus(times(tap, getPair(firstRow, 0)), getPair(firstRow, i + 1));
  const theta = getPair(ma, i);
  for (let j = i; j < size; j++) {
    const moved = minus(times(cross, getPair(polynomial, j + 1)), times(tap, getPair(firstRow, j + 1)));
    setPair(target, j, plus(plus(getPair(below, j + 1), moved), times(theta, getPair(ma, j))));
  }
}

function multiplyOut(
  target: usize,
  a: usize,
  b: usize,
  start: i32,
  count: i32,
  seasonalStart: i32,
  seasonalCount: i32,
): void {
  for (let k = 0; k <= seasonalCount; k++) {
    const seasonal = tapPair(a, b, seasonalStart, k);
    for (let j = 0; j <= count; j++) {
      setPair(target, k * period + j, plus(getPair(target, k * period + j), times(seasonal, tapPair(a, b, start, j))));
    }
  }
}

function tapPair(a: usize, b: usize, start: i32, power: i32): v128 {
  return power === 0 ? f64x2.splat(1) : pairOf(get(a, start + power - 1), get(b, start + power - 1));
}

/** Of the AR part alone, in O(p²): Levinson's recursion down to the reflection coefficients, then up again. */
function findArAutocovariances(): void {
  const one = f64x2.splat(1);
  let variance = one;
  for (let j = 1; j <= arSpan; j++) setPair(reduced, j, getPair(ar, j));
  for (let order = arSpan; order > 0; order--) {
    const reflection = getPair(reduced, order);
    const scale = f64x2.div(one, minus(one, times(reflection, reflection)));
    variance = times(variance, scale);
    reflect(order, f64x2.neg(reflection), scale);
  }
  setPair(arAutocovariance, 0, variance);
  for (let lag = 1; lag <= arSpan + maSpan; lag++) {
    if (lag <= arSpan) reflect(lag, getPair(reduced, lag), one);
    const taps = lag < arSpan ? reduced : ar;
    let sum = f64x2.splat(0);
    for (let j = min(lag, arSpan); j > 0; j--)
      sum = minus(sum, times(getPair(taps, j), getPair(arAutocovariance, lag - j)));
    setPair(arAutocovariance, lag, sum);
  }
}

function reflect(order: i32, reflection: v128, scale: v128): void {
  for (let i = 1, j = order - 1; i <= j; i++, j--) {
    const low = getPair(reduced, i);
    const high = getPair(reduced, j);
    setPair(reduced, i, times(plus(low, times(reflection, high)), scale));
    setPair(reduced, j, times(plus(high, times(reflection, low)), scale));
  }
}

/** Cov(y, state[j]) = Σ φ(i) γ(i - j) over i > j, plus Σ θ(i) ψ(i - j) over i ≥ j. */
function findFirstRow(): void {
  const zero = f64x2.splat(0);
  for (let lag = 0; lag <= arSpan; lag++) setPair(autocovariance, lag, zero);
  for (let k = 0; k <= maSpan; k++) {
    let weight = zero;
    for (let j = k; j <= maSpan; j++) weight = plus(weight, times(getPair(ma, j), getPair(ma, j - k)));
    if (k === 0) weight = times(weight, f64x2.splat(0.5));
    for (let lag = 0; lag <= arSpan; lag++) {
      const both = plus(getPair(arAutocovariance, lag + k), getPair(arAutocovariance, abs(lag - k)));
      setPair(autocovariance, lag, plus(getPair(autocovariance, lag), times(weight, both)));
    }
    let psi = getPair(ma, k);
    for (let j = min(k, arSpan); j > 0; j--) psi = minus(psi, times(getPair(ar, j), getPair(impulse, k - j)));
    setPair(impulse, k, psi);
  }
  for (let j = 0; j <= dimension; j++) {
    let sum = zero;
    for (let i = j + 1; i <= arSpan; i++) sum = minus(sum, times(getPair(ar, i), getPair(autocovariance, i - j)));
    for (let i = j; i <= maSpan; i++) sum = plus(sum, times(getPair(ma, i), getPair(impulse, i - j)));
    setPair(firstRow, j, sum);
  }
}

function allowForMissing(): i32 {
  multiplyByDifferencing(fullAr, 0);
  let diffuse = 0;
  for (let t = 0; t < lost; t++) {
    if (!load<bool>(missing + t)) continue;
    diffuse++;
    multiplyByDifferencing(reduced, lost - t);
    for (let i = 0; i < dimension; i++) {
      const scaled = times(getPair(reduced, i), f64x2.splat(DIFFUSE_VARIANCE));
      for (let j = i; j < dimension; j++)
        setPair(row(i), j, plus(getPair(row(i), j), times(scaled, getPair(reduced, j))));
    }
  }
  return diffuse;
}

/** The AR polynomial times the differencing polynomial's terms from `skip` on. */
function multiplyByDifferencing(target: usize, skip: i32): void {
  memory.fill(target, 0, (dimension + 1) << 4);
  for (let k = 0; k + skip <= lost; k++) {
    const tap = get(differencing, k + skip);
    if (tap === 0) continue;
    for (let j = 0; j <= arSpan; j++)
      setPair(target, k + j, plus(getPair(target, k + j), times(f64x2.splat(tap), getPair(ar, j))));
  }
}
