// The recursions of Hyndman, Koehler, Ord and Snyder (2008), tables 2.2 and 2.3. With base = level + phi * slope:
//   forecast = base + season      change = error             season += gamma * error
//   forecast = base * season      change = error / season    season += gamma * error / base
//   level = base + alpha * change;  slope = phi * slope + beta * change
import { at, get, set } from "../common/memory";
import { ALPHA, BETA, GAMMA, LEVEL, PHI, problem, SEASON, SLOPE, space } from "./layout";

/** The values have a mean size of 1, so a smaller variance is rounding. */
const LEAST_VARIANCE = 1e-28;

/** Of the latest pass. */
class FilterPass {
  squares: f64;
  observed: f64;
}

export const pass = changetype<FilterPass>(memory.data(offsetof<FilterPass>(), 8));

/**
 * Runs a model over the values, leaving its one-step forecasts and final states. Returns the deviance,
 * n log(sum of squared errors) + 2 sum(log forecast) for relative errors, or Infinity outside the model's domain.
 */
export function filter(model: usize): f64 {
  const period = problem.period;
  const values = problem.values;
  const fitted = space.fitted;
  const relative = problem.relativeError;
  const multiplicative = problem.multiplicativeSeason;
  memory.copy(space.final, model, (SEASON + period) << 3);
  const seasons = at(space.final, SEASON);
  const alpha = get(model, ALPHA);
  const beta = problem.trended ? get(model, BETA) : 0;
  const gamma = period > 1 ? get(model, GAMMA) : 0;
  const phi = get(model, PHI);
  let level = get(model, LEVEL);
  let slope = get(model, SLOPE);
  let squares: f64 = 0;
  let observed = 0;
  let positive = true;
  // One logarithm of a long product stands for many.
  let product: f64 = 1;
  let logs: f64 = 0;
  for (let t = 0, phase = 0, count = problem.count; t < count; t++, phase = phase + 1 === period ? 0 : phase + 1) {
    slope *= phi;
    const base = level + slope;
    const season = get(seasons, phase);
    const forecast = multiplicative ? base * season : base + season;
    set(fitted, t, forecast);
    level = base;
    const value = get(values, t);
    if (isNaN(value)) continue;
    observed++;
    let error = value - forecast;
    let change = error;
    if (multiplicative) {
      if (!(base > 0 && season > 0)) positive = false;
      change = value / season - base;
      set(seasons, phase, season + gamma * (error / base));
    } else if (period > 1) {
      set(seasons, phase, season + gamma * error);
    }
    level += alpha * change;
    slope += beta * change;
    if (relative) {
      if (!(forecast > 0)) positive = false;
      error /= forecast;
      product *= forecast;
      if (product < 1e-100 || product > 1e100) {
        logs += Math.log(product);
        product = 1;
      }
    }
    squares += error * error;
  }
  set(space.final, LEVEL, level);
  set(space.final, SLOPE, slope);
  pass.observed = observed;
  pass.squares = max(squares, LEAST_VARIANCE * observed);
  const deviance = pass.observed * Math.log(pass.squares) + 2 * (logs + Math.log(product));
  return positive && isFinite(deviance) ? deviance : Infinity;
}
