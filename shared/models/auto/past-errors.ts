/** Backtests of a long series' model at many origins, without running a forecast from any of them. */
import { psiWeights } from "../darima/autoregression.js";
import type { DarimaModel } from "../darima/family.js";
import type { History } from "../model.js";
import type { Steady } from "../profile/steady.js";
import { type ErrorSample, leadsUpTo, originsFor } from "./calibration.js";

/** The backtests at one lead, with the part of each that is known before DARIMA is fitted. */
interface LeadPlan {
  readonly lead: number;
  readonly independent: number;
  readonly origins: Int32Array;
  /** How far the profile moved between the origin and the target. */
  readonly profileErrors: Float64Array;
  /** The relative error scale at the target. */
  readonly scales: Float64Array;
}

export type ErrorPlan = readonly LeadPlan[];

/** The share of the history, counted from its end, that backtests use. */
const RECENT_SHARE = 0.6;
const USUAL_LONGEST_LEAD = 4096;
const FEWEST_WINDOWS = 3;

export function planErrors(
  { values, missing }: History,
  horizon: number,
  steady?: Steady & { readonly baseline: Float64Array },
  errorScale?: Float64Array,
): ErrorPlan {
  const { length } = values;
  const from = Math.max(
    Math.floor((1 - RECENT_SHARE) * length),
    Math.min(steady?.settledFrom ?? 0, Math.floor(0.8 * length)),
  );
  const longest = Math.min(Math.max(USUAL_LONGEST_LEAD, horizon), Math.floor((length - from) / FEWEST_WINDOWS));
  const filled = new Set(missing);
  return leadsUpTo(longest).map((lead) => {
    const all = originsFor(lead, from, length);
    const observed = all.filter((origin) => !filled.has(origin + lead));
    const origins = observed.length > all.length / 10 ? observed : all;
    return {
      lead,
      origins,
      independent: Math.min(origins.length, (length - from) / lead),
      profileErrors: Float64Array.from(origins, (origin) =>
        steady ? steady.baseline[origin + lead] - steady.profileFrom(origin, origin + lead) : 0,
      ),
      scales: Float64Array.from(origins, (origin) => errorScale?.[origin + lead] ?? 1),
    };
  });
}

/**
 * The errors, in units of DARIMA's standard error and the error scale. An autoregression's error at lead h is
 * Σ ψ[j] · innovation[target - j] over j < h, which costs h steps where a forecast would cost h times its order.
 */
export function pastErrors({ ar, sigma2 }: DarimaModel, innovations: Float64Array, plan: ErrorPlan): ErrorSample[] {
  const psi = psiWeights(ar, plan[plan.length - 1].lead);
  return plan.map(({ lead, independent, origins, profileErrors, scales }) => {
    const standardError = Math.sqrt(sigma2 * psi.subarray(0, lead).reduce((sum, weight) => sum + weight ** 2, 0));
    const errors = profileErrors.map(
      (error, at) => (error + accumulated(psi, innovations, origins[at] + lead, lead)) / (standardError * scales[at]),
    );
    return { lead, errors, independent: Math.max(independent, effectiveCount(errors)) };
  });
}

function accumulated(psi: Float64Array, innovations: Float64Array, target: number, lead: number): number {
  let sum = 0;
  for (let lag = 0; lag < lead; lag++) sum += psi[lag] * innovations[target - lag];
  return sum;
}

/** Overlapping backtests count for more than their windows when the errors forget quickly. */
function effectiveCount(errors: Float64Array): number {
  let squares = 0;
  let products = 0;
  for (let at = 1; at < errors.length; at++) {
    squares += errors[at] ** 2;
    products += errors[at] * errors[at - 1];
  }
  const correlation = squares > 0 ? Math.max(0, products / squares) : 0;
  return (errors.length * (1 - correlation)) / (1 + correlation);
}
