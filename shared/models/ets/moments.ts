/**
 * Means and variances of forecasts: chapter 6 of Hyndman, Koehler, Ord and Snyder (2008), rearranged so that each
 * step takes constant time. The trend x = (level, slope) moves as x' = F x + g e, with F = [1 phi; 0 phi] and
 * g = (alpha, beta), and the forecast is built on w'x with w = (1, phi).
 */
import type { EtsState } from "./stored.js";

export interface Moments {
  readonly mean: Float64Array;
  readonly standardError: Float64Array;
}

export function forecastMoments(state: EtsState, sigma2: number, horizon: number): Moments {
  const { error, season } = state.form;
  if (error === "M" && season === "M") return productMoments(state, sigma2, horizon);
  const mean = pointForecast(state, horizon);
  const variances = season === "M" ? linearisedVariances : linearVariances;
  return { mean, standardError: variances(state, sigma2, mean).map(Math.sqrt) };
}

function pointForecast({ form, coef, states }: EtsState, horizon: number): Float64Array {
  const { phi = 1 } = coef;
  const { season = [0] } = states;
  let { level, slope = 0 } = states;
  const mean = new Float64Array(horizon);
  for (let step = 0; step < horizon; step++) {
    slope *= phi;
    level += slope;
    const seasonal = season[step % season.length];
    mean[step] = form.season === "M" ? level * seasonal : level + seasonal;
  }
  return mean;
}

/** Exact, for no season or an additive one (classes 1 and 2). */
function linearVariances(state: EtsState, sigma2: number, mean: Float64Array): Float64Array {
  const relative = state.form.error === "M";
  const covariance = new StateCovariance(state);
  return mean.map((forecast) => {
    const stateVariance = covariance.ofForecast(1, 1);
    const innovationVariance = relative ? sigma2 * (forecast ** 2 + stateVariance) : sigma2;
    covariance.advance(innovationVariance, 1, 1);
    return stateVariance + innovationVariance;
  });
}

/** Additive errors with a multiplicative season have no exact variance; this is its first-order term. */
function linearisedVariances(state: EtsState, sigma2: number, mean: Float64Array): Float64Array {
  const { season = [1] } = state.states;
  const covariance = new StateCovariance(state);
  return mean.map((forecast, step) => {
    const seasonal = season[step % season.length];
    const base = forecast / seasonal;
    const stateVariance = covariance.ofForecast(seasonal, base);
    covariance.advance(sigma2, 1 / seasonal, base === 0 ? 0 : 1 / base);
    return stateVariance + sigma2;
  });
}

/** The covariances of the level, the slope and the seasonal state that is next in turn. */
class StateCovariance {
  private readonly coef: Required<EtsState["coef"]>;
  private level = 0;
  private cross = 0;
  private slope = 0;
  private phase = 0;
  /** For each phase, as of its next turn: its variance, and its covariances with the level and the slope. */
  private readonly seasons: Float64Array;
  /** F^(period - 1) = [1 carry; 0 decay]. */
  private readonly carry: number = 0;
  private readonly decay: number = 1;

  constructor({ coef, states }: EtsState) {
    this.coef = { beta: 0, gamma: 0, phi: 1, ...coef };
    const period = states.season?.length ?? 1;
    this.seasons = new Float64Array(3 * period);
    for (let step = 1; step < period; step++) {
      this.decay *= this.coef.phi;
      this.carry += this.decay;
    }
  }

  /** The variance of byBase * w'x + bySeason * season. */
  ofForecast(byBase: number, bySeason: number): number {
    const { seasons, phase } = this;
    const withSeason = seasons[phase + 1] + this.coef.phi * seasons[phase + 2];
    return byBase ** 2 * this.ofBase() + 2 * byBase * bySeason * withSeason + bySeason ** 2 * seasons[phase];
  }

