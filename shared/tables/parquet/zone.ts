/** Parquet stores instants in UTC. pandas and Polars keep the zone's name beside them, in an Arrow schema. */
import type { KeyValue } from "hyparquet";
import { DAY, dayOf, MINUTE } from "../../series/calendar.js";

/** Minutes ahead of UTC at an instant. */
export type Zone = (time: number) => number;

const UTC: Zone = () => 0;
/** A text of the schema, which follows its four-byte length and ends with a zero, in the form of a zone's name. */
const ZONE_NAME = /(?<=\0\0\0)([A-Z][A-Za-z]+\/[A-Za-z0-9_/+-]{2,40}|[CEW]ET|[+-]\d\d:\d\d)(?=\0)/g;

/** UTC, unless the file names exactly one zone. */
export function zoneOf(metadata: readonly KeyValue[] = [], columns: readonly string[]): Zone {
  const schema = Buffer.from(metadata.find(({ key }) => key === "ARROW:schema")?.value ?? "", "base64");
  const names = new Set(schema.toString("latin1").match(ZONE_NAME));
  for (const column of columns) names.delete(column);
  const [name, another] = names;
  if (name === undefined || another !== undefined) return UTC;
  if (/^[+-]/.test(name)) return () => minutesOf(name);
  try {
    return namedZone(new Intl.DateTimeFormat("en-US", { timeZone: name, timeZoneName: "longOffset" }));
  } catch {
    return UTC;
  }
}

function minutesOf(text: string): number {
  const [, sign, hours = 0, minutes = 0] = /([+-])(\d\d):(\d\d)/.exec(text) ?? [];
  const size = 60 * Number(hours) + Number(minutes);
  return sign === "-" ? 0 - size : size;
}

/** Asking the calendar is slow, so it is asked once a day, and by the quarter hour only on a day of change. */
function namedZone(format: Intl.DateTimeFormat): Zone {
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
