/** Fitting one series of a job that has learnt. */
import { droppedCovariates } from "../arima/regression.js";
import { flooredValues, floorFor } from "../auto/sign.js";
import { launchExamples } from "../boosted/examples.js";
import { applyLearner } from "../boosted/learner.js";
import { trackOf } from "../boosted/track.js";
import { asIfOpen, type Closure, closedPoints, findClosures } from "../covariates/closures.js";
import type { Fit, History, ModelOptions } from "../model.js";
import type { LearntTrees, Lesson } from "./lesson.js";
import { withOnly } from "./member.js";
import { extended, type PooledModel } from "./predictor.js";

/** What a lesson means for one series. */
export interface Assignment {
  readonly lesson: Lesson | null;
  readonly closures: readonly Closure[];
  /** The history as if it had never been shut. */
  readonly open: History;
  /** The same, with only the covariates that its own member uses. */
  readonly own: History;
  /** Absent where there are none, or they were learnt at another step. */
  readonly trees?: LearntTrees;
}

/** Fitted values come from the trees for only this many of the latest points. */
const MOST_FITTED = 2000;

export function assign(history: History, lesson: Lesson | null): Assignment {
  const closures = findClosures([history], lesson?.closures);
  const open = asIfOpen(history, closures);
  const trees = lesson?.trees?.learner.design.stepMs === history.clock?.stepMs ? lesson?.trees : undefined;
  return { lesson, closures, open, own: withOnly(open, lesson?.ownCovariates ?? []), trees };
}

/** Joins a series' own fit to what the job learnt. */
export function pooledFit(history: History, assignment: Assignment, own: Fit, { allowNegative }: ModelOptions): Fit {
  const { lesson, closures, open, trees } = assignment;
  if (!trees && !history.covariates?.length) return own;
  const weight = trees?.mix.weight ?? 0;
  const design = trees?.learner.design;
  const covariates = design?.covariates.map(({ name }) => ({ name, values: [] })) ?? [];
  const floor = floorFor(history.values, allowNegative);
  const model: PooledModel = {
    family: "pooled",
    model: weight === 1 ? "Boosted trees" : weight > 0 ? `Boosted trees with ${own.model.model}` : own.model.model,
    reason: lesson?.reason ?? "the series are too short or too regular to show whether a covariate helps",
    ...floor,
    length: history.values.length,
    ...(closures.length > 0 && { closures }),
    own: own.model,
    ...(design && {
      recent: extended(
        { reach: design.reach, values: [], covariates, statics: history.statics },
        open.values,
        open.covariates,
      ),
    }),
    ...(lesson && { shared: lesson.separate ? lesson.id : lesson }),
  };
  const fitted = (): Float64Array => {
    const values = trees && weight > 0 ? withTreesFitted(own.fitted(), open, trees) : own.fitted().slice();
    for (const at of closedPoints(closures, history.covariates)) values[at] = 0;
    return flooredValues(floor, values);
  };
  const constant = (lesson?.codings ?? []).filter(({ numbers, categories = [] }) =>
    numbers ? numbers.low === numbers.high && categories.length === 0 : categories.length < 2,
  );
  // What the own member drops, the trees may use.
  const warnings = own.warnings.filter(({ code }) => code !== "covariate-dropped");
  const holdout = lesson?.holdout && !lesson.separate ? lesson.holdout.score : weight < 0.5 ? own.holdout : undefined;
  return {
    ...own,
    model,
    fitted,
    holdout,
    warnings: [...warnings, ...droppedCovariates(constant.map(({ name }) => name))],
  };
}

/** The trees have seen these points, so they flatter the fit a little, as any model's fitted values do. */
function withTreesFitted(own: Float64Array, history: History, { learner, mix }: LearntTrees): Float64Array {
  const track = trackOf(history, learner.design);
  const from = Math.max(3, own.length - MOST_FITTED);
  const launches = Array.from({ length: own.length - from }, (_, at) => ({ track, origin: from + at, steps: 1 }));
  const { centres } = applyLearner(learner, launchExamples(launches, learner.design));
  return own.map((value, at) =>
    Number.isFinite(centres[at - from]) ? value + mix.weight * (centres[at - from] - value) : value,
  );
}
