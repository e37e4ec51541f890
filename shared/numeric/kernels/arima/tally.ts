// What a run of either filter adds up for the likelihood: Σ v²/F and Σ log F, over `used` points.
import { laneOf, pairOf, plus, times } from "./pack";

export let squares = f64x2.splat(0);
export let logVariances = f64x2.splat(0);
export let used = 0;

/** Returns an empty product of variances. Multiplying them spares a logarithm at each point. */
export function beginTally(): v128 {
  logVariances = f64x2.splat(0);
  return f64x2.splat(1);
}

export function countVariance(product: v128, variance: v128): v128 {
  const next = times(product, variance);
  if (!(laneOf(next, 0) > 1e200)) return next;
  addLogarithm(next);
  return f64x2.splat(1);
}

export function endTally(sum: v128, product: v128, count: i32): void {
  addLogarithm(product);
  squares = sum;
  used = count;
}

function addLogarithm(product: v128): void {
  logVariances = plus(logVariances, pairOf(Math.log(laneOf(product, 0)), Math.log(laneOf(product, 1))));
}
