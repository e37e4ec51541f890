/** A series as a program passes it, how it becomes a source like a file, and a forecast as a program gets it. */

import { codeOfText } from "../../base/categories.js";
import { refuseField } from "../../base/errors.js";
import type { Notice } from "../../base/notices.js";
import { isList, type Values } from "../../base/values.js";
import { quoted } from "../../base/wording.js";
import { type MemorySource, rowsInMemory } from "../../engine/memory.js";
import type { TimeRun } from "../../engine/sink/outputs.js";
import { type Source, UNTIMED, withFacts } from "../../engine/source/source.js";
import type { Forecast } from "../../models/model.js";
import { MINUTE } from "../../series/calendar.js";
import { timeLabels } from "../../series/grid.js";
import type { GatherOptions } from "../../series/periods/rule.js";
import type { Times } from "../../series/raw.js";
import type { RawSeries, SeriesInfo } from "../../series/series.js";
import { MissingCodes } from "../../tables/cells/missing.js";
import { parseNumber } from "../../tables/cells/number.js";
import { type ParsedTime, parseTime } from "../../tables/cells/time.js";
import type { ReadOptions } from "../../tables/options.js";
import type { ForecastExplanation } from "./explanation.js";
import type { ModelLine } from "./model-line.js";
import type { Readings } from "./readings.js";

export type { Values };

/** Numbers, text, or true and false. Null is a hole. */
export type CovariateValues = ArrayLike<number | string | boolean | null | undefined>;

export interface SeriesData {
  readonly values: Values;
  /** One for each value, in any order: dates (taken as UTC), ISO 8601 text, or counts. Without them, 1, 2, 3… */
  readonly times?: ArrayLike<Date> | ArrayLike<string> | ArrayLike<number>;
  /** The default is "y". */
  readonly id?: string;
  /** Columns to regress on, by name, each as long as `values`. */
  readonly covariates?: Readonly<Record<string, CovariateValues>>;
}

export interface FutureOption {
  /** Each covariate's values over the horizon, by name. */
  readonly future?: Readonly<Record<string, CovariateValues>>;
}

export interface Interval {
  /** In percent. */
  readonly level: number;
  readonly lower: number[];
  readonly upper: number[];
}

export interface Quantile {
  /** A probability, such as 0.9. */
  readonly quantile: number;
  readonly values: number[];
}

export interface Prediction {
  /** The time of each step: ISO 8601, or a continued count. */
  readonly ds: string[];
  readonly mean: number[];
  /** In the order of the levels asked for. */
  readonly intervals: Interval[];
  /** Those asked for, in their order; absent if none were. */
  readonly quantiles?: Quantile[];
  /** Each has a value for each step; absent if none were asked for. */
  readonly paths?: number[][];
  /** Absent unless `explain` asked for it. */
  readonly explanation?: ForecastExplanation;
  /** Plain JSON, the same as a line of models.jsonl, for `predict`. `model.model` is its readable name. */
  readonly model: ModelLine;
  /** What was guessed or repaired. */
  readonly warnings: Notice[];
}

export function listsOf(
  forecast: Forecast,
  readings: Readings,
): Pick<Prediction, "mean" | "intervals" | "quantiles" | "paths"> {
  const { mean, lower, upper } = forecast;
  const intervals = readings.level.map((level, at) => ({
    level,
    lower: Array.from(lower[at]),
    upper: Array.from(upper[at]),
  }));
  const quantiles = readings.quantiles?.map((quantile, at) => ({
    quantile,
    values: Array.from(forecast.quantiles?.[at] ?? []),
  }));
  const paths = forecast.paths?.map((path) => Array.from(path));
  return { mean: Array.from(mean), intervals, ...(quantiles && { quantiles }), ...(paths && { paths }) };
}

export function labelsOf({ grid, from, count }: TimeRun): string[] {
  return timeLabels(grid, from, count);
}

type RowOptions = GatherOptions & Pick<ReadOptions, "missing">;

/** A source of one series. `names` picks the covariates; by default, all. */
export function sourceOfData(
  data: Values | SeriesData,
  names?: readonly string[],
  options: RowOptions = {},
): MemorySource {
  const { raw, info } = rowsOf(data, names, options);
  return rowsInMemory([raw], info, options);
}

