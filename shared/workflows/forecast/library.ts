/** Forecasts in memory, on the calling thread. They give the numbers that a run gives for the same series. */
import * as z from "zod";
import type { Notice } from "../../base/notices.js";
import { fitModel } from "../../models/dispatch.js";
import type { Forecast, SubseriesRecord } from "../../models/model.js";
import { timeLabels } from "../../series/grid.js";
import { buildSeries } from "../../series/series.js";
import { gapsOption, inputOptions } from "../options/input.js";
import { horizonOptions, modelChoice, modelOptions } from "../options/model.js";
import { parseOptions } from "../options/parse.js";
import { appendRows } from "../predict/append.js";
import { checkCovariates } from "./covariates.js";
import { historyOf, requestOf } from "./history.js";
import { columnsOf, rowsOf, type SeriesData, type Values } from "./series-data.js";
import { checkModelLine, forecastFromLine, futureOf, type ModelLine, storeModel } from "./stored.js";

export type { ForecastJob } from "./job.js";
export type { SeriesData, Values } from "./series-data.js";
export type { ModelLine } from "./stored.js";

const rowOptions = { gaps: gapsOption, duplicates: inputOptions.duplicates };
const forecastOptions = z.strictObject({ ...horizonOptions, model: modelChoice, ...rowOptions, ...modelOptions });
const predictOptions = z.strictObject({ ...horizonOptions, ...rowOptions });

interface FutureOption {
  /** Each covariate's values over the horizon, by name. */
  readonly future?: Readonly<Record<string, Values>>;
}

/** The options of `longcast forecast` that do not concern files, in camel case. Only `horizon` is required. */
export type ForecastOptions = z.input<typeof forecastOptions> & FutureOption;

export type PredictOptions = z.input<typeof predictOptions> &
  FutureOption & {
    /** Newer observations to forecast from. The coefficients stay as they are. */
    readonly append?: Values | SeriesData;
  };

export interface Interval {
  /** In percent. */
  readonly level: number;
  readonly lower: number[];
  readonly upper: number[];
}

export interface Prediction {
  /** The time of each step: ISO 8601, or a continued count. */
  readonly ds: string[];
  readonly mean: number[];
  /** In the order of the levels asked for. */
  readonly intervals: Interval[];
  /** Plain JSON, the same as a line of models.jsonl, for `predict`. `model.model` is its readable name. */
  readonly model: ModelLine;
  /** What was guessed or repaired. */
  readonly warnings: Notice[];
}

export interface ForecastResult extends Prediction {
  /** Why the model is simpler than the one asked for. */
  readonly fallback?: Notice;
  /** The fits that DARIMA combined. */
  readonly subseries?: readonly SubseriesRecord[];
  /** One-step forecasts of the history, on its time grid. A residual is null where a gap was filled. */
  fitted(): { ds: string[]; fitted: number[]; residuals: (number | null)[] };
}

/**
 * Fits a model to one series and forecasts it. Throws an InputError if the series or an option is wrong.
 * For a file, or for many series on several threads, use `runJob`.
 *
 * @example forecast([12, 15, 14, 18, 21, 19, 24], { horizon: 3 }).mean
 */
export function forecast(data: Values | SeriesData, options: ForecastOptions): ForecastResult {
  const { future: futureValues, ...rest } = options ?? {};
  const parsed = parseOptions(forecastOptions, rest);
  const { raw, info } = rowsOf(data);
  checkCovariates(parsed.model, info.covariates, futureValues !== undefined);
  const offered = { horizon: parsed.horizon, future: columnsOf(futureValues, "future") };
  const future = futureValues && info.covariates.map((name) => futureOf(name, offered));
  const series = buildSeries([raw], info, parsed);
  const { grid, values, missing } = series;
  const fit = fitModel(historyOf(series, parsed), parsed, requestOf(series, parsed, future));
  return {
    ds: timeLabels(grid, values.length, parsed.horizon),
    ...asLists(fit.forecast, parsed.level),
    model: storeModel(series, fit),
    warnings: [...series.warnings, ...fit.warnings],
    fallback: fit.fallback,
    subseries: fit.subseries,
    fitted: () => {
      const fitted = Array.from(fit.fitted());
      const filled = new Set(missing);
      const residuals = fitted.map((estimate, at) => (filled.has(at) ? null : values[at] - estimate));
      return { ds: timeLabels(grid, 0, values.length), fitted, residuals };
    },
  };
}

/**
 * Forecasts from a stored model, with no refit: `model` of an earlier result, or a parsed line of models.jsonl.
 * The `model` returned has seen what was appended.
 */
export function predict(model: ModelLine, options: PredictOptions): Prediction {
  const { future, append, ...rest } = options ?? {};
  const parsed = parseOptions(predictOptions, rest);
  const stored = checkModelLine(model, "the model");
  const rows = append === undefined ? undefined : rowsOf(append, stored.series.covariates ?? []);
  const { line, warnings } = rows
    ? appendRows(stored, [{ ...rows.raw, id: stored.unique_id }], rows.info, parsed)
    : { line: stored, warnings: [] };
  const request = { horizon: parsed.horizon, levels: parsed.level, future: columnsOf(future, "future") };
  const result = forecastFromLine(line, request);
  return { ds: result.ds, ...asLists(result.forecast, parsed.level), model: line, warnings };
}

function asLists({ mean, lower, upper }: Forecast, levels: readonly number[]): Pick<Prediction, "mean" | "intervals"> {
  const intervals = levels.map((level, at) => ({ level, lower: Array.from(lower[at]), upper: Array.from(upper[at]) }));
  return { mean: Array.from(mean), intervals };
}
