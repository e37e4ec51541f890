import { HarmonicBasis, powerOf } from "../../numeric/harmonics.js";
import { power } from "../../numeric/power.js";
import { meanOf } from "../../numeric/summaries.js";

/** Above this period the transform in denoise, which is quadratic, is not worth its time. */
const LONGEST_DENOISED = 2000;

/**
 * The seasonal pattern of a series of two cycles or more, by phase from its first point: a weighted mean of the
 * cycles about a moving average, with weights that halve every `halfLife` cycles.
 */
export function fitCycle(values: Float64Array, period: number, halfLife: number): Float64Array {
  const detrended = lessMovingAverage(values, period);
  const pattern = new Float64Array(period);
  const totals = new Float64Array(period);
  const decay = power(0.5, 1 / (halfLife * period));
  let squaredWeights = 0;
  for (let at = values.length - 1, phase = at % period, weight = 1; at >= 0; at--, weight *= decay) {
    pattern[phase] += weight * detrended[at];
    totals[phase] += weight;
    squaredWeights += weight * weight;
    phase = (phase || period) - 1;
  }
  for (let phase = 0; phase < period; phase++) pattern[phase] /= totals[phase];
  if (period > LONGEST_DENOISED) return pattern;
  const effectiveCount = (meanOf(totals) * period) ** 2 / squaredWeights;
  const noise = lessCycle(detrended, pattern);
  return denoise(pattern, noiseSpectrum(noise, period), effectiveCount);
}

/** `pattern` repeats from the first value. */
export function lessCycle(values: Float64Array, pattern: Float64Array): Float64Array {
  const rest = new Float64Array(values.length);
  for (let at = 0, phase = 0; at < rest.length; at++, phase = phase + 1 === pattern.length ? 0 : phase + 1)
    rest[at] = values[at] - pattern[phase];
  return rest;
}

/** Near each end, where the average lacks points, it is carried on along its slope over the nearest cycles. */
function lessMovingAverage(values: Float64Array, period: number): Float64Array {
  const half = period >> 1;
  const first = half;
  const last = values.length - 1 - half;
  const ends = period % 2 === 0 ? 0.5 : 0;
  const averages = new Float64Array(values.length);
  let sum = 0;
  for (let at = 0; at < 2 * half; at++) sum += values[at];
  for (let at = first; at <= last; at++) {
    sum += values[at + half];
    averages[at] = (sum - ends * (values[at - half] + values[at + half])) / period;
    sum -= values[at - half];
  }
  const reach = Math.min(2 * period, last - first);
  for (let step = 1; step <= half; step++) {
    averages[first - step] = averages[first] - (step * (averages[first + reach] - averages[first])) / reach;
    averages[last + step] = averages[last] + (step * (averages[last] - averages[last - reach])) / reach;
  }
  for (let at = 0; at < values.length; at++) averages[at] = values[at] - averages[at];
  return averages;
}

/** The spectrum of a first-order autoregression fitted to the noise, by angular frequency. */
function noiseSpectrum(noise: Float64Array, period: number): (angle: number) => number {
  let squares = 0;
  let products = 0;
  for (let at = 1; at < noise.length; at++) {
    squares += noise[at] ** 2;
    products += noise[at] * noise[at - 1];
  }
  const phi = squares > 0 ? Math.max(-0.98, Math.min(0.98, products / squares)) : 0;
  const variance = (squares / (noise.length - period)) * (1 - phi ** 2);
  return (angle) => variance / (1 - 2 * phi * Math.cos(angle) + phi ** 2);
}

/** Shrinks each harmonic by the share of its power that noise would explain (Wiener's filter). */
function denoise(pattern: Float64Array, spectrum: (angle: number) => number, count: number): Float64Array {
  const period = pattern.length;
  const basis = new HarmonicBasis(period);
  const result = new Float64Array(period);
  // Among many harmonics, some are large by chance alone.
  const caution = Math.max(1, Math.log(period) / 2.5);
  for (let k = 1; 2 * k <= period; k++) {
    const harmonic = basis.project(pattern, k, { over: period });
    const kept = 1 - (caution * spectrum((2 * Math.PI * k) / period)) / count / powerOf(harmonic);
    if (kept > 0) basis.add(result, k, harmonic, { times: basis.multiplicity(k) * kept });
  }
  return result;
}
