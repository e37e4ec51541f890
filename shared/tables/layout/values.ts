/** Reads the columns of one file as numbers, times and ids, and words the errors. */
import { InputError, type Place } from "../../base/errors.js";
import { counted, quoted } from "../../base/wording.js";
import { DAY, EARLIEST, firstOutside, LATEST, MINUTE, SECOND } from "../../series/calendar.js";
import type { MissingCodes } from "../cells/missing.js";
import { isMissing, markShownBy, parseNumber, withoutFlag } from "../cells/number.js";
import { isTime, ordersOf, parseTime } from "../cells/time.js";
import { MAX_ID_LENGTH } from "../limits.js";
import type { DecimalMark, NumberUnit } from "../options.js";
import type { CellBlock, Labels, Table, Times, Warn } from "../table.js";
import { ambiguousNumber } from "./decimal.js";
import { type JoinedLabels, joinLabels } from "./join-labels.js";
import { plainName } from "./names.js";
import { SPREADSHEET_EPOCH, type TimeFormat } from "./time-format.js";
import { periodRank, unpacked } from "./time-forms.js";

const TO_MILLISECONDS: Record<Exclude<NumberUnit, "count">, (number: number) => number> = {
  s: (seconds) => Math.round(seconds * SECOND),
  ms: Math.round,
  us: (microseconds) => Math.round(microseconds / 1e3),
  ns: (nanoseconds) => Math.round(nanoseconds / 1e6),
  excel: (days) => Math.round(((days - SPREADSHEET_EPOCH) * DAY) / SECOND) * SECOND,
};

function placeIn(table: Table, block: CellBlock, row: number, column: number): Place {
  return { file: table.key, line: block.lines[row], column: table.header[column] || String(column + 1) };
}

/** How the numbers of one file are written. */
export interface NumberStyle {
  readonly mark: DecimalMark | undefined;
  readonly missing: MissingCodes;
  readonly warn: Warn;
}

export function readNumbers(table: Table, block: CellBlock, column: number, style: NumberStyle): Float64Array {
  const { mark, missing, warn } = style;
  const numbers = block.numbers(column, mark ?? "point", (row) => {
    const cell = block.text(row, column);
    if (missing.has(cell)) return Number.NaN;
    const bare = /[a-z)\]*]$/.test(cell) ? withoutFlag(cell) : undefined;
    if (bare !== undefined) {
      const message = `${table.key}, line ${block.lines[row]}: read ${quoted(cell)} as ${quoted(bare)}, and left out its flag`;
      warn({ code: "flags-left-out", message });
    }
    const text = bare ?? cell;
    if (isMissing(text)) return Number.NaN;
    const value = parseNumber(text, mark ?? "point");
    const isDoubtful = !mark && text.includes(",") && markShownBy(text) === "either";
    if (value !== undefined && !isDoubtful) return value;
    const place = placeIn(table, block, row, column);
    if (isDoubtful) throw ambiguousNumber(text, place);
    const other = markShownBy(text);
    const advice = other
      ? ` with a decimal ${mark ?? "point"}; if all are like it, use --decimal ${other}`
      : "; if it means no reading, name it in --missing";
    throw new InputError(
      `${quoted(text)} is not a ${/inf|\de\+?\d{3}/i.test(text) ? "finite " : ""}number${advice}`,
      place,
    );
  });
  return missing.erase(numbers);
}

export function readIds(table: Table, block: CellBlock, columns: readonly number[], separator: string): JoinedLabels {
  const parts = columns.map((column) => block.labels(column));
  const labels = joinLabels(parts, separator);
  const bad = labels.names.findIndex((name) => name === "" || name.length > MAX_ID_LENGTH);
  if (bad < 0) return labels;
  const reason = labels.names[bad]
    ? `the id is longer than the limit of ${counted(MAX_ID_LENGTH, "character")}`
    : "the id is empty";
  throw new InputError(reason, placeIn(table, block, labels.codes.indexOf(bad), columns[0]));
}

