import { byteAt, digitAt, MINUS, PLUS } from "./bytes";

/** The powers of ten that a double holds exactly. */
const POWERS = memory.data<f64>([
  1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20,
  1e21, 1e22,
]);
/** While the digits so far are below this, another fits 64 bits. */
const ROOM_FOR_A_DIGIT: u64 = (1 as u64) << 60;
const NO_EXPONENT: i32 = 1 << 20;
const LETTER_E: i32 = 101;
/** Splits a double into two halves of 26 bits. */
const SPLITTER: f64 = 134217729;
/** Well above the relative error of a correction. */
const DOUBT: f64 = 1e-14;

/** The correctly rounded value of a number such as -12.5e3, as JavaScript's Number gives it; NaN for anything else. */
export function plainNumber(start: usize, end: usize, mark: i32): f64 {
  const negative = byteAt(start) === MINUS;
  const first = negative ? start + 1 : start;
  let whole: u64 = 0;
  let markAt: usize = 0;
  let at = first;
  for (; at < end; at++) {
    const digit = digitAt(at);
    if (digit <= 9 && whole < ROOM_FOR_A_DIGIT) whole = whole * 10 + (digit as u64);
    else if (byteAt(at) === mark && markAt === 0) markAt = at;
    else break;
  }
  if (at - first === (markAt === 0 ? 0 : 1)) return NaN;
  const power = (markAt === 0 ? 0 : ((markAt + 1 - at) as i32)) + (at < end ? exponentAt(at, end) : 0);
  if (power < -22 || power > 22) return NaN;
  const scale = load<f64>(POWERS + ((abs(power) as usize) << 3));
  let size: f64;
  // Both operands are exact, so one operation rounds correctly (Clinger, 1990).
  if (whole >> 53 === 0) size = power < 0 ? (whole as i64 as f64) / scale : (whole as i64 as f64) * scale;
  else size = power <= 0 ? longQuotient(whole, scale) : NaN;
  return negative ? -size : size;
}

function exponentAt(start: usize, end: usize): i32 {
  const sign = byteAt(start + 1);
  let at = sign === MINUS || sign === PLUS ? start + 2 : start + 1;
  if ((byteAt(start) | 32) !== LETTER_E || at >= end || end - at > 3) return NO_EXPONENT;
  let exponent = 0;
  for (; at < end; at++) {
    if (digitAt(at) > 9) return NO_EXPONENT;
    exponent = exponent * 10 + (digitAt(at) as i32);
  }
  return sign === MINUS ? -exponent : exponent;
}

/** whole / divisor in double-double arithmetic; NaN if too near a tie to be sure of the rounding. */
function longQuotient(whole: u64, divisor: f64): f64 {
  const high = ((whole >> 11) << 11) as f64;
  const low = (whole & 2047) as f64;
  const quotient = high / divisor;
  const product = quotient * divisor;
  const correction = (high - product - productError(quotient, divisor, product) + low) / divisor;
  const above = quotient + correction * (1 + DOUBT);
  return above === quotient + correction * (1 - DOUBT) ? above : NaN;
}

/** a * b - product, exactly (Dekker, 1971). */
function productError(a: f64, b: f64, product: f64): f64 {
  const aHigh = a * SPLITTER - (a * SPLITTER - a);
  const bHigh = b * SPLITTER - (b * SPLITTER - b);
  return aHigh * bHigh - product + aHigh * (b - bHigh) + (a - aHigh) * bHigh + (a - aHigh) * (b - bHigh);
}
