/** Which periods a table covers in whole. One that it covers in part would look like a slump. */
import { InputError } from "../../base/errors.js";
import type { Notice } from "../../base/notices.js";
import { DAY, dayOf, isoDate, isoDateTime, MINUTE, modulo, WEEK } from "../calendar.js";
import { isDense, placeTimes } from "../placement.js";
import { localTimes, type Moment, type RawSeries, type SeriesInfo } from "../raw.js";
import { advance, type Step, usualDistance } from "../step.js";
import { endOf, type Survey } from "../survey.js";
import { momentInZone, zoneNamed } from "../zone.js";
import { isWithinDay, periodStart, STEPS } from "./period.js";
import type { Gathering, PeriodHistory, Rhythm } from "./rule.js";

const MINUTES = WEEK / MINUTE;
/** 1970-01-05 */
const A_MONDAY = 4 * DAY;
/**
 * A period is cut short if it is expected to lack more than one of these shares of its rows, and at least so many rows.
 * Where 4.6 are expected, none come by chance once in a hundred times; where 7 are, once in a thousand.
 */
const SHORTFALLS = [
  { share: 0.4, rows: 0 },
  { share: 0.15, rows: 4.6 },
  { share: 0.005, rows: 7 },
];
/** Fewer different times than this show no step. */
const FEWEST_TIMES = 5;

/** When some rows with values came, on the local clock. Any parts of a table merge to the same whole. */
export interface Coverage {
  first: number;
  last: number;
  datesOnly: boolean;
  /** The rows in each minute of the week. */
  readonly counts: Float64Array;
}

/** What the gathered table will be. Plain JSON. */
export interface PeriodPlan {
  /** The start of the first period to keep, and of the first after them, on the local clock. */
  readonly from: number;
  readonly to: number;
  readonly info: SeriesInfo;
  readonly history: PeriodHistory;
  readonly notes: readonly string[];
  /** Those of the notes that concern periods covered in part. */
  readonly leftOut: readonly string[];
  readonly warnings: readonly Notice[];
}

export function emptyCoverage(): Coverage {
  return { first: Infinity, last: -Infinity, datesOnly: true, counts: new Float64Array(MINUTES) };
}

export function cover(coverage: Coverage, rows: Omit<RawSeries, "id">): Coverage {
  const walls = localTimes(rows);
  for (let row = 0; row < walls.length; row++) {
    if (Number.isNaN(rows.values[row])) continue;
    const wall = walls[row];
    if (wall < coverage.first) coverage.first = wall;
    if (wall > coverage.last) coverage.last = wall;
    if (coverage.datesOnly && wall % DAY !== 0) coverage.datesOnly = false;
    coverage.counts[modulo(minuteOf(wall), MINUTES)]++;
  }
  return coverage;
}

export function mergeCoverage(a: Coverage, b: Coverage): Coverage {
  return {
    first: Math.min(a.first, b.first),
    last: Math.max(a.last, b.last),
    datesOnly: a.datesOnly && b.datesOnly,
    counts: a.counts.map((count, minute) => count + b.counts[minute]),
  };
}

