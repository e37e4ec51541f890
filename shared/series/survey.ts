/**
 * What a table's series have in common: their step, and the first and last time. Any part of a table can be surveyed,
 * and the merged surveys are the same however the rows were ordered or divided.
 */
import { hashOf } from "../base/hash.js";
import { MINUTE } from "./calendar.js";
import { isAscending } from "./order.js";
import { isDense, placeTimes } from "./placement.js";
import { localTimes, type Moment, type SeriesInfo } from "./raw.js";
import { compareIds, fragmentsAt, OFFSET, type SortedRows, TIME } from "./rows.js";
import { strayRows } from "./schedule.js";
import type { EvenStep, Step } from "./step.js";

const FIRST_IDS = 24;
const SAMPLE_SERIES = 100;
/** Two weeks of a trading day's minutes, which is enough to show opening hours. */
const LATEST_TIMES = 4096;
/** The longest series of the sample vote on the step, if they have this many times. */
const VOTERS = 32;
const VOTING_ROWS = 5;

interface SampledSeries {
  readonly id: string;
  readonly hash: number;
  /** Its latest distinct local times, ascending. */
  readonly times: Float64Array;
}

/** It survives encodePacket. */
export interface Survey {
  readonly firstIds: readonly string[];
  /** The series whose ids have the least hashes. Each part that holds one of them also finds it among its own least. */
  readonly sample: readonly SampledSeries[];
  /** The table's latest distinct local times, ascending. */
  readonly latest: Float64Array;
  readonly first?: number;
  readonly last?: Moment;
}

export interface TableFacts extends SeriesInfo {
  /** In order of id. */
  readonly firstIds: readonly string[];
  /** Some ids from all over the table. */
  readonly sampleIds: readonly string[];
  /** Exact up to a hundred, and within about a fifth beyond. */
  readonly estimatedSeries: number;
  /** The first time, as in Times. */
  readonly start?: number;
}

export const EMPTY_SURVEY: Survey = { firstIds: [], sample: [], latest: new Float64Array(0) };

export function surveyRows(rows: SortedRows): Survey {
  const { ids } = rows;
  const hashes = new Uint32Array(ids.length).map((_, at) => hashOf(ids[at]));
  const bound = hashes.toSorted()[Math.min(SAMPLE_SERIES, ids.length) - 1];
  const sample: SampledSeries[] = [];
  hashes.forEach((hash, at) => {
    if (hash <= bound) sample.push({ id: ids[at], hash, times: latestOf(fragmentsAt(rows, at).map(localTimes)) });
  });
  return mergeSurveys(EMPTY_SURVEY, { firstIds: ids.slice(0, FIRST_IDS), sample, ...surveyTimes(rows) });
}

export function mergeSurveys(a: Survey, b: Survey): Survey {
  const byId = new Map(a.sample.map((series) => [series.id, series]));
  for (const series of b.sample) {
    const earlier = byId.get(series.id);
    byId.set(series.id, earlier ? { ...series, times: latestOf([earlier.times, series.times]) } : series);
  }
  return {
    firstIds: [...new Set([...a.firstIds, ...b.firstIds])].sort().slice(0, FIRST_IDS),
    sample: [...byId.values()].sort((x, y) => x.hash - y.hash || compareIds(x.id, y.id)).slice(0, SAMPLE_SERIES),
    latest: latestOf([a.latest, b.latest]),
    first: (a.first ?? Infinity) < (b.first ?? Infinity) ? a.first : b.first,
    last: !a.last || (b.last && isLater(b.last.time, b.last.offset, a.last)) ? b.last : a.last,
  };
}

export function factsOf(
  { timeKind, covariates, statics, textual, padded, zone, gathered, step, end }: SeriesInfo,
  survey: Survey,
): TableFacts {
  const { firstIds, sample } = survey;
  const unit = timeKind === "count" ? "count" : "millisecond";
  // The k-th least of n uniform hashes is about k / n of their range.
  const share = sample.length < SAMPLE_SERIES ? 1 : (sample[SAMPLE_SERIES - 1].hash + 1) / 2 ** 32;
  return {
    timeKind,
    covariates,
    statics,
    textual,
    padded,
    zone,
    ...(gathered
      ? { gathered, step, end }
      : { step: sample.length > 1 ? sharedStep(survey, unit) : undefined, end: endOf(survey) }),
    start: survey.first,
    firstIds,
    sampleIds: sample.map(({ id }) => id),
    estimatedSeries: Math.round(sample.length / share),
  };
}

