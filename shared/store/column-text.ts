/**
 * A column of numbers as short text, with nothing lost: "TYPE:DECIMALS:BASE64". Numbers with few decimals are stored as
 * little-endian integers, whose largest value stands for NaN.
 */
import { bytesOfBase64 } from "../base/base64.js";

const INTEGERS = {
  u8: { Type: Uint8Array, least: 0, hole: 2 ** 8 - 1 },
  u16: { Type: Uint16Array, least: 0, hole: 2 ** 16 - 1 },
  i32: { Type: Int32Array, least: -(2 ** 31), hole: 2 ** 31 - 1 },
};
const SCALES = [1, 10, 100, 1000, 10_000];

export function columnAsText(values: Float64Array): string {
  const integers = new Int32Array(values.length);
  let count = 0;
  let [low, high] = [0, 0];
  // Most columns are whole numbers without a gap, and need no more than this loop.
  for (; count < values.length; count++) {
    const integer = values[count] | 0;
    if (integer !== values[count]) break;
    integers[count] = integer;
    if (integer < low) low = integer;
    if (integer > high) high = integer;
  }
  const range = count === values.length ? { decimals: 0, low, high } : rangeOf(values);
  const scale = SCALES[range.decimals];
  const found = Object.entries(INTEGERS).find(
    ([, { least, hole }]) => range.low * scale >= least && Math.round(range.high * scale) < hole,
  );
  if (!found) return `f64:0:${base64Of(values)}`;
  const [name, { Type, hole }] = found;
  if (count < values.length) fillScaled(integers, values, scale, hole);
  return `${name}:${range.decimals}:${base64Of(new Type(integers))}`;
}

function fillScaled(integers: Int32Array, values: Float64Array, scale: number, hole: number): void {
  for (let at = 0; at < values.length; at++)
    integers[at] = Number.isNaN(values[at]) ? hole : nearest(values[at] * scale);
}

/** Undefined for text that is no column. */
export function columnOfText(text: string): Float64Array | undefined {
  const [name, decimals, data = ""] = text.split(":");
  const { buffer } = bytesOfBase64(data);
  if (name === "f64") return buffer.byteLength % 8 === 0 ? new Float64Array(buffer) : undefined;
  const scale = SCALES[Number(decimals)];
  if (!Object.hasOwn(INTEGERS, name) || !scale) return undefined;
  const { Type, hole } = INTEGERS[name as keyof typeof INTEGERS];
  if (buffer.byteLength % Type.BYTES_PER_ELEMENT > 0) return undefined;
  const values = new Float64Array(new Type(buffer));
  for (let at = 0; at < values.length; at++) values[at] = values[at] === hole ? Number.NaN : values[at] / scale;
  return values;
}

/** Several times faster than Math.round. */
function nearest(value: number): number {
  return Math.floor(value + 0.5);
}

/** The fewest decimals that give every value back; past the last of SCALES if none do. */
function rangeOf(values: Float64Array): { decimals: number; low: number; high: number } {
  let [decimals, scale, low, high] = [0, 1, 0, 0];
  for (let at = 0; at < values.length; at++) {
    const value = values[at];
    if (value < low) low = value;
    if (value > high) high = value;
    if (value === (value | 0) || Number.isNaN(value)) continue;
    while (nearest(value * scale) / scale !== value) {
      if (++decimals === SCALES.length) return { decimals, low, high };
      scale = SCALES[decimals];
    }
  }
  return { decimals, low, high };
}

function base64Of({ buffer, byteOffset, byteLength }: ArrayBufferView): string {
  return Buffer.from(buffer, byteOffset, byteLength).toString("base64");
}
