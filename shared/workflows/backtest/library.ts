import * as z from "zod";
import { InputError } from "../../base/errors.js";
import { type NoticeCount, NoticeTally } from "../../base/notices.js";
import { meanScores, type Scores } from "../../evaluate/scores.js";
import type { ModelName } from "../../models/families.js";
import { timeLabels } from "../../series/grid.js";
import { buildSeries } from "../../series/series.js";
import { rowsOf, type SeriesData, type Values } from "../forecast/series-data.js";
import { gapsOption, inputOptions } from "../options/input.js";
import { modelOptions } from "../options/model.js";
import { parseOptions } from "../options/parse.js";
import { windowOptions } from "./job.js";
import { StepScores } from "./steps.js";
import { modelsOf, noticesOf, originsOf, runWindow, tooShort, withOpenGaps } from "./window.js";

export type { BacktestJob } from "./job.js";

const backtestOptions = z.strictObject({
  ...windowOptions,
  gaps: gapsOption,
  duplicates: inputOptions.duplicates,
  ...modelOptions,
});

/** The options of `longcast backtest` that do not concern files, in camel case. Only `horizon` is required. */
export type BacktestOptions = z.input<typeof backtestOptions>;

export interface ModelBacktest {
  readonly model: ModelName;
  /** The mean over the windows. */
  readonly mean: Scores;
  /** In the order of `cutoffs`. */
  readonly byWindow: Scores[];
  /** For each step of the horizon, over all windows. */
  readonly byStep: Scores[];
}

export interface BacktestResult {
  /** The time of the last point that each window's models saw, earliest first. */
  readonly cutoffs: string[];
  /** Those asked for, then seasonal-naive. */
  readonly models: ModelBacktest[];
  readonly warnings: NoticeCount[];
  /** Windows in which a model gave way to a simpler one. */
  readonly fallbacks: NoticeCount[];
}

/**
 * Forecasts one series from past origins with each model, and scores the forecasts against what followed.
 * For a file, or for many series on several threads, use `runJob`.
 *
 * @example backtest(sales, { horizon: 12, windows: 5, season: [12], model: ["ets", "arima"] }).models[0].mean.mase
 */
export function backtest(data: Values | SeriesData, options: BacktestOptions): BacktestResult {
  const settings = parseOptions(backtestOptions, options);
  const { raw, info } = rowsOf(data);
  if (info.covariates.length > 0)
    throw new InputError("covariates cannot be used in a backtest", { field: "covariates" });
  const series = buildSeries([raw], info, withOpenGaps(settings));
  const origins = originsOf(series, settings);
  if (origins.length === 0) throw new InputError(tooShort(series, settings).message);
  const warnings = new NoticeTally().add(noticesOf(series, origins, settings));
  const fallbacks = new NoticeTally();
  const steps = new StepScores(settings);
  const scores = origins.map((origin) => {
    const window = runWindow(series, origin, settings);
    steps.add(window);
    for (const { fit } of window.trials) {
      warnings.add(fit.warnings);
      if (fit.fallback) fallbacks.add([fit.fallback]);
    }
    return window.trials.map((trial) => trial.scores);
  });
  return {
    cutoffs: origins.map((origin) => timeLabels(series.grid, origin - 1, 1)[0]),
    models: modelsOf(settings).map((model, at) => {
      const byWindow = scores.map((own) => own[at]);
      return { model, mean: meanScores(byWindow), byWindow, byStep: steps.of(at) };
    }),
    warnings: warnings.list(),
    fallbacks: fallbacks.list(),
  };
}
