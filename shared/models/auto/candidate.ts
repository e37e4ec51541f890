import { meanOf } from "../../numeric/summaries.js";
import type { Fit, History, ModelFamily, ModelOptions } from "../model.js";
import { withoutCovariates } from "../profile/covariates.js";
import { fitCycle } from "../profile/cycle.js";
import { fitProfile } from "../profile/fit.js";
import { compact } from "../profile/profile.js";
import { type Adjusted, boundedExp, patternOf, type RemovedPattern } from "./adjusted.js";

export interface RemainderModel {
  readonly family: ModelFamily;
  readonly options: ModelOptions;
}

/** A recipe: take logarithms or not, remove a pattern or not, and fit a family to the rest. */
export interface BlendCandidate {
  readonly log?: boolean;
  /** Removes a repeating pattern; its weights halve every `halfLife` cycles. */
  readonly cycle?: { readonly period: number; readonly halfLife: number };
  /** Removes a calendar profile, with these holidays. */
  readonly holidays?: readonly string[];
  /** The season that the family may model itself; none if absent. */
  readonly season?: number;
  readonly model: RemainderModel;
  /** It is chosen by a criterion that uses the whole history, and so is trusted where backtests say little. */
  readonly trusted?: boolean;
}

export interface CandidateFit extends Pick<Fit, "warnings" | "fitted"> {
  readonly name: string;
  readonly adjusted: Adjusted;
}

export function fitCandidate(candidate: BlendCandidate, history: History): CandidateFit {
  const { log, season, model } = candidate;
  const scaled = log ? history.values.map(Math.log) : history.values;
  const { baseline, ...pattern } = fitPatternOf(candidate, { ...history, values: scaled });
  const values = scaled.map((value, at) => value - baseline[at]);
  const fit = model.family.fit({ ...history, values, seasons: season ? [season] : [] }, model.options);
  const removed = pattern.profile ? "Profile + " : candidate.cycle ? `Cycle[${candidate.cycle.period}] + ` : "";
  return {
    name: `${removed}${fit.model.model}${log ? " on logs" : ""}`,
    adjusted: { length: values.length, ...(log && { log }), ...pattern, remainder: fit.model },
    warnings: fit.warnings,
    fitted: () => restore(fit.fitted(), baseline, log),
  };
}

/** Takes values of the remainder back to the series' own scale. */
export function restore(remainder: Float64Array, baseline: Float64Array, log: boolean | undefined): Float64Array {
  return remainder.map((value, at) => (log ? boundedExp(value + baseline[at]) : value + baseline[at]));
}

function fitPatternOf(
  { log, cycle, holidays }: BlendCandidate,
  history: History,
): RemovedPattern & { baseline: Float64Array } {
  const fit = holidays && fitProfile(withoutCovariates(history), holidays);
  if (fit) return { profile: fit.profile, baseline: fit.baseline };
  const effects = cycle && fitCycle(withoutCovariates(history).values, cycle.period, cycle.halfLife);
  const pattern = {
    ...(log && { offset: meanOf(history.values) }),
    ...(effects && { cycle: Array.from(effects, compact) }),
  };
  return { ...pattern, baseline: patternOf(pattern, undefined, 0, history.values.length) };
}
