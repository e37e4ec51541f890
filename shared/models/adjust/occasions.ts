/** The days that may have an effect of their own: holidays and their neighbours, dates, and days of the month. */
import { DAY, dayOf, daysIn, firstDayOf, isoDate, monthOf, WEEK, weekdayOf } from "../../series/calendar.js";
import type { Clock, History, Holiday, ModelOptions } from "../model.js";
import { dayKeys } from "../profile/terms.js";

/** Plain JSON. Without `days`, the name is a rule: one of RECURRING_NAMES. */
export interface Occasion {
  readonly name: string;
  /** Since 1970. */
  readonly days?: readonly number[];
}

/** A country's holidays are kept for this many years after the horizon, for later forecasts. */
const SPARE_YEARS = 5;
/** Unnamed dates on one weekday are one feast if they fall this near each other in the year. */
const MOVABLE_DAYS = 35;

/** Those of the country, and those listed. A listed date is named by how it recurs. */
export function holidaysOf(
  histories: readonly History[],
  { holidays = [], holidaysIn, horizon }: ModelOptions,
): Holiday[] {
  const named: Holiday[] = [];
  const years = histories.flatMap(({ clock, values }) =>
    clock && holidaysIn
      ? [0, values.length + horizon].map((at) => Math.floor(monthOf(dayOf(clock.wallTime(at))) / 12))
      : [],
  );
  for (let year = Math.min(...years); year <= Math.max(...years) + SPARE_YEARS; year++)
    named.push(...(holidaysIn?.(year) ?? []));
  const known = new Set(named.map(({ day }) => day));
  const listed = [...new Set(holidays)].map((date) => Date.parse(date) / DAY).filter((day) => !known.has(day));
  return [...named, ...nameByRecurrence(listed.sort((a, b) => a - b))];
}

function nameByRecurrence(days: readonly number[]): Holiday[] {
  const dateOf = (day: number): string => isoDate(day).slice(5);
  const counts = new Map<string, number>();
  for (const day of days) counts.set(dateOf(day), (counts.get(dateOf(day)) ?? 0) + 1);
  const years = new Set(days.map((day) => isoDate(day).slice(0, 4))).size;
  const firsts: number[] = [];
  return days.map((day) => {
    if ((counts.get(dateOf(day)) ?? 0) > Math.max(1, years / 2)) return { day, name: `holiday of ${dateOf(day)}` };
    const isSameFeast = (first: number): boolean => {
      const gap = day - first;
      return (
        weekdayOf(first) === weekdayOf(day) &&
        gap > 300 &&
        Math.abs(gap - 365.25 * Math.round(gap / 365.25)) <= MOVABLE_DAYS
      );
    };
    const first = firsts.find(isSameFeast) ?? day;
    if (first === day) firsts.push(day);
    return { day, name: `holiday like ${isoDate(first)}` };
  });
}

/** The days from a holiday that may share in it. A week that is named by its last day holds the day six later. */
function neighboursFor(stepMs: number): number[] {
  return stepMs < WEEK ? [-3, -2, -1, 1, 2, 3] : stepMs === WEEK ? [-7, 6, 7] : [];
}

export interface HolidayOccasion extends Required<Occasion> {
  /** How many such occasions each holiday has, any of which might stand out by chance. */
  readonly rivals: number;
}

/** Each holiday by its name, all of them together, and the days around each of those. */
export function holidayOccasions(holidays: readonly Holiday[], stepMs: number): HolidayOccasion[] {
  const groups = new Map<string, number[]>();
  for (const { day, name } of holidays) groups.get(name)?.push(day) ?? groups.set(name, [day]);
  const all = new Set(holidays.map(({ day }) => day));
  if (groups.size > 1) groups.set("any holiday", [...all]);
  const neighbours = neighboursFor(stepMs);
  return [...groups].flatMap(([name, days]) => [
    { name, days, rivals: 1 },
    ...neighbours.map((shift) => ({
      name: `${name} ${shift > 0 ? "+" : ""}${shift}`,
      days: days.map((day) => day + shift).filter((day) => !all.has(day)),
      rivals: neighbours.length,
    })),
  ]);
}

/** The names met so far, of some 950: "12-31", "12-Tue5", "12-TueL", "day 31" and "day -1". */
export const RECURRING_NAMES: string[] = [];
const PLACES = new Map<string, number>();
const NUMBERS = new Map<number, readonly number[]>();
/** So many of a month's last days are also counted from its end. */
const LAST_DAYS = 3;

/** The places of a day's names in RECURRING_NAMES. */
export function recurringNumbers(day: number): readonly number[] {
  let numbers = NUMBERS.get(day);
  if (numbers) return numbers;
  const month = monthOf(day);
  const fromStart = day - firstDayOf(month) + 1;
  const fromEnd = daysIn(month) - fromStart + 1;
  const names = [...dayKeys(day), `day ${fromStart}`, ...(fromEnd <= LAST_DAYS ? [`day -${fromEnd}`] : [])];
  numbers = names.map((name) => PLACES.get(name) ?? PLACES.set(name, RECURRING_NAMES.push(name) - 1).size - 1);
  NUMBERS.set(day, numbers);
  return numbers;
}

/** The first day that a point holds, and the day after its last. A month is the calendar's, whatever day names it. */
export function daysHeld({ stepMs, wallTime }: Clock, position: number): [from: number, to: number] {
  const day = dayOf(wallTime(position));
  if (stepMs < 4 * WEEK) return [day, day + Math.max(1, Math.round(stepMs / DAY))];
  const months = Math.round(stepMs / (30.44 * DAY));
  // A quarter that is named by a late day is named by its end.
  const first = monthOf(day) - (day - firstDayOf(monthOf(day)) >= 25 ? months - 1 : 0);
  return [firstDayOf(first), firstDayOf(first + months)];
}

export function holds({ name, days }: Occasion, [from, to]: readonly [number, number]): boolean {
  if (days) return days.some((day) => day >= from && day < to);
  for (let day = from; day < to; day++)
    if (recurringNumbers(day).some((number) => RECURRING_NAMES[number] === name)) return true;
  return false;
}
