/** Own members that cost little: a seasonal pattern, and exponential smoothing of the rest. */
import { FitError } from "../../base/errors.js";
import { etsFamily } from "../ets/family.js";
import { fitSmoothing } from "../ets/smoothing.js";
import type { EtsModel } from "../ets/stored.js";
import type { Fit, History, ModelOptions } from "../model.js";
import type { BlendModel } from "./blend.js";
import { fitCandidate, type RemainderModel } from "./candidate.js";
import { floorFor } from "./sign.js";

const SMOOTHING: RemainderModel = {
  family: { ...etsFamily, fit: fitSmoothing },
  options: { model: "ets", horizon: 1 },
};
/** In cycles: for a pattern that drifts, and for one that does not. */
export const HALF_LIVES = { drifting: 6, steady: 60 };
/** The errors are searched for a missed rhythm over this many points and lags. */
const [CHECKED_POINTS, CHECKED_LAGS] = [200, 32];
/** A correlation counts from this size, and from this many standard errors. */
const [LEAST_CORRELATION, NEEDED_ERRORS] = [0.4, 4.5];

export function fitLight(
  history: History,
  { allowNegative }: ModelOptions,
  halfLife: number,
  reason: string,
): Fit<BlendModel> {
  const period = history.seasons.findLast((season) => 2 * season < history.values.length);
  const { name, adjusted, fitted } = fitCandidate(
    { cycle: period ? { period, halfLife } : undefined, model: SMOOTHING },
    history,
  );
  const { sigma2 } = adjusted.remainder as EtsModel;
  if (!Number.isFinite(sigma2)) throw new FitError("non-finite-forecast", "the errors are too large to square");
  const members = [{ model: name, weight: 1, ...adjusted }];
  return {
    model: { family: "blend", model: name, reason, ...floorFor(history.values, allowNegative), width: 1, members },
    warnings: [],
    fitted,
  };
}

/** What a line forecasts from when the shared trees are absent. */
export function fitStandIn(history: History, options: ModelOptions): Fit<BlendModel> {
  return fitLight(history, options, HALF_LIVES.drifting, "a stand-in for the trees");
}

/** Whether a fit's errors show a trend, a cycle or a memory that it missed. */
export function leavesPattern({ values }: History, fit: Fit): boolean {
  const errors = fit.fitted().subarray(-CHECKED_POINTS);
  const first = values.length - errors.length;
  for (let at = 0; at < errors.length; at++) errors[at] = values[first + at] - errors[at];
  const limit = Math.max(LEAST_CORRELATION, NEEDED_ERRORS / Math.sqrt(errors.length)) * lagged(errors, 0);
  for (let lag = 1; lag <= CHECKED_LAGS; lag++) if (Math.abs(lagged(errors, lag)) > limit) return true;
  return false;
}

function lagged(errors: Float64Array, lag: number): number {
  let sum = 0;
  for (let at = lag; at < errors.length; at++) sum += errors[at] * errors[at - lag];
  return sum;
}
