/** What is odd about the end of a series, or about its forecast. Each test judges a series by its own past. */
import { counted } from "../base/wording.js";

export interface Oddity {
  readonly reason: string;
  readonly detail: string;
  /** Roughly how far one step's forecast could be wrong for it, in the series' units. */
  readonly stake: number;
}

export interface Rhythm {
  /** In steps, shortest first. */
  readonly seasons: readonly number[];
  /** The steps in a year; infinite if unknown. */
  readonly year: number;
}

// Set so that under 1% of ordinary series are listed, on the generated shops of test/review/attention.test.ts.
/** Only so many of the latest points count, or so many of the longest season if that is more. */
const LATEST = { points: 1200, seasons: 24 };
/** A closing run of one value is odd from this length, if it has at most this chance and is this many times any other. */
const RUN = { points: 3, chance: 1e-4, longer: 2 };
/** After so many points, a stop matters less and less. */
const OLD_NEWS = 60;
/** A shift must pass this many deviations, and more where few earlier stretches show what is usual. */
const SHIFT = { deviations: 3.8, whenFew: 12, fewest: 3, ofLevel: 0.2 };
const STRETCHES = [1, 2, 4, 8];
const MOST_ORIGINS = 40;
/** A forecast is far once it is beyond all earlier stretches by these shares of their range, and of the nearest. */
const FAR = { ofRange: 0.5, ofLevel: 0.25 };

export function roughly(value: number): number {
  return Math.abs(value) >= 1000 ? Math.round(value) : Number(value.toPrecision(3));
}

/** The first that applies: a stop, a shift in level, or a forecast far from the history. */
export function oddityOf(all: Float64Array, rhythm: Rhythm, forecast: Float64Array): Oddity | undefined {
  const values = all.subarray(-Math.max(LATEST.points, LATEST.seasons * (rhythm.seasons.at(-1) ?? 1)));
  const sums = runningSums(values);
  return closingRun(values, sums) ?? levelShift(values, sums, rhythm) ?? farForecast(sums, forecast);
}

/** One buffer serves every series, since making one costs more than the tests. */
let workspace = new Float64Array(0);

function runningSums(values: Float64Array): Float64Array {
  if (workspace.length <= values.length) workspace = new Float64Array(values.length + 1);
  const sums = workspace;
  for (let at = 0, sum = 0; at < values.length; at++) {
    sum += values[at];
    sums[at + 1] = sum;
  }
  return sums.subarray(0, values.length + 1);
}

function closingRun(values: Float64Array, sums: Float64Array): Oddity | undefined {
  const last = values[values.length - 1];
  let start = values.length - 1;
  while (start > 0 && values[start - 1] === last) start--;
  const length = values.length - start;
  if (length < RUN.points) return undefined;
  // Zeros before a launch say nothing of how long a pause can be.
  const first = values.findIndex((value) => value !== 0);
  if (first < 0 || first >= start) return undefined;
  let [longest, alike] = [1, 0];
  for (let at = first, run = 0; at < start; at++) {
    run = at > first && values[at] === values[at - 1] ? run + 1 : 1;
    if (run > longest) longest = run;
    if (values[at] === last) alike++;
  }
  if (length <= RUN.longer * longest || length * Math.log((alike + 1) / (start - first + 2)) > Math.log(RUN.chance))
    return undefined;
  const from = Math.max(first, start - OLD_NEWS);
  const before = (sums[start] - sums[from]) / (start - from);
  const stake = Math.max(Math.abs(before), Math.abs(last)) * Math.min(1, OLD_NEWS / length);
  const detail = `the last ${counted(length, "point")} are all ${roughly(last)}, after a mean of ${roughly(before)}`;
  return { reason: last === 0 ? "stopped" : "stuck", detail, stake };
}

