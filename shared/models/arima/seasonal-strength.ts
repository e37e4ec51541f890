/** Seasonal strength from an STL decomposition (Cleveland and others, 1990), without the robustness loop. */
import { meanOf } from "../../numeric/summaries.js";

const SEASONAL_WINDOW = 11;
const PASSES = 2;

const nextOdd = (value: number): number => Math.ceil(value) | 1;

/** 1 - Var(remainder) / Var(season + remainder). The series must be longer than two seasons. */
export function seasonalStrength(values: Float64Array, period: number): number {
  const n = values.length;
  const trendWindow = nextOdd((1.5 * period) / (1 - 1.5 / SEASONAL_WINDOW));
  const season = new Float64Array(n);
  const work = new Float64Array(n);
  let trend: Float64Array = new Float64Array(n);
  for (let pass = 0; pass < PASSES; pass++) {
    for (let t = 0; t < n; t++) work[t] = values[t] - trend[t];
    const cycles = smoothCycles(work, period);
    const averaged = movingAverage(movingAverage(movingAverage(cycles, period), period), 3);
    const level = loess(averaged, nextOdd(period), true);
    for (let t = 0; t < n; t++) {
      season[t] = cycles[t + period] - level[t];
      work[t] = values[t] - season[t];
    }
    trend = loess(work, trendWindow, true);
  }
  for (let t = 0; t < n; t++) {
    work[t] -= trend[t];
    season[t] += work[t];
  }
  const detrended = variance(season);
  // Below this, what is left of an exact trend is rounding error.
  return detrended > 1e-20 * variance(values) ? Math.max(0, 1 - variance(work) / detrended) : 0;
}

/** Smooths each position of the cycle across cycles, and extends it one cycle either way. */
function smoothCycles(values: Float64Array, period: number): Float64Array {
  const result = new Float64Array(values.length + 2 * period);
  const longest = Math.ceil(values.length / period);
  let row = new Float64Array(longest);
  const smooth = new Float64Array(longest);
  for (let phase = 0; phase < period; phase++) {
    const count = Math.ceil((values.length - phase) / period);
    if (count < row.length) row = row.subarray(0, count);
    for (let k = 0; k < count; k++) row[k] = values[phase + k * period];
    loess(row, SEASONAL_WINDOW, false, smooth);
    result[phase] = localFit(row, -1, SEASONAL_WINDOW, false);
    for (let k = 0; k < count; k++) result[phase + (k + 1) * period] = smooth[k];
    result[phase + (count + 1) * period] = localFit(row, count, SEASONAL_WINDOW, false);
  }
  return result;
}

function movingAverage(values: Float64Array, window: number): Float64Array {
  const result = new Float64Array(values.length - window + 1);
  let sum = 0;
  for (let t = 0; t < window - 1; t++) sum += values[t];
  for (let t = 0; t < result.length; t++) {
    sum += values[t + window - 1];
    result[t] = sum / window;
    sum -= values[t];
  }
  return result;
}

/** Fits at every tenth of a window and joins those points with straight lines. */
function loess(
  values: Float64Array,
  window: number,
  linear: boolean,
  result: Float64Array = new Float64Array(values.length),
): Float64Array {
  const last = values.length - 1;
  const jump = Math.ceil(window / 10);
  result[0] = localFit(values, 0, window, linear);
  for (let from = 0; from < last; from += jump) {
    const to = Math.min(from + jump, last);
    result[to] = localFit(values, to, window, linear);
    const slope = (result[to] - result[from]) / (to - from);
    for (let t = from + 1; t < to; t++) result[t] = result[from] + slope * (t - from);
  }
  return result;
}

/** A constant or a line fitted to the `window` points nearest to `position`, with tricube weights. */
function localFit(values: Float64Array, position: number, window: number, linear: boolean): number {
  const n = values.length;
  const left = Math.max(0, Math.min(position - (window >> 1), n - window));
  const right = Math.min(n, left + window) - 1;
  const scale = 1 / (Math.max(position - left, right - position) + (Math.max(0, window - n) >> 1));
  let weights = 0;
  let sumX = 0;
  let sumXX = 0;
  let sumY = 0;
  let sumXY = 0;
  for (let t = left; t <= right; t++) {
    const x = (t - position) * scale;
    const root = 1 - Math.abs(x * x * x);
    const weight = root * root * root;
    weights += weight;
    sumY += weight * values[t];
    if (linear) {
      sumX += weight * x;
      sumXX += weight * x * x;
      sumXY += weight * x * values[t];
    }
  }
  const determinant = weights * sumXX - sumX * sumX;
  return determinant > 1e-12 ? (sumXX * sumY - sumX * sumXY) / determinant : sumY / weights;
}

function variance(values: Float64Array): number {
  const mean = meanOf(values);
  let sum = 0;
  for (let t = 0; t < values.length; t++) sum += (values[t] - mean) ** 2;
  return sum / values.length;
}
