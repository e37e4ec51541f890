/** The stored model of a series in a job that learnt: its own member, and the recent past that the trees read. */

import { refuseField } from "../../base/errors.js";
import type { Notice } from "../../base/notices.js";
import { quoted } from "../../base/wording.js";
import { type Floored, floorAfter, flooredForecast } from "../auto/sign.js";
import { stretchOf } from "../auto/stretch.js";
import { launchExamples } from "../boosted/examples.js";
import { applyLearner } from "../boosted/learner.js";
import { trackOf } from "../boosted/track.js";
import { type Closure, closedPoints } from "../covariates/closures.js";
import { checkFuture, MARGINS } from "../covariates/coding.js";
import { mapForecast } from "../intervals.js";
import type { Covariate, Forecast, ForecastRequest, Observations, Predictor, StoredModel } from "../model.js";
import { responsesOf } from "../registry.js";
import { appendToModel, forecastModel } from "../stored.js";
import { applySpread } from "./distribution.js";
import type { HeldForecast } from "./holdout.js";
import type { LearntTrees, Lesson } from "./lesson.js";
import { applyMix } from "./mix.js";
import { ownForecast } from "./own-forecasts.js";
import { withPersistence } from "./persistence.js";

export interface PooledModel extends StoredModel, Floored {
  readonly family: "pooled";
  readonly reason: string;
  /** The points seen. */
  readonly length: number;
  readonly own: StoredModel;
  readonly closures?: readonly Closure[];
  /** Absent where no trees serve the series. */
  readonly recent?: Recent;
  /** The lesson's id, or the lesson itself where no other series shares it. */
  readonly shared?: string | Lesson;
}

export interface Recent {
  /** The most points kept. */
  readonly reach: number;
  readonly values: readonly number[];
  /** Null stands for a row that was absent. */
  readonly covariates: readonly { readonly name: string; readonly values: readonly (number | null)[] }[];
  readonly statics?: readonly { readonly name: string; readonly value: number }[];
}

const SHARED_ABSENT: Notice = {
  code: "shared-absent",
  message:
    "the model that the series shared (shared.json) is absent or of another run, so each forecast comes from its own member alone",
};

export const pooledPredictor: Predictor<PooledModel> = { codesCovariates: true, forecast, append, responses };

function forecast(model: PooledModel, request: ForecastRequest): Forecast {
  const { recent, length } = model;
  const lesson = lessonOf(model, request);
  const { future, warnings } = checkFuture(lesson?.codings ?? [], request.future, length, MARGINS.chosen);
  const ownRequest = { ...request, future: ownCovariates(model, request.future) };
  const own = recent && lesson?.trees && ownForecast(model.own, ownRequest);
  const blended = own && withTrees(model, recent, lesson.trees as LearntTrees, { ...request, future }, own);
  const alone = blended ? undefined : forecastModel(model.own, ownRequest);
  const result = blended ?? flooredForecast(model, alone as Forecast);
  const closed = new Set(closedPoints(model.closures, request.future));
  const notices = [...warnings, ...((alone ?? own)?.warnings ?? []), ...(recent && !lesson ? [SHARED_ABSENT] : [])];
  return {
    ...(closed.size > 0 ? mapForecast(result, (value, step) => (closed.has(step) ? 0 : value)) : result),
    certain: [...closed],
    warnings: notices.filter((notice, at) => notices.findIndex(({ code }) => code === notice.code) === at),
  };
}

function lessonOf({ shared }: PooledModel, request: ForecastRequest): Lesson | undefined {
  return typeof shared !== "string" ? shared : request.shared?.id === shared ? (request.shared as Lesson) : undefined;
}

/** The own member's, with what the holdout showed beyond them to last. */
function responses(model: PooledModel, request: ForecastRequest): Float64Array {
  const { persistence, horizon = 1 } = (model.recent && lessonOf(model, request)?.trees) ?? {};
  const own = responsesOf(model.own, { ...request, horizon: Math.max(horizon, request.horizon) });
  return (persistence ? withPersistence(own, persistence, horizon) : own).slice(0, request.horizon);
}

