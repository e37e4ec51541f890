// The correlation that decides close calls and is reported. Its roundings are the same with and without SIMD.
import { at, get } from "../common/memory";
import { add, adjacent, fill, greater, laneCount, magnitude, mul, sub } from "./lanes";
import { sign, xValues, yValues } from "./series";

/** A score is a correlation times the wanted sign, in whole units of 1 / SCORE_UNITS. Equal scores are ties. */
export const SCORE_UNITS: f64 = 1e12;
/** Subtotals of this many points keep a long window's rounding errors far below one unit. It is even. */
const BLOCK: i32 = 512;
/** Room for three results, each from the even points and from the odd ones. */
const HALVES: usize = memory.data(48, 16);

export function scoreOf(correlation: f64): f64 {
  return floor(correlation * SCORE_UNITS + 0.5);
}

/** The score of a window that is flat in neither series, in two passes: means, then moments about them. */
export function exactScore(start: i32, end: i32): f64 {
  const x = at(xValues(), start);
  const y = at(yValues(), start);
  if (ASC_FEATURE_SIMD) return scoreOf(sign * correlate<v128>(x, y, end - start));
  else return scoreOf(sign * correlate<f64>(x, y, end - start));
}

let mean: f64 = 0;
let scale: f64 = 0;

/** Sets `mean`, relative to the first value so that an offset costs no digits, and a `scale` that prevents underflow. */
function locate<T>(values: usize, count: i32): void {
  const origin = fill<T>(get(values, 0));
  for (let parity = 0; parity < 2; parity += laneCount<T>()) {
    let total = fill<T>(0);
    let largest = fill<T>(1e-300);
    for (let index = parity; index < (count & ~1); index += 2) {
      const difference = sub<T>(adjacent<T>(values, index), origin);
      total = add<T>(total, difference);
      largest = greater<T>(largest, magnitude<T>(difference));
    }
    store<T>(at(HALVES, parity), total);
    store<T>(at(HALVES, 2 + parity), largest);
  }
  const unpaired = count & 1 ? get(values, count - 1) - get(values, 0) : 0;
  scale = 1 / max(max(get(HALVES, 2), get(HALVES, 3)), abs(unpaired));
  mean = ((get(HALVES, 0) + get(HALVES, 1) + unpaired) * scale) / (count as f64);
}

function deviation<T>(values: usize, index: i32, origin: T, factor: T, centre: T): T {
  return sub<T>(mul<T>(sub<T>(adjacent<T>(values, index), origin), factor), centre);
}

function correlate<T>(x: usize, y: usize, count: i32): f64 {
  locate<T>(x, count);
  const xMean = mean;
  const xScale = scale;
  locate<T>(y, count);
  const lastX = count & 1 ? deviation<f64>(x, count - 1, get(x, 0), xScale, xMean) : 0;
  const lastY = count & 1 ? deviation<f64>(y, count - 1, get(y, 0), scale, mean) : 0;
  let xx = lastX * lastX;
  let yy = lastY * lastY;
  let xy = lastX * lastY;
  for (let from = 0; from < count; from += BLOCK) {
    sumBlock<T>(x, y, from, min(from + BLOCK, count & ~1), xScale, xMean);
    xx += get(HALVES, 0) + get(HALVES, 1);
    yy += get(HALVES, 2) + get(HALVES, 3);
    xy += get(HALVES, 4) + get(HALVES, 5);
  }
  return max(min(xy / sqrt(xx * yy), 1), -1);
}

function sumBlock<T>(x: usize, y: usize, from: i32, to: i32, xScale: f64, xMean: f64): void {
  const xOrigin = fill<T>(get(x, 0));
  const yOrigin = fill<T>(get(y, 0));
  const xFactor = fill<T>(xScale);
  const yFactor = fill<T>(scale);
  const xCentre = fill<T>(xMean);
  const yCentre = fill<T>(mean);
  for (let parity = 0; parity < 2; parity += laneCount<T>()) {
    let xx = fill<T>(0);
    let yy = xx;
    let xy = xx;
    for (let index = from + parity; index < to; index += 2) {
      const dx = inline.always(deviation<T>(x, index, xOrigin, xFactor, xCentre));
      const dy = inline.always(deviation<T>(y, index, yOrigin, yFactor, yCentre));
      xx = add<T>(xx, mul<T>(dx, dx));
      yy = add<T>(yy, mul<T>(dy, dy));
      xy = add<T>(xy, mul<T>(dx, dy));
    }
    store<T>(at(HALVES, parity), xx);
    store<T>(at(HALVES, 2 + parity), yy);
    store<T>(at(HALVES, 4 + parity), xy);
  }
}

/** The largest misfit of a window whose score is at least `score`. It is negative for a score that none can reach. */
export function misfitAt(score: f64): f64 {
  const shortfall = (SCORE_UNITS - score + 0.5) / SCORE_UNITS;
  return shortfall * (2 - shortfall);
}
