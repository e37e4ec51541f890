// Conditional sum of squares: e = (φ(B) Φ(B^m) x - c) / (θ(B) Θ(B^m)), from point p + Pm on, with e = 0 before it.
// The four factors are applied one after another and never multiplied out.
import { at, get, set } from "../common/memory";
import { addScaled, BLOCK, divide, divideSeasonal, dot, multiply, roundUp } from "./filters";
import {
  borrow,
  centre,
  clearScratch,
  constantIndex,
  hasConstant,
  length,
  MAX_PARAMETERS,
  margin,
  maTaps,
  ones,
  p,
  parameterCount,
  period,
  q,
  regressor,
  regressorCount,
  regressorIndex,
  scratchTrack,
  seasonalArTaps,
  seasonalMaTaps,
  seasonalP,
  seasonalQ,
  series,
  trackBytes,
} from "./problem";

/** Keeps the logarithm finite on an exact fit. The series has unit scale. */
export const VARIANCE_FLOOR = 1e-24;

/** For each parameter: its column of the Jacobian, and whether that is the column before it delayed one step. */
const columns = memory.data(MAX_PARAMETERS * 4, 16);
const isDelayed = memory.data(MAX_PARAMETERS);

let first = 0;
let terms = 0;
let padded = 0;
let squares: f64 = 0;
// The stages of the last evaluation. These two are indexed like the series...
let adjusted: usize = 0;
let afterSeasonalAr: usize = 0;
// ...and these from point `first`.
let afterMa: usize = 0;
export let residuals: usize = 0;

/** Call after setOrders. Returns the number of residuals. */
export function beginCss(): i32 {
  clearScratch();
  first = p + seasonalP * period;
  terms = length - first;
  padded = roundUp(terms);
  if (regressorCount === 0) adjust(0);
  return terms;
}

/** The series less its regression, in `target` if there is one to take off. */
export function subtractRegressors(target: usize, vector: usize): usize {
  if (regressorCount === 0) return series;
  memory.copy(target, series, roundUp(length) << 3);
  for (let j = 0; j < regressorCount; j++) {
    addScaled(target, regressor(j), roundUp(length), -get(vector, regressorIndex() + j));
  }
  return target;
}

function adjust(vector: usize): void {
  adjusted = subtractRegressors(scratchTrack(0), vector);
  if (!hasConstant) return;
  multiply(scratchTrack(0), adjusted, roundUp(length), vector, 0, 1, -centre);
  adjusted = scratchTrack(0);
}

/** φ(1) Φ(1): the constant c is this times the mean. */
export function arGain(vector: usize): f64 {
  return sumOfTaps(vector, p) * sumOfTaps(seasonalArTaps(vector), seasonalP);
}

function sumOfTaps(taps: usize, count: i32): f64 {
  let sum: f64 = 1;
  for (let j = 0; j < count; j++) sum += get(taps, j);
  return sum;
}

function clearAfter(track: usize): void {
  for (let t = terms; t < padded; t++) set(track, t, 0);
}

/** log(mean squared residual) */
export function cssValue(vector: usize): f64 {
  if (regressorCount > 0) adjust(vector);
  afterSeasonalAr = adjusted;
  if (seasonalP > 0) {
    afterSeasonalAr = scratchTrack(1);
    const start = first - p;
    multiply(
      at(afterSeasonalAr, start),
      at(adjusted, start),
      roundUp(length - start),
      seasonalArTaps(vector),
      seasonalP,
      period,
      0,
    );
  }
  const constant = hasConstant ? get(vector, constantIndex()) : 0;
  multiply(scratchTrack(2), at(afterSeasonalAr, first), padded, vector, p, 1, -constant);
  afterMa = divideByMa(scratchTrack(3), scratchTrack(2), padded, vector, 1);
  residuals = divideBySeasonalMa(scratchTrack(4), afterMa, padded, vector, 1);
  clearAfter(residuals);
  squares = dot(residuals, residuals, padded) + VARIANCE_FLOOR * terms;
  return Math.log(squares / terms);
}

function divideByMa(target: usize, source: usize, count: i32, vector: usize, direction: i32): usize {
  if (q === 0) return source;
  divide(target, source, count, maTaps(vector), q, direction);
  return target;
}

function divideBySeasonalMa(target: usize, source: usize, count: i32, vector: usize, direction: i32): usize {
  if (seasonalQ === 0) return source;
  divideSeasonal(target, source, count, seasonalMaTaps(vector), seasonalQ, direction * period);
  return target;
}

