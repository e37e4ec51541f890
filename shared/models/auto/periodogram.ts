import { autocorrelation, powerSpectrum, transformSize } from "../../numeric/fft.js";
import { meanOf, medianOf } from "../../numeric/summaries.js";

/** Periods that calendars make common. They need a little less evidence, and win a near tie. */
export const COMMON_PERIODS = [4, 7, 12, 24, 48, 52, 96, 144, 168, 288, 336, 365, 1440];
const COMMON_BONUS = 2;
const FEWEST_CYCLES = 3;
const HARMONICS = 12;
/** The log Bayes factor required beyond the log of the number of periods tried. */
const EVIDENCE_MARGIN = 4.5;
/** The typical ratio of a seasonal peak to the spectrum around it. */
const PEAK_SCALE = 10;
const WIDEST_NEIGHBOURHOOD = 20;

/** The most evident period of the values, if there is one. */
export function strongestPeriod(values: Float64Array): number | undefined {
  const whitened = whiten(values);
  const longest = Math.floor(values.length / FEWEST_CYCLES);
  if (!whitened || longest < 2) return undefined;
  const smooth = smoothPeriod(whitened, longest);
  return jaggedPeriod(whitened, longest, smooth) ?? smooth;
}

/** A jagged pattern makes the autocorrelation jump at its period and again at twice that. It must beat `rival`. */
function jaggedPeriod(whitened: Float64Array, longest: number, rival: number | undefined): number | undefined {
  const needed = Math.max(0.1, 6 / Math.sqrt(whitened.length));
  if (needed > 0.6) return undefined;
  const correlations = autocorrelation(whitened, 2 * longest + 1);
  const jump = (lag: number): number =>
    (correlations[lag] - Math.max(correlations[lag - 1], correlations[lag + 1], 0)) / (1 - lag / whitened.length);
  let best: number | undefined;
  let toBeat = needed;
  for (let period = 2; period <= longest; period++) {
    const size = Math.min(jump(period), jump(2 * period));
    if (size > toBeat) [best, toBeat] = [period, size + needed];
  }
  return best && rival && correlations[best] < correlations[rival] + needed / 2 ? undefined : best;
}

/**
 * The period whose harmonics stand out most from the spectrum around them, if any does. Judging each frequency
 * against its neighbours keeps the smooth spectra of noise, random walks and level shifts from passing as seasons.
 */
function smoothPeriod(whitened: Float64Array, longest: number): number | undefined {
  const evidenceAt = peakEvidence(whitened);
  let best: number | undefined;
  let bestScore = Math.log(longest) + EVIDENCE_MARGIN;
  for (let period = 2; period <= longest; period++) {
    let score = COMMON_PERIODS.includes(period) ? COMMON_BONUS : 0;
    for (let harmonic = 1; harmonic <= Math.min(HARMONICS, period / 2); harmonic++) {
      const chance = harmonic === 1 ? 0.97 : 1 / harmonic;
      score += Math.log(1 - chance + chance * evidenceAt(harmonic / period));
    }
    if (score > bestScore) [best, bestScore] = [period, score];
  }
  return best && refine(whitened, best);
}

/** Removes a line and first-order autocorrelation, and scales to unit size. Undefined when nothing is left. */
function whiten(values: Float64Array): Float64Array | undefined {
  const count = values.length;
  const mean = meanOf(values);
  const middle = (count - 1) / 2;
  let slope = 0;
  for (let at = 0; at < count; at++) slope += (at - middle) * (values[at] - mean);
  slope /= (count * (count * count - 1)) / 12;
  const rest = new Float64Array(count);
  let size = 0;
  for (let at = 0; at < count; at++) {
    rest[at] = values[at] - mean - slope * (at - middle);
    size = Math.max(size, Math.abs(rest[at]));
  }
  if (!(size > 1e-12 * (Math.abs(mean) + Math.abs(slope) * count))) return undefined;
  let squares = 0;
  let products = 0;
  for (let at = 0; at < count; at++) {
    rest[at] /= size;
    squares += rest[at] ** 2;
    if (at > 0) products += rest[at] * rest[at - 1];
  }
  const phi = Math.max(0, products / squares);
  for (let at = count - 1; at > 0; at--) rest[at] -= phi * rest[at - 1];
  rest[0] *= Math.sqrt(1 - phi ** 2);
  return rest;
}

