/** A season too long for seasonal ARIMA terms, as a sum of sines and cosines. */
import { HarmonicBasis } from "../../numeric/harmonics.js";
import { meanOf } from "../../numeric/summaries.js";

export interface FourierSeason {
  readonly period: number;
  /** Cycles per period, then the weights of the cosine and the sine, with position 0 at the series' first point. */
  readonly harmonics: readonly (readonly [number, number, number])[];
}

const MAX_HARMONICS = 200;
/** A harmonic is kept when its power is this many times what the variation between cycles would give by chance. */
const SIGNIFICANT = 4;
/** Noise power is averaged over this many harmonics on each side, since a few cycles estimate it poorly. */
const NEIGHBOURS = 3;

/** Uses the last whole cycles, of which there must be at least two. */
export function fitFourierSeason(values: Float64Array, period: number): FourierSeason {
  const cycles = Math.floor(values.length / period);
  const first = values.length - cycles * period;
  const detrended = removeTrend(values.subarray(first), period, cycles);
  const basis = new HarmonicBasis(period);
  const eachCycle = Array.from({ length: cycles }, (_, at) => detrended.subarray(at * period, (at + 1) * period));
  const estimates = Array.from({ length: Math.min(MAX_HARMONICS, period >> 1) }, (_, index) => {
    const k = index + 1;
    const scaling = { from: first, times: basis.multiplicity(k) / period };
    const found = eachCycle.map((cycle) => basis.project(cycle, k, scaling));
    const cosine = meanOf(found.map((one) => one.cosine));
    const sine = meanOf(found.map((one) => one.sine));
    const scatter = meanOf(found.map((one) => (one.cosine - cosine) ** 2 + (one.sine - sine) ** 2));
    return { k, cosine, sine, noise: scatter / (cycles - 1) };
  });
  const harmonics = estimates.flatMap(({ k, cosine, sine }, index): [number, number, number][] => {
    const nearby = estimates.slice(Math.max(0, index - NEIGHBOURS), index + NEIGHBOURS + 1);
    const noise = nearby.reduce((sum, estimate) => sum + estimate.noise, 0) / nearby.length;
    return cosine ** 2 + sine ** 2 > SIGNIFICANT * noise ? [[k, cosine, sine]] : [];
  });
  return { period, harmonics };
}

/** Adds sign · season to `target`, whose first point is at position `from`. */
export function addFourierSeason(
  target: Float64Array,
  sign: 1 | -1,
  { period, harmonics }: FourierSeason,
  from: number,
): void {
  const basis = new HarmonicBasis(period);
  const cycle = new Float64Array(Math.min(period, target.length));
  for (const [k, cosine, sine] of harmonics) basis.add(cycle, k, { cosine, sine }, { from });
  for (let t = 0; t < target.length; t++) target[t] += sign * cycle[t % period];
}

/** The trend is the broken line through the cycles' means. */
function removeTrend(values: Float64Array, period: number, cycles: number): Float64Array {
  const levels = Array.from({ length: cycles }, (_, cycle) =>
    meanOf(values.subarray(cycle * period, (cycle + 1) * period)),
  );
  return values.map((value, t) => {
    const position = (t - (period - 1) / 2) / period;
    const before = Math.max(0, Math.min(cycles - 2, Math.floor(position)));
    return value - levels[before] - (position - before) * (levels[before + 1] - levels[before]);
  });
}
