/** From a stored file to the bytes of its text, undoing gzip and any encoding that is not a superset of ASCII. */
import { InputError, messageOf } from "../../base/errors.js";
import type { Store } from "../../store/store.js";
import { FREE_EXPANSION_BYTES, MAX_EXPANSION, MAX_TEXT_BYTES, MEBIBYTE } from "../limits.js";

export interface StoredFile {
  readonly store: Store;
  readonly key: string;
  readonly size: number;
  /** Its first bytes, already fetched. */
  readonly head: Buffer;
}

export interface TextFile extends StoredFile {
  readonly gzip: boolean;
  /** Set if the text must be converted to UTF-8. */
  readonly encoding?: string;
}

export const BLOCK_BYTES = 4 * MEBIBYTE;
const PROBE_BYTES = 4096;

const OTHER_FORMATS: [signature: string, name: string][] = [
  ["504b0304", "a zip archive or an Excel workbook"],
  ["d0cf11e0", "an Excel workbook"],
  ["25504446", "a PDF document"],
  ["28b52ffd", "compressed with zstd"],
  ["fd377a58", "compressed with xz"],
  ["4152524f5731", "an Arrow file"],
  ["1f8b", "compressed twice"],
  ["5041523115", "a compressed Parquet file"],
];

export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** Whether an offset in the text is the same offset in the file. */
export function isSeekable(file: TextFile): boolean {
  return !file.gzip && !file.encoding;
}

export async function openText(stored: StoredFile, encodingName: string | undefined): Promise<TextFile> {
  const file = { ...stored, gzip: stored.head[0] === 0x1f && stored.head[1] === 0x8b };
  const probe = (await textHead(file, PROBE_BYTES)).bytes.subarray(0, PROBE_BYTES);
  const signature = probe.toString("hex", 0, 8);
  const format = OTHER_FORMATS.find(([start]) => signature.startsWith(start));
  if (format)
    throw new InputError(`is ${format[1]}; Longcast reads CSV (plain or gzip) and Parquet`, { file: file.key });
  const encoding = markedEncoding(probe) ?? (encodingName === undefined ? undefined : checkEncoding(encodingName));
  if (!encoding?.startsWith("utf-16") && isBinary(probe)) {
    throw new InputError("is binary, not a table; Longcast reads CSV (plain or gzip) and Parquet", { file: file.key });
  }
  return { ...file, encoding: encoding === "utf-8" ? undefined : encoding };
}

/** At least `size` bytes of text, unless they are all of it. */
export async function textHead(file: TextFile, size: number): Promise<{ bytes: Buffer; final: boolean }> {
  if (isSeekable(file)) {
    const fetched = size <= file.head.length || file.head.length === file.size;
    const bytes = fetched ? file.head.subarray(0, size) : asBuffer(await file.store.getRange(file.key, 0, size));
    return { bytes, final: size >= file.size };
  }
  const pieces: Uint8Array[] = [];
  let total = 0;
  for await (const piece of convertedText(file)) {
    pieces.push(piece);
    total += piece.length;
    if (total > size) return { bytes: Buffer.concat(pieces, size), final: false };
  }
  return { bytes: Buffer.concat(pieces), final: true };
}

/** The text between two offsets, in pieces of about BLOCK_BYTES. Only a seekable file can stop before its end. */
export async function* textBetween(file: TextFile, start: number, end = file.size): AsyncIterable<Buffer> {
  if (isSeekable(file)) {
    if (file.size > MAX_TEXT_BYTES) throw tooMuchText(file);
    for (let at = start; at < end; at += BLOCK_BYTES) {
      const to = Math.min(end, at + BLOCK_BYTES);
      yield to <= file.head.length ? file.head.subarray(at, to) : asBuffer(await file.store.getRange(file.key, at, to));
    }
    return;
  }
  let pieces: Uint8Array[] = [];
  let held = 0;
  let toSkip = start;
  for await (const piece of convertedText(file)) {
    const kept = piece.subarray(toSkip);
    toSkip -= piece.length - kept.length;
    pieces.push(kept);
    held += kept.length;
    if (held < BLOCK_BYTES) continue;
    yield Buffer.concat(pieces);
    [pieces, held] = [[], 0];
  }
  yield Buffer.concat(pieces);
}

