// The ARIMA kernel's exports. shared/models/arima/kernel.ts describes them.
import { get, set } from "../common/memory";
import { arGain, beginCss, cssValue } from "./css";
import { beginLikelihood, likelihoodValue } from "./likelihood";
import { minimise } from "./minimise";
import { laneOf } from "./pack";
import {
  constantIndex,
  hasConstant,
  maTaps,
  p,
  parameters,
  q,
  seasonalArTaps,
  seasonalMaTaps,
  seasonalP,
  seasonalQ,
} from "./problem";
import { arRootsBeyond, makeInvertible, maRootsBeyond, seasonalMaRootsBeyond, shrinkUntilStable } from "./roots";
import { squares } from "./tally";

export { reserve } from "../common/memory";
export { residuals } from "./css";
export { innovations } from "./likelihood";
export { predictEach, runRecursion } from "./long-ar";
export { differencing, missing, parameters, prepare, series, setOrders, trackBytes } from "./problem";
export { rootsBeyond } from "./roots";
export { covariance, dimension, state } from "./state-space";
export { used } from "./tally";

/** The constant goes in and comes out as a mean; in between it is an intercept, in which the residuals are linear. */
export function fitCss(tolerance: f64, rival: f64, radius: f64): f64 {
  if (beginCss() < 1) return Infinity;
  scaleConstant(arGain(parameters));
  const value = tolerance < Infinity ? minimise(false, tolerance, rival, radius) : cssValue(parameters);
  scaleConstant(1 / arGain(parameters));
  return value;
}

export function fitLikelihood(tolerance: f64, rival: f64, radius: f64): f64 {
  beginLikelihood(tolerance === Infinity);
  if (tolerance === Infinity) return likelihoodValue(parameters);
  const value = minimise(true, tolerance, rival, radius);
  makeInvertible(maTaps(parameters), q);
  makeInvertible(seasonalMaTaps(parameters), seasonalQ);
  return value;
}

export function pullRootsOut(): void {
  shrinkUntilStable(parameters, p);
  shrinkUntilStable(maTaps(parameters), q);
  shrinkUntilStable(seasonalArTaps(parameters), seasonalP);
  shrinkUntilStable(seasonalMaTaps(parameters), seasonalQ);
}

export function weightedSquares(): f64 {
  return laneOf(squares, 0);
}

export function isStationary(radius: f64): bool {
  return arRootsBeyond(parameters, radius);
}

export function isInvertible(radius: f64): bool {
  return maRootsBeyond(parameters, radius);
}

export function isSeasonallyInvertible(radius: f64): bool {
  return seasonalMaRootsBeyond(parameters, radius);
}

function scaleConstant(factor: f64): void {
  if (hasConstant) set(parameters, constantIndex(), get(parameters, constantIndex()) * factor);
}
