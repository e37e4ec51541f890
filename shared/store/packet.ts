import { checkFormatVersion, FORMAT_VERSION } from "../base/format-version.js";

/**
 * A packet carries a value between steps: JSON in which Float64Array, Int32Array and Uint8Array travel as raw bytes.
 * Layout: the header's length (4 bytes, little-endian), the JSON header, then each array at a multiple of 8.
 */
const ARRAY_TYPES = { f64: Float64Array, i32: Int32Array, u8: Uint8Array };

interface ArrayReference {
  $array: keyof typeof ARRAY_TYPES;
  offset: number;
  length: number;
}

const align = (offset: number): number => Math.ceil(offset / 8) * 8;

export function encodePacket(value: unknown): Uint8Array {
  const chunks = packetChunks(value);
  const packet = new Uint8Array(chunks.reduce((size, { length }) => size + length, 0));
  let filled = 0;
  for (const chunk of chunks) {
    packet.set(chunk, filled);
    filled += chunk.length;
  }
  return packet;
}

/** A packet in parts, which share memory with the value's arrays. */
export function packetChunks(value: unknown): Uint8Array[] {
  const arrays: Uint8Array[] = [];
  let size = 0;
  // Reads this[key], because a Buffer has turned itself into JSON before a replacer sees it.
  function replace(this: Record<string, unknown>, key: string, converted: unknown): unknown {
    const item = this[key];
    if (!(item instanceof Float64Array || item instanceof Int32Array || item instanceof Uint8Array)) return converted;
    const offset = size;
    arrays.push(new Uint8Array(item.buffer, item.byteOffset, item.byteLength));
    size = align(size + item.byteLength);
    if (size > offset + item.byteLength) arrays.push(new Uint8Array(size - offset - item.byteLength));
    const $array = item instanceof Float64Array ? "f64" : item instanceof Int32Array ? "i32" : "u8";
    return { $array, offset, length: item.length } satisfies ArrayReference;
  }
  const header = new TextEncoder().encode(JSON.stringify({ formatVersion: FORMAT_VERSION, value }, replace));
  const head = new Uint8Array(align(4 + header.length));
  new DataView(head.buffer).setUint32(0, header.length, true);
  head.set(header, 4);
  return [head, ...arrays];
}

/** The arrays returned are views of `bytes` where its alignment allows. */
export function decodePacket<T>(bytes: Uint8Array): T {
  const packet = bytes.byteOffset % 8 === 0 ? bytes : new Uint8Array(bytes);
  const headerLength = new DataView(packet.buffer, packet.byteOffset).getUint32(0, true);
  const body = packet.byteOffset + align(4 + headerLength);
  const header = new TextDecoder().decode(packet.subarray(4, 4 + headerLength));
  // A walk afterwards is several times faster than a reviver.
  function restoreArrays(parent: Record<string, unknown>): void {
    for (const key of Array.isArray(parent) ? parent.keys() : Object.keys(parent)) {
      const item = parent[key];
      if (typeof item !== "object" || item === null) continue;
      const { $array, offset, length } = item as ArrayReference;
      if ($array) parent[key] = new ARRAY_TYPES[$array](packet.buffer as ArrayBuffer, body + offset, length);
      else restoreArrays(item as Record<string, unknown>);
    }
  }
  const decoded = JSON.parse(header) as { formatVersion: number; value: T };
  restoreArrays(decoded);
  checkFormatVersion(decoded, "an intermediate file");
  return decoded.value;
}
