/** The seasonal states that a search starts from, by classical decomposition. */
import { type Harmonic, HarmonicBasis, powerOf } from "../../numeric/harmonics.js";

export interface InitialSeason {
  /** One state for each phase, from the series' first point. They sum to 0, or average 1 if multiplicative. */
  readonly states: readonly number[];
  /** How many numbers were estimated to get them. */
  readonly parameters: number;
}

/** The noise at a harmonic is the mean over this many on either side. */
const NOISE_NEIGHBOURS = 6;
/** Bounds harmonics × period, the cost of the transform. Seasons up to 10,000 have all their harmonics tried. */
const MOST_TERMS = 50_000_000;

/** The mean departure from the trend at each phase. Needs two cycles. `smooth` drops the harmonics that are noise. */
export function initialSeason(
  values: Float64Array,
  period: number,
  multiplicative: boolean,
  smooth: boolean,
): InitialSeason {
  const additive = multiplicative ? values.map(Math.log) : values;
  const trend = movingAverage(additive, period);
  const means = new Float64Array(period);
  // Alternate cycles with opposite signs: the season cancels, and noise of the same size as in `means` remains.
  const noise = new Float64Array(period);
  for (let phase = 0; phase < period; phase++) {
    const cycles = Math.ceil((values.length - phase) / period);
    const paired = cycles - (cycles % 2);
    for (let cycle = 0; cycle < cycles; cycle++) {
      const value = additive[phase + cycle * period] - trend[phase + cycle * period];
      means[phase] += value / cycles;
      if (cycle < paired) noise[phase] += (cycle % 2 ? -value : value) / Math.sqrt(paired * cycles);
    }
  }
  const raw = { states: Array.from(means), parameters: period - 1 };
  const { states, parameters } = smooth ? strongHarmonics(means, noise) : raw;
  const shifted = multiplicative ? states.map(Math.exp) : states;
  const mean = shifted.reduce((sum, state) => sum + state, 0) / period;
  return { states: shifted.map((state) => (multiplicative ? state / mean : state - mean)), parameters };
}

/** The centred mean over one cycle. Each end goes on in a line. */
function movingAverage(values: Float64Array, period: number): Float64Array {
  const half = Math.floor(period / 2);
  const last = values.length - 1 - half;
  const trend = new Float64Array(values.length);
  let sum = 0;
  for (let t = 0; t < 2 * half; t++) sum += values[t];
  for (let t = half; t <= last; t++) {
    sum += values[t + half];
    trend[t] = (period % 2 ? sum : sum - (values[t - half] + values[t + half]) / 2) / period;
    sum -= values[t - half];
  }
  const span = Math.min(period, last - half);
  for (const [end, outward] of [
    [half, -1],
    [last, 1],
  ]) {
    const slope = (trend[end] - trend[end - outward * span]) / span;
    for (let step = 1; step <= half; step++) trend[end + outward * step] = trend[end] + step * slope;
  }
  return trend;
}

/** Keeps a harmonic if its power is log(period) times the noise's, which few of them reach by chance. */
function strongHarmonics(means: Float64Array, noise: Float64Array): InitialSeason {
  const period = means.length;
  const basis = new HarmonicBasis(period);
  const harmonicOf = (cycle: Float64Array, k: number): Harmonic => {
    const { cosine, sine } = basis.project(cycle, k);
    return { cosine: cosine / period, sine: sine / period };
  };
  const count = Math.floor(Math.min(period / 2, MOST_TERMS / period));
  const noisePower = Array.from({ length: count }, (_, index) => powerOf(harmonicOf(noise, index + 1)));
  const states = new Float64Array(period);
  let parameters = 0;
  for (let k = 1; k <= count; k++) {
    const near = noisePower.slice(Math.max(k - 1 - NOISE_NEIGHBOURS, 0), k + NOISE_NEIGHBOURS);
    const harmonic = harmonicOf(means, k);
    if (powerOf(harmonic) <= (Math.log(period) * near.reduce((sum, power) => sum + power)) / near.length) continue;
    parameters += basis.multiplicity(k);
    basis.add(states, k, harmonic, { times: basis.multiplicity(k) });
  }
  return { states: Array.from(states), parameters };
}
