import { meanAbsoluteChange, meanOf } from "../../numeric/summaries.js";
import type { History } from "../model.js";
import { calendarOf, DAY_MS, YEAR_DAYS } from "../profile/calendar.js";
import { COMMON_PERIODS, strongestPeriod } from "./periodogram.js";

const FEWEST_POINTS = 12;
/** Only this many recent points are searched at full resolution. */
const WINDOW = 8192;
const CHECKED_POINTS = 1300;
const MINUTE_MS = 60_000;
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
  const slow = slowSeason(values, longest);
  // What repeats after 52 weeks is the year, which is a day longer.
  const isYear = slow[0] === 52 * longest && longest === 7 * (nested ?? 1);
  return [...seasons, ...(isYear ? [(365 * longest) / 7] : slow.filter((period) => period > FEWEST_NESTED * longest))];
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
  const means = new Float64Array(Math.min(WINDOW, Math.floor(values.length / block)));
  if (means.length < 3 * FEWEST_POINTS) return [];
  const recent = values.subarray(-means.length * block);
  const period = strongestPeriod(means.map((_, at) => meanOf(recent.subarray(at * block, (at + 1) * block))));
  return period ? [period * block] : [];
}

/** A history with the seasons that the automatic model uses: its own, unless the values show a different rhythm. */
export function withEvidentSeasons(history: History): History {
  const { seasons, seasonsGiven, clock, values } = history;
  if (seasonsGiven || (!clock && seasons.length > 0)) return history;
  // Seconds have no natural season short of a day, so the step's own are only a guess.
  const isGuess = seasons.length === 0 || ((clock?.stepMs ?? 0) < MINUTE_MS && !calendarOf(history).byClock);
  // A rhythm that is to overrule the calendar must show in a short stretch.
  const found = detectSeasons(isGuess ? values : values.subarray(-Math.max(CHECKED_POINTS, 4 * seasons[0])));
  if (found.length === 0) return history;
  const isRelated = (season: number): boolean => {
    const times = Math.max(season / found[0], found[0] / season);
    return Math.abs(times - Math.round(times)) < 0.03;
  };
  const days = (found[0] * (clock?.stepMs ?? 0)) / DAY_MS;
  const isMonthsOrYear = [1, 3, 6, 12].some((months) => Math.abs(days / ((months * YEAR_DAYS) / 12) - 1) < 0.1);
  const isCalendar = !isGuess && (isMonthsOrYear || seasons.some(isRelated));
  return isCalendar ? history : { ...history, seasons: found, seasonsGiven: true };
}