/** The mean of the last stretch less that of the same times of earlier cycles, against the same at earlier origins. */
function levelShift(values: Float64Array, sums: Float64Array, { seasons, year }: Rhythm): Oddity | undefined {
  const count = values.length;
  const [first = 1] = seasons;
  const shortest = first >= 5 && first < year / 2 ? first : 3;
  const cycle = seasons.findLast((season, at) => (at === 0 ? 2 : 8) * season < count) ?? 1;
  let best: (Oddity & { score: number }) | undefined;
  for (const multiple of STRETCHES) {
    const width = multiple * shortest;
    const lag = cycle * Math.ceil(width / cycle);
    const lags = count >= 12 * lag ? 3 : 1;
    const meanTo = (end: number): number => (sums[end] - sums[end - width]) / width;
    const before = (end: number): number =>
      lags === 1 ? meanTo(end - lag) : (meanTo(end - lag) + meanTo(end - 2 * lag) + meanTo(end - 3 * lag)) / 3;
    const [earliest, latest] = [width + lags * lag, count - width];
    const stretches = (latest - earliest) / width + 1;
    if (stretches < SHIFT.fewest) break;
    const [now, then] = [meanTo(count), before(count)];
    if (Math.abs(now - then) <= SHIFT.ofLevel * Math.abs(then)) continue;
    let [sum, squares, origins] = [0, 0, 0];
    for (
      let end = latest;
      end >= earliest;
      end -= Math.max(width >> 1, Math.ceil((latest - earliest) / MOST_ORIGINS))
    ) {
      const change = meanTo(end) - before(end);
      sum += change;
      squares += change * change;
      origins++;
    }
    const shift = now - then - sum / origins;
    const deviation = Math.sqrt(Math.max(0, squares - (sum * sum) / origins) / (origins - 1));
    const score = Math.abs(shift) / deviation / (SHIFT.deviations + SHIFT.whenFew / stretches);
    const lastYear = count - cycle * Math.round(year / cycle);
    const recurs =
      lastYear >= earliest && lastYear <= count - 2 * lag && (meanTo(lastYear) - before(lastYear)) / shift > 0.5;
    if (!(score > (best?.score ?? 1)) || Math.abs(shift) <= SHIFT.ofLevel * Math.abs(then) || recurs) continue;
    if (!lasts(values, width, lag, now - meanTo(count - lag))) continue;
    const detail = `the last ${counted(width, "point")} have a mean of ${roughly(now)}, against ${roughly(then)} before`;
    best = { reason: "level shift", detail, stake: Math.abs(shift), score };
  }
  return best;
}

/** Whether a change over the last stretch is more than one spike, and still holds in its second half. */
function lasts(values: Float64Array, width: number, lag: number, change: number): boolean {
  let [largest, lately] = [0, 0];
  const half = Math.ceil(width / 2);
  for (let back = 1; back <= width; back++) {
    const share = (values[values.length - back] - values[values.length - back - lag]) / change;
    largest = Math.max(largest, share);
    if (back <= half) lately += share;
  }
  return largest < 0.6 * width && lately > 0.4 * half;
}

function farForecast(sums: Float64Array, forecast: Float64Array): Oddity | undefined {
  const count = sums.length - 1;
  const width = Math.max(1, Math.min(forecast.length, count >> 2));
  let mean = 0;
  for (let step = 0; step < forecast.length; step++) mean += forecast[step] / forecast.length;
  let [low, high] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
  for (let end = count; end >= width && !(low <= mean && mean <= high); end -= Math.ceil(width / 2)) {
    const stretch = (sums[end] - sums[end - width]) / width;
    [low, high] = [Math.min(low, stretch), Math.max(high, stretch)];
  }
  const nearest = Math.max(low, Math.min(high, mean));
  const gap = Math.abs(mean - nearest);
  if (gap <= Math.max(FAR.ofRange * (high - low), FAR.ofLevel * Math.abs(nearest))) return undefined;
  const detail = `the forecast has a mean of ${roughly(mean)}, and the history's ran from ${roughly(low)} to ${roughly(high)} over ${counted(width, "point")}`;
  return { reason: "forecast far from history", detail, stake: gap };
}
