/** The outputs that several jobs have. */

import { collect, type JobSteps, type PassResult } from "../../engine/pass.js";
import {
  columnsOf,
  jsonLines,
  kept,
  type Output,
  type ResultColumn,
  resultTable,
  type TableFormat,
  type TimeRun,
} from "../../engine/sink/outputs.js";
import type { Fit, Forecast } from "../../models/model.js";
import type { SeriesPreview } from "../../report/data.js";
import { clockOf, type TimeGrid } from "../../series/grid.js";
import { observedValues } from "../../series/match.js";
import type { Series } from "../../series/series.js";
import { percentOf } from "../options/model.js";
import type { SeriesFit } from "./fitting.js";
import type { ModelLine } from "./model-line.js";
import type { Readings } from "./readings.js";

/** No more previews are kept once they pass this, however few they are. */
const PREVIEW_POINTS = 2 ** 22;

export const MODELS = jsonLines<ModelLine>("models", true);
export const PREVIEWS = kept<SeriesPreview>("previews");

export interface SeriesForecast {
  readonly id: string;
  readonly times: TimeRun;
  readonly forecast: Forecast;
}

export function forecastOfFit({ series: { id, grid, values }, forecast }: SeriesFit): SeriesForecast {
  return { id, times: { grid, from: values.length, count: forecast.mean.length }, forecast };
}

/** Every table of forecasts takes its columns and cells from these two. */
export function forecastColumns({ level, quantiles = [] }: Readings): ResultColumn[] {
  return columnsOf(
    "number",
    "forecast",
    ...level.flatMap((percent) => [`forecast-lo-${percent}`, `forecast-hi-${percent}`]),
    ...quantiles.map((share) => `forecast-q-${percentOf(share)}`),
  );
}

export function forecastCells({ mean, lower, upper, quantiles }: Forecast): Float64Array[] {
  const cells = [mean];
  for (let level = 0; level < lower.length; level++) cells.push(lower[level], upper[level]);
  return quantiles ? cells.concat(quantiles) : cells;
}

export function forecastTable(
  settings: Readings & { readonly format: TableFormat },
  name = "forecast",
): Output<SeriesForecast> {
  const columns = [...columnsOf("text", "unique_id"), ...columnsOf("time", "ds"), ...forecastColumns(settings)];
  return resultTable(name, settings.format, columns, ({ id, times, forecast }) => [
    id,
    times,
    ...forecastCells(forecast),
  ]);
}

export interface PathRow extends Pick<SeriesForecast, "id" | "times"> {
  /** From 1. */
  readonly path: number;
  readonly values: Float64Array;
}

export const PATH_COLUMNS = [...columnsOf("time", "ds"), ...columnsOf("number", "path", "value")];

export function pathTable({ format }: { readonly format: TableFormat }): Output<PathRow> {
  return resultTable(
    "paths",
    format,
    [...columnsOf("text", "unique_id"), ...PATH_COLUMNS],
    ({ id, times, path, values }) => [id, times, path, values],
  );
}

export function pathRows(
  { id, times }: Pick<SeriesForecast, "id" | "times">,
  paths: readonly Float64Array[] = [],
): PathRow[] {
  return paths.map((values, at) => ({ id, times, path: at + 1, values }));
}

export interface OutlierRow extends Pick<SeriesForecast, "id" | "times"> {
  readonly y: number;
  readonly expected: number;
}

export const OUTLIERS = resultTable<OutlierRow>(
  "outliers",
  "csv",
  [...columnsOf("text", "unique_id"), ...columnsOf("time", "ds"), ...columnsOf("number", "y", "expected")],
  ({ id, times, y, expected }) => [id, times, y, expected],
);

export function outlierRows({ series: { id, grid, values }, outliers = [] }: SeriesFit): OutlierRow[] {
  return outliers.map(({ position, expected }) => ({
    id,
    times: { grid, from: position, count: 1 },
    y: values[position],
    expected,
  }));
}

export const FITTED_COLUMNS = [...columnsOf("time", "ds"), ...columnsOf("number", "y", "fitted", "residual")];

/** A point that was filled in has a fitted value, but no y and no residual. */
export function fittedCells(
  fit: SeriesFit,
): [ds: TimeRun, y: Float64Array, fitted: Float64Array, residuals: Float64Array] {
  const [observed, fitted] = [observedValues(fit.series), fit.fitted()];
  const times = { grid: fit.series.grid, from: 0, count: observed.length };
  return [times, observed, fitted, observed.map((value, at) => value - fitted[at])];
}

/** A series and its forecast, as the report draws them: step by step, even under `cumulative`. */
export function previewOf(series: Series, fit: Pick<Fit, "model" | "subseries">, forecast: Forecast): SeriesPreview {
  const { id, values, grid } = series;
  const { model, reason } = fit.model as Fit["model"] & { reason?: string };
  const { mean, lower, upper } = forecast.steps ?? forecast;
  return {
    id,
    model,
    reason,
    history: values,
    ...timesOf(grid, 0, values.length + mean.length),
    forecast: { mean, lower, upper },
    subseries: fit.subseries,
  };
}

/** Where a preview's points lie, for `count` of them from position `from`. */
export function timesOf(grid: TimeGrid, from: number, count: number): Pick<SeriesPreview, "times" | "passed"> {
  const clock = clockOf(grid);
  return clock ? { times: new Float64Array(count).map((_, at) => clock.wallTime(from + at)) } : { passed: from };
}

export function* collectPreviews(result: PassResult): JobSteps<SeriesPreview[]> {
  const previews: SeriesPreview[] = [];
  let points = 0;
  yield* collect(result, PREVIEWS, (preview) => {
    if (points <= PREVIEW_POINTS) previews.push(preview);
    points += preview.history.length;
  });
  return previews;
}
