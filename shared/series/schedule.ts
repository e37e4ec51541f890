/** Rows that do not keep to a series' days and hours. */
import type { Notice } from "../base/notices.js";
import { counted } from "../base/wording.js";
import { DAY, dayOf, HOUR, modulo, WEEK, weekdayOf } from "./calendar.js";
import { type Step, usualDistance } from "./step.js";

/** A weekday or an hour with at most this share of the busiest one's rows is closed, and its rows are strays. */
const STRAY_SHARE = 0.1;
/** Of all the rows. More than that are a pattern of their own. */
const MOST_STRAYS = 0.05;
/** The busiest weekday or hour has rows in at least this share of the weeks or days. */
const WELL_FILLED = 0.7;

/**
 * The rows on weekdays, or at times of day, that nearly always have none: three Saturdays in twenty years of prices. One
 * that had rows in both of the last two weeks or days has newly opened. `walls` ascend, and lie on `step`.
 */
export function strayRows(walls: Float64Array, step: Step): Set<number> {
  const distance = usualDistance(step);
  if (step.unit === "count" || distance > DAY) return new Set();
  const onWeekdays = straysBy(walls, WEEK, (wall) => weekdayOf(dayOf(wall)));
  const atHours = distance < DAY && DAY % distance === 0 ? straysBy(walls, DAY, (wall) => modulo(wall, DAY)) : [];
  const strays = new Set([...onWeekdays, ...atHours]);
  return strays.size <= MOST_STRAYS * walls.length ? strays : new Set();
}

function straysBy(walls: Float64Array, cycle: number, slotOf: (wall: number) => number): number[] {
  const last = walls[walls.length - 1];
  const slots = new Map<number, { days: number; recent: number; day: number }>();
  for (const wall of walls) {
    const slot = slots.get(slotOf(wall)) ?? { days: 0, recent: 0, day: Number.NaN };
    if (slot.days === 0) slots.set(slotOf(wall), slot);
    if (slot.day === dayOf(wall)) continue;
    slot.day = dayOf(wall);
    slot.days++;
    if (last - wall < 2 * cycle) slot.recent++;
  }
  const busiest = [...slots.values()].reduce((most, { days }) => Math.max(most, days), 0);
  const openDays = cycle === DAY ? new Set(walls.map(dayOf)).size : (last - walls[0]) / cycle;
  const closed = new Set(
    [...slots].flatMap(([at, { days, recent }]) => (days <= STRAY_SHARE * busiest && recent < 2 ? at : [])),
  );
  if (closed.size === 0 || busiest < WELL_FILLED * openDays) return [];
  return [...walls.keys()].filter((row) => closed.has(slotOf(walls[row])));
}

export function strayNotice(points: number, first: string): Notice {
  const message = `left out ${counted(points, "row")} on days or at hours that otherwise have none; the first is at ${first}`;
  return { code: "stray-rows", message, points };
}

/** Opening hours written in UTC move by an hour when the local clock changes, so no day has all the grid's hours. */
export function shiftNotices(walls: Float64Array, step: Step): Notice[] {
  if (step.unit !== "opening" || step.size > HOUR || step.perDay * step.size >= DAY) return [];
  const openings = new Map<number, number>();
  for (let first = 0, end = 1; first < walls.length; first = end++) {
    while (end < walls.length && dayOf(walls[end]) === dayOf(walls[first])) end++;
    const length = walls[end - 1] - walls[first] + step.size;
    if (length === step.perDay * step.size) return [];
    const opens = modulo(walls[first], DAY);
    if (length === step.perDay * step.size - HOUR) openings.set(opens, (openings.get(opens) ?? 0) + 1);
  }
  if (![step.opens, step.opens + HOUR].every((opens) => (openings.get(opens) ?? 0) >= 2)) return [];
  const message =
    "the opening hours move by an hour, as a local clock's do in UTC, so some forecasts fall outside them. Name the clock, as in --timezone America/New_York";
  return [{ code: "hours-shift", message }];
}
