/** Finds the occasions on which a series stands out from the periods around, in the same way each time. */
import { meanOf, zerosIn } from "../../numeric/summaries.js";
import { DAY, dayOf, WEEK } from "../../series/calendar.js";
import type { Clock, History, Holiday } from "../model.js";
import { lessCycle } from "../profile/cycle.js";
import { compact } from "../profile/profile.js";
import { daysHeld, holidayOccasions, type Occasion, RECURRING_NAMES, recurringNumbers } from "./occasions.js";
import { explainedPoints, medianAt, mediansAround, patternOf, scaleOf } from "./pattern.js";

export interface Effect extends Occasion {
  /** As a share of the usual value where effects are relative, and otherwise in the series' unit. */
  readonly size: number;
}

/** Days, or else the series' own longer steps. */
interface Periods {
  /** The first day of each, and the day after its last. */
  readonly starts: Int32Array;
  readonly ends: Int32Array;
  readonly values: Float64Array;
  /** Those that are filled in, or that a covariate may explain. */
  readonly isDoubtful: Uint8Array;
}

interface Candidate {
  readonly occasion: Occasion;
  readonly periods: readonly number[];
  /** The number of such candidates, any of which might stand out by chance. */
  readonly rivals: number;
}

// Tuned on origins before the suite's test windows: see "How the constants were chosen" in docs/methods/planning.md.
/** The chance of taking luck for a holiday's effect, and for one that is found. */
const MOST_CHANCES = { holiday: 0.005, found: 0.0002 };
/** Anomalies that stand at twice all the others are this much less likely than their rank says. */
const STANDING_APART = 0.1;
/** The least relative size of a holiday's effect, and of one that is found. */
const LEAST_SIZES = { holiday: 0.05, found: 0.2 };
/** An effect must also be this many times the mean anomaly. */
const LEAST_ANOMALIES = { holiday: 1, found: 1.5 };
/** The share of its occurrences that must bear an effect out. */
const AGREEING = 0.75;
const MOST_EFFECTS = 40;
const LATEST_DAYS = 3700;
const FEWEST_PERIODS = 20;
const MOST_ZEROS = 0.3;

export function findEffects(history: History, clock: Clock, holidays: readonly Holiday[], relative: boolean): Effect[] {
  const { stepMs } = clock;
  const seeksDates = (stepMs === DAY || stepMs === WEEK) && !(history.seasonsGiven && history.seasons.length === 0);
  if ((holidays.length === 0 && !seeksDates) || stepMs > 14 * WEEK) return [];
  const periods = periodsOf(history, clock);
  const { values } = periods;
  if (values.length < FEWEST_PERIODS || zerosIn(values) > MOST_ZEROS * values.length) return [];
  const named = holidayCandidates(periods, holidays, stepMs);
  // A year's pattern would hide a feast that is mostly in one month, so that is judged on the years without it.
  const isSeasonal = stepMs >= 4 * WEEK;
  const anomalies = anomaliesOf(periods, stepMs, relative, isSeasonal ? [] : undefined);
  const effects: Effect[] = [];
  let candidates = [...named, ...(seeksDates ? recurringCandidates(periods, anomalies) : [])];
  while (effects.length < MOST_EFFECTS && candidates.length > 0) {
    const common = new Ranking(anomalies);
    const judged = candidates.flatMap((candidate) => {
      const own = isSeasonal ? new Ranking(anomaliesOf(periods, stepMs, relative, candidate.periods)) : common;
      return judge(candidate, own, relative) ?? [];
    });
    if (judged.length === 0) break;
    // Neighbouring dates can fall in the same weeks, and then the middle one is the best guess.
    const most = Math.max(...judged.map(({ explains }) => explains));
    const equals = judged.filter(({ explains }) => explains === most);
    const { candidate, size } = equals.find((one) => one.candidate.occasion.days) ?? equals[equals.length >> 1];
    effects.push({ ...candidate.occasion, size: compact(size) });
    for (const at of candidate.periods) {
      anomalies[at] = relative
        ? size > -0.9
          ? (1 + anomalies[at]) / (1 + size) - 1
          : Number.NaN
        : anomalies[at] - size;
      values[at] = relative ? values[at] / Math.max(0.1, 1 + size) : values[at] - size;
    }
    candidates = candidates.filter((other) => other !== candidate);
  }
  return effects;
}

