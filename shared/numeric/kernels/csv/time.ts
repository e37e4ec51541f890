import { byteAt, COLON, digitAt, MINUS, PLUS, POINT, SPACE } from "./bytes";
import { plainNumber } from "./number";

export const NO_ZONE: i32 = 1 << 20;
/** Of the time last read, in minutes ahead of UTC. */
export let zone: i32 = NO_ZONE;

const LETTER_T: i32 = 84;
const LETTER_Z: i32 = 90;
/** Large enough to fail every range check, even as a year's last two digits. */
const NOT_DIGITS: i32 = 10000;

function twoDigits(at: usize): i32 {
  const tens = digitAt(at);
  const ones = digitAt(at + 1);
  return tens > 9 || ones > 9 ? NOT_DIGITS : ((tens * 10 + ones) as i32);
}

/** As firstDayOf in series/calendar.ts, for years from 1. Month 13 is the next January. */
function firstDayOf(year: i32, month: i32): i32 {
  const years = month < 3 ? year - 1 : year;
  const sinceMarch = month < 3 ? month + 9 : month - 3;
  return years * 365 + years / 4 - years / 100 + years / 400 + (153 * sinceMarch + 2) / 5 - 719468;
}

/**
 * Milliseconds (in UTC, if there is a zone) of 2003-03-01, with an optional 14:30, 14:30:00 or 14:30:00.250, and then an
 * optional Z or +01:00. NaN for anything else.
 */
export function plainTime(start: usize, end: usize): f64 {
  const length = end - start;
  zone = NO_ZONE;
  if (length < 10 || byteAt(start + 4) !== MINUS || byteAt(start + 7) !== MINUS) return NaN;
  const year = inline.always(twoDigits(start)) * 100 + inline.always(twoDigits(start + 2));
  const month = inline.always(twoDigits(start + 5));
  const day = inline.always(twoDigits(start + 8));
  if (year < 1 || year > 9999 || month < 1 || month > 12 || day < 1) return NaN;
  const days = inline.always(firstDayOf(year, month)) + day - 1;
  if (day > 28 && days >= firstDayOf(year, month + 1)) return NaN;
  const midnight = (days as f64) * 86400000;
  if (length === 10) return midnight;

  const separator = byteAt(start + 10);
  if (length < 16 || (separator !== SPACE && separator !== LETTER_T) || byteAt(start + 13) !== COLON) return NaN;
  const hour = inline.always(twoDigits(start + 11));
  const minute = inline.always(twoDigits(start + 14));
  const hasSeconds = length >= 19 && byteAt(start + 16) === COLON;
  const second = hasSeconds ? inline.always(twoDigits(start + 17)) : 0;
  if (hour > 23 || minute > 59 || second > 59) return NaN;
  const time = midnight + ((((hour * 60 + minute) * 60 + second) * 1000) as f64);
  const rest = start + (hasSeconds ? 19 : 16);
  return rest === end ? time : time + tail(rest, end, hasSeconds);
}

/** The fraction of a second, less the offset. */
function tail(start: usize, end: usize, hasSeconds: bool): f64 {
  let at = start;
  let milliseconds: f64 = 0;
  if (hasSeconds && byteAt(at) === POINT) {
    at++;
    while (at < end && digitAt(at) <= 9) at++;
    milliseconds = floor(plainNumber(start, at, POINT) * 1000 + 0.5);
  }
  if (at === end) return milliseconds;
  const sign = byteAt(at);
  if (at + 1 === end && sign === LETTER_Z) {
    zone = 0;
    return milliseconds;
  }
  if (at + 6 !== end || (sign !== PLUS && sign !== MINUS) || byteAt(at + 3) !== COLON) return NaN;
  const hours = twoDigits(at + 1);
  const minutes = twoDigits(at + 4);
  if (hours > 23 || minutes > 59) return NaN;
  zone = (sign === MINUS ? -1 : 1) * (hours * 60 + minutes);
  return milliseconds - (zone as f64) * 60000;
}
