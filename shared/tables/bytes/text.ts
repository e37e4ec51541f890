/** From a stored file to the bytes of its text, undoing gzip and any encoding that is not a superset of ASCII. */
import { InputError } from "../../base/errors.js";
import { MAX_TEXT_BYTES, MEBIBYTE } from "../limits.js";
import { allBytes, BLOCK_BYTES, bytesBetween, firstBytes, type StoredFile } from "./file.js";
import { inflate } from "./inflate.js";

export interface TextFile extends StoredFile {
  readonly gzip: boolean;
  /** Set if the text must be converted to UTF-8. */
  readonly encoding?: string;
  /** Its first bytes, after any gzip and before any conversion. */
  readonly probe: Buffer;
}

const PROBE_BYTES = 4096;

/** Whether an offset in the text is the same offset in the file, and as cheap to read from as any other. */
export function isSeekable(file: TextFile): boolean {
  return !file.gzip && !file.encoding && !file.unpack;
}

export async function openText(stored: StoredFile, encodingName: string | undefined): Promise<TextFile> {
  const gzip = stored.head[0] === 0x1f && stored.head[1] === 0x8b;
  const probe = gzip
    ? (await firstBytes(inflate(allBytes(stored), "gzip", stored.key), PROBE_BYTES)).bytes
    : stored.head.subarray(0, PROBE_BYTES);
  const encoding = markedEncoding(probe) ?? (encodingName === undefined ? undefined : checkEncoding(encodingName));
  return { ...stored, gzip, probe, encoding: encoding === "utf-8" ? undefined : encoding };
}

/** The first characters of the text, as far as they are ASCII. Enough to tell formats apart. */
export function openingOf({ probe }: TextFile): string {
  return probe
    .toString("latin1")
    .replace(/^(\xef\xbb\xbf|\xff\xfe|\xfe\xff)/, "")
    .replaceAll("\0", "");
}

/** `size` bytes of text, unless there are fewer. */
export async function textHead(file: TextFile, size: number): Promise<{ bytes: Buffer; final: boolean }> {
  if (!isSeekable(file)) return firstBytes(convertedText(file), size);
  const fetched = size <= file.head.length || file.head.length === file.size;
  return { bytes: fetched ? file.head.subarray(0, size) : await file.read(0, size), final: size >= file.size };
}

/** The text between two offsets, in pieces of about BLOCK_BYTES. Only a seekable file can stop before its end. */
export async function* textBetween(file: TextFile, start: number, end = file.size): AsyncIterable<Buffer> {
  if (file.size > MAX_TEXT_BYTES) throw tooMuchText(file);
  if (isSeekable(file)) return yield* bytesBetween(file, start, end);
  let pieces: Uint8Array[] = [];
  let [held, total] = [0, 0];
  for await (const piece of convertedText(file)) {
    const kept = piece.subarray(Math.max(0, start - total));
    total += piece.length;
    if (total > MAX_TEXT_BYTES) throw tooMuchText(file);
    pieces.push(kept);
    held += kept.length;
    if (held < BLOCK_BYTES) continue;
    yield Buffer.concat(pieces);
    [pieces, held] = [[], 0];
  }
  yield Buffer.concat(pieces);
}

async function* convertedText(file: TextFile): AsyncIterable<Uint8Array> {
  const bytes = file.gzip ? inflate(allBytes(file), "gzip", file.key) : allBytes(file);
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

export function isBinary({ probe, encoding }: TextFile): boolean {
  if (encoding?.startsWith("utf-16")) return false;
  let controls = 0;
  for (let at = 0; at < probe.length; at++) if (!isText(probe[at])) controls++;
  return controls > 2 + probe.length / 20;
}
