// Linear filters, where the time of a fit goes. A polynomial is 1 + Σ taps[j-1] B^(j·lag); a negative lag runs
// backward in time. Lengths are multiples of BLOCK, and arrays have zeros beyond both ends as far as the lags reach.
import { at, get, set } from "../common/memory";
import { minus, plus, spread, times, total } from "./pack";

export const BLOCK = 8;
/** Filters of up to this many taps keep them in registers. */
const UNROLLED = 5;
const doubledTaps = memory.data(UNROLLED * 8, 16);

export function roundUp(length: i32): i32 {
  return (length + BLOCK - 1) & -BLOCK;
}

export function dot(a: usize, b: usize, length: i32): f64 {
  if (SIMD) return dotPacks<v128>(a, b, length);
  else return dotPacks<f64>(a, b, length);
}

function dotPacks<T>(a: usize, b: usize, length: i32): f64 {
  let sum0 = spread<T>(0);
  let sum1 = sum0;
  let sum2 = sum0;
  let sum3 = sum0;
  for (const end = at(a, length); a < end; a += 4 * sizeof<T>(), b += 4 * sizeof<T>()) {
    sum0 = plus(sum0, times(load<T>(a), load<T>(b)));
    sum1 = plus(sum1, times(load<T>(a, sizeof<T>()), load<T>(b, sizeof<T>())));
    sum2 = plus(sum2, times(load<T>(a, 2 * sizeof<T>()), load<T>(b, 2 * sizeof<T>())));
    sum3 = plus(sum3, times(load<T>(a, 3 * sizeof<T>()), load<T>(b, 3 * sizeof<T>())));
  }
  return total(plus(plus(sum0, sum1), plus(sum2, sum3)));
}

/** target += factor · source */
export function addScaled(target: usize, source: usize, length: i32, factor: f64): void {
  if (SIMD) addScaledPacks<v128>(target, source, length, factor);
  else addScaledPacks<f64>(target, source, length, factor);
}

function addScaledPacks<T>(target: usize, source: usize, length: i32, factor: f64): void {
  const factors = spread<T>(factor);
  for (const end = at(target, length); target < end; target += sizeof<T>(), source += sizeof<T>()) {
    store<T>(target, plus(load<T>(target), times(factors, load<T>(source))));
  }
}

/** target = polynomial · source + offset */
export function multiply(
  target: usize,
  source: usize,
  length: i32,
  taps: usize,
  count: i32,
  lag: i32,
  offset: f64,
): void {
  if (SIMD) multiplyAny<v128>(target, source, length, taps, count, lag, offset);
  else multiplyAny<f64>(target, source, length, taps, count, lag, offset);
  for (let j = UNROLLED; j < count; j++) addScaled(target, at(source, -(j + 1) * lag), length, get(taps, j));
}

function multiplyAny<T>(
  target: usize,
  source: usize,
  length: i32,
  taps: usize,
  count: i32,
  lag: i32,
  offset: f64,
): void {
  if (count === 0) inline.always(multiplyBy<T>(target, source, length, taps, 0, lag, offset));
  else if (count === 1) inline.always(multiplyBy<T>(target, source, length, taps, 1, lag, offset));
  else if (count === 2) inline.always(multiplyBy<T>(target, source, length, taps, 2, lag, offset));
  else if (count === 3) inline.always(multiplyBy<T>(target, source, length, taps, 3, lag, offset));
  else if (count === 4) inline.always(multiplyBy<T>(target, source, length, taps, 4, lag, offset));
  else inline.always(multiplyBy<T>(target, source, length, taps, 5, lag, offset));
}

function multiplyBy<T>(
  target: usize,
  source: usize,
  length: i32,
  taps: usize,
  count: i32,
  lag: i32,
  offset: f64,
): void {
  const c1 = spread<T>(get(taps, 0));
  const c2 = spread<T>(get(taps, 1));
  const c3 = spread<T>(get(taps, 2));
  const c4 = spread<T>(get(taps, 3));
  const c5 = spread<T>(get(taps, 4));
  const offsets = spread<T>(offset);
  const back = (lag << 3) as usize;
  for (const end = at(target, length); target < end; target += sizeof<T>(), source += sizeof<T>()) {
    let y = plus(load<T>(source), offsets);
    if (count > 0) y = plus(y, times(c1, load<T>(source - back)));
    if (count > 1) y = plus(y, times(c2, load<T>(source - 2 * back)));
    if (count > 2) y = plus(y, times(c3, load<T>(source - 3 * back)));
    if (count > 3) y = plus(y, times(c4, load<T>(source - 4 * back)));
    if (count > 4) y = plus(y, times(c5, load<T>(source - 5 * back)));
    store<T>(target, y);
  }
}

/** target = source / polynomial, for a lag of at least 2 either way: neighbours are then independent. */
export function divideSeasonal(target: usize, source: usize, length: i32, taps: usize, count: i32, lag: i32): void {
  if (count > 2) divideSlowly(target, source, length, taps, count, lag);
  else if (SIMD) divideSeasonalPacks<v128>(target, source, length, taps, count, lag);
  else divideSeasonalPacks<f64>(target, source, length, taps, count, lag);
}

