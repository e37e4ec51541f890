/** Cuts JSON into values that are parsed one by one: the entries of a list, or whatever stands at the top level. */
import { InputError, messageOf } from "../../base/errors.js";
import { counted } from "../../base/wording.js";
import { MAX_JSON_BYTES, MAX_JSON_VALUES, MAX_NESTING, mebibytes } from "../limits.js";

export interface JsonValue {
  readonly value: unknown;
  /** Where it starts. */
  readonly line: number;
}

const [LINE_FEED, SPACE, QUOTE, COMMA, OPEN_LIST, BACKSLASH, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT] =
  Buffer.from('\n ",[\\]{}');
/** Whole numbers that a double would round, and the NaN and Infinity that Python writes. Both are kept as text. */
const UNSAFE = /\d{16}|NaN|Infinity/;
const STRING_OR_UNSAFE = /"[^"\\]*(?:\\.[^"\\]*)*"|(?<![\w.+-])-?(?:\d{16,}(?![\d.eE])|NaN|Infinity)/g;
const SMALLER = "write it as a list of records or as JSON Lines, which may be of any length";

export class JsonSplitter {
  /** The document is a list, and the values are its entries. */
  isList = false;
  /** The bytes of the values handed out, and how many values they hold at any depth. */
  bytes = 0;
  weight = 0;
  private line = 1;
  private depth = 0;
  private isInText = false;
  private isEscaped = false;
  private hasBegun = false;
  /** The value being read: its earlier pieces, line and weight. */
  private open?: { readonly pieces: Buffer[]; readonly line: number; size: number; weight: number };

  constructor(private readonly file: string) {}

  *split(piece: Buffer): Iterable<JsonValue> {
    let start = 0;
    for (let at = 0; at < piece.length; at++) {
      const byte = piece[at];
      if (this.isInText) {
        this.isInText = this.isEscaped || byte !== QUOTE;
        this.isEscaped = !this.isEscaped && byte === BACKSLASH;
        continue;
      }
      if (byte === LINE_FEED) this.line++;
      if (byte <= SPACE) continue;
      const floor = Number(this.isList);
      if (this.depth === floor && (byte === COMMA || byte === CLOSE_LIST)) {
        if (this.open) yield this.finish(piece.subarray(start, at));
        if (byte === CLOSE_LIST && --this.depth < 0) this.refuse("a bracket closes nothing");
        continue;
      }
      if (!this.open) {
        if (!this.begin(byte)) continue;
        start = at;
      }
      if (byte === QUOTE) this.isInText = true;
      else if (byte === COMMA) this.weigh();
      else if (byte === OPEN_LIST || byte === OPEN_OBJECT) this.descend();
      else if ((byte === CLOSE_LIST || byte === CLOSE_OBJECT) && --this.depth <= floor)
        yield this.finish(piece.subarray(start, at + 1));
    }
    if (this.open) this.hold(piece.subarray(start));
  }

  end(): void {
    if (this.open || this.depth > 0) this.refuse("it ends in the middle of a value, so it may be cut short");
  }

  /** False for a byte that starts no value: the bracket of the outer list, or a byte-order mark. */
  private begin(byte: number): boolean {
    if (!this.hasBegun && byte > 127) return false;
    const isFirst = !this.hasBegun;
    this.hasBegun = true;
    if (isFirst && byte === OPEN_LIST) [this.isList, this.depth] = [true, 1];
    else if (this.isList ? this.depth === 0 : byte !== OPEN_OBJECT) this.refuse("text follows the end of a value");
    else this.open = { pieces: [], line: this.line, size: 0, weight: 0 };
    return this.open !== undefined;
  }

  private descend(): void {
    if (++this.depth > MAX_NESTING) this.refuse(`it is nested past the limit of ${MAX_NESTING} levels`);
    this.weigh();
  }

  private weigh(): void {
    if (this.open && ++this.open.weight > MAX_JSON_VALUES)
      this.refuse(`one value holds more than the limit of ${counted(MAX_JSON_VALUES, "other")}; ${SMALLER}`);
  }

  private hold(bytes: Buffer): NonNullable<JsonSplitter["open"]> {
    const open = this.open as NonNullable<JsonSplitter["open"]>;
    open.pieces.push(bytes);
    open.size += bytes.length;
    if (open.size > MAX_JSON_BYTES)
      this.refuse(`one value is past the limit of ${mebibytes(MAX_JSON_BYTES)}; ${SMALLER}`);
    return open;
  }

  private finish(last: Buffer): JsonValue {
    const { pieces, line, size, weight } = this.hold(last);
    const text = (pieces.length === 1 ? last : Buffer.concat(pieces)).toString();
    try {
      const safe = UNSAFE.test(text)
        ? text.replace(STRING_OR_UNSAFE, (token) => (token.startsWith('"') ? token : `"${token}"`))
        : text;
      const value: unknown = JSON.parse(safe);
      this.open = undefined;
      this.bytes += size;
      this.weight += weight + 1;
      return { value, line };
    } catch (error) {
      return this.refuse(messageOf(error).slice(0, 120));
    }
  }

  private refuse(fault: string): never {
    throw new InputError(`cannot be read as JSON: ${fault}`, { file: this.file, line: this.open?.line ?? this.line });
  }
}
