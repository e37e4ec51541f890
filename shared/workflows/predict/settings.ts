/** What a predict job asks for, with all that it leaves unsaid taken from its run. */

import { refuseField } from "../../base/errors.js";
import type { SharedModel } from "../../models/model.js";
import type { PeriodHistory } from "../../series/periods/rule.js";
import type { ReadOptions } from "../../tables/options.js";
import type { Factors } from "../common/explanation.js";
import { type ModelLine, namesHolidays } from "../common/model-line.js";
import { guessesLike } from "../common/side-table.js";
import { byLabels, type LabelColumns } from "../hierarchy/nodes.js";
import type { Job } from "../job.js";
import { checkTogether } from "../options/planning.js";
import type { PredictJob } from "./job.js";
import type { PredictSettings } from "./predict.js";

export type FitJob = Extract<Job, { workflow: "forecast" | "reconcile" }>;

const DEFAULT_LEVELS = [80, 95];

/** `fitJob` is absent for models that were copied out of their run. */
export function settingsOf(job: PredictJob, fitJob: FitJob | undefined, keepModels: boolean): PredictSettings {
  const { min, max, exclude, timezone, format } = job;
  const settings = {
    horizon: job.horizon ?? fitJob?.horizon ?? refuseField("horizon", "is required"),
    level: job.level ?? fitJob?.level ?? DEFAULT_LEVELS,
    quantiles: job.quantiles ?? fitJob?.quantiles,
    cumulative: job.cumulative ?? fitJob?.cumulative,
    paths: job.paths ?? (keepModels ? fitJob?.paths : undefined),
    min,
    max,
    exclude,
    timezone,
    format,
    keepModels,
    isKept: keepModels,
    season: fitJob?.season,
    gaps: fitJob?.gaps,
    duplicates: fitJob?.duplicates,
  };
  checkTogether(settings);
  return settings;
}

/** Undefined unless the forecasts are to be explained. */
export function factorsOf(
  job: PredictJob,
  fitJob: FitJob | undefined,
  { series }: ModelLine,
  keepModels: boolean,
): Factors | undefined {
  if (!(job.explain ?? (keepModels && fitJob?.workflow === "forecast" && fitJob.explain))) return undefined;
  if (fitJob?.workflow === "reconcile") refuseExplaining();
  return { covariates: series.covariates, holidays: fitJob ? namesHolidays(fitJob) : series.holidays };
}

export function refuseExplaining(): never {
  refuseField("explain", "is not for a reconciled run, whose forecasts are no longer any one model's");
}

/** The job that fitted the models, with what this one changes. The next update starts from it. */
export function carriedOn(fitJob: FitJob, job: PredictJob, settings: PredictSettings): FitJob {
  const { horizon, level, quantiles, cumulative, paths } = settings;
  const { min = fitJob.min, max = fitJob.max, timezone = fitJob.timezone, name, future } = job;
  const exclude = job.exclude ? [...new Set([...(fitJob.exclude ?? []), ...job.exclude])] : fitJob.exclude;
  const changes = { horizon, level, quantiles, cumulative, paths, min, max, timezone, exclude, name, future };
  return { ...fitJob, ...changes, ...(job.explain !== undefined && { explain: job.explain }) } as FitJob;
}

/** A series is fitted with what its run learnt. One that was the whole of its run learns afresh. */
export function refittingOf(
  fitJob: FitJob,
  { series }: ModelLine,
  count: number,
  shared: SharedModel | undefined,
): PredictSettings["refitting"] {
  const learnsAlone = fitJob.crossSeries === "no" || count === 1;
  const lesson = shared?.separate ? shared : learnsAlone ? undefined : null;
  return { ...fitJob, fitted: undefined, paths: undefined, step: series.grid.step, shared: lesson };
}

/** How the run's input was read, which its later tables probably are too. */
export function readingOf(job: PredictJob, fitJob: FitJob | undefined, earlier?: PeriodHistory): ReadOptions {
  return {
    ...fitJob,
    // A single series stays one, whatever other columns its new orders have.
    ...(fitJob?.every && { id: fitJob.id ?? "none", earlier }),
    ...(job.sheet !== undefined && { sheet: job.sheet }),
    ...(job.missing && { missing: job.missing }),
    covariates: undefined,
  };
}

/** New series need the static columns, but a file may lack them. */
export function appendGuesses(like: ReadOptions, covariates?: readonly string[], labels?: LabelColumns): ReadOptions[] {
  const guesses = guessesLike(like, { covariates });
  return [
    ...(labels ? guesses.map((guess) => ({ ...guess, ...byLabels(labels) })) : []),
    ...(like.static ? [{ ...guesses[0], static: like.static }] : []),
    ...guesses,
  ];
}