/** For a frequency in cycles per step: how much likelier its power is with a seasonal peak than without. */
function peakEvidence(whitened: Float64Array): (frequency: number) => number {
  const count = whitened.length;
  const size = transformSize(3 * count);
  const { power, peak, peakPower } = withoutStrongestSinusoid(whitened, size);
  const bins = new Float64Array(Math.floor(count / 2));
  for (let bin = 0; bin < bins.length; bin++) bins[bin] = power[Math.round(((bin + 1) * size) / count)];
  const floor = 1e-9 * (meanOf(bins) + peakPower(peak) / count);
  const backgrounds = new Float64Array(bins.length + 1);
  const evidence = new Float64Array(power.length);
  return (frequency) => {
    const at = Math.round(frequency * size);
    if (evidence[at] > 0) return evidence[at];
    // Neighbourhoods are shared by nearby bins, and narrow at low frequencies, where spectra are steep.
    const bin = Math.round(frequency * count);
    const centre = bin < 8 ? bin : bin - (bin % (bin < 64 ? 4 : 16));
    const reach = Math.min(centre + 2, WIDEST_NEIGHBOURHOOD);
    const from = Math.max(0, centre - 1 - reach);
    const to = Math.min(bins.length, centre + reach);
    const key = Math.min(centre, bins.length);
    backgrounds[key] ||= medianOf(bins.subarray(from, to)) / Math.LN2 + floor;
    // The power at half a cycle per step has one degree of freedom, not two, and so a longer tail.
    const isPeak = (Math.abs(at - peak) * count) / size < 0.4;
    const ratio = (isPeak ? peakPower(at) : power[at]) / backgrounds[key] / (frequency === 0.5 ? 2 : 1);
    // Without a peak the ratio is exponential, widened to a Lomax law by the error of the median.
    const shape = (to - from) / 2;
    evidence[at] = (1 + ratio / shape) ** (shape + 1) / (PEAK_SCALE * (1 + ratio / PEAK_SCALE) ** 2);
    return evidence[at];
  };
}

/** The spectrum less its strongest sinusoid, whose leakage would raise its own background and imitate other peaks. */
function withoutStrongestSinusoid(
  values: Float64Array,
  size: number,
): { power: Float64Array; peak: number; peakPower(at: number): number } {
  const whole = powerSpectrum(values, size);
  let peak = 1;
  for (let at = 2; at < whole.length - 1; at++) if (whole[at] > whole[peak]) peak = at;
  const [before, top, after] = [whole[peak - 1], whole[peak], whole[peak + 1]].map(Math.sqrt);
  const offset = top > before && top > after ? (after - before) / (2 * (2 * top - before - after)) : 0;
  const angle = (2 * Math.PI * (peak + offset)) / size;
  const rest = values.slice();
  for (const shape of [Math.cos, Math.sin]) {
    let products = 0;
    let squares = 0;
    const sinusoid = rest.map((value, at) => {
      const height = shape(angle * at);
      products += height * value;
      squares += height ** 2;
      return height;
    });
    for (let at = 0; at < rest.length; at++) rest[at] -= (products / squares) * sinusoid[at];
  }
  return { power: powerSpectrum(rest, size), peak, peakPower: (at) => whole[at] };
}

/** Long periods lie closer together than the transform's frequencies, so the neighbours are compared directly. */
function refine(whitened: Float64Array, period: number): number {
  const count = whitened.length;
  const reach = Math.floor(period ** 2 / (1.5 * count));
  let best = period;
  let bestPower = 0;
  const stride = Math.ceil((reach + 1) / 40);
  for (let other = period - reach; reach > 0 && other <= period + reach; other += stride) {
    let power = 0;
    for (let harmonic = 1; harmonic <= 4; harmonic++) power += powerAt(whitened, harmonic / other);
    if (power > bestPower) [best, bestPower] = [other, power];
  }
  // A common or round period wins if the data can hardly tell it apart: the drift is in cycles over the whole series.
  const drift = (other: number): number => Math.abs(count / other - count / best);
  const round = 10 * Math.round(best / 10);
  return COMMON_PERIODS.find((common) => drift(common) < 0.12) ?? (drift(round) < 0.04 ? round : best);
}

/** Goertzel's recurrence. */
function powerAt(values: Float64Array, frequency: number): number {
  const twiceCosine = 2 * Math.cos(2 * Math.PI * frequency);
  let last = 0;
  let before = 0;
  for (let at = 0; at < values.length; at++) {
    const next = values[at] + twiceCosine * last - before;
    before = last;
    last = next;
  }
  return last ** 2 + before ** 2 - twiceCosine * last * before;
}
