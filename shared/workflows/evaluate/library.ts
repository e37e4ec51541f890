import * as z from "zod";
import { InputError } from "../../base/errors.js";
import { runInMemory } from "../../engine/memory.js";
import type { Source } from "../../engine/source/source.js";
import { type SeriesData, sourceOfData, type Values } from "../common/series-data.js";
import { percentOf } from "../options/model.js";
import { parseOptions } from "../options/parse.js";
import { DEFAULT_LEVEL, type Evaluation, evaluateSteps } from "./evaluation.js";
import { type evaluateJob, scoringOptions } from "./job.js";
import type { FileEvaluation } from "./levels.js";

export type { QuantileScores } from "../../evaluate/quantiles.js";
export type { Scores } from "../../evaluate/scores.js";
export type { Evaluation, FileEvaluation };

const evaluateOptions = z.strictObject(scoringOptions);

/** A forecast of one series. The results of `forecast` and `predict` fit. */
export interface ForecastData {
  readonly mean: Values;
  /** The time of each step. Without it, steps are matched to actuals in order. */
  readonly ds?: readonly string[];
  readonly intervals?: readonly { readonly level: number; readonly lower: Values; readonly upper: Values }[];
  readonly quantiles?: readonly { readonly quantile: number; readonly values: Values }[];
}

export type EvaluateOptions = z.input<typeof evaluateOptions> & {
  /** What happened. */
  readonly actual: Values | SeriesData;
  /** The history, without which MASE and MSIS are null. */
  readonly train?: Values | SeriesData;
};

/** The options of `longcast evaluate`, in camel case, with the file to score as `forecast`. */
export type EvaluateFilesOptions = z.input<typeof evaluateJob>;

/**
 * Scores the forecast of one series, by time if it and the actuals both have times, and otherwise in order.
 *
 * @example evaluate(forecast(train, { horizon: 12 }), { actual, train, season: [12] }).mean.mase
 */
export function evaluate(forecast: Values | ForecastData, options: EvaluateOptions): Evaluation {
  const { actual, train, ...rest } = options ?? {};
  const parsed = parseOptions(evaluateOptions, rest);
  const sources = {
    actual: named("actual", () => sourceOfData(actual, [])),
    train: train && named("train", () => sourceOfData(train, [])),
  };
  const data = Object.hasOwn(forecast ?? {}, "mean") ? (forecast as ForecastData) : { mean: forecast as Values };
  const forecasts = named("forecast", () => sourceOfForecast(data, sources.actual.facts.firstIds[0], parsed.level));
  return runInMemory(evaluateSteps({ ...sources, forecasts }, parsed)).evaluation;
}

function sourceOfForecast(
  { mean, ds, intervals, quantiles = [] }: ForecastData,
  id: string,
  level: number | undefined,
): Source {
  const bounds = intervals?.find((interval) => interval.level === (level ?? DEFAULT_LEVEL));
  if (!bounds && level !== undefined) throw new InputError(`has no ${level}% interval`);
  const counts = ds?.map(Number);
  const times = counts?.every(Number.isFinite) ? counts : ds;
  if (!quantiles.every(({ quantile }) => quantile > 0 && quantile < 1))
    throw new InputError("must have quantiles between 0 and 1");
  const columns = Object.fromEntries(
    quantiles.map(({ quantile, values }) => [`forecast-q-${percentOf(quantile)}`, values]),
  );
  return sourceOfData({
    id,
    values: mean,
    times,
    covariates: { ...(bounds && { lower: bounds.lower, upper: bounds.upper }), ...columns },
  });
}

/** Says which argument an InputError is about. */
function named<Result>(field: string, read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${field} ${error.reason}`, { field }) : error;
  }
}
