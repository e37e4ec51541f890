// The exact derivative of every one-step forecast with respect to every parameter, carried forward beside the
// recursions of filter.ts, and reduced on the way to the gradient and the Fisher information.
import { at, get, set } from "../common/memory";
import { pass } from "./filter";
import { addGram } from "./gram";
import {
  ALPHA,
  BETA,
  BLOCK_ROWS,
  FIRST_PARAMETER,
  GAMMA,
  LEVEL,
  ONES,
  PHI,
  problem,
  SCORE,
  SEASON,
  SLOPE,
  space,
} from "./layout";

/**
 * Fills the lower triangle of space.gram with the information at `model`, and its SCORE column with the direction of
 * descent, both in units of 2 / variance. The latest pass must have been of `model`.
 */
export function measureInformation(model: usize): void {
  const width = problem.width;
  const variance = pass.squares / pass.observed;
  memory.fill(space.gram, 0, (width * width) << 3);
  startDerivatives(model);
  sweep(model, variance);
  if (!problem.relativeError) return;
  // With relative errors the forecast also sets the variance, which carries information of its own.
  for (let i = FIRST_PARAMETER; i < width; i++) {
    const row = at(space.gram, i * width);
    const mean = get(row, ONES) / pass.observed;
    for (let j = FIRST_PARAMETER; j <= i; j++) {
      set(row, j, get(row, j) + 2 * variance * (get(row, j) - mean * get(space.gram, j * width + ONES)));
    }
  }
}

/** space.derivatives has a row for the base, one for the damped slope, and one for each seasonal state. */
function startDerivatives(model: usize): void {
  const width = problem.width;
  memory.fill(space.derivatives, 0, ((2 + problem.period) * width) << 3);
  const parameters = at(space.derivatives, FIRST_PARAMETER);
  set(parameters, LEVEL, 1);
  for (let row = 0; row < 2; row++) {
    if (problem.trended) set(parameters, row * width + SLOPE, get(model, PHI));
    if (problem.damped) set(parameters, row * width + PHI, get(model, SLOPE));
  }
  for (let phase = 0; phase < problem.freeSeasons; phase++) {
    set(parameters, (2 + phase) * width + SEASON + phase, 1);
    set(parameters, (1 + problem.period) * width + SEASON + phase, -1);
  }
}

function sweep(model: usize, variance: f64): void {
  const width = problem.width;
  const period = problem.period;
  const multiplicative = problem.multiplicativeSeason;
  memory.copy(space.final, model, (SEASON + period) << 3);
  const seasons = at(space.final, SEASON);
  const ofBase = space.derivatives;
  const ofSlope = at(ofBase, width);
  const phi = get(model, PHI);
  let slope = phi * get(model, SLOPE);
  let base = get(model, LEVEL) + slope;
  let filled = 0;
  for (let t = 0, phase = 0; t < problem.count; t++, phase = phase + 1 === period ? 0 : phase + 1) {
    const season = get(seasons, phase);
    const forecast = get(space.fitted, t);
    const seen = !isNaN(get(problem.values, t));
    const value = seen ? get(problem.values, t) : forecast;
    const alpha = seen ? get(model, ALPHA) : 0;
    const beta = seen && problem.trended ? get(model, BETA) : 0;
    const gamma = seen && period > 1 ? get(model, GAMMA) : 0;
    const weight = !seen ? 0 : problem.relativeError ? 1 / forecast : 1;
    const perSeason = multiplicative ? 1 / season : 1;
    const perBase = multiplicative ? 1 / base : 1;
    const error = value - forecast;
    const change = error * perSeason;

    const row = at(space.rows, filled * width);
    const ofSeason = at(ofBase, (2 + phase) * width);
    inline.always(
      advance(
        row,
        ofSeason,
        multiplicative ? weight * season : weight,
        multiplicative ? weight * base : weight,
        multiplicative ? value * perSeason * perSeason : 1,
        multiplicative ? gamma * value * perBase * perBase : gamma,
        alpha,
        beta,
        gamma,
        phi,
      ),
    );
    const residual = error * weight;
    set(row, SCORE, problem.relativeError ? residual * (1 + residual) - variance : residual);
    set(row, ONES, 1);

    // Each smoothing parameter also acts directly on the state that it smooths.
    slope += beta * change;
    const byBeta = problem.trended ? phi * change : 0;
    const byPhi = problem.damped ? slope : 0;
    inline.always(addPair(at(ofBase, FIRST_PARAMETER + ALPHA), change, byBeta));
    inline.always(addPair(at(ofBase, FIRST_PARAMETER + GAMMA), 0, byPhi));
    inline.always(addPair(at(ofSlope, FIRST_PARAMETER + ALPHA), 0, byBeta));
    inline.always(addPair(at(ofSlope, FIRST_PARAMETER + GAMMA), 0, byPhi));
    if (period > 1) inline.always(addPair(at(ofSeason, FIRST_PARAMETER + GAMMA), error * perBase, 0));
    set(seasons, phase, season + gamma * error * perBase);
    slope *= phi;
    base += alpha * change + slope;

    if (++filled === BLOCK_ROWS || t + 1 === problem.count) {
      addGram(space.gram, space.rows, filled, width);
      filled = 0;
    }
  }
}

