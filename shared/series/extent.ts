/**
 * Where a series ends. It ends with its last row, even an empty one. But where an absent row means zero, or where series
 * must add up, it ends with its table.
 */
import { DAY, MINUTE } from "./calendar.js";
import { momentAt, positionOf, type TimeGrid } from "./grid.js";
import { JITTER } from "./placement.js";
import type { Moment } from "./raw.js";
import { stepsBetween, usualDistance } from "./step.js";
import { momentInZone, zoneNamed } from "./zone.js";

export interface EndRule {
  readonly gaps?: string;
  /** The table's series are to be added up. */
  readonly together?: boolean;
}

/** A series' times and its number of points. */
export interface Timespan {
  readonly grid: TimeGrid;
  readonly length: number;
}

/** The most that a clock change moves an offset, in minutes. */
const CLOCK_CHANGE = 60;

/** `own` is as far as the series' rows reach, and is returned itself if the series ends there. */
export function extentOf(own: Timespan, tableEnd: Moment | undefined, { gaps, together }: EndRule): Timespan {
  if (!tableEnd || !(gaps === "zero" || (together && gaps !== "ignore" && gaps !== "error"))) return own;
  const { grid } = own;
  const end = grid.zone ? momentInZone(tableEnd, zoneNamed(grid.zone.name)) : tableEnd;
  const last = momentAt(grid, own.length - 1);
  if (end.time <= last.time) return own;
  const exact = positionOf(grid, end.time, end.offset);
  const position = exact ?? positionBefore(own, last, end);
  if (position < own.length) return own;
  const change = (end.offset ?? 0) - (last.offset ?? 0);
  if (exact === undefined || change === 0 || Math.abs(change) > CLOCK_CHANGE) return { grid, length: position + 1 };
  // The clocks changed after the last row, and the forecast must show the times that the other series show.
  const restart = { position, start: end.time + (end.offset ?? 0) * MINUTE, offset: end.offset };
  return { grid: { ...grid, restarts: [...(grid.restarts ?? []), restart] }, length: position + 1 };
}

/** The last position that the table reaches, if it ends between two of a series' steps. */
function positionBefore({ grid, length }: Timespan, last: Moment, end: Moment): number {
  const shift = (last.offset ?? 0) * MINUTE;
  const distance = usualDistance(grid.step);
  const slack = distance < DAY ? JITTER * distance : 0;
  let position = length - 1 + stepsBetween(grid.step, last.time + shift, end.time + shift);
  // An end outside opening hours is counted as if the hours went on.
  while (position >= length && momentAt(grid, position).time > end.time + slack) position--;
  return position;
}
