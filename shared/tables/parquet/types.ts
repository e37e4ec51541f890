/** What the stored bytes of each Parquet type mean. */
import type { SchemaElement } from "hyparquet";
import { parseDecimal, parseFloat16 } from "hyparquet/src/convert.js";
import { DAY } from "../../series/calendar.js";
import { decodeText } from "../cells/labels.js";
import { damaged, viewOf } from "./bytes.js";
import { ANY_WIDTH, type Entries, ONE_BIT } from "./encodings.js";
import type { StoredColumn } from "./pages.js";

export interface ColumnType extends StoredColumn {
  /** Times are in milliseconds; an "instant" is in UTC, and a "time" has no zone. */
  readonly kind: "text" | "number" | "time" | "instant" | "time-of-day";
  /** Not for text. */
  numbers(entries: Entries): Float64Array;
  /** Set where the text of a value is not that of its number. */
  readonly text?: (bytes: Buffer, start: number, end: number) => string;
}

const WIDTHS = { BOOLEAN: ONE_BIT, INT32: 4, INT64: 8, INT96: 12, FLOAT: 4, DOUBLE: 8, BYTE_ARRAY: ANY_WIDTH };
const PER_MILLISECOND = { MILLIS: 1, MICROS: 1e3, NANOS: 1e6 };
const MOST_DECIMAL_PLACES = 100;
/** 256 bits, the widest decimal that Arrow has. */
const MOST_DECIMAL_BYTES = 32;
const JULIAN_EPOCH = 2_440_588;

export function typeOf(element: SchemaElement): ColumnType {
  const { type = "BYTE_ARRAY", converted_type: converted = "", logical_type: logical } = element;
  const width = type === "FIXED_LEN_BYTE_ARRAY" ? (element.type_length ?? 1) : WIDTHS[type];
  const countsTime = /^(DATE|TIME)/.test(logical?.type ?? converted) || /^(DATE|TIME)/.test(converted);
  if (
    (type === "FIXED_LEN_BYTE_ARRAY" && !(Number.isInteger(width) && width > 0)) ||
    (countsTime && !type.startsWith("INT"))
  ) {
    throw damaged("a column's type contradicts itself");
  }
  const stored = { width, optional: element.repetition_type !== "REQUIRED" };
  const unsigned = converted.startsWith("UINT") || (logical?.type === "INTEGER" && !logical.isSigned);
  const whole = (entries: Entries): Float64Array => integers(entries, unsigned);

  if (type === "INT96") return { ...stored, kind: "time", numbers: legacyTimes };
  if (logical?.type === "DATE" || converted === "DATE")
    return { ...stored, kind: "time", numbers: (entries) => scale(whole(entries), DAY, 1) };
  if (logical?.type === "TIMESTAMP" || logical?.type === "TIME" || converted.startsWith("TIME")) {
    const { unit, isAdjustedToUTC } =
      logical && "unit" in logical
        ? logical
        : { unit: converted.endsWith("MILLIS") ? ("MILLIS" as const) : ("MICROS" as const), isAdjustedToUTC: true };
    const isDated = logical?.type === "TIMESTAMP" || converted.startsWith("TIMESTAMP");
    const kind = !isDated ? "time-of-day" : isAdjustedToUTC ? "instant" : "time";
    return { ...stored, kind, numbers: (entries) => rounded(scale(whole(entries), 1, PER_MILLISECOND[unit])) };
  }
  if (logical?.type === "DECIMAL" || converted === "DECIMAL") {
    const places = (logical?.type === "DECIMAL" ? logical.scale : element.scale) ?? 0;
    if (!(places >= 0 && places <= MOST_DECIMAL_PLACES)) throw damaged("a column's type contradicts itself");
    const divisor = Number(`1e${places}`);
    const unscaled = type.startsWith("INT")
      ? whole
      : (entries: Entries): Float64Array => eachEntry(entries, parseDecimal);
    return {
      ...stored,
      kind: "number",
      numbers: (entries) => scale(unscaled(entries), 1, divisor),
      text: (bytes, start, end) => decimalText(bytes.subarray(start, end), type.startsWith("INT"), places),
    };
  }
  if (logical?.type === "FLOAT16")
    return {
      ...stored,
      kind: "number",
      numbers: (entries) => eachEntry(entries, (bytes) => parseFloat16(bytes) ?? Number.NaN),
    };
  if (type === "FLOAT" || type === "DOUBLE") return { ...stored, kind: "number", numbers: floats };
  if (type === "BOOLEAN") return { ...stored, kind: "number", numbers: ({ bytes }) => Float64Array.from(bytes) };
  if (type === "INT32") return { ...stored, kind: "number", numbers: whole };
  // An id past 2^53 must keep all its digits.
  if (type === "INT64")
    return {
      ...stored,
      kind: "number",
      numbers: whole,
      text: (bytes, at) => String(unsigned ? bytes.readBigUInt64LE(at) : bytes.readBigInt64LE(at)),
    };
  const text = logical?.type === "UUID" ? uuid : decodeText;
  return { ...stored, kind: "text", numbers: ({ count }) => new Float64Array(count), text };
}

