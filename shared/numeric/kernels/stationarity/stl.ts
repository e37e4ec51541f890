// Seasonal strength from an STL decomposition (Cleveland and others, 1990), without the robustness loop.
import { at, get, set } from "../common/memory";
import { localFit, loess } from "./loess";
import { varianceOf } from "./moments";

/** The working arrays that follow the series, each a season longer than it at both ends. */
export const STL_ARRAYS = 7;
const SEASONAL_WINDOW = 11;
const PASSES = 2;

/** 1 - Var(remainder) / Var(season + remainder). The series must be longer than two seasons. */
export function seasonalStrength(values: usize, length: i32, period: i32): f64 {
  const size = length + 2 * period + 1;
  const season = at(values, size);
  const trend = at(season, size);
  const work = at(trend, size);
  const cycles = at(work, size);
  const first = at(cycles, size);
  const second = at(first, size);
  const weights = at(second, size);
  const trendWindow = (Math.ceil((1.5 * period) / (1 - 1.5 / SEASONAL_WINDOW)) as i32) | 1;
  memory.fill(trend, 0, length << 3);
  for (let pass = 0; pass < PASSES; pass++) {
    subtract(work, values, trend, length);
    smoothCycles(cycles, work, length, period, first, second, weights);
    movingAverage(first, cycles, length + period + 1, period);
    movingAverage(second, first, length + 2, period);
    movingAverage(first, second, length, 3);
    loess(second, first, length, period | 1, true, weights);
    subtract(season, at(cycles, period), second, length);
    subtract(work, values, season, length);
    loess(trend, work, length, trendWindow, true, weights);
  }
  subtract(first, values, trend, length);
  subtract(second, work, trend, length);
  const detrended = varianceOf(first, length);
  // Below this, what is left of an exact trend is rounding error.
  return detrended > 1e-20 * varianceOf(values, length) ? max(0, 1 - varianceOf(second, length) / detrended) : 0;
}

/** Smooths each position of the cycle across cycles, and extends it one cycle either way. */
function smoothCycles(
  target: usize,
  values: usize,
  length: i32,
  period: i32,
  row: usize,
  smooth: usize,
  weights: usize,
): void {
  for (let phase = 0; phase < period; phase++) {
    const count = (length - phase + period - 1) / period;
    for (let k = 0; k < count; k++) set(row, k, get(values, phase + k * period));
    loess(smooth, row, count, SEASONAL_WINDOW, false, weights);
    set(target, phase, localFit(row, count, -1, SEASONAL_WINDOW, false));
    for (let k = 0; k < count; k++) set(target, phase + (k + 1) * period, get(smooth, k));
    set(target, phase + (count + 1) * period, localFit(row, count, count, SEASONAL_WINDOW, false));
  }
}

/** Writes `count` means. */
function movingAverage(target: usize, values: usize, count: i32, window: i32): void {
  const share = 1 / (window as f64);
  let sum: f64 = 0;
  for (let t = 0; t < window; t++) sum += get(values, t);
  set(target, 0, sum * share);
  for (let t = 1; t < count; t++) {
    sum += get(values, t + window - 1) - get(values, t - 1);
    set(target, t, sum * share);
  }
}

function subtract(target: usize, a: usize, b: usize, length: i32): void {
  for (let t = 0; t < length; t++) set(target, t, get(a, t) - get(b, t));
}
