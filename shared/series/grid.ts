import { DAY, dayOf, HOUR, isoDate, isoDateTime, isoOffset, MINUTE, SECOND } from "./calendar.js";
import type { Moment } from "./raw.js";
import { advance, type Step, seasonsOf, stepsBetween, usualDistance } from "./step.js";
import { offsetsAtWall, zoneNamed } from "./zone.js";

/** A position at which the times stop following from the earlier ones: rows were skipped, or the zone's offset changed. */
export interface Restart {
  readonly position: number;
  readonly start: number;
  readonly offset?: number;
}

/** The times of a series, as plain JSON. Position 0 is its first point. */
export interface TimeGrid {
  readonly step: Step;
  /** The first count, or what the local clock shows at position 0, in milliseconds as if it were UTC. */
  readonly start: number;
  /** Minutes ahead of UTC, if the times name a zone. */
  readonly offset?: number;
  /** In ascending order. */
  readonly restarts?: readonly Restart[];
  /** Gives the offsets after the last restart. Steps are even in `elapsed` time, or else on the local clock. */
  readonly zone?: { readonly name: string; readonly elapsed: boolean };
}

export interface GridClock {
  readonly stepMs: number;
  readonly shifts?: boolean;
  wallTime(position: number): number;
}

/** The grid of a series without times: 1, 2, 3 and so on. */
export function countGrid(first = 1): TimeGrid {
  return { step: { unit: "count", size: 1 }, start: first };
}

/** The `ds` of `count` points from position `from`: ISO 8601 in the input's zone, or a count. */
export function timeLabels(grid: TimeGrid, from: number, count: number): string[] {
  const format = formatOf(grid);
  const labels: string[] = [];
  for (let position = from; position < from + count; position++) {
    const stretch = stretchAt(grid, position);
    labels.push(format(timeIn(stretch, grid.step, position), stretch.offset));
  }
  return labels;
}

export function timeLabel(grid: TimeGrid, position: number): string {
  return timeLabels(grid, position, 1)[0];
}

export function clockOf(grid: TimeGrid): GridClock | undefined {
  const { step, offset, zone, restarts } = grid;
  if (step.unit === "count") return undefined;
  const mayChange = offset !== undefined && (offset !== 0 || zone !== undefined || restarts !== undefined);
  return {
    stepMs: usualDistance(step),
    ...(mayChange && step.unit === "millisecond" && HOUR % step.size === 0 && { shifts: true }),
    wallTime: (position) => timeIn(stretchAt(grid, position), grid.step, position),
  };
}

/** Hourly gives [24, 168], daily [7], monthly [12] and a count none. */
export function defaultSeasons(grid: TimeGrid): number[] {
  return seasonsOf(grid.step);
}

/** The time at a position in the terms of RawSeries.times: a count, or milliseconds (in UTC, if there is a zone). */
export function timeAt(grid: TimeGrid, position: number): number {
  const stretch = stretchAt(grid, position);
  return timeIn(stretch, grid.step, position) - (stretch.offset ?? 0) * MINUTE;
}

export function momentAt(grid: TimeGrid, position: number): Moment {
  return { time: timeAt(grid, position), offset: stretchAt(grid, position).offset };
}

/**
 * The position of a row of another table, from its entries in RawSeries.times and RawSeries.offsets. It may lie before
 * the first point or after the last. Undefined if the time falls between two points.
 */
export function positionOf(grid: TimeGrid, time: number, offset?: number): number | undefined {
  const { step, restarts = [], zone } = grid;
  if (zone && !zone.elapsed && offset !== undefined) {
    const onClock = positionOf(grid, time + zoneNamed(zone.name)(time) * MINUTE);
    if (onClock !== undefined) return onClock;
  }
  if (restarts.length === 0 && offset === undefined) {
    const position = stepsBetween(step, grid.start, time);
    const found = position === 0 ? grid.start : advance(step, grid.start, position);
    return Math.abs(found - time) <= 1e-9 * step.size ? position + 0 : undefined;
  }
  const index = lastIndex(restarts, ({ position }) => timeAt(grid, position) <= time);
  // A stretch in another offset can claim a time up to some hours before its own start.
  for (let at = Math.min(index + 1, restarts.length - 1); at >= index; at--) {
    const stretch = restarts[at] ?? stretchAt(grid, -1);
    const end = restarts[at + 1]?.position ?? Number.POSITIVE_INFINITY;
    for (const wall of wallReadings(step, stretch, time, offset)) {
      const position = stretch.position + stepsBetween(step, stretch.start, wall);
      const inside = position < end && (at < 0 || position >= stretch.position);
      if (inside && Math.abs(timeIn(stretch, step, position) - wall) <= 1e-9 * step.size) return position;
    }
  }
  return undefined;
}

