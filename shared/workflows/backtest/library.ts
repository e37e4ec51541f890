import * as z from "zod";
import { mergeNotices, type NoticeCount, runNotices } from "../../base/notices.js";
import { heldRows, runInMemory } from "../../engine/memory.js";
import { ScoreMeans, type Scores } from "../../evaluate/scores.js";
import type { ModelName } from "../../models/families.js";
import { timeLabel } from "../../series/grid.js";
import { listsOf, type SeriesData, sourceOfData, type Values } from "../common/series-data.js";
import { modelOptions, unusedOptions } from "../options/model.js";
import { parseOptions } from "../options/parse.js";
import { gatherOptions, rowOptions } from "../options/shared.js";
import { averageScores, backtestSteps, WINDOW_SCORES, windowTables } from "./backtest.js";
import { windowOptions } from "./job.js";
import { modelsOf } from "./window.js";

export type { BacktestJob } from "./job.js";

const backtestOptions = z.strictObject({ ...windowOptions, ...rowOptions, ...gatherOptions, ...modelOptions });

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
  /** For each window, if they were asked for. */
  readonly paths?: number[][][];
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
 * Covariates are read from the series itself. For a file, or for many series on several threads, use `runJob`.
 *
 * @example backtest(sales, { horizon: 12, windows: 5, season: [12], model: ["ets", "arima"] }).models[0].mean.mase
 */
export function backtest(data: Values | SeriesData, options: BacktestOptions): BacktestResult {
  const settings = { ...parseOptions(backtestOptions, options), format: "csv" } as const;
  const input = sourceOfData(data, undefined, settings);
  const result = runInMemory(backtestSteps(settings, input));
  const { series, byStep } = runInMemory(averageScores(result, settings));
  const models = modelsOf(settings);
  const windows = heldRows(result, WINDOW_SCORES).map(({ byModel }) => new ScoreMeans(models.length).merge(byModel));
  const firsts = heldRows(result, windowTables(settings).forecasts).filter(({ at }) => at === 0);
  const unused = unusedOptions({ ...settings, covariates: input.facts.covariates }, settings.model);
  const unnamed = (notices: readonly NoticeCount[]): NoticeCount[] =>
    notices.map((notice) => ({ ...notice, series: [] }));
  return {
    cutoffs: firsts.map(({ series: { grid }, origin }) => timeLabel(grid, origin - 1)),
    models: models.map((model, at) => ({
      model,
      mean: series[0].means.mean(at),
      byWindow: windows.map((own) => own.mean(at)),
      byStep: byStep[at],
      ...(settings.paths && { paths: firsts.map(({ fits }) => listsOf(fits[at].forecast, settings).paths ?? []) }),
    })),
    warnings: mergeNotices(runNotices([...unused, ...input.warnings]), unnamed(result.summary.warnings)),
    fallbacks: unnamed(result.summary.fallbacks),
  };
}
