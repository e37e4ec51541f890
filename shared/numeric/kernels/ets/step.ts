// One step of Fisher scoring (Gauss-Newton, for additive errors). The initial states are unbounded, so they are
// eliminated exactly. That leaves a quadratic in the four smoothing parameters, to be minimised within their region.
import { at, get, set } from "../common/memory";
import { ALPHA, BETA, FIRST_PARAMETER, GAMMA, LEVEL, PHI, problem, SCORE, SEASON, space } from "./layout";
import { room } from "./region";

/** Keeps the step finite along directions that the data say nothing about. */
const RIDGE = 1e-9;
const MOST_SWEEPS = 40;

/** Row `parameter` of the information, from its first parameter. */
function rowOf(parameter: i32): usize {
  return at(space.gram, (FIRST_PARAMETER + parameter) * problem.width + FIRST_PARAMETER);
}

function score(parameter: i32): f64 {
  return get(rowOf(parameter), SCORE - FIRST_PARAMETER);
}

/** Fills space.step from space.gram, which it uses up. Returns score · step, the rate of descent along the step. */
export function solveStep(): f64 {
  const parameters = SEASON + problem.freeSeasons;
  memory.fill(space.step, 0, (SEASON + problem.period) << 3);
  let descent = eliminateStates(parameters);
  moveSmoothing();
  for (let i = 0; i < LEVEL; i++) descent += score(i) * get(space.step, i);
  for (let i = LEVEL; i < parameters; i++) {
    const row = rowOf(i);
    if (!(get(row, i) > 0)) continue;
    let rest = score(i);
    for (let j = 0; j < i; j++) rest -= get(row, j) * get(space.step, j);
    set(space.step, i, rest / get(row, i));
  }
  let seasonSum: f64 = 0;
  for (let i = SEASON; i < parameters; i++) seasonSum += get(space.step, i);
  set(space.step, SEASON + problem.period - 1, -seasonSum);
  return descent;
}

/** Gaussian elimination from the last parameter down to the level. Returns the descent that the states give alone. */
function eliminateStates(parameters: i32): f64 {
  for (let i = 0; i < parameters; i++) set(rowOf(i), i, get(rowOf(i), i) * (1 + RIDGE));
  let descent: f64 = 0;
  for (let pivot = parameters - 1; pivot >= LEVEL; pivot--) {
    const source = rowOf(pivot);
    if (!(get(source, pivot) > 0)) continue;
    const inverse = 1 / get(source, pivot);
    descent += score(pivot) * score(pivot) * inverse;
    for (let i = 0; i < pivot; i++) {
      const target = rowOf(i);
      const factor = get(source, i) * inverse;
      for (let j = -FIRST_PARAMETER; j <= i; j++) set(target, j, get(target, j) - factor * get(source, j));
    }
  }
  return descent;
}

/** The region is a simplex times an interval, so exact searches along its edges converge to the minimum. */
function moveSmoothing(): void {
  memory.copy(space.trial, space.model, LEVEL << 3);
  for (let i = 0; i < LEVEL; i++) for (let j = 0; j < i; j++) set(rowOf(j), i, get(rowOf(i), j));
  const seasonal = problem.period > 1;
  let total: f64 = 0;
  for (let sweep = 0; sweep < MOST_SWEEPS; sweep++) {
    let gain = searchEdge(1, 0, 0, 0);
    if (problem.trended) gain += searchEdge(0, 1, 0, 0) + searchEdge(1, 1, 0, 0);
    if (seasonal) gain += searchEdge(0, 0, 1, 0) + searchEdge(1, 0, -1, 0);
    if (problem.trended && seasonal) gain += searchEdge(1, 1, -1, 0);
    if (problem.damped) gain += searchEdge(0, 0, 0, 1);
    total += gain;
    if (gain <= 1e-4 * total) break;
  }
}

function dot(vector: usize, alpha: f64, beta: f64, gamma: f64, phi: f64): f64 {
  return get(vector, ALPHA) * alpha + get(vector, BETA) * beta + get(vector, GAMMA) * gamma + get(vector, PHI) * phi;
}

/** Moves space.step and space.trial to the lowest feasible point along one direction. Returns the gain. */
function searchEdge(alpha: f64, beta: f64, gamma: f64, phi: f64): f64 {
  const byAlpha = dot(rowOf(ALPHA), alpha, beta, gamma, phi);
  const byBeta = dot(rowOf(BETA), alpha, beta, gamma, phi);
  const byGamma = dot(rowOf(GAMMA), alpha, beta, gamma, phi);
  const byPhi = dot(rowOf(PHI), alpha, beta, gamma, phi);
  const curvature = byAlpha * alpha + byBeta * beta + byGamma * gamma + byPhi * phi;
  if (!(curvature > 0)) return 0;
  const atStart = score(ALPHA) * alpha + score(BETA) * beta + score(GAMMA) * gamma + score(PHI) * phi;
  const descent = atStart - dot(space.step, byAlpha, byBeta, byGamma, byPhi);
  const sign: f64 = descent < 0 ? -1 : 1;
  const most = room(space.trial, sign * alpha, sign * beta, sign * gamma, sign * phi);
  const distance = sign * min(abs(descent) / curvature, most);
  move(ALPHA, distance * alpha);
  move(BETA, distance * beta);
  move(GAMMA, distance * gamma);
  move(PHI, distance * phi);
  return distance * (descent - 0.5 * distance * curvature);
}

function move(parameter: i32, distance: f64): void {
  set(space.step, parameter, get(space.step, parameter) + distance);
  set(space.trial, parameter, get(space.trial, parameter) + distance);
}