/** The grid with only its last restart: right from there on, and small whatever the history. For stored models. */
export function recentGrid(grid: TimeGrid): TimeGrid {
  return grid.restarts ? { ...grid, restarts: grid.restarts.slice(-1) } : grid;
}

/** The grid of a series' first `length` points, which knows nothing of later restarts. */
export function gridUpTo(grid: TimeGrid, length: number): TimeGrid {
  const earlier = (grid.restarts ?? []).filter(({ position }) => position < length);
  return gridOf(grid.step, [stretchAt(grid, -1), ...earlier], grid.zone);
}

/** The grid whose position 0 is `position` of this one. */
export function gridFrom(grid: TimeGrid, position: number): TimeGrid {
  const stretch = stretchAt(grid, position);
  const later = (grid.restarts ?? []).filter((restart) => restart.position > position);
  const restarts = later.map((restart) => ({ ...restart, position: restart.position - position }));
  return gridOf(
    grid.step,
    [{ ...stretch, position: 0, start: timeIn(stretch, grid.step, position) }, ...restarts],
    grid.zone,
  );
}

/** A grid from its stretches, the first of which is at position 0. */
export function gridOf(step: Step, stretches: readonly Restart[], zone?: TimeGrid["zone"]): TimeGrid {
  const { start, offset } = stretches[0];
  const grid = offset === undefined ? { step, start } : { step, start, offset, ...(zone && { zone }) };
  return stretches.length > 1 ? { ...grid, restarts: stretches.slice(1) } : grid;
}

/** The grid, following a zone into the future. Dates, and times without offsets, follow none. */
export function withZone(grid: TimeGrid, name: string | undefined): TimeGrid {
  const { step, offset, restarts = [] } = grid;
  if (name === undefined || offset === undefined) return grid;
  const movesWithClock = restarts.some(({ position, start, offset = 0 }, at) => {
    const before = restarts[at - 1] ?? stretchAt(grid, -1);
    const change = (offset - (before.offset ?? 0)) * MINUTE;
    return change !== 0 && start - timeIn(before, step, position) === change;
  });
  return { ...grid, zone: { name, elapsed: step.unit === "millisecond" && (step.size <= HOUR || movesWithClock) } };
}

/** Days and longer steps follow the local clock across a change of offset; shorter ones follow the instant. */
function wallReadings(step: Step, stretch: Restart, time: number, offset: number | undefined): number[] {
  const local = time + (offset ?? 0) * MINUTE;
  if (offset === undefined || stretch.offset === undefined) return [local];
  const sameInstant = time + stretch.offset * MINUTE;
  if (step.unit === "opening") return [local, sameInstant];
  return usualDistance(step) < DAY ? [sameInstant] : [sameInstant, local];
}

function timeIn(stretch: Restart, step: Step, position: number): number {
  return position === stretch.position ? stretch.start : advance(step, stretch.start, position - stretch.position);
}

function stretchAt(grid: TimeGrid, position: number): Restart {
  const restart = grid.restarts?.[lastIndex(grid.restarts, (candidate) => candidate.position <= position)];
  const stretch = restart ?? { position: 0, start: grid.start, offset: grid.offset };
  if (!grid.zone || position <= stretch.position || restart !== grid.restarts?.at(-1)) return stretch;
  const zone = zoneNamed(grid.zone.name);
  const wall = timeIn(stretch, grid.step, position);
  const instant = wall - (stretch.offset ?? 0) * MINUTE;
  if (!grid.zone.elapsed) return { position, start: wall, offset: offsetsAtWall(zone, wall)[0] ?? zone(wall - DAY) };
  return { position, start: instant + zone(instant) * MINUTE, offset: zone(instant) };
}

/** The last index that passes a test which only a prefix passes, or -1. */
function lastIndex(restarts: readonly Restart[], passes: (restart: Restart) => boolean): number {
  let low = 0;
  for (let high = restarts.length; low < high; ) {
    const middle = (low + high) >>> 1;
    if (passes(restarts[middle])) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

type Format = (wall: number, offset: number | undefined) => string;

const formatCount: Format = (count) => String(Number.isInteger(count) ? count : Number(count.toPrecision(14)));
const formatDate: Format = (wall) => (wall % DAY === 0 ? isoDate(dayOf(wall)) : isoDateTime(wall));
const formatSeconds: Format = (wall, offset) => isoDateTime(wall) + isoOffset(offset);
const formatMilliseconds: Format = (wall, offset) => isoDateTime(wall, true) + isoOffset(offset);

function formatOf({ step, start, offset }: TimeGrid): Format {
  if (step.unit === "count") return formatCount;
  const grain = step.unit === "month" ? DAY : step.size;
  if (offset === undefined && grain % DAY === 0 && start % DAY === 0) return formatDate;
  return grain % SECOND === 0 ? formatSeconds : formatMilliseconds;
}