function periodsOf(history: History, clock: Clock): Periods {
  const { values, missing = [] } = history;
  const doubtful = explainedPoints(history);
  for (const at of missing) doubtful[at] = 1;
  const first = Math.max(0, values.length - Math.ceil((LATEST_DAYS * DAY) / clock.stepMs));
  const count = values.length - first;
  const [starts, ends] = [new Int32Array(count), new Int32Array(count)];
  if (clock.stepMs === DAY && clock.wallTime(values.length - 1) - clock.wallTime(first) === (count - 1) * DAY) {
    for (let at = 0, day = dayOf(clock.wallTime(first)); at < count; at++) {
      starts[at] = day + at;
      ends[at] = day + at + 1;
    }
    return { starts, ends, values: values.slice(first), isDoubtful: doubtful.subarray(first) };
  }
  const [sums, points, doubts] = [0, 1, 2].map(() => new Float64Array(count));
  let last = -1;
  for (let at = first; at < values.length; at++) {
    const span = daysHeld(clock, at);
    if (last < 0 || span[0] !== starts[last]) {
      starts[++last] = span[0];
      ends[last] = span[1];
    }
    sums[last] += values[at];
    points[last]++;
    doubts[last] += doubtful[at];
  }
  const full = points[(last + 1) >> 1];
  return {
    starts: starts.subarray(0, last + 1),
    ends: ends.subarray(0, last + 1),
    values: sums.subarray(0, last + 1).map((sum, at) => sum / points[at]),
    isDoubtful: new Uint8Array(last + 1).map((_, at) => Number(points[at] - doubts[at] < 0.75 * full)),
  };
}

/** Each period's distance from the median of those around, allowing for the week or the year. NaN where it says nothing. */
function anomaliesOf(
  { starts, values, isDoubtful }: Periods,
  stepMs: number,
  relative: boolean,
  skipped?: readonly number[],
): Float64Array {
  const scale = scaleOf(values);
  const scaled = scale.all(values);
  const inWeek = stepMs < WEEK ? starts.findIndex((day) => day >= starts[0] + 7) : 1;
  const season = Math.max(1, skipped ? Math.round((365.25 * DAY) / stepMs) : inWeek);
  const pattern = patternOf(scaled, Math.min(season, values.length), skipped);
  const anomalies = mediansAround(lessCycle(scaled, pattern), stepMs < WEEK ? 7 : 3);
  // A ratio to next to nothing, as on a day when the shop is always shut, means nothing.
  const faintest = 0.02 * meanOf(values);
  for (let at = 0; at < values.length; at++) {
    const usual = scale.from(anomalies[at] + pattern[at % season]);
    const isSilent = isDoubtful[at] > 0 || (relative && !(usual > faintest));
    anomalies[at] = isSilent ? Number.NaN : relative ? values[at] / usual - 1 : values[at] - usual;
  }
  return anomalies;
}

function holidayCandidates({ starts, ends }: Periods, holidays: readonly Holiday[], stepMs: number): Candidate[] {
  if (holidays.length === 0) return [];
  const periodOf = new Map<number, number>();
  for (const [at, from] of starts.entries()) for (let day = from; day < ends[at]; day++) periodOf.set(day, at);
  return holidayOccasions(holidays, stepMs).map(({ rivals, ...occasion }) => ({
    occasion,
    periods: [...new Set(occasion.days.flatMap((day) => periodOf.get(day) ?? []))],
    rivals,
  }));
}

