/** The lines of models.jsonl. */

import { InputError } from "../../base/errors.js";
import { checkFormatVersion, FORMAT_VERSION } from "../../base/format-version.js";
import type { Notice } from "../../base/notices.js";
import { quoted } from "../../base/wording.js";
import { parseLine } from "../../engine/sink/line-index.js";
import { forecastModel } from "../../models/dispatch.js";
import { type Reference, usualValue } from "../../models/explain.js";
import { isFiniteForecast } from "../../models/intervals.js";
import type { ForecastRequest, ModelOptions, StoredModel } from "../../models/model.js";
import type { Watch } from "../../models/staleness.js";
import { SeriesError } from "../../series/failure.js";
import { clockOf, recentGrid, type TimeGrid } from "../../series/grid.js";
import type { Series } from "../../series/series.js";
import { modelsUsing } from "../options/model.js";
import type { SeriesForecast } from "./outputs.js";

/** A fitted model with all that a forecast needs, as plain JSON. The other fields depend on `family`. */
export interface ModelLine extends StoredModel {
  readonly unique_id: string;
  /** Why the model is simpler than the one asked for. */
  readonly fallback?: Notice;
  /** The series that the model has seen: its times, its number of points, and the columns it was regressed on. */
  readonly series: Reference & {
    readonly grid: TimeGrid;
    readonly length: number;
    readonly covariates?: readonly string[];
  };
  /** Its errors on the points appended since it was fitted. */
  readonly watch?: Watch;
  /** The points that it was fitted to, if the series was then new or too short. It is fitted again as it grows. */
  readonly fittedAt?: number;
  readonly formatVersion: number;
}

type HolidayOptions = Pick<ModelOptions, "holidays" | "country"> & { readonly model?: string };

/** Whether the options name holidays to a model that takes them. */
export function namesHolidays({ holidays = [], country, model = "auto" }: HolidayOptions): boolean {
  return (holidays.length > 0 || country !== undefined) && (modelsUsing("holidays") ?? []).includes(model);
}

interface StorableFit {
  readonly model: StoredModel;
  readonly fallback?: Notice;
}

export function storeModel(series: Series, { model, fallback }: StorableFit, options: HolidayOptions = {}): ModelLine {
  const { id, grid, values, covariates } = series;
  const names = covariates.length > 0 && {
    covariates: covariates.map(({ name }) => name),
    usual: covariates.map(usualValue),
  };
  return Object.assign({ unique_id: id, model: model.model }, model, fallback && { fallback }, {
    series: {
      grid: recentGrid(grid),
      length: values.length,
      ...names,
      ...(namesHolidays(options) && { holidays: true }),
    },
    formatVersion: FORMAT_VERSION,
  });
}

export function parseModelLine(text: string, file: string): ModelLine {
  return checkModelLine(parseLine(text, file), file);
}

export function checkModelLine(value: unknown, file: string): ModelLine {
  const line = (value ?? {}) as Partial<ModelLine>;
  checkFormatVersion(line, file);
  if (typeof line.unique_id !== "string" || !line.series?.grid?.step || !Number.isInteger(line.series.length)) {
    throw new InputError("has a model without its unique_id or series, so it is damaged", { file });
  }
  return line as ModelLine;
}

/** Forecasts from a stored model, with no refit. */
export function forecastFromLine(line: ModelLine, request: Omit<ForecastRequest, "clock">): SeriesForecast {
  const { unique_id: id, model, series } = line;
  const forecast = usingModel(line, () => forecastModel(line, { ...request, clock: clockOf(series.grid) }));
  if (!isFiniteForecast(forecast)) {
    const reason = `the stored ${model} of series ${quoted(id)} has no finite forecast at this horizon`;
    throw new SeriesError("non-finite-forecast", reason, {});
  }
  return { id, times: { grid: series.grid, from: series.length, count: request.horizon }, forecast };
}

/** A family reads its stored fields unchecked, so one that is absent or of the wrong type shows as a TypeError. */
export function usingModel<Result>({ unique_id }: ModelLine, use: () => Result): Result {
  try {
    return use();
  } catch (error) {
    if (!(error instanceof TypeError)) throw error;
    throw new InputError(`the stored model of series ${quoted(unique_id)} seems damaged: ${error.message}`);
  }
}
