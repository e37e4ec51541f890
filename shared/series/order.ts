/** From the fragments of one series to rows with strictly ascending times. */
import { isCategory } from "../base/categories.js";
import { InputError, type Place } from "../base/errors.js";
import type { Notice } from "../base/notices.js";
import { counted, quoted } from "../base/wording.js";
import { takeRows } from "./batch.js";
import { DAY, dayOf, HOUR, isoDate, isoDateTime, isoOffset, MINUTE, modulo, monthOf, weekdayOf } from "./calendar.js";
import { GATHER_ADVICE } from "./periods/rule.js";
import type { RawSeries, SeriesInfo } from "./raw.js";

export type DuplicateRule = "error" | "sum" | "mean";

export interface OrderedRows extends RawSeries {
  /** Each row's file, where there are several. */
  readonly files?: readonly string[];
}

export function placeOf(rows: OrderedRows, row: number): Place {
  return { file: rows.files?.[row] ?? rows.file, line: rows.lines[row] };
}

/** A row's time as a message shows it. */
export function timeText(rows: RawSeries, row: number, { timeKind }: SeriesInfo): string {
  if (timeKind !== "clock") return timeKind === "count" ? String(rows.times[row]) : `point ${row + 1}`;
  const offset = rows.offsets?.[row];
  const wall = rows.times[row] + (offset ?? 0) * MINUTE;
  return offset === undefined && wall % DAY === 0 ? isoDate(dayOf(wall)) : isoDateTime(wall) + isoOffset(offset);
}

/** Fragments come in the order of the input, which is the order of a series without times. */
export function orderRows(
  fragments: readonly RawSeries[],
  info: SeriesInfo,
  rule: DuplicateRule,
  warnings: Notice[],
): OrderedRows {
  const joined = fragments.length === 1 ? fragments[0] : concatenate(fragments);
  if (isAscending(joined.times)) return joined;
  const sorted = take(joined, ascendingOrder(joined.times));
  return isAscending(sorted.times) ? sorted : mergeRepeats(sorted, info, rule, warnings);
}

/** Stable. Sorting plain numbers and then looking each up is faster than sorting with a comparison function. */
function ascendingOrder(times: Float64Array): Int32Array {
  const sorted = times.slice().sort();
  const order = new Int32Array(times.length);
  const earlierEquals = new Int32Array(times.length);
  for (let row = 0; row < times.length; row++) {
    let low = 0;
    for (let high = times.length; low < high; ) {
      const middle = (low + high) >>> 1;
      if (sorted[middle] < times[row]) low = middle + 1;
      else high = middle;
    }
    order[low + earlierEquals[low]++] = row;
  }
  return order;
}

export function take(rows: OrderedRows, order: Int32Array): OrderedRows {
  const { id, files } = rows;
  return { id, ...takeRows(rows, order), files: files && Array.from(order, (row) => files[row]) };
}

export function isAscending(times: Float64Array): boolean {
  for (let row = 1; row < times.length; row++) if (times[row] <= times[row - 1]) return false;
  return true;
}

function concatenate(fragments: readonly RawSeries[]): OrderedRows {
  const [first] = fragments;
  const join = <Column extends Float64Array | Int32Array>(
    Type: new (length: number) => Column,
    columnOf: (fragment: RawSeries) => ArrayLike<number>,
  ): Column => {
    const joined = new Type(fragments.reduce((rows, fragment) => rows + columnOf(fragment).length, 0));
    let at = 0;
    for (const fragment of fragments) {
      joined.set(columnOf(fragment), at);
      at += columnOf(fragment).length;
    }
    return joined;
  };
  const oneFile = fragments.every(({ file }) => file === first.file);
  return {
    id: first.id,
    times: join(Float64Array, ({ times }) => times),
    offsets: first.offsets && join(Int32Array, ({ offsets }) => offsets ?? []),
    values: join(Float64Array, ({ values }) => values),
    covariates: first.covariates.map((_, index) => join(Float64Array, ({ covariates }) => covariates[index])),
    file: first.file,
    files: oneFile ? undefined : fragments.flatMap(({ file, lines }) => Array<string>(lines.length).fill(file)),
    lines: join(Int32Array, ({ lines }) => lines),
  };
}

