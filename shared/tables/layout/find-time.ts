/** Which columns hold the time. Each rule gives them, or undefined to leave the table to the next rule. */
import { isDateAsNumber } from "../cells/time.js";
import { findColumn } from "./names.js";
import { bestNamed, type ColumnProfile, FEW_COLUMNS, unsure } from "./profile.js";

interface TimeSearch {
  readonly profile: ColumnProfile;
  readonly free: readonly number[];
  /** The free columns of numbers. */
  readonly numbers: readonly number[];
  readonly hasValue: boolean;
}

/** Of a year, a month, a day and an hour. */
const CALENDAR_RANGES = [
  [1600, 2100],
  [1, 12],
  [1, 31],
  [0, 24],
];

/** The columns that make up the time, among those still `free`. Without `hasValue`, one of numbers must be left over. */
export function findTime(profile: ColumnProfile, free: readonly number[], hasValue: boolean): number[] {
  const numbers = free.filter((column) => profile.kinds[column] === "number");
  const search = { profile, free, numbers, hasValue };
  return (
    dateColumn(search) ??
    calendarParts(search) ??
    unnamedCalendar(search) ??
    namedAsTime(search) ??
    unnamedNumbers(search) ??
    []
  );
}

/** Cells such as `2024-03-01`, with a column of `13:00` or one named `hour` if that tells more rows apart. */
function dateColumn(search: TimeSearch): number[] | undefined {
  const { profile, free } = search;
  const dated = free.filter((column) => profile.kinds[column] === "time" && !profile.named(column, "certainId"));
  if (dated.length === 0) return undefined;
  const date = dated.length === 1 ? dated[0] : (bestNamed(profile, dated, "time") ?? dateOfEvent(profile, dated));
  if (date === undefined) throw unsure(profile, "has several columns of times");
  const [clock] = [...free.filter((column) => profile.kinds[column] === "time-of-day"), ...called(search, "hour")];
  const addsDetail = clock !== undefined && profile.distinct([date, clock]) > profile.distinct([date]);
  return addsDetail ? [date, clock] : [date];
}

/** `Order Date` beside `Ship Date`, or `created_at` beside `closed_at`. */
function dateOfEvent({ table }: ColumnProfile, dated: readonly number[]): number | undefined {
  const [only, another] = dated.filter((column) =>
    /^(order|invoice|transaction|sale|purchase|created|opened)/i.test(table.header[column]),
  );
  return another === undefined ? only : undefined;
}

/** A header such as `year,month`, `YEAR,MO,DY,HR`, `year,quarter`, `year,week` or `YEAR,DOY`. */
function calendarParts(search: TimeSearch): number[] | undefined {
  const names = ["year", "month mo", "day dy", "hour hr", "quarter", "week", "doy dayofyear"];
  const [year, month, day, hour, quarter, week, ordinal] = names.map((spellings) =>
    spellings
      .split(" ")
      .flatMap((name) => called(search, name))
      .slice(0, 1),
  );
  if (year.length === 0) return undefined;
  if (month.length && day.length) return [...year, ...month, ...day, ...hour];
  if (ordinal.length) return [...year, ...ordinal, ...hour];
  if (month.length) return [...year, ...month];
  return quarter.length + week.length === 1 ? [...year, ...quarter, ...week] : undefined;
}

/** No header, and rows such as `2015 12 301.27` and `2016 1 302.76`; with a day and an hour, if those tell rows apart. */
function unnamedCalendar({ profile, free, numbers }: TimeSearch): number[] | undefined {
  const { table, block } = profile;
  if (table.hasHeader) return undefined;
  const cellsOf = (column: number): number[] => profile.labelsOf(column).names.map(Number);
  const parts: number[] = [];
  for (const [column, [least, most]] of CALENDAR_RANGES.entries()) {
    const fits = free.includes(column) && numbers.length > column + 1 && profile.holdsIntegers(column);
    if (!fits || !cellsOf(column).every((cell) => cell >= least && cell <= most)) return undefined;
    parts.push(column);
    if (column > 0 && profile.distinct(parts) === block.rows) break;
  }
  const hasAllMonths = cellsOf(1).length === 12 && cellsOf(0).length > 1;
  return profile.distinct(parts) === block.rows && (hasAllMonths || parts.length > 2) ? parts : undefined;
}

