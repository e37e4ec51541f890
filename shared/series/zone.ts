/** Time zones, by their IANA names, and rows as a zone's clock shows them. */

import type { Notice } from "../base/notices.js";
import { counted } from "../base/wording.js";
import { positionsWhere } from "../numeric/summaries.js";
import { takeRows } from "./batch.js";
import { DAY, dayOf, isoDateTime, MINUTE } from "./calendar.js";
import type { Moment, RawSeries, Times } from "./raw.js";

/** Minutes ahead of UTC at an instant. */
export type Zone = (time: number) => number;

const ZONES = new Map<string, Zone>();

/** Undefined for an unknown name. */
export function findZone(name: string): Zone | undefined {
  try {
    return zoneNamed(name);
  } catch {
    return undefined;
  }
}

export function zoneNamed(name: string): Zone {
  const zone =
    ZONES.get(name) ?? zoneOfFormat(new Intl.DateTimeFormat("en-US", { timeZone: name, timeZoneName: "longOffset" }));
  ZONES.set(name, zone);
  return zone;
}

/** Of text that holds an offset such as +05:30. */
export function minutesOf(text: string): number {
  const [, sign, hours = 0, minutes = 0] = /([+-])(\d\d):(\d\d)/.exec(text) ?? [];
  const size = 60 * Number(hours) + Number(minutes);
  return sign === "-" ? 0 - size : size;
}

/** Asking the calendar is slow, so it is asked once a day, and by the quarter hour only on a day of change. */
function zoneOfFormat(format: Intl.DateTimeFormat): Zone {
  const known = new Map<number, number>();
  const at = (time: number): number => {
    const offset = known.get(time) ?? (Number.isNaN(new Date(time).getTime()) ? 0 : minutesOf(format.format(time)));
    known.set(time, offset);
    return offset;
  };
  let day = Number.NaN;
  let steady: number | undefined;
  return (time) => {
    if (dayOf(time) !== day) {
      day = dayOf(time);
      steady = at(day * DAY) === at((day + 1) * DAY) ? at(day * DAY) : undefined;
    }
    return steady ?? at(Math.floor(time / (15 * MINUTE)) * 15 * MINUTE);
  };
}

/** The offsets at which the clock shows `wall`, the earlier instant first: two when it goes back, none when it skips. */
export function offsetsAtWall(zone: Zone, wall: number): number[] {
  const [before, after] = [zone(wall - DAY), zone(wall + DAY)];
  return before === after ? [before] : [before, after].filter((offset) => zone(wall - offset * MINUTE) === offset);
}

/** A time without an offset is read on the zone's clock; the later reading, if there are two. */
export function momentInZone({ time, offset }: Moment, zone: Zone): Moment {
  if (offset !== undefined) return { time, offset: zone(time) };
  const found = offsetsAtWall(zone, time).at(-1) ?? zone(time);
  return { time: time - found * MINUTE, offset: found };
}

/**
 * Times without offsets are read on the zone's clock: one that the clock skipped becomes NaN, and one that it showed
 * twice is the earlier unless it is in `seen`.
 */
export function timesInZone({ times, offsets }: Times, zone: Zone, seen = new Set<number>()): Required<Times> {
  if (offsets) return { times, offsets: offsets.map((_, row) => zone(times[row])) };
  const found = new Int32Array(times.length);
  const instants = times.map((wall, row) => {
    const readings = offsetsAtWall(zone, wall);
    const offset = readings[readings.length > 1 && seen.has(wall) ? 1 : 0];
    if (readings.length > 1) seen.add(wall);
    found[row] = offset;
    return wall - offset * MINUTE;
  });
  return { times: instants, offsets: found };
}

export function rowsInZone(fragments: readonly RawSeries[], zone: Zone, warnings: Notice[]): RawSeries[] {
  const seen = new Set<number>();
  const skipped: number[] = [];
  const placed = fragments.map((rows): RawSeries => {
    const zoned = { ...rows, ...timesInZone(rows, zone, seen) };
    if (!zoned.times.includes(Number.NaN)) return zoned;
    const isShown = (row: number): boolean => !Number.isNaN(zoned.times[row]);
    for (const [row, wall] of rows.times.entries()) if (!isShown(row)) skipped.push(wall);
    return { id: rows.id, ...takeRows(zoned, positionsWhere(rows.times.length, isShown)) };
  });
  if (skipped.length > 0) {
    const first = isoDateTime(skipped.reduce((least, wall) => Math.min(least, wall)));
    const message = `left out ${counted(skipped.length, "row")} at a time that the zone's clock skipped; the first is ${first}`;
    warnings.push({ code: "time-skipped", message });
  }
  return placed;
}
