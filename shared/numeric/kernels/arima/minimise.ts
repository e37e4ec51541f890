// Minimises either objective over `parameters`. Both are a log variance, so n times a change is a change in AIC.
import { get, set } from "../common/memory";
import { cssCurvature, cssGradient, cssValue } from "./css";
import { likelihoodDerivatives, likelihoodValue } from "./likelihood";
import { constantIndex, MAX_PARAMETERS, parameterCount, parameters } from "./problem";
import { applyInverse, inner, invert, matrix, update } from "./quasi-newton";
import { arRootsBeyond, maRootsBeyond } from "./roots";

const MAX_ITERATIONS = 200;
const MAX_BACKTRACKS = 12;
/** The most that one step may move a polynomial's coefficient. */
const LONGEST_STEP = 1.0;
/** After a fall this large the old curvature is of no use, and Gauss-Newton is near exact. */
const LARGE_FALL = 0.2;
/** A candidate is given up when it trails its rival by more than this many times the gain in sight. */
const HOPE: f64 = 10;
/** It is also given up after this many steps in a row with a root too near the unit circle. */
const PATIENCE = 4;

const gradient = memory.data(MAX_PARAMETERS * 8, 16);
const previousGradient = memory.data(MAX_PARAMETERS * 8, 16);
const direction = memory.data(MAX_PARAMETERS * 8, 16);
const trial = memory.data(MAX_PARAMETERS * 8, 16);

let exact = false;
/** The share of `direction` that the last line search took. */
let stepLength: f64 = 0;

/**
 * Stops when the predicted gain is under `tolerance`. In a search, `rival` is the value to beat and `radius` the
 * bound on roots, and a hopeless candidate stops early; otherwise pass Infinity and 0.
 */
export function minimise(exactLikelihood: bool, tolerance: f64, rival: f64, radius: f64): f64 {
  exact = exactLikelihood;
  let value = evaluate(parameters);
  if (parameterCount === 0 || !isFinite(value)) return value;
  differentiate(true);
  let fresh = true;
  let fall = Infinity;
  let outside = 0;
  for (let iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
    applyInverse(direction, gradient);
    const slope = inner(direction, gradient);
    if (slope >= 0 && slope < 2 * tolerance && (iteration === 0 || fall < 10 * tolerance)) break;
    if (iteration > 0 && slope >= 0 && value - HOPE * max(slope / 2, fall) > rival) break;
    const next = slope > 0 ? searchLine(value, slope) : Infinity;
    if (next === Infinity) {
      if (fresh) break;
      evaluate(parameters);
      differentiate(true);
      fresh = true;
      continue;
    }
    fall = value - next;
    value = next;
    for (let j = 0; j < parameterCount; j++) {
      set(parameters, j, get(trial, j));
      set(previousGradient, j, get(gradient, j));
    }
    if (radius > 0) {
      outside = arRootsBeyond(parameters, radius) && maRootsBeyond(parameters, radius) ? 0 : outside + 1;
      if (outside >= PATIENCE) break;
    }
    fresh = fall > LARGE_FALL;
    differentiate(fresh);
    if (!fresh) learnFromStep(slope);
  }
  return value;
}

function evaluate(vector: usize): f64 {
  return exact ? likelihoodValue(vector) : cssValue(vector);
}

function differentiate(withCurvature: bool): void {
  if (exact) {
    likelihoodDerivatives(parameters, gradient, withCurvature ? matrix : 0);
  } else {
    cssGradient(parameters, gradient);
    if (withCurvature) cssCurvature(parameters, matrix);
  }
  if (withCurvature) invert(constantIndex());
}

/** Backtracks along -direction until the value falls enough. Leaves the point in `trial`; Infinity if there is none. */
function searchLine(value: f64, slope: f64): f64 {
  let longest: f64 = LONGEST_STEP;
  for (let j = 0; j < constantIndex(); j++) longest = max(longest, abs(get(direction, j)));
  stepLength = LONGEST_STEP / longest;
  for (let attempt = 0; attempt < MAX_BACKTRACKS; attempt++) {
    for (let j = 0; j < parameterCount; j++) set(trial, j, get(parameters, j) - stepLength * get(direction, j));
    const next = evaluate(trial);
    const expected = stepLength * slope;
    if (next < value - 1e-4 * expected) return next;
    const parabola = expected / (2 * (next - value + expected));
    stepLength *= parabola > 0.2 ? min(parabola, 0.5) : 0.2;
  }
  return Infinity;
}

/** A BFGS update with Powell's damping, which keeps the matrix positive definite where the surface is not convex. */
function learnFromStep(slope: f64): void {
  const change = trial;
  for (let j = 0; j < parameterCount; j++) {
    set(direction, j, -stepLength * get(direction, j));
    set(change, j, get(gradient, j) - get(previousGradient, j));
  }
  const expected = stepLength * stepLength * slope;
  const seen = inner(direction, change);
  if (seen < 0.2 * expected) {
    const share = (0.8 * expected) / (expected - seen);
    for (let j = 0; j < parameterCount; j++) {
      set(change, j, share * get(change, j) - (1 - share) * stepLength * get(previousGradient, j));
    }
  }
  update(direction, change);
}
