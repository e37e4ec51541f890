/** The forecast job: fit each series, and keep its forecast and its model. */

import { MAX_PATH_VALUES } from "../../base/limits.js";
import { definePass, type JobSteps, runPass } from "../../engine/pass.js";
import { columnsOf, jsonLines, resultTable, type TableFormat } from "../../engine/sink/outputs.js";
import { hasRows, type IdGroup, type Source, seriesOf } from "../../engine/source/source.js";
import type { SeriesOptions } from "../../series/series.js";
import { futureCovariates } from "../common/covariates.js";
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
  PREVIEWS,
  pathRows,
  pathTable,
  previewOf,
} from "../common/outputs.js";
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
  readonly keepsHistory?: boolean;
  /** The ids that the report draws. */
  readonly previewed?: readonly string[];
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
  const [table, paths] = [forecastTable(settings), pathTable(settings)];
  return fittingWork(
    settings,
    (group) => inputOf(group, settings),
    (fitted, sink, { series }) => {
      const fit = fitted();
      sink.add(table, forecastOfFit(fit));
      for (const row of pathRows(forecastOfFit(fit), fit.forecast.paths)) sink.add(paths, row);
      for (const row of outlierRows(fit)) sink.add(OUTLIERS, row);
      sink.add(MODELS, storeModel(series, fit));
      if (settings.keepsHistory) sink.add(HISTORY, historyLineOf(keptHistoryOf(series)));
      for (const record of fit.subseries ?? []) sink.add(SUBSERIES, { unique_id: series.id, ...record });
      if (settings.fitted) sink.add(FITTED, fit);
      if (settings.previewed?.includes(series.id)) sink.add(PREVIEWS, previewOf(series, fit, fit.forecast));
      sink.tally.warnings.add(series.warnings, series.id);
      tallyFit(sink.tally, fit);
    },
  );
});

export function* forecastSteps(settings: ForecastSettings, input: Source, future?: Source): JobSteps<Fitted> {
  checkPathValues(settings, input.facts.estimatedSeries, MAX_PATH_VALUES);
  const shared = yield* learnShared(SAMPLE, settings, { input, future });
  return { result: yield* runPass(FORECAST, { ...settings, shared }, { input, future }), shared };
}
