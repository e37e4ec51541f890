/** The forecast job: fit each series, and keep its forecast and its model. */

import { MAX_PATH_VALUES } from "../../base/limits.js";
import { definePass, type JobSteps, runPass } from "../../engine/pass.js";
import { columnsOf, jsonLines, resultTable, type TableFormat } from "../../engine/sink/outputs.js";
import { hasRows, type IdGroup, type Source, seriesOf } from "../../engine/source/source.js";
import type { SeriesOptions } from "../../series/series.js";
import { describeStep } from "../../series/step.js";
import { futureCovariates } from "../common/covariates.js";
import { explainLine, explainTable } from "../common/explanation.js";
import { type FitInput, type FitOptions, fittingWork, type SeriesFit, tallyFit } from "../common/fitting.js";
import { HISTORY, historyLineOf, keptHistoryOf } from "../common/history.js";
import { type Fitted, learnShared, samplingPass } from "../common/learning.js";
import { storeModel } from "../common/model-line.js";
import {
  FITTED_COLUMNS,
  fittedCells,
  forecastOfFit,
  forecastTable,
  MODELS,
  OUTLIERS,
  outlierRows,
  pathRows,
  pathTable,
} from "../common/outputs.js";
import { requestOf } from "../common/readings.js";
import { reviewFailure, reviewSeries, SUMMARY } from "../common/series-review.js";
import { checkPathValues } from "../options/planning.js";

export const SUBSERIES = jsonLines<object>("subseries");
export const FITTED = resultTable<SeriesFit>(
  "fitted",
  "csv",
  [...columnsOf("text", "unique_id"), ...FITTED_COLUMNS],
  (fit) => [fit.series.id, ...fittedCells(fit)],
);

interface ForecastSettings extends FitOptions, SeriesOptions {
  readonly format: TableFormat;
  /** The run's folder is kept, so the series are stored and reviewed. */
  readonly isKept?: boolean;
}

function inputOf({ id, tables: { input, future } }: IdGroup, settings: ForecastSettings): FitInput | undefined {
  if (!hasRows(input)) return undefined;
  const series = seriesOf(input, settings);
  const extent = { grid: series.grid, length: series.values.length };
  return { series, future: future && futureCovariates(future, id, extent, settings.horizon) };
}

/** It reads the future too, so that a mistake there is refused before the learning. */
const SAMPLE = samplingPass("forecast-sample", (group, settings: ForecastSettings) => [
  inputOf(group, settings)?.series,
]);

const FORECAST = definePass("forecast", "fitting", (settings: ForecastSettings) => {
  const { explained, isKept, shared } = settings;
  const [table, paths, explanations] = [forecastTable(settings), pathTable(settings), explainTable(explained)];
  const work = fittingWork(
    settings,
    (group) => inputOf(group, settings),
    (fitted, sink, { series, future }) => {
      const fit = fitted();
      const [made, line] = [forecastOfFit(fit), storeModel(series, fit, settings)];
      sink.add(table, made);
      for (const row of pathRows(made, fit.forecast.paths)) sink.add(paths, row);
      for (const row of outlierRows(fit)) sink.add(OUTLIERS, row);
      sink.add(MODELS, line);
      for (const record of fit.subseries ?? []) sink.add(SUBSERIES, { unique_id: series.id, ...record });
      if (settings.fitted) sink.add(FITTED, fit);
      if (explained)
        sink.add(explanations, explainLine(line, { ...requestOf(settings, series.id), future }, made, explained));
      if (isKept) {
        const { seasons, forecast, holdout, subseries, outliers } = fit;
        const warnings = series.warnings.concat(forecast.warnings ?? []);
        const reviewed = { line, series, seasons, forecast, holdout, subseries, outliers, warnings, shared };
        sink.add(HISTORY, historyLineOf(keptHistoryOf(series), future));
        sink.add(SUMMARY, reviewSeries(sink, reviewed));
      }
      sink.tally.warnings.add(series.warnings, series.id);
      sink.tally.count("steps", 1, describeStep(series.grid.step));
      tallyFit(sink.tally, fit);
    },
  );
  return { ...work, failed: isKept ? reviewFailure : undefined };
});

export function* forecastSteps(settings: ForecastSettings, input: Source, future?: Source): JobSteps<Fitted> {
  checkPathValues(settings, input.facts.estimatedSeries, MAX_PATH_VALUES);
  const shared = yield* learnShared(SAMPLE, settings, { input, future });
  return { result: yield* runPass(FORECAST, { ...settings, shared }, { input, future }), shared };
}