function divideSeasonalPacks<T>(target: usize, source: usize, length: i32, taps: usize, count: i32, lag: i32): void {
  const c1 = spread<T>(get(taps, 0));
  const c2 = spread<T>(count > 1 ? get(taps, 1) : 0);
  const back1 = (lag << 3) as usize;
  const back2 = back1 * count;
  const bytes = (length << 3) as usize;
  const step = lag > 0 ? sizeof<T>() : -sizeof<T>();
  for (let i: usize = lag > 0 ? 0 : bytes - sizeof<T>(); i < bytes; i += step) {
    const partial = minus(load<T>(source + i), times(c2, load<T>(target + i - back2)));
    store<T>(target + i, minus(partial, times(c1, load<T>(target + i - back1))));
  }
}

/**
 * target = source / polynomial, for a lag of 1 or -1. Each point needs the one before, which would rule out SIMD,
 * so it uses 1/θ(B) = θ(-B) / (θ(B)θ(-B)): that denominator holds only even powers, and the lanes run apart.
 */
export function divide(target: usize, source: usize, length: i32, taps: usize, count: i32, lag: i32): void {
  if (count > UNROLLED) {
    divideSlowly(target, source, length, taps, count, lag);
  } else if (SIMD) {
    for (let k = 1; k <= count; k++) {
      let sum = get(taps, k - 1) * get(taps, k - 1) * (k & 1 ? -1 : 1);
      for (let i = max(0, 2 * k - count); i < k; i++) {
        sum += (i === 0 ? 1 : get(taps, i - 1)) * get(taps, 2 * k - i - 1) * (i & 1 ? -2 : 2);
      }
      set(doubledTaps, k - 1, sum);
    }
    divideAny<v128>(target, source, length, taps, doubledTaps, count, lag);
  } else {
    divideAny<f64>(target, source, length, taps, taps, count, lag);
  }
}

function divideAny<T>(
  target: usize,
  source: usize,
  length: i32,
  taps: usize,
  feedback: usize,
  count: i32,
  lag: i32,
): void {
  if (count === 1) inline.always(divideBy<T>(target, source, length, taps, feedback, 1, lag));
  else if (count === 2) inline.always(divideBy<T>(target, source, length, taps, feedback, 2, lag));
  else if (count === 3) inline.always(divideBy<T>(target, source, length, taps, feedback, 3, lag));
  else if (count === 4) inline.always(divideBy<T>(target, source, length, taps, feedback, 4, lag));
  else inline.always(divideBy<T>(target, source, length, taps, feedback, 5, lag));
}

function divideBy<T>(
  target: usize,
  source: usize,
  length: i32,
  taps: usize,
  feedback: usize,
  count: i32,
  lag: i32,
): void {
  const c1 = spread<T>(get(taps, 0));
  const c2 = spread<T>(get(taps, 1));
  const c3 = spread<T>(get(taps, 2));
  const c4 = spread<T>(get(taps, 3));
  const c5 = spread<T>(get(taps, 4));
  const f1 = spread<T>(get(feedback, 0));
  const f2 = spread<T>(get(feedback, 1));
  const f3 = spread<T>(get(feedback, 2));
  const f4 = spread<T>(get(feedback, 3));
  const f5 = spread<T>(get(feedback, 4));
  let y1 = spread<T>(0);
  let y2 = y1;
  let y3 = y1;
  let y4 = y1;
  let y5 = y1;
  const back = (lag << 3) as usize;
  const bytes = (length << 3) as usize;
  const step = lag > 0 ? sizeof<T>() : -sizeof<T>();
  for (let i: usize = lag > 0 ? 0 : bytes - sizeof<T>(); i < bytes; i += step) {
    const input = source + i;
    let y = load<T>(input);
    if (isVector<T>()) {
      y = minus(y, times(c1, load<T>(input - back)));
      if (count > 1) y = plus(y, times(c2, load<T>(input - 2 * back)));
      if (count > 2) y = minus(y, times(c3, load<T>(input - 3 * back)));
      if (count > 3) y = plus(y, times(c4, load<T>(input - 4 * back)));
      if (count > 4) y = minus(y, times(c5, load<T>(input - 5 * back)));
    }
    if (count > 4) y = minus(y, times(f5, y5));
    if (count > 3) y = minus(y, times(f4, y4));
    if (count > 2) y = minus(y, times(f3, y3));
    if (count > 1) y = minus(y, times(f2, y2));
    y = minus(y, times(f1, y1));
    store<T>(target + i, y);
    y5 = y4;
    y4 = y3;
    y3 = y2;
    y2 = y1;
    y1 = y;
  }
}

function divideSlowly(target: usize, source: usize, length: i32, taps: usize, count: i32, lag: i32): void {
  for (let t = lag > 0 ? 0 : length - 1; t >= 0 && t < length; t += lag > 0 ? 1 : -1) {
    let value = get(source, t);
    for (let j = count; j > 0; j--) value -= get(taps, j - 1) * get(target, t - j * lag);
    set(target, t, value);
  }
}