/** `info` and `survey` are of the rows as they came. */
export function planPeriods(
  rule: Gathering,
  all: Coverage,
  survey: Survey,
  info: SeriesInfo,
  file: string,
): PeriodPlan {
  const { every, aggregate, timezone = info.zone } = rule;
  const step = STEPS[every];
  const label = (wall: number): string =>
    wall % DAY === 0 && !isWithinDay(every) ? isoDate(dayOf(wall)) : isoDateTime(wall);
  const end = endOf(survey) as Moment;
  const lastWall = end.time + (end.offset ?? 0) * MINUTE;
  if (all.first > all.last && !rule.arePlans) throw new InputError("has no values to gather", { file });
  const hasStrays = end.time < (survey.last as Moment).time && lastWall < all.last && lastWall >= all.first;
  const coverage = hasStrays ? { ...all, last: lastWall } : all;
  const rhythm = rhythmOf(coverage, survey.latest, rule.earlier?.rhythm);
  const { first, last } = coverage;
  const [opening, closing] = [periodStart(step, first), periodStart(step, last)];
  const startsLate = !rule.arePlans && isCutShort(rhythm, step, first, -1, rule.earlier !== undefined);
  const endsEarly = !rule.arePlans && isCutShort(rhythm, step, last, 1, rule.earlier !== undefined);
  const from = startsLate ? advance(step, opening, 1) : opening;
  const to = endsEarly ? closing : advance(step, closing, 1);
  if (from >= to) {
    const reason = `covers no whole ${every}: its rows run from ${label(first)} to ${label(last)}. Give it all the rows from ${label(opening)} on, once that ${every} is over`;
    throw new InputError(reason, { file });
  }
  const zone = isWithinDay(every) ? timezone : undefined;
  const offset = isWithinDay(every) ? end.offset : undefined;
  const final = { time: advance(step, to, -1) - (offset ?? 0) * MINUTE, offset };
  const partly = (which: string, start: number, verb: string, wall: number): string =>
    `Left out the ${which} ${every}, ${label(start)}, which the data covers only in part: it ${verb} at ${label(wall)}.`;
  const leftOut = [
    ...(startsLate ? [partly("first", opening, "starts", first)] : []),
    ...(endsEarly ? [partly("last", closing, "ends", last)] : []),
  ];
  return {
    ...(rule.arePlans ? { from: Number.MIN_SAFE_INTEGER, to: Number.MAX_SAFE_INTEGER } : { from, to }),
    info: { ...info, zone, step, end: zone ? momentInZone(final, zoneNamed(zone)) : final, gathered: true },
    history: { rhythm, partial: [...(startsLate ? [opening] : []), ...(endsEarly ? [closing] : [])] },
    notes: [
      `Gathered the rows into their ${aggregate} for each ${every}${timezone ? `, in ${timezone}` : ""}.`,
      ...leftOut,
    ],
    leftOut,
    warnings: hasStrays
      ? [
          {
            code: "stray-times",
            message: `${file}: left out the rows after ${label(last)}, which lie far past the rest, up to ${label(all.last)}`,
          },
        ]
      : [],
  };
}

function minuteOf(wall: number): number {
  return Math.floor((wall - A_MONDAY) / MINUTE);
}

/** A table of a few days knows less of its own rhythm than the run that it continues. */
function rhythmOf({ first, last, counts, datesOnly }: Coverage, latest: Float64Array, earlier?: Rhythm): Rhythm {
  const span = last - first + (datesOnly ? DAY : MINUTE);
  const cycle = span >= 2 * WEEK ? MINUTES : span >= 2 * DAY || datesOnly ? DAY / MINUTE : 1;
  // A lone row at midnight may be a date, or the first reading of a day.
  const isAlike = earlier?.datesOnly === datesOnly || (first === last && earlier?.step !== undefined);
  if (earlier && isAlike && (cycle < MINUTES || earlier.step?.unit === "month")) return earlier;
  const rates = new Array<number>(cycle).fill(0);
  counts.forEach((count, minute) => {
    rates[minute % cycle] += (count * cycle * MINUTE) / span;
  });
  const placement = latest.length >= FEWEST_TIMES ? placeTimes(latest, "millisecond") : undefined;
  const isEven = placement && isDense(placement, latest.length) && usualDistance(placement.step) >= MINUTE;
  return {
    rates: rates.map((rate) => Number(rate.toPrecision(3))),
    step: isEven ? placement.step : undefined,
    datesOnly,
  };
}

/** Whether the period of the table's first row (`side` -1) or last (1) would have had more rows on that side. */
function isCutShort(
  { rates, step: own }: Rhythm,
  step: Step,
  wall: number,
  side: 1 | -1,
  isAppended: boolean,
): boolean {
  const start = periodStart(step, wall);
  const end = advance(step, start, 1);
  if (own) {
    // A logger's times wander a little about their step.
    const slack = usualDistance(own) < DAY ? usualDistance(own) / 4 : 0;
    const next = advance(own, wall, side) + slack;
    const uncovered = side > 0 ? end - next + slack : wall - start;
    return next >= start && next < end && uncovered > SHORTFALLS[2].share * (end - start);
  }
  const expected = (from: number, to: number): number => {
    let rows = 0;
    for (let minute = from; minute < to; minute++) rows += rates[modulo(minute, rates.length)];
    return rows;
  };
  const lacking = side > 0 ? expected(minuteOf(wall) + 1, minuteOf(end)) : expected(minuteOf(start), minuteOf(wall));
  const share = lacking / expected(minuteOf(start), minuteOf(end));
  // A quiet shop's nightly file must not be refused for a quiet morning.
  const tests = isAppended && end - start <= DAY ? SHORTFALLS.slice(1) : SHORTFALLS;
  return tests.some((least) => share > least.share && lacking >= least.rows);
}
