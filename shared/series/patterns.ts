/** Steps that follow the calendar rather than the clock, proposed from ascending local times. */
import { DAY, dayOf, daysIn, firstDayOf, modulo, monthOf, weekdayOf } from "./calendar.js";
import { type MonthStep, type OpeningStep, stepsBetween } from "./step.js";

const EVERY_DAY = [0, 1, 2, 3, 4, 5, 6];

/** Of whole numbers. */
export function greatestDivisor(numbers: Iterable<number>): number {
  let divisor = 0;
  for (let number of numbers) {
    if (number === divisor) continue;
    while (number > 0) [divisor, number] = [number, divisor % number];
  }
  return divisor;
}

export interface MonthPatterns {
  /** The same day of each month, or its end. */
  readonly sameDay?: MonthStep;
  /** First or last working days, and two days a month. */
  readonly others: MonthStep[];
  /** The usual day, for dates that wander within their months. */
  readonly usualDay?: MonthStep;
}

/** The usual case, in one pass: the same day, or the end, of every month or every few. */
export function everyMonth(times: Float64Array): MonthStep | undefined {
  const first = monthOf(dayOf(times[0]));
  const size = monthOf(dayOf(times[1])) - first;
  const clock = modulo(times[0], DAY);
  const fits = (day: number): boolean => {
    for (let row = 0, month = first; row < times.length; row++, month += size) {
      if (times[row] !== (firstDayOf(month) + Math.min(day, daysIn(month)) - 1) * DAY + clock) return false;
    }
    return true;
  };
  const day = [31, dayOf(times[0]) - firstDayOf(first) + 1].find(fits);
  return day === undefined ? undefined : { unit: "month", size, days: [day] };
}

export function monthPatterns(times: Float64Array): MonthPatterns {
  const months = times.map((time) => monthOf(dayOf(time)));
  const days = times.map((time, row) => dayOf(time) - firstDayOf(months[row]) + 1);
  const sorted = days.toSorted();
  const [earliest, latest] = [sorted[0], sorted[sorted.length - 1]];
  const isEnd = (day: number, row: number): boolean => day === daysIn(months[row]);
  const distances = months.subarray(1).map((month, row) => month - months[row]);
  if (distances.includes(0)) {
    const second = days.every((day, row) => day === earliest || isEnd(day, row)) ? 31 : latest;
    const halves = times.length >= 4 && earliest < latest;
    return { others: halves ? [{ unit: "month", size: 1, days: [earliest, second] }] : [] };
  }
  const size = greatestDivisor(distances);
  const on = (day: number): MonthStep => ({ unit: "month", size, days: [day] });
  return {
    sameDay: on(days.every(isEnd) ? 31 : latest),
    others: [
      { ...on(31), weekend: "before" },
      { ...on(1), weekend: "after" },
    ],
    usualDay: on(sorted[sorted.length >> 1]),
  };
}

/** Closed days and hours, where too many are empty for chance. All times lie `size` apart or a multiple of it. */
export function openingPattern(times: Float64Array, size: number): OpeningStep | undefined {
  if (DAY % size !== 0) return undefined;
  const days: number[] = [];
  let opens = DAY;
  let closes = 0;
  for (const time of times) {
    if (dayOf(time) !== days.at(-1)) days.push(dayOf(time));
    opens = Math.min(opens, modulo(time, DAY));
    closes = Math.max(closes, modulo(time, DAY));
  }
  const allDay: OpeningStep = {
    unit: "opening",
    size,
    weekdays: openDays(days),
    opens: opens % size,
    perDay: DAY / size,
  };
  const someHours: OpeningStep = { ...allDay, opens, perDay: (closes - opens) / size + 1 };
  const slots = (step: OpeningStep): number => stepsBetween(step, times[0], times[times.length - 1]) + 1;
  const keepsHours =
    days.length >= 3 &&
    times.length >= slots(someHours) / 2 &&
    chanceOfEmpty(times.length, slots(someHours), slots(allDay)) < 1e-3;
  if (keepsHours) return someHours;
  return allDay.weekdays.length < 7 ? allDay : undefined;
}

function openDays(days: readonly number[]): number[] {
  const seen = new Set(days.map(weekdayOf));
  const span = days[days.length - 1] - days[0] + 1;
  const occurrences = (weekday: number): number => Math.ceil((span - modulo(weekday - weekdayOf(days[0]), 7)) / 7);
  const closed = EVERY_DAY.filter((weekday) => !seen.has(weekday) && occurrences(weekday) > 0);
  const open = span - closed.reduce((total, weekday) => total + occurrences(weekday), 0);
  // An empty weekend needs less evidence than other empty days.
  const threshold = closed.join() === "5,6" ? 0.05 : 1e-3;
  if (days.length < open / 2 || chanceOfEmpty(days.length, open, span) >= threshold) return EVERY_DAY;
  return EVERY_DAY.filter((weekday) => !closed.includes(weekday));
}

/** The chance that all closed slots are empty, were each as likely to hold a row as an open one (Laplace's rule). */
function chanceOfEmpty(rows: number, openSlots: number, allSlots: number): number {
  return (1 - (rows + 1) / (openSlots + 2)) ** (allSlots - openSlots);
}
