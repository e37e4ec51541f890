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
  const mean = pointForecast(state, horizon);
  const { error, season } = state.form;
  const variances = season !== "M" ? linearVariances : error === "M" ? productVariances : linearisedVariances;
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
  const spread = new StateSpread(state);
  return mean.map((forecast) => {
    const inherited = spread.ofForecast(1, 1);
    const fresh = relative ? sigma2 * (forecast ** 2 + inherited) : sigma2;
    spread.advance(fresh, 1, 1);
    return inherited + fresh;
  });
}

/** Additive errors with a multiplicative season have no exact variance; this is its first-order term. */
function linearisedVariances(state: EtsState, sigma2: number, mean: Float64Array): Float64Array {
  const { season = [1] } = state.states;
  const spread = new StateSpread(state);
  return mean.map((forecast, step) => {
    const seasonal = season[step % season.length];
    const base = forecast / seasonal;
    const inherited = spread.ofForecast(seasonal, base);
    spread.advance(sigma2, 1 / seasonal, base === 0 ? 0 : 1 / base);
    return inherited + sigma2;
  });
}

/** The covariances of the level, the slope and the seasonal state that is next in turn. */
class StateSpread {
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
 * uses. Each step is linear in the moments of z, so one matrix takes them across a whole cycle.
 */
function productVariances({ coef, states }: EtsState, sigma2: number, mean: Float64Array): Float64Array {
  const { alpha, beta = 0, gamma = 0, phi = 1 } = coef;
  const { level, slope = 0, season = [1] } = states;
  /** From E of (level, slope, level², level·slope, slope²) to the same for z' = (F z + g w'z e)(1 + own · e). */
  const advance = ([l, b, ll, lb, bb]: readonly number[], own: number): number[] => {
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
  const period = season.length;
  let moments = [level, slope, level * level, level * slope, slope * slope];
  const cycle = (mean.length > period ? moments : []).map((_, column) => {
    let image = advance(
      moments.map((_, row) => Number(row === column)),
      gamma,
    );
    for (let step = 1; step < period; step++) image = advance(image, 0);
    return image;
  });
  const byPhase: number[][] = [];
  return mean.map((forecast, step) => {
    const phase = step % period;
    if (step < period) {
      byPhase[phase] = moments;
      moments = advance(moments, 0);
    } else {
      const before = byPhase[phase];
      byPhase[phase] = before.map((_, row) =>
        cycle.reduce((sum, image, column) => sum + image[row] * before[column], 0),
      );
    }
    const [l, b, ll, lb, bb] = byPhase[phase];
    const square = ll + 2 * phi * lb + phi * phi * bb;
    // The floor holds in exact arithmetic, and guards the subtraction when errors are tiny.
    return Math.max(season[phase] ** 2 * ((1 + sigma2) * square - (l + phi * b) ** 2), sigma2 * forecast ** 2);
  });
}
