/** What the automatic and boosted models learn from a job. Plain JSON: it is stored as shared.json. */
import { counted, listed } from "../../base/wording.js";
import type { Learner } from "../boosted/learner.js";
import type { Closure } from "../covariates/closures.js";
import type { Coding } from "../covariates/coding.js";
import type { SharedModel } from "../model.js";
import type { Spread } from "./distribution.js";
import type { Mix } from "./mix.js";
import type { CovariateEvidence } from "./trials.js";

export interface Lesson extends SharedModel {
  /** All of the job's covariates, used or not. */
  readonly codings: readonly Coding[];
  readonly closures: readonly Closure[];
  /** Those that each series' own member regresses on. */
  readonly ownCovariates: readonly string[];
  readonly evidence: Evidence;
  /** Absent where the job was too small for them. */
  readonly trees?: LearntTrees;
}

export interface LearntTrees {
  /** The steps that were learnt. */
  readonly horizon: number;
  readonly mix: Mix;
  /** The light member that the series get in place of a search of their own. */
  readonly light?: string;
  readonly spread: Spread;
  /** See persistence.ts. */
  readonly persistence?: number;
  readonly learner: Learner;
}

export interface Evidence {
  /** The series in the sample, and the forecasts made of their held-out ends. */
  readonly series: number;
  readonly windows: number;
  /** Whether errors were squared, as they are where many values are zero. */
  readonly squared: boolean;
  /** Held-out errors, on one scale and the same points. */
  readonly errors: {
    readonly own?: number;
    readonly ownWithCovariates?: number;
    readonly light?: number;
    readonly trees?: number;
    readonly blend?: number;
  };
  /** The covariates that showed a linear effect in cross-validation. */
  readonly screened: readonly string[];
  readonly gains?: CovariateEvidence;
}

export function describeLesson({
  evidence,
  ownCovariates,
  trees,
  codings,
  closures,
}: Omit<Lesson, keyof SharedModel>): string {
  const { series, windows, errors } = evidence;
  const weight = trees?.mix.weight ?? 0;
  const inTrees = weight > 0 ? (trees?.learner.design.covariates.map(({ name }) => name) ?? []) : [];
  const used = new Set([...ownCovariates, ...inTrees, ...closures.map(({ name }) => name)]);
  const names = codings.map(({ name }) => name);
  const [kept, left] = [names.filter((name) => used.has(name)), names.filter((name) => !used.has(name))];
  const own = ownCovariates.length > 0 ? errors.ownWithCovariates : (errors.own ?? errors.ownWithCovariates);
  const parts = [
    ...(trees ? [`trees got ${Math.round(100 * weight)}% of the weight`] : []),
    ...(trees?.light ? ["a seasonal pattern with smoothing served as each series' own model"] : []),
    ...(own && errors.blend
      ? [`the error was ${(errors.blend / own).toFixed(2)} times that of the series' own models`]
      : []),
    ...(kept.length > 0 ? [`${listed(kept, names.length)} helped`] : []),
    ...(left.length > 0 ? [`${listed(left, names.length)} did not help, and went unused`] : []),
  ];
  return `in ${counted(windows, "held-out forecast")} of ${series} series, ${parts.join("; ")}`;
}
