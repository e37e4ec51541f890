/**
 * Parquet's encodings, decoded to typed arrays. hyparquet's own decoders make a JavaScript value for each row, which
 * for a large file takes longer than the forecasts; they serve here for the rarer delta encodings.
 */
import type { Encoding } from "hyparquet";
import { deltaBinaryUnpack, deltaByteArray, deltaLengthByteArray } from "hyparquet/src/delta.js";
import { asBuffer } from "../bytes/file.js";
import { MAX_PARQUET_PAGE_BYTES } from "../limits.js";
import { damaged, viewOf } from "./bytes.js";

/** Values as they are stored: each `width` bytes long, or else between a pair of `bounds`. */
export interface Entries {
  readonly count: number;
  readonly bytes: Buffer;
  readonly width: number;
  readonly bounds?: Int32Array;
}

/** The width of values whose lengths vary. */
export const ANY_WIDTH = 0;
/** The width of booleans, which are stored as bits and decoded to a byte each. */
export const ONE_BIT = -1;

export function decodeEntries(bytes: Buffer, count: number, width: number, encoding: Encoding): Entries {
  if (width === ONE_BIT) return booleans(bytes, count, encoding);
  if (encoding === "PLAIN" && width === ANY_WIDTH) return lengthPrefixed(bytes, count);
  if (encoding === "PLAIN" || encoding === "BYTE_STREAM_SPLIT") {
    if (width === ANY_WIDTH || count * width > bytes.length) throw damaged("a page is too short");
    return { count, width, bytes: encoding === "PLAIN" ? bytes : interleave(bytes, count, width) };
  }
  const reader = { view: viewOf(bytes), offset: 0 };
  if (encoding === "DELTA_BINARY_PACKED" && (width === 4 || width === 8)) {
    const integers = width === 4 ? new Int32Array(count) : new BigInt64Array(count);
    if (count > 0) deltaBinaryUnpack(reader, count, integers);
    return { count, width, bytes: Buffer.from(integers.buffer) };
  }
  if (encoding !== "DELTA_LENGTH_BYTE_ARRAY" && encoding !== "DELTA_BYTE_ARRAY") {
    throw damaged(`the encoding ${encoding} is not supported`);
  }
  const values = new Array<Uint8Array>(count);
  if (count > 0) (encoding === "DELTA_BYTE_ARRAY" ? deltaByteArray : deltaLengthByteArray)(reader, count, values);
  return joined(values, width);
}

function lengthPrefixed(bytes: Buffer, count: number): Entries {
  if (4 * count > bytes.length) throw damaged("a page is too short");
  const view = viewOf(bytes);
  const bounds = new Int32Array(2 * count);
  for (let entry = 0, at = 0; entry < count; entry++) {
    bounds[2 * entry] = at + 4;
    at += 4 + view.getUint32(at, true);
    if (at > bytes.length) throw damaged("a text is longer than its page");
    bounds[2 * entry + 1] = at;
  }
  return { count, bytes, width: ANY_WIDTH, bounds };
}

function joined(values: readonly Uint8Array[], width: number): Entries {
  const bounds = new Int32Array(2 * values.length);
  let at = 0;
  values.forEach(({ length }, entry) => {
    bounds[2 * entry] = at;
    at += length;
    bounds[2 * entry + 1] = at;
  });
  if (at > MAX_PARQUET_PAGE_BYTES) throw damaged("a page is too large");
  if (width !== ANY_WIDTH && at !== width * values.length) throw damaged("a value has the wrong length");
  return { count: values.length, bytes: Buffer.concat(values), width, bounds };
}

function interleave(bytes: Buffer, count: number, width: number): Buffer {
  const values = new Uint8Array(count * width);
  for (let byte = 0; byte < width; byte++) {
    for (let entry = 0; entry < count; entry++) values[entry * width + byte] = bytes[byte * count + entry];
  }
  return asBuffer(values);
}

