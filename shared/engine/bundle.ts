/**
 * A bundle is one stored object that holds many blocks, so that a task writes one key and each later reader fetches
 * only its own bytes. Layout: the blocks, a packet that says what they are, then that packet's length (8 bytes).
 */
import { pMapIterable } from "p-map";
import { decodePacket, encodePacket } from "../store/packet.js";
import { MissingKeyError, type Store } from "../store/store.js";

/** Where a block lies in its bundle. */
export interface Extent {
  readonly start: number;
  readonly end: number;
}

/** Where a block lies in a store. */
export interface Span extends Extent {
  readonly key: string;
}

const LENGTH_BYTES = 8;
/** Enough for most contents, which then take one read. */
const FIRST_READ_BYTES = 1 << 16;
/**
 * Hundreds of tasks may read rows at once, but only a few steps gather the parts of a whole round. A sorting task makes
 * hundreds of small reads, so 200 of them reach S3's 5,500 a second with one each.
 */
export const READS_AT_ONCE = { rows: 8, sorting: 1, parts: 32 };
const BYTES_READ_AHEAD = 2 ** 26;

export class BundleWriter {
  private chunks: Uint8Array[] = [];
  private size = 0;

  add(chunks: readonly Uint8Array[]): Extent {
    const start = this.size;
    for (const chunk of chunks) {
      this.chunks.push(chunk);
      this.size += chunk.length;
    }
    return { start, end: this.size };
  }

  addPacket(value: unknown): Extent {
    return this.add([encodePacket(value)]);
  }

  hasUndrained(): boolean {
    return this.chunks.length > 0;
  }

  /** The bytes added since the last call, for a bundle too large to hold. */
  drain(): Iterable<Uint8Array> {
    const { chunks } = this;
    this.chunks = [];
    return inLargeChunks(chunks);
  }

  /** The rest of the bundle's bytes. `contents` says what the blocks are. */
  async *finish(contents: unknown): AsyncIterable<Uint8Array> {
    const packet = encodePacket(contents);
    const length = new DataView(new ArrayBuffer(LENGTH_BYTES));
    length.setFloat64(0, packet.length, true);
    this.add([packet, new Uint8Array(length.buffer)]);
    yield* this.drain();
  }
}

export interface Bundle<Contents> {
  readonly key: string;
  readonly contents: Contents;
}

async function openBundle<Contents>(store: Store, key: string): Promise<Bundle<Contents>> {
  const size = await store.size(key);
  if (size === undefined) throw new MissingKeyError(key);
  const tail = await store.getRange(key, Math.max(0, size - FIRST_READ_BYTES), size);
  const length = LENGTH_BYTES + new DataView(tail.buffer, tail.byteOffset).getFloat64(tail.length - LENGTH_BYTES, true);
  const packet = length <= tail.length ? tail.subarray(-length) : await store.getRange(key, size - length, size);
  return { key, contents: decodePacket<Contents>(packet) };
}

export function openBundles<Contents>(store: Store, keys: readonly string[]): AsyncIterable<Bundle<Contents>> {
  return pMapIterable(keys, (key) => openBundle<Contents>(store, key), { concurrency: READS_AT_ONCE.parts });
}

export function readSpan(store: Store, { key, start, end }: Span): Promise<Uint8Array> {
  return store.getRange(key, start, end);
}

export async function readPacket<Value>(store: Store, span: Span): Promise<Value> {
  return decodePacket<Value>(await readSpan(store, span));
}

export function sizeOf({ start, end }: Extent): number {
  return end - start;
}

/** The bytes of each span in order, with a few reads under way at once. */
export function readSpans(store: Store, spans: readonly Span[], most = READS_AT_ONCE.rows): AsyncIterable<Uint8Array> {
  const largest = spans.reduce((most, span) => Math.max(most, sizeOf(span)), 1);
  const concurrency = Math.min(most, Math.ceil(BYTES_READ_AHEAD / largest));
  return pMapIterable(spans, (span) => readSpan(store, span), { concurrency });
}

const WRITE_BYTES = 1 << 20;

/** Joins small chunks, because each chunk costs a store one write. */
function* inLargeChunks(chunks: readonly Uint8Array[]): Iterable<Uint8Array> {
  let first = 0;
  let size = 0;
  for (let next = 1; next <= chunks.length; next++) {
    size += chunks[next - 1].length;
    if (size < WRITE_BYTES && next < chunks.length) continue;
    yield next - first === 1 ? chunks[first] : Buffer.concat(chunks.slice(first, next));
    first = next;
    size = 0;
  }
}