/**
 * A name such as `t` or `period`; failing that, cells such as `13:00`, or numbers under a name such as `OrderDate` or `created_at`.
 * In a wide table only the first two columns count, since a series may be called `T`.
 */
function namedAsTime(search: TimeSearch): number[] | undefined {
  const { profile, free } = search;
  const { kinds, table } = profile;
  const possible = free.filter((column) => canBeTime(search, column));
  const isNumberedDate = (column: number): boolean =>
    kinds[column] === "number" && /date|[_ ]at$|^created$/i.test(table.header[column]) && possible.includes(column);
  const named =
    bestNamed(profile, possible, "time") ??
    free.find((column) => kinds[column] === "time-of-day" || isNumberedDate(column));
  return named !== undefined && (free.length <= FEW_COLUMNS || named <= 1) ? [named] : undefined;
}

/** With no name to go by, the rules below try the first column of numbers. */
function unnamedNumbers(search: TimeSearch): number[] | undefined {
  const [first] = search.numbers;
  if (first === undefined || !canBeTime(search, first)) return undefined;
  if (holdsDatesAsNumbers(search, first) || isLabelledPanel(search, first)) return [first];
  if (isNumberedPanel(search, first)) return [1];
  return isRowCounter(search, first) ? [first] : undefined;
}

/** Cells such as `20240301` or `2024.03`, at least three of them different. */
function holdsDatesAsNumbers({ profile }: TimeSearch, first: number): boolean {
  const examples = new Set(profile.cells(first, 24));
  return examples.size >= 3 && [...examples].every(isDateAsNumber);
}

/** No header, and rows such as `north,1,52.5`: an id, a count and a value. */
function isLabelledPanel({ profile, numbers }: TimeSearch, first: number): boolean {
  return !profile.table.hasHeader && first === 1 && numbers.length === 2;
}

/** No header, and rows such as `7,1,52.5`: ids that recur, and counts that fill at least half of the grid with them. */
function isNumberedPanel({ profile }: TimeSearch, first: number): boolean {
  if (profile.table.hasHeader || first !== 0 || profile.kinds.length !== 3) return false;
  const { rows } = profile.block;
  if (![0, 1].every((column) => profile.holdsIntegers(column)) || profile.distinct([0, 1]) < rows) return false;
  return profile.distinct([0]) < rows && 2 * rows >= profile.distinct([0]) * profile.distinct([1]);
}

/**
 * A table that starts with a column of 1, 2, 3, 4, or of even steps from a Unix time such as 1700000000. Under no
 * name or that of an index, any that rises or falls by whole steps will do, such as 10, 20, 40.
 */
function isRowCounter({ profile }: TimeSearch, first: number): boolean {
  if (first !== 0) return false;
  const steps = profile.steps(first);
  if (profile.named(first, "certainId") || steps.length === 0) return false;
  const isEpoch = Number(profile.block.text(0, first)) >= 1e9 && steps[0] !== 0;
  if (steps.length >= 3 && steps.every((step) => step === (isEpoch ? steps[0] : 1))) return true;
  const isMonotonic = steps.every((step) => Number.isInteger(step) && step * steps[0] > 0);
  return isMonotonic && (!profile.table.hasHeader || profile.named(first, "index"));
}

/** Not the only column that could hold the values, nor words without a digit, such as `Monday`. */
function canBeTime({ profile, numbers, hasValue }: TimeSearch, column: number): boolean {
  if (!hasValue && numbers.every((other) => other === column)) return false;
  return profile.kinds[column] !== "text" || /\d/.test(profile.cells(column, 9).join());
}

/** The free column of this name, in a list that is empty if there is none. */
function called({ profile, free }: TimeSearch, name: string): number[] {
  const column = findColumn(profile.table, name);
  return column !== undefined && free.includes(column) ? [column] : [];
}
