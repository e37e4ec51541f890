import { meanAbsoluteChange, meanOf } from "../../numeric/summaries.js";
import { COMMON_PERIODS, strongestPeriod } from "./periodogram.js";

const FEWEST_POINTS = 12;
/** Only this many recent points are searched at full resolution. */
const WINDOW = 8192;
const LARGEST_MULTIPLE = 14;
/** A period that repeats fewer times than this within a longer one is only a harmonic of it. */
const FEWEST_NESTED = 5;

/** The seasonal periods that the values show, shortest first; none for noise, trends and random walks. */
export function detectSeasons(values: Float64Array): number[] {
  if (values.length < FEWEST_POINTS) return [];
  const recent = values.subarray(-WINDOW);
  const first = strongestPeriod(recent);
  if (first === undefined) return values.length > WINDOW ? slowSeason(values, Math.ceil(values.length / WINDOW)) : [];
  let longest = first;
  for (let longer: number | undefined = first; longer; longer = betterMultiple(recent, longer)) longest = longer;
  const nested = nestedPeriod(recent, longest);
  const seasons = nested ? [nested, longest] : [longest];
  // A year is no whole number of weeks, so it is sought in means of the first season, with the second averaged out.
  const slow = slowSeason(movingMeans(values, longest, seasons[0]), 1).map((period) => period * seasons[0]);
  const year = seasons[0] === 7 ? slow.map((period) => (period === 364 ? 365 : period)) : slow;
  return [...seasons, ...year.filter((period) => period > longest * FEWEST_NESTED)];
}

/** A multiple of the period at which the series repeats clearly better, as hourly data do after a week. */
function betterMultiple(values: Float64Array, period: number): number | undefined {
  const largest = Math.min(LARGEST_MULTIPLE, Math.floor(values.length / (2.5 * period)));
  let best = 1;
  for (let multiple = 2; multiple <= largest; multiple++) {
    const from = multiple * period;
    const margin = (COMMON_PERIODS.includes(from) ? 0.05 : 0.3) + 2.5 / Math.sqrt(values.length - from);
    const toBeat = (1 - margin) * meanAbsoluteChange(values, best * period, from);
    const rounding = 1e-9 * meanAbsoluteChange(values, 1, from);
    if (meanAbsoluteChange(values, from) + rounding < toBeat) best = multiple;
  }
  return best > 1 ? best * period : undefined;
}

/** The divisor of a period after which the series repeats best, if that is much better than after half of it. */
function nestedPeriod(values: Float64Array, period: number): number | undefined {
  let best: number | undefined;
  let toBeat = 0.75;
  for (let divisor = FEWEST_NESTED; divisor <= period / FEWEST_NESTED; divisor++) {
    if (period % divisor !== 0) continue;
    const ratio = meanAbsoluteChange(values, divisor) / meanAbsoluteChange(values, divisor >> 1);
    if (ratio < toBeat) [best, toBeat] = [divisor, 0.8 * ratio];
  }
  return best;
}

/** The season of the means of blocks of points, in points. */
function slowSeason(values: Float64Array, block: number): number[] {
  const means = movingMeans(values, block, block).subarray(-WINDOW);
  const period = means.length < 3 * FEWEST_POINTS ? undefined : strongestPeriod(means);
  return period ? [period * block] : [];
}

function movingMeans(values: Float64Array, width: number, stride: number): Float64Array {
  const means = new Float64Array(Math.floor((values.length - width) / stride) + 1);
  for (let at = 0; at < means.length; at++) means[at] = meanOf(values.subarray(at * stride, at * stride + width));
  return means;
}