function ownCovariates({ own }: PooledModel, covariates: readonly Covariate[] = []): Covariate[] {
  return covariates.filter(({ name }) => own.coding?.covariates.some((coding) => coding.name === name));
}

/** Undefined if the recent past does not vary, which leaves the trees no scale. */
function withTrees(
  model: PooledModel,
  recent: Recent,
  { learner, mix, spread, horizon: learnt }: LearntTrees,
  request: ForecastRequest,
  own: HeldForecast,
): Forecast | undefined {
  const { horizon, levels, clock, future = [] } = request;
  const origin = recent.values.length;
  const covariates = recent.covariates.map(({ name, values }) => {
    const ahead = future.find((covariate) => covariate.name === name)?.values;
    if (!ahead || ahead.length < horizon) refuseField("future", `must give ${horizon} values of ${quoted(name)}`);
    return {
      name,
      values: Float64Array.from([...values.map((value) => value ?? Number.NaN), ...ahead.subarray(0, horizon)]),
    };
  });
  const data = {
    values: Float64Array.from(recent.values),
    covariates,
    statics: recent.statics,
    clock,
    start: model.length - origin,
    withoutHolidays: request.withoutHolidays,
  };
  const track = trackOf(data, learner.design, origin + horizon);
  const trees = applyLearner(learner, launchExamples([{ track, origin, steps: horizon }], learner.design));
  if (!trees.centres.every(Number.isFinite)) return undefined;
  // Past the steps that were learnt, errors grow as the own member says.
  const last = own.sizes[learnt - 1];
  for (let step = learnt; step < horizon && last > 0; step++) trees.sizes[step] *= Math.max(1, own.sizes[step] / last);
  return applySpread(spread, applyMix(mix, trees, mix.weight < 1 ? own : undefined), model, levels, learnt - 1);
}

/** A point at which the shop was shut is a gap, and the own member's forecast stands in for it. */
function append(model: PooledModel, observations: Observations): PooledModel {
  const { clock, covariates = [] } = observations;
  const values = observations.values.slice();
  const filled = new Set(observations.missing);
  const closures = model.closures?.filter((closure) =>
    closedPoints([closure], covariates).every((at) => values[at] === 0 || filled.has(at)),
  );
  const closed = new Set(closedPoints(closures, covariates));
  let { own } = model;
  for (let from = 0, to = 1; from < values.length; from = to++) {
    while (to < values.length && closed.has(to) === closed.has(from)) to++;
    const stretch = stretchOf(
      { ...observations, values, seasons: [], covariates: ownCovariates(model, covariates) },
      from,
      to,
    );
    if (closed.has(from))
      stretch.values.set(
        forecastModel(own, { horizon: to - from, levels: [], clock, future: stretch.covariates }).mean,
      );
    own = appendToModel(own, closed.has(from) ? { ...stretch, missing: [...stretch.values.keys()] } : stretch);
  }
  return {
    ...model,
    ...floorAfter(model, observations.values),
    ...(closures && { closures }),
    length: model.length + values.length,
    own,
    recent: model.recent && extended(model.recent, values, covariates),
  };
}

export function extended(recent: Recent, values: Float64Array, covariates: readonly Covariate[] = []): Recent {
  const joined = <Cell>(old: readonly Cell[], added: Float64Array, cell: (value: number) => Cell): Cell[] =>
    [...old, ...Array.from(added.subarray(-recent.reach), cell)].slice(-recent.reach);
  return {
    ...recent,
    values: joined(recent.values, values, Number),
    covariates: recent.covariates.map(({ name, values: old }) => {
      const added = covariates.find((covariate) => covariate.name === name)?.values ?? values.map(() => Number.NaN);
      return { name, values: joined(old, added, (value) => (Number.isNaN(value) ? null : value)) };
    }),
  };
}