/** The exact gradient at the last point evaluated: the residuals go backward through the filters, once. */
export function cssGradient(vector: usize, gradient: usize): void {
  const scale = 2 / squares;
  const beforeSeasonalMa = divideBySeasonalMa(scratchTrack(5), residuals, padded, vector, -1);
  const beforeMa = divideByMa(scratchTrack(6), beforeSeasonalMa, padded, vector, -1);
  correlate(gradient, beforeMa, at(afterSeasonalAr, first), p, 1, scale);
  correlate(maTaps(gradient), beforeMa, afterMa, q, 1, -scale);
  correlate(seasonalMaTaps(gradient), beforeSeasonalMa, residuals, seasonalQ, period, -scale);
  if (hasConstant) set(gradient, constantIndex(), -scale * dot(beforeMa, ones, padded));
  if (seasonalP > 0) {
    correlate(
      seasonalArTaps(gradient),
      beforeMa,
      at(applyAr(scratchTrack(7), adjusted, vector), first),
      seasonalP,
      period,
      scale,
    );
  }
  for (let j = 0; j < regressorCount; j++) {
    set(gradient, regressorIndex() + j, -scale * dot(beforeMa, filteredRegressor(j, vector), padded));
  }
}

function correlate(target: usize, weights: usize, track: usize, count: i32, lag: i32, scale: f64): void {
  for (let j = 0; j < count; j++) set(target, j, scale * dot(weights, at(track, -(j + 1) * lag), padded));
}

function applyAr(target: usize, source: usize, vector: usize): usize {
  if (p === 0) return source;
  multiply(at(target, p), at(source, p), roundUp(length - p), vector, p, 1, 0);
  return target;
}

/** φ(B) Φ(B^m) applied to a regressor, from point `first`. */
function filteredRegressor(index: i32, vector: usize): usize {
  const source = at(applyAr(scratchTrack(8), regressor(index), vector), first);
  multiply(scratchTrack(9), source, padded, seasonalArTaps(vector), seasonalP, period, 0);
  return scratchTrack(9);
}

/**
 * The Gauss-Newton matrix 2 J'J / SS at the last point, after cssGradient. The columns of one factor are taken as
 * delayed copies of one track, which is exact but for start-up effects, so most entries follow from a neighbour.
 */
export function cssCurvature(vector: usize, matrix: usize): void {
  const extra = 5 + regressorCount;
  const space = at(borrow(extra * trackBytes), margin);
  memory.fill(at(space, -margin), 0, extra * trackBytes);
  if (p > 0) listColumns(0, p, 1, at(divideByBoth(space, at(afterSeasonalAr, first - p), terms + p, vector), p));
  if (q > 0) listColumns(p, q, 1, divideByMa(space + trackBytes, residuals, padded, vector, 1));
  if (seasonalP > 0) {
    const source = p > 0 ? scratchTrack(7) : adjusted;
    const track = divideByBoth(space + 2 * trackBytes, at(source, p), length - p, vector);
    listColumns(p + q, seasonalP, period, at(track, first - p));
  }
  if (seasonalQ > 0) {
    listColumns(
      p + q + seasonalP,
      seasonalQ,
      period,
      divideBySeasonalMa(space + 3 * trackBytes, residuals, padded, vector, 1),
    );
  }
  if (hasConstant) listColumns(constantIndex(), 1, 0, divideByBoth(space + 4 * trackBytes, ones, terms, vector));
  for (let j = 0; j < regressorCount; j++) {
    const track = space + (5 + j) * trackBytes;
    memory.copy(track, divideByBoth(track, filteredRegressor(j, vector), terms, vector), padded << 3);
    listColumns(regressorIndex() + j, 1, 0, track);
  }
  fillGram(matrix);
}

function divideByBoth(target: usize, source: usize, count: i32, vector: usize): usize {
  let track = source;
  if (q > 0) {
    // The filter looks behind its input, where it must find zeros.
    memory.copy(scratchTrack(10), source, roundUp(count) << 3);
    track = divideByMa(target, scratchTrack(10), roundUp(count), vector, 1);
  }
  return divideBySeasonalMa(target, track, roundUp(count), vector, 1);
}

function listColumns(start: i32, count: i32, lag: i32, track: usize): void {
  for (let j = 0; j < count; j++) {
    store<usize>(columns + ((start + j) << 2), at(track, -(j + 1) * lag));
    store<bool>(isDelayed + start + j, lag === 1 && j > 0);
  }
}

function fillGram(matrix: usize): void {
  const whole = terms & -BLOCK;
  for (let i = 0; i < parameterCount; i++) {
    const a = load<usize>(columns + (i << 2));
    for (let j = 0; j <= i; j++) {
      const b = load<usize>(columns + (j << 2));
      const scale = (isAr(i) === isAr(j) ? 2 : -2) / squares;
      let entry: f64;
      if (load<bool>(isDelayed + i) && load<bool>(isDelayed + j)) {
        const edges = get(a, 0) * get(b, 0) - get(a, terms) * get(b, terms);
        entry = get(matrix, (i - 1) * parameterCount + j - 1) + scale * edges;
      } else {
        let sum = dot(a, b, whole);
        for (let t = whole; t < terms; t++) sum += get(a, t) * get(b, t);
        entry = scale * sum;
      }
      set(matrix, i * parameterCount + j, entry);
    }
  }
}

/** Residuals rise with an AR tap, and fall with every other parameter. */
function isAr(index: i32): bool {
  return index < p || (index >= p + q && index < p + q + seasonalP);
}
