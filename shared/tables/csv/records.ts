/** Finds the cells of delimited text without making a string. */
import { InputError } from "../../base/errors.js";
import { counted } from "../../base/wording.js";
import { MAX_COLUMNS, MAX_LINE_BYTES, MEBIBYTE } from "../limits.js";

export const QUOTE = 34;
const LINE_FEED = 10;
const RETURN = 13;
const SPACE = 32;
/** Bounds the memory of a block, counting the cells that short rows lack. */
const MOST_CELLS = 2 ** 21;

export interface ScanRequest {
  readonly file: string;
  readonly bytes: Buffer;
  readonly delimiter: number;
  readonly firstLine: number;
  /** No more bytes follow, so a row need not end with a line break. */
  readonly final: boolean;
  readonly maxRows?: number;
}

/** Whole rows from the start of some bytes. Rows with nothing in any cell are left out. */
export class Records {
  rows = 0;
  width = 0;
  /** The start and the end of each cell, without surrounding quotes or spaces. */
  bounds: Int32Array;
  /** Row r has the cells from firstCells[r] up to firstCells[r + 1]. */
  firstCells: Int32Array;
  lines: Int32Array;
  /** Where the bytes not yet scanned start, and their line. */
  consumed = 0;
  nextLine: number;
  /** Of the quoted cell last scanned. */
  private cellEnd = 0;
  private cellBreaks = 0;

  constructor(readonly request: ScanRequest) {
    const rows = Math.min(request.maxRows ?? MOST_CELLS, request.bytes.length >> 4) + 16;
    this.bounds = new Int32Array(6 * rows);
    this.firstCells = new Int32Array(rows + 1);
    this.lines = new Int32Array(rows);
    this.nextLine = request.firstLine;
    const maxRows = request.maxRows ?? MOST_CELLS;
    while (this.rows < maxRows && this.consumed < request.bytes.length && this.scanRow());
    if (this.rows === 0 && request.bytes.length - this.consumed > MAX_LINE_BYTES) throw this.tooLong();
  }

  /** False if the row is not all there yet, or belongs in the next block. */
  private scanRow(): boolean {
    const { bytes, delimiter, final } = this.request;
    const size = bytes.length;
    const firstCell = this.firstCells[this.rows];
    let { bounds } = this;
    let next = 2 * firstCell;
    let at = this.consumed;
    let breaks = 0;
    let content = 0;
    for (; ; at++) {
      while (at < size && bytes[at] <= SPACE && !endsCell(bytes[at], delimiter)) at++;
      let start = at;
      let end: number;
      const after = at < size && bytes[at] === QUOTE ? this.scanQuoted(at) : at;
      if (after < 0) return false;
      if (after > at) {
        start++;
        end = this.cellEnd;
        breaks += this.cellBreaks;
        at = after;
      } else {
        while (at < size && !endsCell(bytes[at], delimiter)) at++;
        for (end = at; end > start && bytes[end - 1] <= SPACE; ) end--;
      }
      if (next === bounds.length) bounds = this.growBounds(next / 2 - firstCell);
      bounds[next++] = start;
      bounds[next++] = end;
      content += end - start;
      if (at === size || bytes[at] !== delimiter) break;
    }
    if (!final && at + (at < size && bytes[at] === RETURN ? 1 : 0) >= size) return false;
    const cells = next / 2 - firstCell;
    if (at - this.consumed > MAX_LINE_BYTES) throw this.tooLong();
    // A lone "" is how pandas writes a missing value in a table of one column.
    if ((content > 0 || (cells === 1 && isQuoted(bytes, bounds[next - 2]))) && !this.addRow(cells)) return false;
    this.consumed = Math.min(size, at + (at + 1 < size && bytes[at] === RETURN && bytes[at + 1] === LINE_FEED ? 2 : 1));
    this.nextLine += breaks + 1;
    return true;
  }

  /** Where the cell that opens at `start` ends; -1 if more bytes are needed; `start` if its quotes are only text. */
  private scanQuoted(start: number): number {
    const { bytes, delimiter, final } = this.request;
    const size = bytes.length;
    let breaks = 0;
    let at = start + 1;
    for (; at < size; at++) {
      const byte = bytes[at];
      if (byte > QUOTE) continue;
      if (byte === QUOTE) {
        if (at + 1 === size || bytes[at + 1] !== QUOTE) break;
        at++;
      } else if (byte === RETURN || (byte === LINE_FEED && bytes[at - 1] !== RETURN)) breaks++;
    }
    if (at === size && !final) return -1;
    if (at === size) throw this.error("a quote is opened and never closed; the file may be cut short");
    this.cellEnd = at;
    this.cellBreaks = breaks;
    for (at++; at < size && bytes[at] <= SPACE && !endsCell(bytes[at], delimiter); ) at++;
    if (at === size || endsCell(bytes[at], delimiter)) return at;
    if (breaks > 0) throw this.error("a quote is opened and not closed");
    return start;
  }

  private addRow(cells: number): boolean {
    if (cells > this.width) {
      if (cells > MAX_COLUMNS) throw this.tooWide();
      if (this.rows > 0 && (this.rows + 1) * cells > MOST_CELLS) return false;
      this.width = cells;
    } else if ((this.rows + 1) * this.width > MOST_CELLS) return false;
    if (this.rows === this.lines.length) {
      this.lines = resized(this.lines, 2 * this.rows);
      this.firstCells = resized(this.firstCells, 2 * this.rows + 1);
    }
    this.lines[this.rows] = this.nextLine;
    this.firstCells[this.rows + 1] = this.firstCells[this.rows] + cells;
    this.rows++;
    return true;
  }

  private growBounds(cellsInRow: number): Int32Array {
    if (cellsInRow > MAX_COLUMNS) throw this.tooWide();
    this.bounds = resized(this.bounds, 2 * this.bounds.length);
    return this.bounds;
  }

  private tooLong(): InputError {
    return this.error(
      `the line is longer than the limit of ${MAX_LINE_BYTES / MEBIBYTE} MiB, or a quote is never closed`,
    );
  }

  private tooWide(): InputError {
    return this.error(`the line has more than the limit of ${counted(MAX_COLUMNS, "column")}`);
  }

  private error(reason: string): InputError {
    return new InputError(reason, { file: this.request.file, line: this.nextLine });
  }
}

/** Whether the cell whose content starts here is in quotes. */
export function isQuoted(bytes: Uint8Array, start: number): boolean {
  return start > 0 && bytes[start - 1] === QUOTE;
}

function endsCell(byte: number, delimiter: number): boolean {
  return byte === delimiter || (byte <= RETURN && (byte === LINE_FEED || byte === RETURN));
}

function resized(array: Int32Array, length: number): Int32Array {
  const larger = new Int32Array(length);
  larger.set(array);
  return larger;
}
