/** The automatic model's own member for a series: a profile and DARIMA for a long series, and a blend of cheap candidates for any other. */
import type { Notice } from "../../base/notices.js";
import { fitPiece, isLongSeries, type PieceFit } from "../darima/family.js";
import type { Fit, History, ModelOptions, PiecePlan } from "../model.js";
import { calendarOf, DAY_MS } from "../profile/calendar.js";
import { fitBlend } from "./blend.js";
import { combineLong, type LongCarry, planLong } from "./long.js";
import { withEvidentSeasons } from "./seasons.js";

/** From this length a blend is too slow, however few seasons the series holds. */
const ALWAYS_LONG = 30_000;

export function fitAuto(history: History, given: ModelOptions): Fit {
  const options = ownOptions(history, given);
  const plan = planAuto(history, options);
  if (!plan) return withHolidayNotice(fitBlend(seasoned(history, options), options), history, options);
  return combineAuto(
    history,
    plan.carry,
    plan.pieces.map((piece) => fitPiece(piece, options)),
    options,
  );
}

/** Undefined for a series that is blended, which is done in one piece. */
export function planAuto(history: History, options: ModelOptions): PiecePlan<LongCarry> | undefined {
  return isLong(history, options) ? planLong(seasoned(history, options), ownOptions(history, options)) : undefined;
}

function isLong(history: History, { subseries = 1 }: Partial<ModelOptions>): boolean {
  return isLongSeries(history) || history.values.length >= ALWAYS_LONG || subseries > 1;
}

/** Rough milliseconds for fitAuto, measured on the suite. */
export function costOfAuto(history: History): number {
  const { length } = history.values;
  return isLong(history, {}) ? 40 + 0.01 * length : 2 + 0.08 * length;
}

export function combineAuto(history: History, carry: LongCarry, fits: readonly PieceFit[], options: ModelOptions): Fit {
  return withHolidayNotice(combineLong(history, carry, fits, options), history, ownOptions(history, options));
}

/** The profile's rows are days. A holiday in a longer step is left to adjust/events.ts. */
function ownOptions({ clock }: History, options: ModelOptions): ModelOptions {
  return clock && clock.stepMs > DAY_MS ? { ...options, holidays: undefined, country: undefined } : options;
}

/** Holidays say that the calendar matters, so no other rhythm may take its place. */
function seasoned(history: History, { holidays = [] }: ModelOptions): History {
  return holidays.length > 0 && history.clock ? history : withEvidentSeasons(history);
}

const HOLIDAYS_UNUSED: Notice = {
  code: "holidays-unused",
  message: "holidays were left out: they need at least two weeks of timestamps, and no seasons but the calendar's",
};

function withHolidayNotice(fit: Fit, history: History, { holidays = [], country }: ModelOptions): Fit {
  const isUnused = (holidays.length > 0 || country !== undefined) && !calendarOf(history).byClock;
  return isUnused ? { ...fit, warnings: [...fit.warnings, HOLIDAYS_UNUSED] } : fit;
}
