// The series and the orders under study, and where everything lies in memory.
import { at, reserve } from "../common/memory";
import { BLOCK, roundUp } from "./filters";

/** 24 + 24 + 4 + 4 coefficients, a constant and 50 covariates, rounded up. */
export const MAX_PARAMETERS = 112;
const CSS_TRACKS = 11;

/** In order: p AR, q MA, P seasonal AR and Q seasonal MA taps (AR ones negated), the constant, the regressors' weights. */
export const parameters = memory.data(MAX_PARAMETERS * 8, 16);

export let length = 0;
export let period = 1;
export let regressorCount = 0;
/** Points lost to differencing. */
export let lost = 0;
export let missingCount = 0;
/** Taken off the series when the model has a constant, so that the constant starts near zero. */
export let centre: f64 = 0;

export let p = 0;
export let q = 0;
export let seasonalP = 0;
export let seasonalQ = 0;
export let hasConstant = false;
export let parameterCount = 0;

/** A track is an array as long as the series, with `margin` zeros before and after it. */
export let margin = 0;
export let trackBytes: usize = 0;
/** The differenced series; the regressors are the tracks after it. */
export let series: usize = 0;
export let ones: usize = 0;
/** The differencing polynomial, from its leading 1. */
export let differencing: usize = 0;
/** A byte for each undifferenced point: 1 if it is missing. */
export let missing: usize = 0;
/** The first of the tracks that css.ts works in. */
export let scratch: usize = 0;
/** Where the memory that is laid out here ends. */
let end: usize = 0;

/** Lays out zeroed memory for a series. `reach` is the longest lag of any polynomial that will be tried. */
export function prepare(
  points: i32,
  season: i32,
  reach: i32,
  regressors: i32,
  differenced: i32,
  gaps: i32,
  mean: f64,
): void {
  length = points;
  period = season;
  regressorCount = regressors;
  lost = differenced;
  missingCount = gaps;
  centre = mean;
  margin = roundUp(reach) + BLOCK;
  trackBytes = (roundUp(length) + 2 * margin) << 3;
  const start = reserve(0);
  series = at(start, margin);
  ones = series + (1 + regressors) * trackBytes;
  scratch = ones + trackBytes;
  differencing = at(scratch, -margin) + CSS_TRACKS * trackBytes;
  missing = at(differencing, roundUp(lost + 1));
  end = missing + ((length + lost + 16) & -16);
  reserve(end - start);
  memory.fill(start, 0, end - start);
  for (let t = 0; t < length; t++) store<f64>(at(ones, t), 1);
}

/** Space after the layout, not zeroed, and valid until the next call. */
export function borrow(bytes: usize): usize {
  reserve(end - reserve(0) + bytes);
  return end;
}

export function setOrders(ar: i32, ma: i32, seasonalAr: i32, seasonalMa: i32, constant: bool): void {
  p = ar;
  q = ma;
  seasonalP = seasonalAr;
  seasonalQ = seasonalMa;
  hasConstant = constant;
  parameterCount = regressorIndex() + regressorCount;
}

export function clearScratch(): void {
  memory.fill(at(scratch, -margin), 0, CSS_TRACKS * trackBytes);
}

export function scratchTrack(index: i32): usize {
  return scratch + index * trackBytes;
}

export function regressor(index: i32): usize {
  return series + (1 + index) * trackBytes;
}

export function constantIndex(): i32 {
  return p + q + seasonalP + seasonalQ;
}

export function regressorIndex(): i32 {
  return constantIndex() + (hasConstant ? 1 : 0);
}

export function maTaps(vector: usize): usize {
  return at(vector, p);
}

export function seasonalArTaps(vector: usize): usize {
  return at(vector, p + q);
}

export function seasonalMaTaps(vector: usize): usize {
  return at(vector, p + q + seasonalP);
}
