import { meanOf } from "../../numeric/summaries.js";
import type { Fit, History, ModelFamily, ModelOptions } from "../model.js";
import { withoutCovariates } from "../profile/covariates.js";
import { fitCycle } from "../profile/cycle.js";
import { fitProfile, type ProfileFit } from "../profile/fit.js";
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

/** The profiles of one series, for its candidates to share. That of a longer stretch keeps the first one's settings if it has nothing new to try. */
export class Profiles {
  private readonly latest = new Map<boolean, { length: number; fit?: ProfileFit }>();

  of(history: History, holidays: readonly string[], log = false): ProfileFit | undefined {
    const { length } = history.values;
    const earlier = this.latest.get(log);
    if (earlier?.length === length) return earlier.fit;
    const fit = fitProfile(withoutCovariates(history), holidays, earlier?.fit?.chosen);
    this.latest.set(log, { length, fit });
    return fit;
  }
}

export function fitCandidate(candidate: BlendCandidate, history: History, profiles = new Profiles()): CandidateFit {
  const { log, season, model } = candidate;
  const scaled = log ? history.values.map(Math.log) : history.values;
  const { baseline, ...pattern } = fitPatternOf(candidate, { ...history, values: scaled }, profiles);
  const values = new Float64Array(scaled.length);
  for (let at = 0; at < values.length; at++) values[at] = scaled[at] - baseline[at];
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
  const values = new Float64Array(remainder.length);
  for (let at = 0; at < values.length; at++) values[at] = remainder[at] + baseline[at];
  return log ? values.map(boundedExp) : values;
}

function fitPatternOf(
  { log, cycle, holidays }: BlendCandidate,
  history: History,
  profiles: Profiles,
): RemovedPattern & { baseline: Float64Array } {
  const fit = holidays && profiles.of(history, holidays, log);
  if (fit) return { profile: fit.profile, baseline: fit.baseline };
  const effects = cycle && fitCycle(withoutCovariates(history).values, cycle.period, cycle.halfLife);
  const pattern = {
    ...(log && { offset: meanOf(history.values) }),
    ...(effects && { cycle: Array.from(effects, compact) }),
  };
  return { ...pattern, baseline: patternOf(pattern, undefined, 0, history.values.length) };
}