function booleans(bytes: Buffer, count: number, encoding: Encoding): Entries {
  const bits = encoding === "RLE" ? decodeRuns(bytes.subarray(4), 1, count) : new Int32Array(count);
  if (encoding !== "RLE") unpackBits(viewOf(bytes), 0, 1, bits, 0, count);
  return { count, width: 1, bytes: asBuffer(Uint8Array.from(bits)) };
}

/** The hybrid of run lengths and packed bits that marks nulls, and holds indexes into a dictionary of `entries`. */
export function decodeRuns(bytes: Buffer, bitWidth: number, count: number, entries = 2 ** 32): Int32Array {
  if (!(bitWidth <= 32)) throw damaged("a dictionary index is too wide");
  const values = new Int32Array(count);
  const cursor = { at: 0 };
  const view = viewOf(bytes);
  let largest = 0;
  for (let done = 0; done < count && bitWidth > 0; ) {
    const header = readVarint(bytes, cursor);
    const length = Math.floor(header / 2);
    const end = Math.min(count, done + (header % 2 === 1 ? 8 * length : length));
    if (header % 2 === 1) {
      largest = Math.max(largest, unpackBits(view, cursor.at, bitWidth, values, done, end));
      cursor.at += length * bitWidth;
    } else {
      const size = (bitWidth + 7) >> 3;
      const value = bytes.readUIntLE(cursor.at, size);
      values.fill(value, done, end);
      largest = Math.max(largest, value);
      cursor.at += size;
    }
    done = end;
  }
  if (count > 0 && largest >= entries) throw damaged("an index lies outside its dictionary");
  return values;
}

/** Whether the marks of nulls are a single run of "present", as they nearly always are. */
export function isAllPresent(levels: Buffer, count: number): boolean {
  const cursor = { at: 0 };
  const header = readVarint(levels, cursor);
  return header % 2 === 0 && header >= 2 * count && levels[cursor.at] === 1;
}

function readVarint(bytes: Buffer, cursor: { at: number }): number {
  let value = 0;
  for (let scale = 1; cursor.at < bytes.length && scale <= 2 ** 28; scale *= 128) {
    const byte = bytes[cursor.at++];
    value += (byte & 127) * scale;
    if (byte < 128) return value;
  }
  throw damaged("a page is too short");
}

/** Up to this width, four bytes hold a value wherever it starts in the first. */
const WIDEST_IN_WORD = 25;

/** Returns the largest value. */
function unpackBits(
  bytes: DataView,
  start: number,
  bitWidth: number,
  values: Int32Array,
  from: number,
  to: number,
): number {
  if (start + Math.ceil(((to - from) * bitWidth) / 8) > bytes.byteLength) throw damaged("a page is too short");
  // These arrive as doubles, and would keep the whole loop in floating point.
  const last = to | 0;
  const lastWord = bitWidth > WIDEST_IN_WORD ? -1 : (bytes.byteLength - 4) | 0;
  const mask = ~(-1 << bitWidth);
  let largest = 0;
  let entry = from | 0;
  let at = start | 0;
  let skipped = 0;
  for (; entry < last && at <= lastWord; entry++) {
    const value = (bytes.getInt32(at, true) >> skipped) & mask;
    values[entry] = value;
    if (value > largest) largest = value;
    skipped += bitWidth;
    at += skipped >> 3;
    skipped &= 7;
  }
  return entry < last
    ? Math.max(largest, unpackBytewise(bytes, 8 * at + skipped, bitWidth, values.subarray(entry, last)))
    : largest;
}

/** For wide values, and the last few of a page. Returns the largest. */
function unpackBytewise(bytes: DataView, firstBit: number, bitWidth: number, values: Int32Array): number {
  let largest = 0;
  for (let entry = 0, bit = firstBit; entry < values.length; entry++, bit += bitWidth) {
    let whole = 0;
    for (let at = Math.ceil((bit + bitWidth) / 8) - 1; at >= Math.floor(bit / 8); at--)
      whole = 256 * whole + bytes.getUint8(at);
    const value = Math.floor(whole / (1 << (bit % 8))) % 2 ** bitWidth;
    values[entry] = value;
    largest = Math.max(largest, value);
  }
  return largest;
}