  /** Takes in an error of the given variance, which reaches the trend and the season through the given factors. */
  advance(variance: number, toTrend: number, toSeason: number): void {
    const { seasons, phase } = this;
    const { phi } = this.coef;
    const [alpha, beta, gamma] = [this.coef.alpha * toTrend, this.coef.beta * toTrend, this.coef.gamma * toSeason];
    this.level = this.ofBase() + alpha * alpha * variance;
    this.cross = phi * (this.cross + phi * this.slope) + alpha * beta * variance;
    this.slope = phi * phi * this.slope + beta * beta * variance;
    const withLevel = seasons[phase + 1] + phi * seasons[phase + 2] + alpha * gamma * variance;
    const withSlope = phi * seasons[phase + 2] + beta * gamma * variance;
    seasons[phase] += gamma * gamma * variance;
    seasons[phase + 1] = withLevel + this.carry * withSlope;
    seasons[phase + 2] = this.decay * withSlope;
    this.phase = (phase + 3) % seasons.length;
  }

  private ofBase(): number {
    const { phi } = this.coef;
    return this.level + 2 * phi * this.cross + phi * phi * this.slope;
  }
}

/**
 * Exact, for multiplicative errors and season (class 3). Follows z = x * season, for the seasonal state that a step
 * uses. Each step is linear in the moments of z, so one matrix takes them across a whole cycle. Past the first cycle
 * the trend and the season share errors, which puts the mean slightly above their product.
 */
function productMoments({ coef, states }: EtsState, sigma2: number, horizon: number): Moments {
  const { level, slope = 0, season = [1] } = states;
  const { gamma = 0, phi = 1 } = coef;
  const period = season.length;
  const advance = productStep(coef, sigma2);
  let ahead = [level, slope, level * level, level * slope, slope * slope];
  const cycle = (horizon > period ? ahead : []).map((_, column) => {
    const unit = ahead.map((_, row) => Number(row === column));
    let image = advance(unit, gamma);
    for (let step = 1; step < period; step++) image = advance(image, 0);
    return image;
  });
  const acrossCycle = (before: readonly number[]): number[] =>
    before.map((_, row) => cycle.reduce((sum, image, column) => sum + image[row] * before[column], 0));
  const byPhase: number[][] = [];
  const mean = new Float64Array(horizon);
  const standardError = new Float64Array(horizon);
  for (let step = 0; step < horizon; step++) {
    const phase = step % period;
    byPhase[phase] = step < period ? ahead : acrossCycle(byPhase[phase]);
    if (step < period) ahead = advance(ahead, 0);
    const [l, b, ll, lb, bb] = byPhase[phase];
    const base = l + phi * b;
    const square = ll + 2 * phi * lb + phi * phi * bb;
    mean[step] = season[phase] * base;
    // Rounding can take the variance of the base below zero when errors are tiny.
    standardError[step] = Math.abs(season[phase]) * Math.sqrt(sigma2 * square + Math.max(square - base * base, 0));
  }
  return { mean, standardError };
}

/** From E of (level, slope, level², level·slope, slope²) to the same for z' = (F z + g w'z e)(1 + own · e). */
function productStep(coef: EtsState["coef"], sigma2: number): (moments: readonly number[], own: number) => number[] {
  const { alpha, beta = 0, phi = 1 } = coef;
  return ([l, b, ll, lb, bb], own) => {
    const base = l + phi * b;
    const square = ll + 2 * phi * lb + phi * phi * bb;
    const product = phi * (lb + phi * bb);
    // E (1 + own e)² times 1, e and e², for normal e.
    const [even, odd, twice] = [1 + own * own * sigma2, 2 * own * sigma2, sigma2 * (1 + 3 * own * own * sigma2)];
    return [
      base * (1 + alpha * own * sigma2),
      phi * b + beta * own * sigma2 * base,
      square * (even + 2 * alpha * odd + alpha * alpha * twice),
      product * (even + alpha * odd) + square * beta * (odd + alpha * twice),
      phi * phi * bb * even + 2 * beta * odd * product + beta * beta * twice * square,
    ];
  };
}