/** Writes one row of the Jacobian, and moves the derivatives of the states on a step. The factors are the chain rule's. */
function advance(
  row: usize,
  ofSeason: usize,
  rowByBase: f64,
  rowBySeason: f64,
  fallBySeason: f64,
  seasonByBase: f64,
  alpha: f64,
  beta: f64,
  gamma: f64,
  phi: f64,
): void {
  const end = (problem.width as usize) << 3;
  const ofBase = space.derivatives;
  const ofSlope = ofBase + end;
  if (ASC_FEATURE_SIMD) {
    const rowByBases = f64x2.splat(rowByBase);
    const rowBySeasons = f64x2.splat(rowBySeason);
    const fallBySeasons = f64x2.splat(fallBySeason);
    const seasonByBases = f64x2.splat(seasonByBase);
    const alphas = f64x2.splat(alpha);
    const betas = f64x2.splat(beta);
    const keeps = f64x2.splat(1 - gamma);
    const phis = f64x2.splat(phi);
    for (let column: usize = FIRST_PARAMETER << 3; column < end; column += 16) {
      const base = v128.load(ofBase + column);
      const season = v128.load(ofSeason + column);
      const fall = f64x2.add(base, f64x2.mul(fallBySeasons, season));
      const slope = f64x2.mul(phis, f64x2.sub(v128.load(ofSlope + column), f64x2.mul(betas, fall)));
      v128.store(row + column, f64x2.add(f64x2.mul(rowByBases, base), f64x2.mul(rowBySeasons, season)));
      v128.store(ofSeason + column, f64x2.sub(f64x2.mul(keeps, season), f64x2.mul(seasonByBases, base)));
      v128.store(ofSlope + column, slope);
      v128.store(ofBase + column, f64x2.add(f64x2.sub(base, f64x2.mul(alphas, fall)), slope));
    }
  } else {
    for (let column = FIRST_PARAMETER; column < problem.width; column++) {
      const base = get(ofBase, column);
      const season = get(ofSeason, column);
      const fall = base + fallBySeason * season;
      const slope = phi * (get(ofSlope, column) - beta * fall);
      set(row, column, rowByBase * base + rowBySeason * season);
      set(ofSeason, column, (1 - gamma) * season - seasonByBase * base);
      set(ofSlope, column, slope);
      set(ofBase, column, base - alpha * fall + slope);
    }
  }
}

/** One vector store, because a vector load stalls after a scalar store to half of it. */
function addPair(pair: usize, first: f64, second: f64): void {
  if (ASC_FEATURE_SIMD) {
    v128.store(pair, f64x2.add(v128.load(pair), f64x2.replace_lane(f64x2.splat(first), 1, second)));
  } else {
    set(pair, 0, get(pair, 0) + first);
    set(pair, 1, get(pair, 1) + second);
  }
}
