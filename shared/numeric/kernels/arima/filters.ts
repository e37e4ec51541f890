// Linear filters, where the time of a fit goes. A polynomial is 1 + Σ taps[j-1] B^(j·lag); a negative lag runs
// backward in time. Lengths are multiples of BLOCK, and arrays have zeros beyond both ends as far as the lags reach.
import { at, get, set } from "../common/memory";
import { minus, plus, splat, times, total } from "./pack";

export const BLOCK = 8;
/** Recursions of up to this many taps keep them in registers. */
const UNROLLED = 5;
const MAX_TAPS = 24;
const tapPacks = memory.data(MAX_TAPS * 16, 16);
const doubledTaps = memory.data(UNROLLED * 8, 16);

export function roundUp(length: i32): i32 {
  return (length + BLOCK - 1) & -BLOCK;
}

export function dot(a: usize, b: usize, length: i32): f64 {
  if (SIMD) return dotPacks<v128>(a, b, length);
  else return dotPacks<f64>(a, b, length);
}

function dotPacks<T>(a: usize, b: usize, length: i32): f64 {
  let sum0 = splat<T>(0);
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
  const factors = splat<T>(factor);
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
  if (SIMD) addLagged<v128>(target, source, source, length, taps, count, lag, offset, false);
  else addLagged<f64>(target, source, source, length, taps, count, lag, offset, false);
}

/** target = source / polynomial, for a seasonal lag. */
export function divideSeasonal(target: usize, source: usize, length: i32, taps: usize, count: i32, lag: i32): void {
  if (abs(lag) < BLOCK) divideSlowly(target, source, length, taps, count, lag);
  else if (SIMD) addLagged<v128>(target, source, target, length, taps, count, lag, 0, true);
  else addLagged<f64>(target, source, target, length, taps, count, lag, 0, true);
}

/** target = source + offset ± Σ taps · earlier `lagged`, four packs at a time. That is a recursion if `lagged` is the target. */
function addLagged<T>(
  target: usize,
  source: usize,
  lagged: usize,
  length: i32,
  taps: usize,
  count: i32,
  lag: i32,
  offset: f64,
  negate: bool,
): void {
  const offsets = splat<T>(offset);
  const signedTaps = splatTaps<T>(taps, count, negate ? -1 : 1);
  const tapsEnd = signedTaps + count * sizeof<T>();
  const back = (lag << 3) as usize;
  const bytes = (length << 3) as usize;
  const step = lag > 0 ? 4 * sizeof<T>() : -4 * sizeof<T>();
  for (let i: usize = lag > 0 ? 0 : bytes + step; i < bytes; i += step) {
    let y0 = plus(load<T>(source + i), offsets);
    let y1 = plus(load<T>(source + i, sizeof<T>()), offsets);
    let y2 = plus(load<T>(source + i, 2 * sizeof<T>()), offsets);
    let y3 = plus(load<T>(source + i, 3 * sizeof<T>()), offsets);
    for (let tap = signedTaps, x = lagged + i - back; tap < tapsEnd; tap += sizeof<T>(), x -= back) {
      const c = load<T>(tap);
      y0 = plus(y0, times(c, load<T>(x)));
      y1 = plus(y1, times(c, load<T>(x, sizeof<T>())));
      y2 = plus(y2, times(c, load<T>(x, 2 * sizeof<T>())));
      y3 = plus(y3, times(c, load<T>(x, 3 * sizeof<T>())));
    }
    store<T>(target + i, y0);
    store<T>(target + i, y1, sizeof<T>());
    store<T>(target + i, y2, 2 * sizeof<T>());
    store<T>(target + i, y3, 3 * sizeof<T>());
  }
}

function splatTaps<T>(taps: usize, count: i32, sign: f64): usize {
  for (let j = 0; j < count; j++) store<T>(tapPacks + j * sizeof<T>(), splat<T>(sign * get(taps, j)));
  return tapPacks;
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
  const c1 = splat<T>(get(taps, 0));
  const c2 = splat<T>(get(taps, 1));
  const c3 = splat<T>(get(taps, 2));
  const c4 = splat<T>(get(taps, 3));
  const c5 = splat<T>(get(taps, 4));
  const f1 = splat<T>(get(feedback, 0));
  const f2 = splat<T>(get(feedback, 1));
  const f3 = splat<T>(get(feedback, 2));
  const f4 = splat<T>(get(feedback, 3));
  const f5 = splat<T>(get(feedback, 4));
  let y1 = splat<T>(0);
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