export function entryStart({ bounds, width }: Entries, entry: number): number {
  return bounds ? bounds[2 * entry] : entry * width;
}

export function entryEnd({ bounds, width }: Entries, entry: number): number {
  return bounds ? bounds[2 * entry + 1] : (entry + 1) * width;
}

function eachEntry(entries: Entries, read: (bytes: Buffer) => number): Float64Array {
  return new Float64Array(entries.count).map((_, entry) =>
    read(entries.bytes.subarray(entryStart(entries, entry), entryEnd(entries, entry))),
  );
}

function floats({ bytes, count, width }: Entries): Float64Array {
  const values = width === 8 ? new Float64Array(count) : new Float32Array(count);
  new Uint8Array(values.buffer).set(bytes.subarray(0, count * width));
  return values instanceof Float64Array ? values : new Float64Array(values);
}

function integers({ bytes, count, width }: Entries, unsigned: boolean): Float64Array {
  const view = viewOf(bytes);
  const values = new Float64Array(count);
  for (let entry = 0; entry < count; entry++) {
    const top = (entry + 1) * width - 4;
    const high = unsigned ? view.getUint32(top, true) : view.getInt32(top, true);
    values[entry] = width === 4 ? high : high * 2 ** 32 + view.getUint32(top - 4, true);
  }
  return values;
}

/** Spark's and Hive's timestamps: nanoseconds of the day, then a Julian day. */
function legacyTimes({ bytes, count }: Entries): Float64Array {
  const view = viewOf(bytes);
  const values = new Float64Array(count);
  for (let entry = 0, at = 0; entry < count; entry++, at += 12) {
    const nanoseconds = view.getInt32(at + 4, true) * 2 ** 32 + view.getUint32(at, true);
    values[entry] = (view.getInt32(at + 8, true) - JULIAN_EPOCH) * DAY + Math.round(nanoseconds / 1e6);
  }
  return values;
}

function scale(values: Float64Array, factor: number, divisor: number): Float64Array {
  for (let entry = 0; entry < values.length; entry++) values[entry] = (values[entry] * factor) / divisor;
  return values;
}

function rounded(values: Float64Array): Float64Array {
  for (let entry = 0; entry < values.length; entry++) values[entry] = Math.round(values[entry]);
  return values;
}

/** Every digit, since ids are often decimals. Zeros after the point are dropped, as they are from any number. */
function decimalText(bytes: Buffer, isLittleEndian: boolean, places: number): string {
  if (bytes.length > MOST_DECIMAL_BYTES) return String(parseDecimal(bytes) / Number(`1e${places}`));
  const hex = (isLittleEndian ? Buffer.from(bytes).reverse() : bytes).toString("hex");
  const value = BigInt.asIntN(8 * bytes.length, BigInt(`0x0${hex}`));
  const digits = String(value < 0 ? -value : value).padStart(places + 1, "0");
  const point = digits.length - places;
  return `${value < 0 ? "-" : ""}${digits.slice(0, point)}${`.${digits.slice(point)}`.replace(/\.?0*$/, "")}`;
}

function uuid(bytes: Buffer, start: number, end: number): string {
  return bytes.toString("hex", start, end).replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
}
