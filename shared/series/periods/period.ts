/** Periods on the local clock. Each is named by its start, and weeks start on Monday. */
import { DAY, dayOf, firstDayOf, HOUR, MINUTE, modulo, monthOf, WEEK, weekdayOf } from "../calendar.js";
import type { Times } from "../raw.js";
import type { Step } from "../step.js";
import { timesInZone, zoneNamed } from "../zone.js";
import type { Gathering, Period } from "./rule.js";

const even = (size: number): Step => ({ unit: "millisecond", size });
const months = (size: number): Step => ({ unit: "month", size, days: [1] });

export const STEPS: Readonly<Record<Period, Step>> = {
  "15min": even(15 * MINUTE),
  hour: even(HOUR),
  day: even(DAY),
  week: even(WEEK),
  month: months(1),
  quarter: months(3),
  year: months(12),
};

export function periodStart({ unit, size }: Step, wall: number): number {
  const day = dayOf(wall);
  if (unit === "month") return firstDayOf(monthOf(day) - modulo(monthOf(day), size)) * DAY;
  return size === WEEK ? (day - weekdayOf(day)) * DAY : wall - modulo(wall, size);
}

/** Shorter periods keep their offsets; days and longer ones are plain dates. */
export function isWithinDay(every: Period): boolean {
  return every === "15min" || every === "hour";
}

/** Rows that name an offset, as the zone's clock shows them. Any others are on that clock already. */
export function onClockOf<Rows extends Times>(rows: Rows, gathering: Gathering | undefined): Rows {
  if (gathering?.timezone === undefined || !rows.offsets) return rows;
  return { ...rows, ...timesInZone(rows, zoneNamed(gathering.timezone)) };
}