/** Only the names of periods that stand out are worth a look. */
function recurringCandidates({ starts, ends }: Periods, anomalies: Float64Array): Candidate[] {
  const least = 2 * LEAST_ANOMALIES.found * new Ranking(anomalies).usual;
  const names: number[] = [];
  const periodsOfName: (number[] | undefined)[] = new Array(RECURRING_NAMES.length);
  for (let at = 0; at < starts.length; at++) {
    for (let day = starts[at]; day < ends[at] && Math.abs(anomalies[at]) > least; day++) {
      for (const name of recurringNumbers(day)) {
        if (!periodsOfName[name]) names.push(name);
        periodsOfName[name] ??= [];
      }
    }
  }
  for (let at = 0; at < starts.length && names.length > 0; at++) {
    for (let day = starts[at]; day < ends[at]; day++)
      for (const name of recurringNumbers(day)) periodsOfName[name]?.push(at);
  }
  const inYear = 365 / (ends[0] - starts[0]);
  return names.flatMap((number) => {
    const [name, periods = []] = [RECURRING_NAMES[number], periodsOfName[number]];
    return periods.length < 2 ? [] : { occasion: { name }, periods, rivals: name.startsWith("day") ? 70 : inYear };
  });
}

class Ranking {
  /** The mean of their sizes. */
  readonly usual: number;
  private ascending?: Float64Array;

  constructor(readonly anomalies: Float64Array) {
    let [sum, count] = [0, 0];
    for (let at = 0; at < anomalies.length; at++) {
      if (!Number.isFinite(anomalies[at])) continue;
      sum += Math.abs(anomalies[at]);
      count++;
    }
    this.usual = sum / count;
  }

  /** The finite ones. Few candidates come far enough to need them. */
  get sorted(): Float64Array {
    if (this.ascending) return this.ascending;
    const all = this.anomalies.toSorted();
    this.ascending = all.subarray(all.findIndex(Number.isFinite), all.findLastIndex(Number.isFinite) + 1);
    return this.ascending;
  }
}

/** A test by ranks, which holds however heavy the tails: how likely are so many occurrences to be so far out? */
function judge(
  candidate: Candidate,
  ranking: Ranking,
  relative: boolean,
): { candidate: Candidate; size: number; explains: number } | undefined {
  const { occasion, periods, rivals } = candidate;
  const kind = occasion.days ? "holiday" : "found";
  const { anomalies, usual } = ranking;
  const least = Math.max(relative ? LEAST_SIZES[kind] : 0, LEAST_ANOMALIES[kind] * usual);
  const size = mayPass(anomalies, periods, least) ? medianAt(anomalies, periods) : 0;
  if (!(Math.abs(size) > least)) return undefined;
  const sign = Math.sign(size);
  const seen = periods
    .map((at) => sign * anomalies[at])
    .filter(Number.isFinite)
    .sort((a, b) => a - b);
  const agreeing = Math.ceil(AGREEING * seen.length);
  const edge = seen[seen.length - agreeing];
  // Only a holiday itself may rest on one occurrence, since a stray spike is often near some holiday.
  if (seen.length < (rivals === 1 ? 1 : 2) || edge <= 0) return undefined;
  const { sorted } = ranking;
  const othersBeyond = (limit: number): number =>
    countBeyond(sorted, sign, limit) - seen.filter((one) => one >= limit).length;
  const share =
    (othersBeyond(edge / 2) === 0 ? STANDING_APART : othersBeyond(edge) + 1) / (sorted.length - seen.length + 1);
  let logChance = Math.log(rivals);
  for (let at = 0; at < agreeing; at++) logChance += Math.log((share * (seen.length - at)) / (agreeing - at));
  if (!(logChance < Math.log(MOST_CHANCES[kind]))) return undefined;
  return { candidate, size, explains: seen.reduce((sum, one) => sum + Math.abs(one) - Math.abs(one - sign * size), 0) };
}

/** A median beyond `least` needs half of the anomalies there, which is quicker to count. */
function mayPass(anomalies: Float64Array, periods: readonly number[], least: number): boolean {
  let [above, below, seen] = [0, 0, 0];
  for (const at of periods) {
    above += Number(anomalies[at] > least);
    below += Number(anomalies[at] < -least);
    seen += Number(!Number.isNaN(anomalies[at]));
  }
  return 2 * Math.max(above, below) >= seen;
}

/** How many of the ascending values, times `sign`, are at least `limit`. */
function countBeyond(sorted: Float64Array, sign: number, limit: number): number {
  let count = 0;
  for (let most = sorted.length; count < most; ) {
    const middle = (count + most) >> 1;
    if (sign * sorted[sign > 0 ? sorted.length - 1 - middle : middle] >= limit) count = middle + 1;
    else most = middle;
  }
  return count;
}
