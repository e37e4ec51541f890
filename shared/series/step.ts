import {
  DAY,
  dayOf,
  daysIn,
  firstDayOf,
  HOUR,
  MEAN_MONTH,
  MINUTE,
  modulo,
  monthOf,
  SECOND,
  WEEK,
  weekdayOf,
} from "./calendar.js";

/** How one point of a series leads to the next. */
export type Step = EvenStep | MonthStep | OpeningStep;

export interface EvenStep {
  readonly unit: "count" | "millisecond";
  readonly size: number;
}

export interface MonthStep {
  readonly unit: "month";
  readonly size: number;
  /** One day of the month, or two for a half-monthly series. A day past a month's end means its end. */
  readonly days: readonly number[];
  /** Where a date that falls on a weekend moves: to the Monday after or the Friday before. */
  readonly weekend?: "after" | "before";
}

/** Some days of the week, or some hours of the day: `perDay` points, `size` milliseconds apart, from `opens`. */
export interface OpeningStep {
  readonly unit: "opening";
  readonly size: number;
  /** Ascending; Monday is 0. */
  readonly weekdays: readonly number[];
  /** Milliseconds after midnight. */
  readonly opens: number;
  readonly perDay: number;
}

/** The time that lies a number of steps after `time`, which may be negative. */
export function advance(step: Step, time: number, steps: number): number {
  if (step.unit === "opening") return openingTime(step, openingSlot(step, time) + steps);
  if (step.unit !== "month") return time + steps * step.size;
  const day = monthSlotDay(step, monthSlot(step, dayOf(time)) + steps * step.size);
  return day * DAY + modulo(time, DAY);
}

/** The whole number of steps that comes closest to leading from one time to the other. */
export function stepsBetween(step: Step, from: number, to: number): number {
  if (step.unit === "opening") return openingSlot(step, to) - openingSlot(step, from);
  if (step.unit !== "month") return Math.round((to - from) / step.size);
  return Math.round((monthSlot(step, dayOf(to)) - monthSlot(step, dayOf(from))) / step.size);
}

/** The usual distance between neighbours: milliseconds, or the step of a count. */
export function usualDistance(step: Step): number {
  return step.unit === "month" ? (step.size * MEAN_MONTH) / step.days.length : step.size;
}

function monthSlot(step: MonthStep, day: number): number {
  const month = monthOf(day);
  if (step.days.length === 1) return month;
  return 2 * month + (day > monthSlotDay(step, 2 * month) ? 1 : 0);
}

function monthSlotDay({ days, weekend }: MonthStep, slot: number): number {
  const month = Math.floor(slot / days.length);
  const day = firstDayOf(month) + Math.min(days[modulo(slot, days.length)], daysIn(month)) - 1;
  const weekday = weekdayOf(day);
  if (!weekend || weekday < 5) return day;
  return weekend === "after" ? day + 7 - weekday : day + 4 - weekday;
}

function openingSlot({ weekdays, opens, perDay, size }: OpeningStep, time: number): number {
  const day = dayOf(time);
  const weekday = weekdayOf(day);
  let openDays = Math.floor((day + 3) / 7) * weekdays.length;
  for (const open of weekdays) if (open < weekday) openDays++;
  return openDays * perDay + Math.round((time - day * DAY - opens) / size);
}

function openingTime({ weekdays, opens, perDay, size }: OpeningStep, slot: number): number {
  const openDays = Math.floor(slot / perDay);
  const day = Math.floor(openDays / weekdays.length) * 7 - 3 + weekdays[modulo(openDays, weekdays.length)];
  return day * DAY + opens + modulo(slot, perDay) * size;
}

const LONGEST_DEFAULT_SEASON = 2016;

/** The periods that a calendar suggests, shortest first. */
export function seasonsOf(step: Step): number[] {
  return periodsOf(step)
    .filter((period) => Number.isInteger(period) && period > 1)
    .filter((period, index) => period <= LONGEST_DEFAULT_SEASON || (index === 0 && period <= 3600))
    .slice(0, 2);
}

function periodsOf(step: Step): number[] {
  // Years with a fraction, as R writes the times of a quarterly or monthly series.
  if (step.unit === "count") return [4, 12].filter((period) => Math.abs(period * step.size - 1) < 1e-9);
  if (step.unit === "month") return [(12 * step.days.length) / step.size];
  if (step.unit === "opening") return [step.perDay, step.perDay * step.weekdays.length];
  if (step.size >= WEEK) return [(52 * WEEK) / step.size];
  if (step.size >= MINUTE) return [DAY / step.size, WEEK / step.size];
  return step.size >= SECOND ? [(step.size === SECOND ? MINUTE : HOUR) / step.size] : [SECOND / step.size];
}

const UNITS = Object.entries({ week: WEEK, day: DAY, hour: HOUR, minute: MINUTE, second: SECOND, millisecond: 1 });
const WEEKDAY_NAMES = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];

/** "1 hour", "3 months", "1 day (Mon, Tue, Wed, Thu, Fri)". */
export function describeStep(step: Step): string {
  const amount = (count: number, unit: string): string => `${count} ${unit}${count === 1 ? "" : "s"}`;
  if (step.unit === "count") return String(step.size);
  if (step.unit === "month") {
    if (step.days.length > 1) return "half a month";
    return step.size % 12 === 0 ? amount(step.size / 12, "year") : amount(step.size, "month");
  }
  const [unit, length] = UNITS.find(([, size]) => step.size % size === 0) ?? ["millisecond", 1];
  const text = amount(step.size / length, unit);
  if (step.unit !== "opening") return text;
  const days = step.weekdays.length < 7 ? step.weekdays.map((weekday) => WEEKDAY_NAMES[weekday]) : [];
  return `${text} (${[...(step.perDay > 1 ? [`${step.perDay} a day`] : []), ...days].join(", ")})`;
}