async function* convertedText(file: TextFile): AsyncIterable<Uint8Array> {
  const bytes = file.gzip ? gunzip(file) : storedBytes(file);
  if (!file.encoding) return yield* bytes;
  const decoder = new TextDecoder(file.encoding, { fatal: true });
  const convert = (piece?: Uint8Array): Buffer => {
    try {
      return Buffer.from(decoder.decode(piece, { stream: piece !== undefined }));
    } catch {
      throw new InputError(`is not valid ${file.encoding}, or is cut short`, { file: file.key });
    }
  };
  for await (const piece of bytes) yield convert(piece);
  yield convert();
}

async function* storedBytes(file: TextFile): AsyncIterable<Uint8Array> {
  yield file.head;
  yield* textBetween({ ...file, gzip: false, encoding: undefined }, file.head.length);
}

async function* gunzip(file: TextFile): AsyncIterable<Uint8Array> {
  const [{ createGunzip }, { pipeline }] = await Promise.all([import("node:zlib"), import("node:stream")]);
  const inflater = createGunzip({ chunkSize: MEBIBYTE / 4 });
  let produced = 0;
  try {
    // A failure of either stream also ends the loop, so the callback has nothing to add.
    for await (const piece of pipeline(storedBytes(file), inflater, () => {}) as AsyncIterable<Buffer>) {
      produced += piece.length;
      if (produced > MAX_TEXT_BYTES) throw tooMuchText(file);
      if (produced > FREE_EXPANSION_BYTES + MAX_EXPANSION * inflater.bytesWritten) {
        const reason = `expands to more than the limit of ${MAX_EXPANSION} times its size; if that is intended, decompress it first`;
        throw new InputError(reason, { file: file.key });
      }
      yield piece;
    }
  } catch (error) {
    if (!(error as NodeJS.ErrnoException).code?.startsWith("Z_")) throw error;
    throw new InputError(`is a damaged or cut-short gzip file (${messageOf(error)})`, { file: file.key });
  }
}

function tooMuchText({ key }: TextFile): InputError {
  const limit = MAX_TEXT_BYTES / MEBIBYTE / 1024;
  return new InputError(`holds more than the limit of ${limit} GiB of text; split it, or use Parquet`, { file: key });
}

/** From a byte-order mark, or from the zero bytes that UTF-16 puts beside each ASCII character. */
function markedEncoding(probe: Buffer): string | undefined {
  const mark = probe.toString("hex", 0, 3);
  if (mark === "efbbbf") return "utf-8";
  if (mark.startsWith("fffe")) return "utf-16le";
  if (mark.startsWith("feff")) return "utf-16be";
  if (!probe.includes(0)) return undefined;
  const isWide = (zero: number): boolean => {
    let ascii = 0;
    for (let at = 0; at + 1 < probe.length; at += 2)
      if (probe[at + zero] === 0 && isText(probe[at + 1 - zero])) ascii++;
    return ascii > 0.35 * probe.length;
  };
  if (isWide(1)) return "utf-16le";
  return isWide(0) ? "utf-16be" : undefined;
}

function checkEncoding(name: string): string {
  const aliases: Record<string, string> = { cp932: "shift_jis", cp936: "gbk", cp949: "euc-kr", cp950: "big5" };
  try {
    return new TextDecoder(Object.hasOwn(aliases, name) ? aliases[name] : name).encoding;
  } catch {
    throw new InputError("encoding is not a known one, such as utf-8, windows-1250 or shift_jis", {
      field: "encoding",
    });
  }
}

function isText(byte: number): boolean {
  return byte >= 32 || byte === 9 || byte === 10 || byte === 13;
}

function isBinary(probe: Buffer): boolean {
  let controls = 0;
  for (let at = 0; at < probe.length; at++) if (!isText(probe[at])) controls++;
  return controls > 2 + probe.length / 20;
}
