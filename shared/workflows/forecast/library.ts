/** The forecast job on one series in memory, on the calling thread. */

import * as z from "zod";
import type { Notice } from "../../base/notices.js";
import { heldRows, runInMemory } from "../../engine/memory.js";
import type { SubseriesRecord } from "../../models/model.js";
import { checkCovariates } from "../common/covariates.js";
import { explainTable, explanationOf } from "../common/explanation.js";
import { namesHolidays } from "../common/model-line.js";
import { fittedCells, forecastOfFit, MODELS, outlierRows } from "../common/outputs.js";
import {
  type FutureOption,
  labelsOf,
  listsOf,
  type Prediction,
  type SeriesData,
  sourceOfData,
  sourceOfFuture,
  type Values,
} from "../common/series-data.js";
import { horizonOptions, modelChoice, modelOptions, unusedOptions } from "../options/model.js";
import { parseOptions } from "../options/parse.js";
import { explainOption } from "../options/planning.js";
import { gatherOptions, rowOptions } from "../options/shared.js";
import { FITTED, forecastSteps } from "./forecast.js";

export type { ForecastExplanation } from "../common/explanation.js";
export type { ModelLine } from "../common/model-line.js";
export type { CovariateValues, Interval, Prediction, Quantile, SeriesData, Values } from "../common/series-data.js";
export type { ForecastJob } from "./job.js";

const forecastOptions = z.strictObject({
  ...horizonOptions,
  model: modelChoice,
  ...rowOptions,
  ...gatherOptions,
  ...modelOptions,
  explain: explainOption,
});

/** The options of `longcast forecast` that do not concern files, in camel case. Only `horizon` is required. */
export type ForecastOptions = z.input<typeof forecastOptions> & FutureOption;

export interface ForecastResult extends Prediction {
  /** Why the model is simpler than the one asked for. */
  readonly fallback?: Notice;
  /** The fits that DARIMA combined. */
  readonly subseries?: readonly SubseriesRecord[];
  /** The points that were set aside; absent if none were. */
  readonly outliers?: { ds: string; y: number; expected: number }[];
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
  const { future, ...rest } = options ?? {};
  const parsed = parseOptions(forecastOptions, rest);
  const input = sourceOfData(data, undefined, parsed);
  const { covariates } = input.facts;
  checkCovariates(parsed.model, covariates, future !== undefined);
  const ahead = sourceOfFuture(covariates, { ...parsed, future });
  const explained = parsed.explain ? { covariates, holidays: namesHolidays(parsed) } : undefined;
  const { result } = runInMemory(forecastSteps({ ...parsed, format: "csv", fitted: true, explained }, input, ahead));
  const [fit] = heldRows(result, FITTED);
  return {
    ds: labelsOf(forecastOfFit(fit).times),
    ...listsOf(fit.forecast, parsed),
    ...(explained && { explanation: explanationOf(heldRows(result, explainTable())[0], explained) }),
    model: heldRows(result, MODELS)[0],
    warnings: [
      ...unusedOptions(parsed, [parsed.model]),
      ...input.warnings,
      ...fit.series.warnings,
      ...fit.warnings,
      ...(fit.forecast.warnings ?? []),
    ],
    fallback: fit.fallback,
    subseries: fit.subseries,
    ...(fit.outliers && {
      outliers: outlierRows(fit).map(({ times, y, expected }) => ({ ds: labelsOf(times)[0], y, expected })),
    }),
    fitted: () => {
      const [times, , fitted, residuals] = fittedCells(fit);
      const orNull = (residual: number): number | null => (Number.isNaN(residual) ? null : residual);
      return { ds: labelsOf(times), fitted: Array.from(fitted), residuals: Array.from(residuals, orNull) };
    },
  };
}
