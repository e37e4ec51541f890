import { at, get, set } from "../common/memory";

/** Fits at every tenth of a window, and joins those points with straight lines. `weights` has room for `length`. */
export function loess(target: usize, values: usize, length: i32, window: i32, linear: bool, weights: usize): void {
  const half = window >> 1;
  const jump = (window + 9) / 10;
  // Away from the ends the window is symmetric, so a line's fit is a weighted mean, with the same weights everywhere.
  let total: f64 = 0;
  for (let j = 0; j < half && window <= length; j++) {
    set(weights, j, tricube((j as f64) / half));
    total += get(weights, j) * (j === 0 ? 1 : 2);
  }
  set(target, 0, localFit(values, length, 0, window, linear));
  for (let from = 0; from < length - 1; from += jump) {
    const to = min(from + jump, length - 1);
    const isInside = to >= half && to + half < length;
    set(
      target,
      to,
      isInside ? weighAround(at(values, to), weights, half) / total : localFit(values, length, to, window, linear),
    );
    const slope = (get(target, to) - get(target, from)) / (to - from);
    for (let t = from + 1; t < to; t++) set(target, t, get(target, from) + slope * (t - from));
  }
}

/** A constant or a line fitted to the `window` points nearest to `position`. */
export function localFit(values: usize, length: i32, position: i32, window: i32, linear: bool): f64 {
  const left = max(0, min(position - (window >> 1), length - window));
  const right = min(length, left + window) - 1;
  const scale = 1 / ((max(position - left, right - position) + (max(0, window - length) >> 1)) as f64);
  let weights: f64 = 0;
  let sumX: f64 = 0;
  let sumXX: f64 = 0;
  let sumY: f64 = 0;
  let sumXY: f64 = 0;
  for (let t = left; t <= right; t++) {
    const x = scale * (t - position);
    const weight = tricube(x);
    weights += weight;
    sumY += weight * get(values, t);
    sumX += weight * x;
    sumXX += weight * x * x;
    sumXY += weight * x * get(values, t);
  }
  const determinant = weights * sumXX - sumX * sumX;
  return linear && determinant > 1e-12 ? (sumXX * sumY - sumX * sumXY) / determinant : sumY / weights;
}

function tricube(x: f64): f64 {
  const root = 1 - abs(x * x * x);
  return root * root * root;
}

function weighAround(centre: usize, weights: usize, half: i32): f64 {
  let sum = get(centre, 0);
  for (let j = 1; j < half; j++) sum += get(weights, j) * (get(centre, -j) + get(centre, j));
  return sum;
}
