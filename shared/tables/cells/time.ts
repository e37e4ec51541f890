/** Dates and times as people and spreadsheets write them. Plain ISO 8601 takes the shorter way of numeric/kernels/csv. */
import { DAY, dateTime, HOUR, MINUTE, SECOND, weekdayOf } from "../../series/calendar.js";
import { DATE_ORDERS, type DateOrder } from "../options.js";

export interface ParsedTime {
  /** What the clock shows, in milliseconds as if it were UTC. */
  readonly wall: number;
  /** Minutes ahead of UTC, if a zone is named. */
  readonly offset?: number;
}

const LONGEST_TIME = 80;
/** A two-digit year below this is in the 2000s. */
const CENTURY_PIVOT = 40;
const MONTHS = "january february march april may june july august september october november december".split(" ");

const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +/;
/** pandas writes a week as its first and last days; the last stands for it. */
const PERIOD_START = /^\d{4}-\d\d-\d\d\/(?=\d{4}-)/;
/** Any other span of time stands for its start: "01.05.2023 00:00 - 01.05.2023 01:00 (CEST)", "…T00:00Z/…T01:00Z". */
const SPAN_END =
  /(?<=\d(?:z| ?[ap]m)?)(?: \([a-z]{2,5}\))?(?: (?:-|–|to) (?=.*\d[-/.: ]\d|[a-z]{3})|(?<=:\d\dz?)\/(?=\d{4}-)).*$/;
const BARE_HOUR = /-\d\dt\d\d$/;
const CLOCK =
  /(?:t|,? +|_)(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,](\d+))?)? *(am|pm)? *(z|utc|gmt)?(?:([+-])(\d\d):?(\d\d)?)?(?: utc)?$/;
const YEAR_FIRST = /^(\d{4})(?:[-/. ]|[-/ ]?m)(\d{1,2})(?:[-/. ](\d{1,2}))?$/;
const YEAR_LAST = /^(\d{1,2})([-/.]) ?(\d{1,2})\2 ?(\d{4}|\d\d)\.?$/;
const MONTH_YEAR = /^(\d{1,2})[-/.](\d{4})$/;
const QUARTER = /^(?:(\d{4})[-/ ]?q([1-4])|q([1-4])[-/ ]?(\d{4}))$/;
const ISO_WEEK = /^(\d{4})[- ]?w(\d{1,2})(?:-([1-7]))?$/;
const DAY_OF_YEAR = /^(\d{4})[- ]?d(\d{3})$/;
const DIGITS = /^((?:18|19|20|21)\d\d)(\d\d)(?:(\d\d)(?:t?(\d\d)(?:(\d\d)(\d\d)?)?(z)?)?)?$/;

/** Undefined if the text is no time. Without `order`, so is a date such as 01/02/2024. */
export function parseTime(text: string, order?: DateOrder): ParsedTime | undefined {
  if (text.length > LONGEST_TIME) return undefined;
  const plain = tidy(text);
  const digits = DIGITS.exec(plain);
  const clock = digits ? undefined : CLOCK.exec(plain);
  const [wall, offset] = digits
    ? [compactTime(digits), digits[7] ? 0 : undefined]
    : [parseDate(plain.slice(0, clock?.index), order) + (clock ? timeOfDay(clock) : 0), clock && offsetOf(clock)];
  return Number.isNaN(wall) || Number.isNaN(offset) ? undefined : { wall, offset: offset ?? undefined };
}

/** For a date such as 01/02/2024, its text without the time of day and the orders in which it exists. */
export function ordersOf(text: string): { date: string; orders: DateOrder[] } | undefined {
  if (text.length > LONGEST_TIME) return undefined;
  const date = tidy(text).replace(CLOCK, "");
  if (!YEAR_LAST.test(date)) return undefined;
  return { date, orders: DATE_ORDERS.filter((order) => !Number.isNaN(parseDate(date, order))) };
}

/** Whether the text looks like a time in some order of day and month. */
export function isTime(text: string): boolean {
  return parseTime(text) !== undefined || Boolean(ordersOf(text)?.orders.length);
}

/** 20030301, 2003w09, 2003.03 and 03.2003. */
export function isDateAsNumber(text: string): boolean {
  return /^([\dw]+|(19|20)\d\d\.\d\d|\d\d?\.(19|20)\d\d)$/.test(text) && isTime(text);
}

export function isTimeOfDay(text: string): boolean {
  return text.length <= LONGEST_TIME && CLOCK.exec(` ${tidy(text)}`)?.index === 0;
}

