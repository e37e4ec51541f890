/** Parquet stores instants in UTC. pandas and Polars keep the zone's name beside them, in an Arrow schema. */
import type { KeyValue } from "hyparquet";
import { findZone, minutesOf, type Zone } from "../../series/zone.js";

export interface FileZone {
  /** Absent for UTC and for a fixed offset. */
  readonly name?: string;
  readonly offsetAt: Zone;
}

const UTC: FileZone = { offsetAt: () => 0 };
/** A text of the schema, which follows its four-byte length and ends with a zero, in the form of a zone's name. */
const ZONE_NAME = /(?<=\0\0\0)([A-Z][A-Za-z0-9_/+-]{1,48}|[+-]\d\d:\d\d)(?=\0)/g;
/** Each costs a call to the calendar, and a wide table's schema has a text for every column. */
const MOST_NAMES = 20;

/** UTC, unless the file names exactly one zone. */
export function zoneOf(metadata: readonly KeyValue[] = [], columns: readonly string[]): FileZone {
  const schema = Buffer.from(metadata.find(({ key }) => key === "ARROW:schema")?.value ?? "", "base64");
  const names = new Set(schema.toString("latin1").match(ZONE_NAME));
  for (const column of [...columns, "UTC"]) names.delete(column);
  const [zone, another] = [...names].slice(0, MOST_NAMES).flatMap((name): FileZone | [] => {
    if (/^[+-]/.test(name)) return { offsetAt: () => minutesOf(name) };
    const offsetAt = findZone(name);
    return offsetAt ? { name, offsetAt } : [];
  });
  return zone && !another ? zone : UTC;
}
