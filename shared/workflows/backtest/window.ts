/** One origin of one series: what could be known there, and how each model did. */

import type { TableFormat } from "../../engine/sink/outputs.js";
import { naiveScale } from "../../evaluate/measures.js";
import { ScoreMeans, score } from "../../evaluate/scores.js";
import { excludedPoints } from "../../models/adjust/exclusion.js";
import { familyNamed, type ModelName } from "../../models/families.js";
import { runningTotals } from "../../models/joint/law.js";
import { closeGaps } from "../../series/gaps.js";
import { clockOf, gridUpTo } from "../../series/grid.js";
import { observedValues } from "../../series/match.js";
import type { OpenSeries, Series, SeriesOptions } from "../../series/series.js";
import { type FitOptions, fitSeries, historyOf, type SeriesFit } from "../common/fitting.js";
import type { Lessons } from "../common/learning.js";
import type { BacktestJob } from "./job.js";

export interface BacktestSettings
  extends Pick<BacktestJob, "windows" | "step" | "model">,
    Omit<FitOptions, "model">,
    SeriesOptions {
  readonly format: TableFormat;
  /** The ids that the report draws. */
  readonly previewed?: readonly string[];
  /** The run's folder is kept, so the series are stored. */
  readonly isKept?: boolean;
  /** For each set of windows, the latest first. */
  readonly lessons?: readonly Lessons[];
}

export const BENCHMARK: ModelName = "seasonal-naive";
export const FEWEST_KNOWN = 2;

export interface Window {
  /** The whole series, NaN where nothing was observed. */
  readonly series: Series;
  /** The position of the first point forecast. */
  readonly origin: number;
  readonly actual: Float64Array;
  /** In the order of modelsOf. */
  readonly fits: readonly SeriesFit[];
}

/** The totals of two ScoreMeans. */
export interface WindowScores {
  readonly id: string;
  /** A slot for each model. */
  readonly byModel: Float64Array;
  /** A slot for each model and step, with the squared error in the place of RMSE. */
  readonly byStep: Float64Array;
}

export function modelsOf({ model }: Pick<BacktestSettings, "model">): ModelName[] {
  return [...new Set([...model, BENCHMARK])];
}

export function scoredLevel({ level }: Pick<BacktestSettings, "level">): number {
  return level.includes(95) ? 95 : Math.max(...level);
}

/** The last window ends with the series. */
export function lastOrigin(values: Float64Array, { horizon }: BacktestSettings): number {
  return values.findLastIndex(Number.isFinite) + 1 - horizon;
}

/** The origins that have a past to fit and an actual to score, earliest first. */
export function originsOf(values: Float64Array, settings: BacktestSettings): number[] {
  const { horizon, windows, step = horizon } = settings;
  let earliest = 0;
  for (let known = 0; known < FEWEST_KNOWN && earliest < values.length; earliest++) {
    if (!Number.isNaN(values[earliest])) known++;
  }
  const last = lastOrigin(values, settings);
  const origins: number[] = [];
  for (let origin = last; origin >= earliest && origin > last - windows * step; origin -= step) {
    if (values.subarray(origin, origin + horizon).some(Number.isFinite)) origins.push(origin);
  }
  return origins.reverse();
}

/** The windows that each learn afresh, at most. Beyond that, neighbours share what was learnt at the earliest of them. */
export const MOST_LESSON_SETS = 32;

export function lessonSets({ windows }: BacktestSettings): { count: number; windowsEach: number } {
  const windowsEach = Math.ceil(windows / MOST_LESSON_SETS);
  return { count: Math.ceil(windows / windowsEach), windowsEach };
}

function covariatesBetween({ covariates }: Series, from: number, to: number): Series["covariates"] {
  return covariates.map(({ name, values }) => ({ name, values: values.subarray(from, to) }));
}

/** Filling looks both ways, so each window closes the gaps of its own past, as `forecast` would on the rows up to there. */
export function pastOf(open: OpenSeries, origin: number, settings: BacktestSettings): Series {
  const values = open.values.subarray(0, origin);
  const missing = open.missing.filter((position) => position < origin);
  const covariates = covariatesBetween(open, 0, origin);
  return closeGaps({ ...open, values, missing, grid: gridUpTo(open.grid, origin), covariates }, settings);
}

export function runWindow(open: OpenSeries, origin: number, settings: BacktestSettings): Window {
  const whole = closeGaps(open, settings);
  const values = scoredValues(whole, settings);
  const future = covariatesBetween(whole, origin, origin + settings.horizon);
  const past = pastOf(open, origin, settings);
  const windowsBack = (lastOrigin(observedValues(whole), settings) - origin) / (settings.step ?? settings.horizon);
  const lessons = settings.lessons?.[Math.floor(windowsBack / lessonSets(settings).windowsEach)];
  const history = historyOf(past, settings);
  const fits = modelsOf(settings).map((model) => {
    const options = { ...settings, model, shared: lessons?.[model] };
    return familyNamed(model).takesCovariates && future.length > 0
      ? fitSeries({ series: past, future }, options, history)
      : fitSeries({ series: past }, options, { ...history, covariates: [] });
  });
  const steps = values.subarray(origin, origin + settings.horizon);
  return { series: { ...whole, values }, origin, actual: settings.cumulative ? runningTotals(steps) : steps, fits };
}

/** NaN where nothing was observed, and at excluded dates. */
function scoredValues(series: Series, { exclude = [] }: BacktestSettings): Float64Array {
  const clock = clockOf(series.grid);
  const excluded = clock ? excludedPoints(exclude, clock, 0, series.values.length) : [];
  return observedValues({ ...series, missing: [...series.missing, ...excluded] });
}

export function scoreWindow({ series, origin, actual, fits }: Window, settings: BacktestSettings): WindowScores {
  const lag = settings.season?.includes(1) ? 1 : (fits[0].seasons[0] ?? 1);
  const scale = naiveScale(series.values.subarray(0, origin), lag);
  const level = scoredLevel(settings);
  const at = settings.level.indexOf(level);
  const [byModel, byStep] = [new ScoreMeans(fits.length), new ScoreMeans(fits.length * actual.length)];
  fits.forEach(({ forecast }, model) => {
    const [mean, lower, upper] = [forecast.mean, forecast.lower[at], forecast.upper[at]];
    byModel.add(score({ actual, mean, lower, upper }, level, scale).scores, model);
    actual.forEach((value, step) => {
      if (Number.isNaN(value)) return;
      const point = { actual: [value], mean: [mean[step]], lower: [lower[step]], upper: [upper[step]] };
      byStep.add(
        { ...score(point, level, scale).scores, rmse: (value - mean[step]) ** 2 },
        model * actual.length + step,
      );
    });
  });
  return { id: series.id, byModel: byModel.totals, byStep: byStep.totals };
}
