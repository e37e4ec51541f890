/** Gregorian arithmetic on plain numbers, because a Date for each row would cost more than reading the row. */
export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;
export const WEEK = 7 * DAY;
export const MEAN_MONTH = (365.2425 / 12) * DAY;

/** The years 0 to 9999, which ISO 8601 can write. */
export const EARLIEST = -62_167_219_200_000;
export const LATEST = 253_402_300_800_000;

/** Days from 1 March of year 0 to 1 January 1970. Years that start in March put the leap day last. */
const EPOCH_DAY = 719_468;

/** The remainder that is never negative. */
export function modulo(value: number, divisor: number): number {
  return value - Math.floor(value / divisor) * divisor;
}

/** Months are numbered from January of year 0: year * 12 + month - 1. */
function monthNumber(year: number, month: number): number {
  return year * 12 + month - 1;
}

/** The day, counted from 1970-01-01, on which a numbered month starts. */
export function firstDayOf(month: number): number {
  return FIRST_DAYS[month - TABLE_START] ?? computeFirstDay(month);
}

function computeFirstDay(month: number): number {
  const year = Math.floor((month - 2) / 12);
  const sinceMarch = month - 2 - year * 12;
  const leapDays = Math.floor(year / 4) - Math.floor(year / 100) + Math.floor(year / 400);
  return year * 365 + leapDays + Math.floor((153 * sinceMarch + 2) / 5) - EPOCH_DAY;
}

/** The months that most data lies in are looked up. */
const TABLE_START = 1970 * 12;
const FIRST_DAYS = new Int32Array(80 * 12).map((_, month) => computeFirstDay(TABLE_START + month));

export function daysIn(month: number): number {
  return firstDayOf(month + 1) - firstDayOf(month);
}

/** The numbered month that holds a day. */
export function monthOf(day: number): number {
  const guess = Math.floor((day * DAY) / MEAN_MONTH) + 1970 * 12;
  if (day < firstDayOf(guess)) return guess - 1;
  return day < firstDayOf(guess + 1) ? guess : guess + 1;
}

export function dayOf(time: number): number {
  return Math.floor(time / DAY);
}

/** Monday is 0 and Sunday is 6. */
export function weekdayOf(day: number): number {
  return modulo(day + 3, 7);
}

/** Midnight of a date in milliseconds, or NaN if the calendar has no such date. */
export function dateTime(year: number, month: number, day: number): number {
  const number = monthNumber(year, month);
  if (!(month >= 1 && month <= 12 && day >= 1) || (day > 28 && day > daysIn(number))) return Number.NaN;
  return (firstDayOf(number) + day - 1) * DAY;
}

/** The first and last day of FROM..TO, or of a single ISO date. Undefined for any other text. */
export function dayRangeOf(text: string): [first: number, last: number] | undefined {
  const [first, last = first, another] = text.split("..").map((date) => {
    const [, year, month, day] = /^(\d{4})-(\d\d)-(\d\d)$/.exec(date) ?? [];
    return dateTime(Number(year), Number(month), Number(day)) / DAY;
  });
  return first <= last && another === undefined ? [first, last] : undefined;
}

/** The first time that is NaN or out of range, or -1. */
export function firstOutside(times: Float64Array, least: number, limit: number): number {
  for (let row = 0; row < times.length; row++) if (!(times[row] >= least && times[row] < limit)) return row;
  return -1;
}

const TWO_DIGITS = Array.from({ length: 100 }, (_, value) => String(value).padStart(2, "0"));

export function isoDate(day: number): string {
  const month = monthOf(day);
  const year = Math.floor(month / 12);
  const yearText = year > 9999 ? `+${String(year).padStart(6, "0")}` : String(year).padStart(4, "0");
  return `${yearText}-${TWO_DIGITS[month - year * 12 + 1]}-${TWO_DIGITS[day - firstDayOf(month) + 1]}`;
}

export function isoDateTime(time: number, withMilliseconds = time % SECOND !== 0): string {
  const clock = modulo(time, DAY);
  const hours = TWO_DIGITS[Math.floor(clock / HOUR)];
  const minutes = TWO_DIGITS[Math.floor(clock / MINUTE) % 60];
  const seconds = TWO_DIGITS[Math.floor(clock / SECOND) % 60];
  const fraction = withMilliseconds ? `.${String(clock % SECOND).padStart(3, "0")}` : "";
  return `${isoDate(dayOf(time))}T${hours}:${minutes}:${seconds}${fraction}`;
}

/** The zone's part of a timestamp, from minutes ahead of UTC. A local time without a zone has none. */
export function isoOffset(offset: number | undefined): string {
  if (offset === undefined) return "";
  if (offset === 0) return "Z";
  const size = Math.abs(offset);
  return `${offset < 0 ? "-" : "+"}${TWO_DIGITS[Math.floor(size / 60)]}:${TWO_DIGITS[size % 60]}`;
}
