// The exact Gaussian likelihood, with the variance concentrated out, and its derivatives by forward differences.
// Here the constant is the mean itself (less `centre`).
import { at, get, set } from "../common/memory";
import { runChandrasekhar } from "./chandrasekhar";
import { subtractRegressors, VARIANCE_FLOOR } from "./css";
import { addScaled, dot, multiply, roundUp } from "./filters";
import { runKalman } from "./kalman";
import { getPair, laneOf, times } from "./pack";
import {
  centre,
  clearScratch,
  constantIndex,
  hasConstant,
  length,
  MAX_PARAMETERS,
  missingCount,
  p,
  parameterCount,
  period,
  scratchTrack,
  seasonalArTaps,
  seasonalP,
} from "./problem";
import { arRootsBeyond } from "./roots";
import { beginStateSpace, startCovariance, startState } from "./state-space";
import { logVariances, squares, used } from "./tally";

const STEP = 1e-6;
const nudgedA = memory.data(MAX_PARAMETERS * 8, 16);
const nudgedB = memory.data(MAX_PARAMETERS * 8, 16);

export let innovations: usize = 0;
let precisions: usize = 0;
/** Scaled residuals at the current point, then with each parameter nudged. */
let residualSets: usize = 0;
let padded = 0;
let needsKalman = false;

/** Call after setOrders. */
export function beginLikelihood(withCovariance: bool): void {
  needsKalman = withCovariance || missingCount > 0;
  clearScratch();
  padded = roundUp(length);
  innovations = beginStateSpace((padded * (6 + parameterCount)) << 3);
  precisions = at(innovations, 2 * padded);
  residualSets = at(precisions, 2 * padded);
}

/** -2 log L / n, less constants. The idle lane takes the first nudge, ready for likelihoodDerivatives. */
export function likelihoodValue(vector: usize): f64 {
  if (!arRootsBeyond(vector, 1 + STEP)) return Infinity;
  evaluate(vector, nudge(nudgedB, vector, 0));
  return valueIn(0);
}

/** At the last point evaluated. With a `matrix`, also the Gauss-Newton matrix of residuals whose log(SS / n) is the value. */
export function likelihoodDerivatives(vector: usize, gradient: usize, matrix: usize): void {
  const value = valueIn(0);
  for (let index = -1; index < parameterCount; index++) {
    const lane = (index + 1) & 1;
    if (lane === 0 && index > 0) evaluate(nudge(nudgedA, vector, index), nudge(nudgedB, vector, index + 1));
    if (index >= 0) set(gradient, index, (valueIn(lane) - value) / STEP);
    if (matrix) saveResiduals(lane, at(residualSets, (index + 1) * padded));
  }
  if (!matrix) return;
  const scale = 2 / (STEP * STEP * Math.exp(value) * used);
  for (let i = 0; i < parameterCount; i++) {
    const column = at(residualSets, (i + 1) * padded);
    addScaled(column, residualSets, padded, -1);
    for (let j = 0; j <= i; j++)
      set(matrix, i * parameterCount + j, scale * dot(column, at(residualSets, (j + 1) * padded), padded));
  }
}

function nudge(target: usize, vector: usize, index: i32): usize {
  for (let j = 0; j < parameterCount; j++) set(target, j, get(vector, j) + (j === index ? STEP : 0));
  return target;
}

function evaluate(a: usize, b: usize): void {
  const inputA = applyAr(scratchTrack(2), a);
  const inputB = applyAr(scratchTrack(3), b);
  startState(a, b);
  if (needsKalman) runKalman(inputA, inputB, startCovariance(), innovations, precisions);
  else runChandrasekhar(inputA, inputB, innovations, precisions);
}

/** φ(B) Φ(B^m) applied to the series less its mean and regression, with zeros before the start. */
function applyAr(target: usize, vector: usize): usize {
  let source = subtractRegressors(scratchTrack(0), vector);
  if (hasConstant) {
    multiply(scratchTrack(0), source, padded, vector, 0, 1, -centre - get(vector, constantIndex()));
    source = scratchTrack(0);
  }
  if (seasonalP > 0) {
    multiply(scratchTrack(1), source, padded, seasonalArTaps(vector), seasonalP, period, 0);
    source = scratchTrack(1);
  }
  multiply(target, source, padded, vector, p, 1, 0);
  return target;
}

function valueIn(lane: i32): f64 {
  return Math.log(laneOf(squares, lane) / used + VARIANCE_FLOOR) + laneOf(logVariances, lane) / used;
}

function saveResiduals(lane: i32, target: usize): void {
  const factor = Math.exp(laneOf(logVariances, lane) / (2 * used));
  for (let t = 0; t < length; t++) {
    set(target, t, factor * laneOf(times(getPair(innovations, t), f64x2.sqrt(getPair(precisions, t))), lane));
  }
  for (let t = length; t < padded; t++) set(target, t, 0);
}
