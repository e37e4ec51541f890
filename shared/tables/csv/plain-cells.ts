/** The hot path: plain numbers and ISO 8601 times, straight from bytes. Each gives NaN for anything else. */
import { dateTime, MINUTE } from "../../series/calendar.js";

const ZERO = 48;
const PLUS = 43;
const MINUS = 45;
const COLON = 58;
const POINT = 46;
const LOWER_CASE = 32;

/** The powers of ten that a double holds exactly. */
const POWERS = Float64Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));
/** Digits are gathered in two doubles; the first takes them while it is below this, so it stays exact. */
const FIRST_PART_LIMIT = 1e14;
const MOST_EXTRA_DIGITS = 7;

/** The correctly rounded value, as Number gives it. */
export function plainNumber(bytes: Uint8Array, start: number, end: number, mark: number): number {
  const negative = bytes[start] === MINUS;
  let at = negative ? start + 1 : start;
  let first = 0;
  let extra = 0;
  let extraDigits = 0;
  let digits = 0;
  let markAt = -1;
  for (; at < end; at++) {
    const digit = bytes[at] - ZERO;
    if (digit >>> 0 > 9) {
      if (bytes[at] !== mark || markAt >= 0) break;
      markAt = digits;
      continue;
    }
    digits++;
    if (first < FIRST_PART_LIMIT) first = first * 10 + digit;
    else {
      extra = extra * 10 + digit;
      extraDigits++;
    }
  }
  const power = (markAt < 0 ? 0 : markAt - digits) + (at < end ? exponentAt(bytes, at, end) : 0);
  if (digits === 0 || !(power >= -22 && power <= 22)) return Number.NaN;
  let size: number;
  // Both operands are exact, so one operation rounds correctly (Clinger, 1990).
  if (extraDigits === 0) size = power < 0 ? first / POWERS[-power] : first * POWERS[power];
  else
    size =
      power <= 0 && extraDigits <= MOST_EXTRA_DIGITS
        ? longQuotient(first, extra, extraDigits, POWERS[-power])
        : Number.NaN;
  return negative ? -size : size;
}

function exponentAt(bytes: Uint8Array, start: number, end: number): number {
  if ((bytes[start] | LOWER_CASE) !== 101) return Number.NaN;
  const sign = bytes[start + 1];
  let at = sign === MINUS || sign === PLUS ? start + 2 : start + 1;
  let exponent = at < end ? 0 : Number.NaN;
  for (; at < end; at++) exponent = exponent * 10 + ((bytes[at] - ZERO) >>> 0 > 9 ? Number.NaN : bytes[at] - ZERO);
  return sign === MINUS ? -exponent : exponent;
}

/** (first * 10^extraDigits + extra) / divisor in double-double arithmetic; NaN if too near a tie to be sure. */
function longQuotient(first: number, extra: number, extraDigits: number, divisor: number): number {
  const high = first * POWERS[extraDigits];
  const low = productError(first, POWERS[extraDigits], high) + extra;
  const quotient = high / divisor;
  const product = quotient * divisor;
  const correction = (high - product - productError(quotient, divisor, product) + low) / divisor;
  const above = quotient + correction * (1 + 2 ** -48);
  return above === quotient + correction * (1 - 2 ** -48) ? above : Number.NaN;
}

/** a * b - product, exactly (Dekker, 1971). */
function productError(a: number, b: number, product: number): number {
  const aScaled = a * (2 ** 27 + 1);
  const bScaled = b * (2 ** 27 + 1);
  const aHigh = aScaled - (aScaled - a);
  const bHigh = bScaled - (bScaled - b);
  return aHigh * bHigh - product + aHigh * (b - bHigh) + (a - aHigh) * bHigh + (a - aHigh) * (b - bHigh);
}

/** Large enough to fail every range check, even as a year's last two digits. */
const NOT_DIGITS = 10_000;

function twoDigits(bytes: Uint8Array, at: number): number {
  const tens = bytes[at] - ZERO;
  const ones = bytes[at + 1] - ZERO;
  return tens >>> 0 > 9 || ones >>> 0 > 9 ? NOT_DIGITS : tens * 10 + ones;
}

/** Reads 2003-03-01, with an optional 14:30, 14:30:00 or 14:30:00.250, and then an optional Z or +01:00. */
export class PlainTimeReader {
  /** The offset of the time last read. */
  offset: number | undefined;
  private date = -1;
  private midnight = Number.NaN;

  /** Milliseconds, in UTC if there is a zone. */
  read(bytes: Uint8Array, start: number, end: number): number {
    if (end - start < 10 || bytes[start + 4] !== MINUS || bytes[start + 7] !== MINUS) return Number.NaN;
    const year = twoDigits(bytes, start) * 100 + twoDigits(bytes, start + 2);
    const month = twoDigits(bytes, start + 5);
    const day = twoDigits(bytes, start + 8);
    if (year > 9999 || month > 12 || day > 31) return Number.NaN;
    const date = (year * 16 + month) * 32 + day;
    if (date !== this.date) {
      this.date = date;
      this.midnight = dateTime(year, month, day);
    }
    this.offset = undefined;
    if (end - start === 10) return this.midnight;
    const separator = bytes[start + 10];
    if (end - start < 16 || (separator !== 32 && separator !== 84) || bytes[start + 13] !== COLON) return Number.NaN;
    const hour = twoDigits(bytes, start + 11);
    const minute = twoDigits(bytes, start + 14);
    const hasSeconds = end - start >= 19 && bytes[start + 16] === COLON;
    const second = hasSeconds ? twoDigits(bytes, start + 17) : 0;
    if (hour > 23 || minute > 59 || second > 59) return Number.NaN;
    const time = this.midnight + ((hour * 60 + minute) * 60 + second) * 1000;
    const rest = start + (hasSeconds ? 19 : 16);
    return rest === end ? time : time + this.readTail(bytes, rest, end, hasSeconds);
  }

  /** The fraction of a second, less the offset. */
  private readTail(bytes: Uint8Array, start: number, end: number, hasSeconds: boolean): number {
    let at = start;
    let milliseconds = 0;
    if (hasSeconds && bytes[at] === POINT) {
      for (at++; at < end && (bytes[at] - ZERO) >>> 0 <= 9; ) at++;
      milliseconds = Math.round(plainNumber(bytes, start, at, POINT) * 1000);
    }
    if (at === end) return milliseconds;
    if (at + 1 === end && bytes[at] === 90) {
      this.offset = 0;
      return milliseconds;
    }
    if (at + 6 !== end || (bytes[at] !== PLUS && bytes[at] !== MINUS) || bytes[at + 3] !== COLON) return Number.NaN;
    const hours = twoDigits(bytes, at + 1);
    const minutes = twoDigits(bytes, at + 4);
    if (hours > 23 || minutes > 59) return Number.NaN;
    this.offset = bytes[at] === MINUS ? 0 - hours * 60 - minutes : hours * 60 + minutes;
    return milliseconds - this.offset * MINUTE;
  }
}