function mergeRepeats(rows: OrderedRows, info: SeriesInfo, rule: DuplicateRule, warnings: Notice[]): OrderedRows {
  const { times } = rows;
  const starts = Int32Array.from(times, (_, row) => row).filter((row) => row === 0 || times[row] > times[row - 1]);
  const merged = take(rows, starts);
  let firstRepeat = -1;
  for (let at = 0; at < starts.length; at++) {
    const from = starts[at];
    const to = at + 1 < starts.length ? starts[at + 1] : times.length;
    if (to - from === 1) continue;
    if (rule === "error" && (info.timeKind !== "clock" || rows.offsets || !isClockChange(times, from, to))) {
      throw repeatError(rows, from, info);
    }
    if (firstRepeat < 0) firstRepeat = from;
    merged.values[at] = combine(rows.values.slice(from, to), rule === "sum");
    rows.covariates.forEach((column, index) => {
      merged.covariates[index][at] = combine(column.slice(from, to), false);
    });
  }
  const extra = counted(times.length - starts.length, "repeated time");
  const first = `the first is ${timeText(rows, firstRepeat, info)}`;
  warnings.push(
    rule === "error"
      ? { code: "clock-change", message: `averaged ${extra} where the clocks went back; ${first}` }
      : { code: "duplicates", message: `${rule === "sum" ? "summed" : "averaged"} ${extra}; ${first}` },
  );
  return merged;
}

/** Adds in ascending order, so that the order of the rows cannot change the last digit. */
function combine(values: Float64Array, sum: boolean): number {
  const present = values.filter((value) => !Number.isNaN(value)).sort();
  if (present.length === 0) return Number.NaN;
  // Texts have no mean, so one of them stands for all.
  if (!sum && isCategory(present[present.length - 1])) return present[present.length - 1];
  return present.reduce((total, value) => total + value) / (sum ? 1 : present.length);
}

/** February to April and September to November, counting January as 0: autumn in one hemisphere or the other. */
const CLOCK_CHANGE_MONTHS = [1, 2, 3, 8, 9, 10];

/** Twice the same time, in the night from Saturday to Sunday in autumn, and within an hour of times that come once. */
function isClockChange(times: Float64Array, from: number, to: number): boolean {
  const time = times[from];
  const day = dayOf(time + HOUR);
  const inTheNight = weekdayOf(day) === 6 && modulo(time + HOUR, DAY) <= 5 * HOUR;
  if (to - from > 2 || !inTheNight || !CLOCK_CHANGE_MONTHS.includes(modulo(monthOf(day), 12))) return false;
  let before = from;
  while (before >= 2 && times[before - 1] === times[before - 2] && time - times[before - 1] < DAY) before -= 2;
  const nearest = Math.min(time - (times[from - 1] ?? -Infinity), (times[to] ?? Infinity) - time);
  return time - times[before] < HOUR && nearest <= HOUR;
}

function repeatError(rows: OrderedRows, row: number, info: SeriesInfo): InputError {
  const earlier = placeOf(rows, row);
  const place = placeOf(rows, row + 1);
  const where = `line ${earlier.line}${earlier.file === place.file ? "" : ` of ${earlier.file}`}`;
  return new InputError(
    `the time ${timeText(rows, row, info)} is repeated in series ${quoted(rows.id)} (first on ${where}). ` +
      "If the rows belong to different series, name the column that tells them apart with --id; " +
      `to combine them, use --duplicates sum or --duplicates mean${info.timeKind === "clock" ? `. ${GATHER_ADVICE}` : ""}`,
    place,
  );
}
