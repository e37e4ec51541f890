import { InputError } from "../../base/errors.js";
import type { Clock, History } from "../model.js";

export const DAY_MS = 86_400_000;
export const YEAR_DAYS = 365.2425;
const MOST_SLOTS = 1440;
/** A cycle of up to this many rows gets an effect for each row; a longer one gets harmonics. */
const LONGEST_FREE_CYCLE = 31;
const FEWEST_ROWS = 14;

/**
 * Folds a series into rows of slots: days of hours, say. Point number `row * slots + slot` is called a cell.
 * With a clock the rows are days since 1970; without, they count from the first point.
 */
export interface Calendar {
  readonly byClock: boolean;
  readonly slots: number;
  /** Short periods, in rows, such as the week. */
  readonly cycles: readonly number[];
  /** Long periods, in rows, such as the year. They are modelled by Fourier terms. */
  readonly fourierPeriods: readonly number[];
}

/** The cycles that a history might have. Backtests later drop those it lacks. */
export function calendarOf(history: History): Calendar {
  return clockCalendar(history) ?? countCalendar(history);
}

function clockCalendar({ clock, seasons, seasonsGiven, values }: History): Calendar | undefined {
  if (!clock || clock.stepMs > 7 * DAY_MS) return undefined;
  const days = (clock.wallTime(values.length - 1) - clock.wallTime(0)) / DAY_MS;
  if (days < FEWEST_ROWS) return undefined;
  const stepsInDay = DAY_MS / clock.stepMs;
  const named = (length: number): boolean =>
    seasons.some((season) => Math.abs(season / stepsInDay / length - 1) < 0.005);
  const known = [1, 7, YEAR_DAYS].filter(named);
  // Other seasons, such as a machine's or the tide's, are not the calendar's.
  if (seasonsGiven && (known.length === 0 || known.length < seasons.length)) return undefined;
  const has = (length: number): boolean => !seasonsGiven || known.includes(length);
  return {
    byClock: true,
    slots: has(1) || has(7) ? Math.min(MOST_SLOTS, Math.max(1, Math.floor(stepsInDay + 1e-9))) : 1,
    cycles: has(7) && clock.stepMs < 7 * DAY_MS ? [7] : [],
    fourierPeriods: has(YEAR_DAYS) ? [YEAR_DAYS] : [],
  };
}

function countCalendar({ seasons, seasonsGiven, values }: History): Calendar {
  const [first = 1] = seasons;
  const isRow = first > 7 && first <= MOST_SLOTS && values.length >= FEWEST_ROWS * first;
  const slots = isRow ? first : 1;
  const periods = seasons.slice(isRow ? 1 : 0).map((season) => season / slots);
  const isFree = (period: number): boolean => Number.isInteger(period) && period <= LONGEST_FREE_CYCLE;
  const cycles = periods.filter(isFree);
  const fourierPeriods = periods.filter((period) => !isFree(period));
  // Rows that look like days may well have a week and a year that were too faint to detect.
  const likeDays = !seasonsGiven && (slots % 24 === 0 || cycles.includes(7));
  return {
    byClock: false,
    slots,
    cycles: likeDays && cycles.length === 0 ? [7] : cycles,
    fourierPeriods: likeDays && fourierPeriods.length === 0 ? [YEAR_DAYS] : fourierPeriods,
  };
}

/** The cells of `count` points from position `from`. */
export function cellsOf(
  calendar: Pick<Calendar, "byClock" | "slots">,
  clock: Clock | undefined,
  from: number,
  count: number,
): Float64Array {
  const cells = new Float64Array(count);
  if (!calendar.byClock) {
    for (let at = 0; at < count; at++) cells[at] = from + at;
    return cells;
  }
  if (!clock) throw new InputError("this model follows the calendar, so the series needs timestamps");
  const slotMs = DAY_MS / calendar.slots;
  for (let at = 0; at < count; at++) cells[at] = Math.floor((clock.wallTime(from + at) + 0.5) / slotMs);
  return cells;
}

/** The remainder that is never negative, for rows before 1970. */
export function phaseOf(row: number, period: number): number {
  return row - period * Math.floor(row / period);
}
