/** The bytes of an input file, wherever they are kept. */
import { InputError } from "../../base/errors.js";
import type { Entry, Store } from "../../store/store.js";
import { MEBIBYTE } from "../limits.js";

export const BLOCK_BYTES = 4 * MEBIBYTE;
export const HEAD_BYTES = 256 * 1024;

export interface StoredFile extends Entry {
  /** Its first bytes, already fetched. */
  readonly head: Buffer;
  read(start: number, end: number): Promise<Buffer>;
  /** Set for a file in an archive: reading it from its start is cheap, and `read` unpacks all of it. */
  readonly unpack?: () => AsyncIterable<Uint8Array>;
}

export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

export async function openFile(store: Store, { key, size }: Entry, headBytes = HEAD_BYTES): Promise<StoredFile> {
  if (size === 0) throw new InputError("is empty", { file: key });
  const read = async (start: number, end: number): Promise<Buffer> => asBuffer(await store.getRange(key, start, end));
  const head = await read(0, Math.min(size, headBytes)).catch((error: NodeJS.ErrnoException) => {
    throw error.code === "EACCES" ? new InputError("cannot be read: permission denied", { file: key }) : error;
  });
  return { key, size, head, read };
}

/** In pieces of BLOCK_BYTES. */
export async function* bytesBetween(file: StoredFile, start: number, end: number): AsyncIterable<Buffer> {
  for (let at = start; at < end; at += BLOCK_BYTES) {
    const to = Math.min(end, at + BLOCK_BYTES);
    yield to <= file.head.length ? file.head.subarray(at, to) : await file.read(at, to);
  }
}

export async function* allBytes(file: StoredFile): AsyncIterable<Uint8Array> {
  if (file.unpack) return yield* file.unpack();
  yield file.head;
  yield* bytesBetween(file, file.head.length, file.size);
}

/** Up to `size` bytes from the start of some pieces, and whether they are all. */
export async function firstBytes(
  pieces: AsyncIterable<Uint8Array>,
  size: number,
): Promise<{ bytes: Buffer; final: boolean }> {
  const held: Uint8Array[] = [];
  let total = 0;
  for await (const piece of pieces) {
    held.push(piece);
    total += piece.length;
    if (total > size) return { bytes: Buffer.concat(held, size), final: false };
  }
  return { bytes: Buffer.concat(held), final: true };
}

export function isZip({ head }: StoredFile): boolean {
  return /^504b(0304|0506)/.test(head.toString("hex", 0, 4));
}
