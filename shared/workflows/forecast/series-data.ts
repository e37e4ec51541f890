/** A series as a program passes it, and how it becomes rows like those of a file. */
import { refuseField } from "../../base/errors.js";
import { quoted } from "../../base/wording.js";
import type { Covariate } from "../../models/model.js";
import { MINUTE } from "../../series/calendar.js";
import type { RawSeries, SeriesInfo } from "../../series/series.js";
import { type ParsedTime, parseTime } from "../../tables/cells/time.js";

/** Numbers, with null or NaN where one is missing. */
export type Values = ArrayLike<number | null>;

export interface SeriesData {
  readonly values: Values;
  /** One for each value, in any order: dates (taken as UTC), ISO 8601 text, or counts. Without them, 1, 2, 3… */
  readonly times?: ArrayLike<Date> | ArrayLike<string> | ArrayLike<number>;
  /** The default is "y". */
  readonly id?: string;
  /** Columns to regress on, by name, each as long as `values`. */
  readonly covariates?: Readonly<Record<string, Values>>;
}

type Times = Pick<RawSeries, "times" | "offsets"> & Pick<SeriesInfo, "timeKind">;

/** `names` picks the covariates; by default, all. */
export function rowsOf(data: Values | SeriesData, names?: readonly string[]): { raw: RawSeries; info: SeriesInfo } {
  const {
    values,
    times,
    id = "y",
    covariates = {},
  }: SeriesData = isList(data) ? { values: data } : ((data ?? {}) as SeriesData);
  if (typeof id !== "string") refuseField("id", "must be text");
  const numbers = numbersOf(values, "values");
  if (numbers.length === 0) refuseField("values", "must hold at least one number");
  const { length } = numbers;
  const chosen = names ?? Object.keys(covariates);
  const { timeKind, ...when } = timesOf(times, length);
  const raw: RawSeries = {
    id,
    ...when,
    values: numbers,
    covariates: chosen.map((name) => numbersOf(covariates[name], `covariates.${name}`, length)),
    file: "the series",
    lines: new Int32Array(length).map((_, row) => row + 1),
  };
  return { raw, info: { timeKind, covariates: chosen } };
}

export function columnsOf(columns: Readonly<Record<string, Values>> | undefined, field: string): Covariate[] {
  return Object.entries(columns ?? {}).map(([name, values]) => ({
    name,
    values: numbersOf(values, `${field}.${name}`),
  }));
}

function isList(value: unknown): value is ArrayLike<never> {
  return Array.isArray(value) || ArrayBuffer.isView(value);
}

function checkList(list: unknown, field: string, length: number | undefined): void {
  if (!isList(list)) refuseField(field, "must be a list");
  if (length !== undefined && list.length !== length) {
    refuseField(field, `must have ${length} entries, one for each value, not ${list.length}`);
  }
}

function numbersOf(values: Values, field: string, length?: number): Float64Array {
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

function timesOf(list: SeriesData["times"], length: number): Times {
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