/** The covariates' values over the horizon, for any series. Undefined if there are no covariates. */
export function sourceOfFuture(
  names: readonly string[],
  { future, horizon }: FutureOption & { horizon: number },
): Source | undefined {
  const covariates = names.map((name) => {
    const values = future?.[name] && cellsOf(future[name], `future.${name}`).subarray(0, horizon);
    if (values?.length === horizon) return values;
    return refuseField(
      "future",
      `must give ${horizon} finite values of ${quoted(name)}, or text or nulls in their place`,
    );
  });
  if (names.length === 0) return undefined;
  const raw = { ...rowsOf(new Float64Array(horizon)).raw, covariates };
  return withFacts(rowsInMemory([raw], { ...UNTIMED, covariates: names }), { shared: true });
}

/** `names` picks the covariates; by default, all. */
export function rowsOf(
  data: Values | SeriesData,
  names?: readonly string[],
  options: RowOptions = {},
): { raw: RawSeries; info: SeriesInfo } {
  const {
    values,
    times,
    id = "y",
    covariates = {},
  }: SeriesData = isList(data) ? { values: data } : ((data ?? {}) as SeriesData);
  if (typeof id !== "string") refuseField("id", "must be text");
  const missing = new MissingCodes(options.missing);
  const numbers = missing.erase(numbersOf(values, "values"));
  if (numbers.length === 0) refuseField("values", "must hold at least one number");
  const { length } = numbers;
  const chosen = names ?? Object.keys(covariates);
  const { timeKind, ...when } = timesOf(times, length);
  const raw: RawSeries = {
    id,
    ...when,
    values: numbers,
    covariates: chosen.map((name) => missing.erase(cellsOf(covariates[name], `covariates.${name}`, length))),
    file: "the series",
    lines: new Int32Array(length).map((_, row) => row + 1),
  };
  return { raw, info: { timeKind, covariates: chosen } };
}

function checkList(list: unknown, field: string, length: number | undefined): void {
  if (!isList(list)) refuseField(field, "must be a list");
  if (length !== undefined && list.length !== length) {
    refuseField(field, `must have ${length} entries, one for each value, not ${list.length}`);
  }
}

export function numbersOf(values: Values, field: string, length?: number): Float64Array {
  checkList(values, field, length);
  const numbers = new Float64Array(values.length);
  for (let row = 0; row < numbers.length; row++) {
    const value: unknown = values[row] ?? Number.NaN;
    if (typeof value !== "number" || Math.abs(value) === Number.POSITIVE_INFINITY) {
      refuseField(field, `must be finite numbers or null, but entry ${row} is ${quoted(String(value))}`);
    }
    numbers[row] = value;
  }
  return numbers;
}

function cellsOf(cells: CovariateValues, field: string, length?: number): Float64Array {
  checkList(cells, field, length);
  const coded = Array.from(cells, (cell) => {
    if (typeof cell !== "string") return typeof cell === "boolean" ? Number(cell) : cell;
    return cell.trim() === "" ? null : (parseNumber(cell, "point") ?? codeOfText(cell));
  });
  return numbersOf(coded as Values, field);
}

function timesOf(list: SeriesData["times"], length: number): Times & Pick<SeriesInfo, "timeKind"> {
  if (list === undefined) return { timeKind: "none", times: new Float64Array(0) };
  checkList(list, "times", length);
  const entries = Array.from<unknown>(list);
  const kind = typeof entries[0];
  const parsed = entries.map((entry, row) => {
    const time = typeof entry === kind ? parseEntry(entry) : undefined;
    if (time && Number.isFinite(time.wall)) return time;
    return refuseField(
      "times",
      `must be all dates, all ISO 8601 or all counts, but entry ${row} is ${quoted(String(entry))}`,
    );
  });
  const zoned = parsed[0].offset !== undefined;
  if (parsed.some(({ offset }) => (offset !== undefined) !== zoned))
    refuseField("times", "must all name a zone, or none");
  return {
    timeKind: kind === "number" ? "count" : "clock",
    times: Float64Array.from(parsed, ({ wall, offset = 0 }) => wall - offset * MINUTE),
    offsets: zoned ? Int32Array.from(parsed, ({ offset = 0 }) => offset) : undefined,
  };
}

function parseEntry(entry: unknown): ParsedTime | undefined {
  if (typeof entry === "string") return parseTime(entry);
  return typeof entry === "number" || entry instanceof Date ? { wall: Number(entry) } : undefined;
}
