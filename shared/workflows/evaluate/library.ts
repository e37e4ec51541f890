import * as z from "zod";
import { InputError } from "../../base/errors.js";
import { buildSeries } from "../../series/series.js";
import { FolderStore } from "../../store/folder.js";
import { rowsOf, type SeriesData, type Values } from "../forecast/series-data.js";
import { parseOptions } from "../options/parse.js";
import { type Evaluation, evaluateForecasts } from "./evaluation.js";
import { DEFAULT_LEVEL, type ForecastRows } from "./forecasts.js";
import { evaluateJob, scoringOptions } from "./job.js";
import type { FileEvaluation } from "./levels.js";
import { type Observed, readingGaps } from "./match.js";

export type { Scores } from "../../evaluate/scores.js";
export type { Evaluation, FileEvaluation };

const evaluateOptions = z.strictObject(scoringOptions);

/** A forecast of one series. The results of `forecast` and `predict` fit. */
export interface ForecastData {
  readonly mean: Values;
  /** The time of each step. Without it, steps are matched to actuals in order. */
  readonly ds?: readonly string[];
  readonly intervals?: readonly { readonly level: number; readonly lower: Values; readonly upper: Values }[];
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
  const observed = (data: Values | SeriesData, field: string): Observed => {
    const { raw, info } = named(field, () => rowsOf(data, []));
    return { series: [buildSeries([raw], info, { gaps: readingGaps(parsed.gaps) })], timed: info.timeKind !== "none" };
  };
  const truth = { actual: observed(actual, "actual"), train: train && observed(train, "train") };
  const data = Object.hasOwn(forecast ?? {}, "mean") ? (forecast as ForecastData) : { mean: forecast as Values };
  const rows = named("forecast", () => forecastRows(data, truth.actual.series[0].id, parsed.level));
  return evaluateForecasts([rows], truth, parsed);
}

/** Does what `longcast evaluate` does, and returns what its --json prints. Paths are from the working directory. */
export async function evaluateFiles(options: EvaluateFilesOptions): Promise<FileEvaluation> {
  const job = parseOptions(evaluateJob, options);
  const { evaluateInStore } = await import("./files.js");
  return evaluateInStore(job, new FolderStore("."));
}

function forecastRows({ mean, ds, intervals }: ForecastData, id: string, level: number | undefined): ForecastRows {
  const bounds = intervals?.find((interval) => interval.level === (level ?? DEFAULT_LEVEL));
  if (!bounds && level !== undefined) throw new InputError(`has no ${level}% interval`);
  const counts = ds?.map(Number);
  const times = counts?.every(Number.isFinite) ? counts : ds;
  const { raw, info } = rowsOf({
    values: mean,
    times,
    covariates: bounds && { lower: bounds.lower, upper: bounds.upper },
  });
  const [lower, upper] = raw.covariates;
  return { id, timeKind: info.timeKind, times: raw.times, offsets: raw.offsets, mean: raw.values, lower, upper };
}

/** Says which argument an InputError is about. */
function named<Result>(field: string, read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${field} ${error.reason}`, { field }) : error;
  }
}
