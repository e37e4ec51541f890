/** Decides how a column's times are written. */
import { InputError } from "../../base/errors.js";
import { quoted } from "../../base/wording.js";
import { DAY, firstDayOf, monthOf, SECOND } from "../../series/calendar.js";
import { isDense, placeTimes } from "../../series/placement.js";
import { isNumber, parseNumber } from "../cells/number.js";
import { isDateAsNumber, ordersOf, parseTime } from "../cells/time.js";
import { DATE_ORDERS, type DateOrder, type NumberUnit, type PackedUnit, type ReadOptions } from "../options.js";
import { isPackedUnit, mayBePacked, packingOf, TELLING_CELLS } from "./time-forms.js";

export interface TimeFormat {
  /** Set if the times are numbers. */
  readonly unit?: NumberUnit;
  readonly packed?: PackedUnit;
  /** The periodRank of the rows to read, where coarser periods are stacked with them. */
  readonly finest?: number;
  readonly order?: DateOrder;
  /** The times name their zone. */
  readonly zoned?: boolean;
}

/** Distinct cells of the time column, a block at a time. */
export interface TimeCells {
  readonly file: string;
  readonly texts: readonly string[];
  lineOf(index: number): number | undefined;
}

/** 1970-01-01 as a spreadsheet numbers it. */
export const SPREADSHEET_EPOCH = 25_569;

const UNIT_NOTES: Record<Exclude<NumberUnit, "count"> | PackedUnit, string> = {
  s: "seconds since 1970, in UTC",
  ms: "milliseconds since 1970, in UTC",
  us: "microseconds since 1970, in UTC",
  ns: "nanoseconds since 1970, in UTC",
  excel: "the day numbers of a spreadsheet",
  yyyyww: "a year and its ISO week",
  yyyyq: "a year and its quarter",
  yyyyddd: "a year and its day",
};
const ORDER_NAMES: Record<DateOrder, string> = { dmy: "day first", mdy: "month first", ymd: "year first" };

/** `everyCell` is read only if the dates have an order or a packing to settle, and only as far as that takes. */
export async function findTimeFormat(
  name: string,
  examples: readonly string[],
  everyCell: () => AsyncIterable<TimeCells>,
  options: ReadOptions,
  notes: string[],
): Promise<TimeFormat> {
  const { timeUnit } = options;
  if (isPackedUnit(timeUnit)) return { packed: timeUnit, order: options.dateOrder };
  const packed = !timeUnit && mayBePacked(examples) && packingOf(name, await tellingCells(examples, everyCell));
  if (packed) {
    notes.push(`Read the times as ${UNIT_NOTES[packed]} (see --time-unit).`);
    return { packed };
  }
  const numbers = examples.filter(isNumber);
  if (2 * numbers.length > examples.length) {
    const unit = timeUnit ?? unitOf(name, numbers, notes);
    if (unit) return options.timezone !== undefined && areInstants(unit, numbers) ? { unit, zoned: true } : { unit };
  }
  const order = options.dateOrder ?? (examples.some(ordersOf) ? await findOrder(name, everyCell(), notes) : undefined);
  return { order, zoned: parseTime(examples[0] ?? "", order)?.offset !== undefined };
}

async function tellingCells(examples: readonly string[], everyCell: () => AsyncIterable<TimeCells>): Promise<string[]> {
  const cells = new Set(examples);
  for await (const { texts } of everyCell()) {
    for (const text of texts) if (/^\d[\d/_-]{4,7}$/.test(text)) cells.add(text);
    if (cells.size >= TELLING_CELLS) break;
  }
  return [...cells];
}

const PER_SECOND = { s: 1, ms: 1e3, us: 1e6, ns: 1e9 };

/** Time since 1970 is in UTC, whatever the zone it is to be shown in. But plain dates are often written that way too. */
function areInstants(unit: NumberUnit, texts: readonly string[]): boolean {
  return (
    unit !== "count" &&
    unit !== "excel" &&
    texts.some((text) => (Number(text) / PER_SECOND[unit]) % (DAY / SECOND) !== 0)
  );
}

/** Undefined for dates that only look like numbers. */
function unitOf(name: string, texts: readonly string[], notes: string[]): NumberUnit | undefined {
  if (texts.every((text) => isDateAsNumber(text))) return undefined;
  const sizes = texts.map((text) => Math.abs(parseNumber(text, "point") ?? parseNumber(text, "comma") ?? 0));
  const largest = Math.max(...sizes);
  const mayBeSerial = Math.min(...sizes) >= 20_000 && largest < 60_000;
  const epoch = (["ns", "us", "ms", "s"] as const).find((_, at) => largest >= 10 ** (17 - 3 * at));
  const unit = epoch ?? (mayBeSerial && suggestsDates(name, sizes) ? "excel" : "count");
  if (unit !== "count") notes.push(`Read the times as ${UNIT_NOTES[unit]} (see --time-unit).`);
  else if (mayBeSerial)
    notes.push("Read the times as a count; if they are a spreadsheet's dates, use --time-unit excel.");
  return unit;
}

/** A long series that merely counts its rows reaches the same numbers, so there must be another sign. */
function suggestsDates(name: string, numbers: readonly number[]): boolean {
  if (/date|datum|fecha|month|stamp|[_ ]at$/i.test(name) || !numbers.every(Number.isInteger)) return true;
  const startsMonth = (day: number): boolean => firstDayOf(monthOf(day)) === day;
  const days = [...new Set(numbers)].map((number) => number - SPREADSHEET_EPOCH);
  return days.length >= 3 && (days.every(startsMonth) || days.every((day) => startsMonth(day + 1)));
}

async function findOrder(column: string, blocks: AsyncIterable<TimeCells>, notes: string[]): Promise<DateOrder> {
  let possible: readonly DateOrder[] = DATE_ORDERS;
  const dates = new Set<string>();
  let example: { text: string; file: string; line?: number } | undefined;
  const settle = (order: DateOrder, why: string): DateOrder => {
    notes.push(`Read the dates ${ORDER_NAMES[order]}, ${why} (see --date-order).`);
    return order;
  };
  for await (const { file, texts, lineOf } of blocks) {
    for (const [index, text] of texts.entries()) {
      const found = ordersOf(text);
      const left = possible.filter((order) => found?.orders.includes(order));
      // A date that fits no order is reported when its row is read.
      if (!found || left.length === 0) continue;
      if (left.length === 1) return settle(left[0], `as ${quoted(text)} must be`);
      possible = left;
      dates.add(found.date);
      example ??= { text, file, line: lineOf(index) };
    }
  }
  if (!example) return "dmy";
  const regular = possible.filter((order) => isRegular(dates, order));
  if (regular.length === 1) return settle(regular[0], "the only order in which they are evenly spaced");
  if (possible.includes("dmy") && [...dates].every((date) => date.includes(".")))
    return settle("dmy", "as is usual with points");
  const choices = possible.map((order) => `--date-order ${order} (${ORDER_NAMES[order]})`).join(" or ");
  const { text, file, line } = example;
  throw new InputError(`the order of day and month in dates such as ${quoted(text)} is ambiguous. Use ${choices}`, {
    file,
    line,
    column,
  });
}

function isRegular(dates: ReadonlySet<string>, order: DateOrder): boolean {
  const times = Float64Array.from(new Set([...dates].map((date) => parseTime(date, order)?.wall ?? 0))).sort();
  const placement = placeTimes(times, "millisecond");
  return isDense(placement, times.length) && !placement.moved;
}