/** The step that most rows of well-filled series have, or else that of all the table's times together. */
function sharedStep({ sample, latest }: Survey, unit: EvenStep["unit"]): Step | undefined {
  const longest = sample.toSorted((a, b) => b.times.length - a.times.length || compareIds(a.id, b.id));
  const votes = new Map<string, { step: Step; rows: number }>();
  for (const { times } of longest.slice(0, VOTERS)) {
    const step = denseStep(times, unit, VOTING_ROWS);
    const key = JSON.stringify(step);
    if (step) votes.set(key, { step, rows: (votes.get(key)?.rows ?? 0) + times.length });
  }
  const [winner] = [...votes.values()].sort((a, b) => b.rows - a.rows);
  return winner?.step ?? denseStep(latest, unit, 2);
}

function denseStep(times: Float64Array, unit: EvenStep["unit"], leastRows: number): Step | undefined {
  if (times.length < leastRows) return undefined;
  const placement = placeTimes(times, unit);
  const strays = "positions" in placement && !placement.moved ? strayRows(times, placement.step) : undefined;
  if (strays?.size)
    return denseStep(
      times.filter((_, row) => !strays.has(row)),
      unit,
      leastRows,
    );
  return isDense(placement, times.length) ? placement.step : undefined;
}

/** Up to this many last times are strays if they lie over a hundred steps, and the table's whole span, past the rest. */
const MOST_STRAYS = 3;
const STRAY_STEPS = 100;
const FEWEST_BEFORE_STRAYS = 8;

/** One mistyped year must not give every other series decades of zeros. */
export function endOf({ latest, first = 0, last }: Survey): Moment | undefined {
  for (let at = Math.max(FEWEST_BEFORE_STRAYS, latest.length - MOST_STRAYS); at < latest.length; at++) {
    const before = latest[at - 1];
    if (latest[at] - before <= Math.max(before - first, STRAY_STEPS * (before - latest[at - 2]))) continue;
    return { ...last, time: before - (last?.offset ?? 0) * MINUTE };
  }
  return last;
}

function isLater(time: number, offset: number | undefined, than: Moment): boolean {
  return time > than.time || (time === than.time && (offset ?? 0) > (than.offset ?? 0));
}

function surveyTimes({ starts, columns, origins }: SortedRows): Pick<Survey, "latest" | "first" | "last"> {
  const times = (columns[TIME] ?? EMPTY_SURVEY.latest) as Float64Array;
  if (times.length === 0) return { latest: times };
  const offsets = origins.some(({ hasOffsets }) => hasOffsets) ? (columns[OFFSET] as Int32Array) : undefined;
  const local = localTimes({ times, offsets });
  const found = new Set<number>();
  let floor = Number.NEGATIVE_INFINITY;
  let first = times[0];
  let last: Moment = { time: first, offset: offsets?.[0] };
  let [longestStart, longestRows] = [0, 0];
  for (let at = 0; at + 1 < starts.length; at++) {
    const [start, end] = [starts[at], starts[at + 1]];
    // Series mostly share their times, and one that repeats those of the longest so far adds nothing.
    const repeats = (column: Float64Array): boolean => isRepeat(column, start, end - start, longestStart, longestRows);
    if (repeats(times) && (!offsets || repeats(local))) continue;
    if (end - start > longestRows) [longestStart, longestRows] = [start, end - start];
    for (let row = end - 1; row >= start; row--) {
      if (times[row] < first) first = times[row];
      if (isLater(times[row], offsets?.[row], last)) last = { time: times[row], offset: offsets?.[row] };
      if (local[row] < floor || found.add(local[row]).size < 2 * LATEST_TIMES) continue;
      [floor] = latestOf([[...found]]);
      for (const time of found) if (time < floor) found.delete(time);
    }
  }
  return { latest: latestOf([[...found]]), first, last };
}

/** Whether some rows equal the first or the last of some others. */
function isRepeat(column: Float64Array, start: number, rows: number, otherStart: number, otherRows: number): boolean {
  if (rows > otherRows) return false;
  const other = column[start] === column[otherStart] ? otherStart : otherStart + otherRows - rows;
  for (let row = 0; row < rows; row++) if (column[start + row] !== column[other + row]) return false;
  return true;
}

function latestOf(lists: readonly ArrayLike<number>[]): Float64Array {
  const [only, other] = lists.filter(({ length }) => length > 0);
  if (!other && only instanceof Float64Array && isAscending(only)) return only.slice(-LATEST_TIMES);
  const all = new Float64Array(lists.reduce((count, { length }) => count + length, 0));
  let filled = 0;
  for (const list of lists) {
    all.set(list, filled);
    filled += list.length;
  }
  const distinct = (isAscending(all) ? all : all.sort()).filter((time, at) => at === 0 || time > all[at - 1]);
  return distinct.slice(-LATEST_TIMES);
}