function tidy(text: string): string {
  const ascii = /^[ -~]*$/.test(text)
    ? text
    : text
        .normalize("NFKC")
        .replace(/[年月](?=\d)/g, "-")
        .replace(/[月日]/, "");
  return ascii
    .trim()
    .toLowerCase()
    .replace(WEEKDAY, "")
    .replace(PERIOD_START, "")
    .replace(SPAN_END, "")
    .replace(BARE_HOUR, "$&:00");
}

function compactTime([, year, month, day = "1", hour = "0", minute = "0", second = "0"]: RegExpExecArray): number {
  return dateTime(+year, +month, +day) + clockTime(+hour, +minute, +second);
}

function timeOfDay([, hour, minute, second = "0", fraction = "0", half]: RegExpExecArray): number {
  if (half && +hour > 12) return Number.NaN;
  const hours = half ? (+hour % 12) + (half === "pm" ? 12 : 0) : +hour;
  return clockTime(hours, +minute, +second) + Math.round(Number(`0.${fraction}`) * SECOND);
}

/** 24:00 is the end of the day. */
function clockTime(hour: number, minute: number, second: number): number {
  const time = hour * HOUR + minute * MINUTE + second * SECOND;
  return minute < 60 && second < 60 && time <= DAY ? time : Number.NaN;
}

function offsetOf(clock: RegExpExecArray): number | undefined {
  const [utc, sign, hours, minutes = "0"] = clock.slice(6);
  if (!sign) return utc ? 0 : undefined;
  if (+hours > 23 || +minutes > 59) return Number.NaN;
  const size = +hours * 60 + +minutes;
  return sign === "-" ? 0 - size : size;
}

function parseDate(text: string, order: DateOrder | undefined): number {
  let parts = YEAR_FIRST.exec(text);
  if (parts) return dateTime(+parts[1], +parts[2], +(parts[3] ?? 1));
  parts = YEAR_LAST.exec(text);
  if (parts) {
    const [, first, , second, third] = parts;
    if (order === "ymd")
      return first.length === 2 && third.length === 2 ? dateTime(fullYear(first), +second, +third) : Number.NaN;
    if (order === "dmy") return dateTime(fullYear(third), +second, +first);
    return order === "mdy" ? dateTime(fullYear(third), +first, +second) : Number.NaN;
  }
  parts = MONTH_YEAR.exec(text);
  if (parts) return dateTime(+parts[2], +parts[1], 1);
  parts = QUARTER.exec(text);
  if (parts) return dateTime(+(parts[1] ?? parts[4]), 3 * +(parts[2] ?? parts[3]) - 2, 1);
  parts = ISO_WEEK.exec(text);
  if (parts) return isoWeekDate(+parts[1], +parts[2], +(parts[3] ?? 1));
  parts = DAY_OF_YEAR.exec(text);
  if (parts) return ordinalDate(+parts[1], +parts[2]);
  parts = DIGITS.exec(text);
  return parts ? compactTime(parts) : namedMonthDate(text);
}

/** Week 1 holds 4 January, and a week belongs to the year of its Thursday. */
function isoWeekDate(year: number, week: number, weekday: number): number {
  const fourth = dateTime(year, 1, 4);
  const monday = fourth + (7 * (week - 1) - weekdayOf(fourth / DAY)) * DAY;
  return week >= 1 && monday + 3 * DAY < dateTime(year + 1, 1, 1) ? monday + (weekday - 1) * DAY : Number.NaN;
}

function ordinalDate(year: number, day: number): number {
  const date = dateTime(year, 1, 1) + (day - 1) * DAY;
  return day >= 1 && date < dateTime(year + 1, 1, 1) ? date : Number.NaN;
}

/** Jan 2003, Jan-03, 2003 Jan, 31 Jan 2024, January 31st, 2024, 2024-Jan-31, 31JAN2024. */
function namedMonthDate(text: string): number {
  const words = text.replace(/(?<=\d)(st|nd|rd|th)\b/, "").match(/[a-z]+|\d+|[^-/.,' ]/g) ?? [];
  const names = words.filter((word) => !/^\d/.test(word));
  const numbers = words.filter((word) => /^\d/.test(word));
  if (names.length !== 1 || names[0].length < 3 || numbers.length < 1 || numbers.length > 2) return Number.NaN;
  const month = MONTHS.findIndex((name) => name.startsWith(names[0])) + 1;
  const [year, day = "1"] = numbers[0].length === 4 ? numbers : numbers.toReversed();
  return year.length === 4 || year.length === 2 ? dateTime(fullYear(year), month, +day) : Number.NaN;
}

function fullYear(text: string): number {
  if (text.length > 2) return +text;
  return +text + (+text < CENTURY_PIVOT ? 2000 : 1900);
}