export function readTimes(
  table: Table,
  block: CellBlock,
  columns: readonly number[],
  format: TimeFormat,
  mark: DecimalMark | undefined,
): Times {
  const [column] = columns;
  const placeOf = (row: number): Place => placeIn(table, block, row, column);
  if (format.unit) {
    const numbers = block.numbers(
      column,
      mark ?? "point",
      (row) => parseNumber(block.text(row, column), mark ?? "point") ?? Number.NaN,
    );
    const shift = format.unit === "excel" ? SPREADSHEET_EPOCH - (table.dayOfEpoch ?? SPREADSHEET_EPOCH) : 0;
    const convert = format.unit === "count" ? undefined : TO_MILLISECONDS[format.unit];
    const times = convert ? numbers.map((number) => convert(number + shift)) : numbers;
    const bad =
      format.unit === "count" ? firstOutside(times, -(2 ** 53), 2 ** 53) : firstOutside(times, EARLIEST, LATEST);
    if (bad >= 0) throw timeError(block.text(bad, column), format, placeOf(bad));
    return { times, offsets: format.zoned ? new Int32Array(times.length) : undefined };
  }
  const plain = columns.length === 1 ? block.timestamps(column) : undefined;
  if (plain && Boolean(plain.offsets) === Boolean(format.zoned)) return plain;
  const { names, codes } = timeLabelsOf(table, block, columns);
  const distinct = parseTimes(names, format, (index) => placeOf(codes.indexOf(index)));
  const times = new Float64Array(codes.length);
  for (let row = 0; row < codes.length; row++) times[row] = distinct.times[codes[row]];
  const { offsets } = distinct;
  return { times, offsets: offsets && codes.map((code) => offsets[code]) };
}

/** The text of times that may be spread over columns, such as a date and an hour, or a year and a quarter. */
export function timeLabelsOf(table: Table, block: CellBlock, columns: readonly number[]): Labels {
  const parts = columns.map((column, at) => {
    const { names, codes } = block.labels(column);
    const unit = plainName(table.header[column]);
    const isHour = at > 0 && at === columns.length - 1 && (/^h/.test(unit) || at === 3);
    const spell = (text: string): string => {
      if (at === 0) return text;
      if (/^(doy|dayofyear|yday|julianday)$/.test(unit)) return `d${text.padStart(3, "0")}`;
      if (!/^\d{1,2}$/.test(text)) return text;
      if (isHour) return `${text}:00`;
      return unit === "quarter" || unit === "week" ? unit[0] + text : text;
    };
    return { names: names.map(spell), codes };
  });
  return joinLabels(parts, " ");
}

/** NaN for a period that is coarser than those being read. */
export function parseTimes(texts: readonly string[], format: TimeFormat, placeOf: (index: number) => Place): Times {
  const times = new Float64Array(texts.length);
  const offsets = format.zoned ? new Int32Array(texts.length) : undefined;
  texts.forEach((text, index) => {
    if (isCoarser(text, format)) {
      times[index] = Number.NaN;
      return;
    }
    const time = parseTime(format.packed ? unpacked(format.packed, text) : text, format.order);
    if (!time || (time.offset === undefined) !== (offsets === undefined)) throw timeError(text, format, placeOf(index));
    times[index] = time.wall - (time.offset ?? 0) * MINUTE;
    if (offsets) offsets[index] = time.offset ?? 0;
  });
  return { times, offsets };
}

function isCoarser(text: string, { finest }: TimeFormat): boolean {
  return finest !== undefined && periodRank(text) >= 0 && periodRank(text) < finest;
}

function timeError(text: string, format: TimeFormat, place: Place): InputError {
  return new InputError(isMissing(text) ? "the time is missing" : `${quoted(text)} ${faultOf(text, format)}`, place);
}

function faultOf(text: string, { unit, packed, order, zoned }: TimeFormat): string {
  if (packed === "yyyyww" && text.endsWith("53"))
    return "is no ISO week: that year has 52. For another calendar of weeks, write dates, or use --time none --season 52";
  if (packed) return `is not a time like the others (--time-unit ${packed})`;
  if (unit) return `is not a time like the others, which are numbers (--time-unit ${unit})`;
  if (parseTime(text, order))
    return zoned ? "names no zone, unlike the first time" : "names a zone, unlike the first time";
  if (!isTime(text) || !ordersOf(text))
    return `is not a date or time that Longcast reads, such as 2024-01-31 or 2024-01-31 14:30${/\d/.test(text) ? "" : ". If it is a subtotal, or starts another table, delete it"}`;
  return order
    ? `is not a date in the order of the others (--date-order ${order})`
    : "is not written like the first time; name its order with --date-order";
}
