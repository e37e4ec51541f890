/** Finds the cells of delimited text, and reads plain numbers and times from them, without making a string. */
import { InputError } from "../../base/errors.js";
import { counted } from "../../base/wording.js";
import { kernelBase64 } from "../../generated/csv-kernel.js";
import { lazyKernel } from "../../numeric/wasm.js";
import { MAX_COLUMNS, MAX_LINE_BYTES, MEBIBYTE } from "../limits.js";
import type { Times } from "../table.js";

interface CsvKernel {
  workspace(bytes: number): number;
  select(bounds: number, firstCells: number, lines: number): void;
  scan(text: number, request: number): number;
  numbers(firstRow: number, rows: number, column: number, mark: number, text: number, values: number): number;
  timestamps(firstRow: number, rows: number, column: number, text: number, times: number, offsets: number): number;
}

const kernel = lazyKernel<CsvKernel>(kernelBase64);

/** Bounds the memory of a block, counting the cells that short rows lack. */
const MOST_CELLS = 2 ** 20;

const TOO_LONG = `the line is longer than the limit of ${MAX_LINE_BYTES / MEBIBYTE} MiB, or a quote is never closed`;
/** By the outcome of a scan. */
const FAULTS = [
  undefined,
  "a quote is opened and never closed; the file may be cut short",
  "a quote is opened and not closed",
  `the line has more than the limit of ${counted(MAX_COLUMNS, "column")}`,
  TOO_LONG,
];

export interface ScanRequest {
  readonly file: string;
  readonly bytes: Buffer;
  readonly delimiter: number;
  readonly firstLine: number;
  /** No more bytes follow, so a row need not end with a line break. */
  readonly final: boolean;
  readonly maxRows?: number;
}

/** Addresses in the kernel's memory, of which only the pages that get written cost anything. */
function workspace(textBytes: number) {
  const perRow = 4 * (MOST_CELLS + 4);
  const boundsBytes = 8 * (MOST_CELLS + MAX_COLUMNS);
  const request = kernel().workspace(64 + 5 * perRow + boundsBytes + textBytes + 32);
  const [firstCells, lines, offsets, values] = [0, 1, 2, 3].map((index) => request + 64 + index * perRow);
  const bounds = values + 2 * perRow;
  kernel().select(bounds, firstCells, lines);
  return {
    buffer: kernel().memory.buffer,
    request,
    firstCells,
    lines,
    offsets,
    values,
    bounds,
    text: bounds + boundsBytes,
  };
}

/** The records that the kernel's memory holds. */
let resident: Records | undefined;

/** Whole rows from the start of some bytes. Rows with nothing in any cell are left out. */
export class Records {
  readonly rows: number;
  /** The fewest and the most cells in a row. */
  readonly narrowest: number;
  readonly width: number;
  /** The start and the end of each cell, without surrounding quotes or spaces. */
  readonly bounds: Int32Array;
  /** Row r has the cells from firstCells[r] up to firstCells[r + 1]. */
  readonly firstCells: Int32Array;
  readonly lines: Int32Array;
  /** Where the bytes not yet scanned start, and their line. */
  readonly consumed: number;
  readonly nextLine: number;

  constructor(readonly request: ScanRequest) {
    const { file, bytes, delimiter, final, firstLine, maxRows = MOST_CELLS } = request;
    const { buffer, ...at } = workspace(bytes.length);
    resident = this;
    new Uint8Array(buffer).set(bytes, at.text);
    const integers = new Int32Array(buffer, at.request, 8);
    integers.set([
      bytes.length,
      delimiter,
      Number(final),
      firstLine,
      Math.min(maxRows, MOST_CELLS),
      MOST_CELLS,
      MAX_COLUMNS,
      MAX_LINE_BYTES,
    ]);
    const outcome = kernel().scan(at.text, at.request);
    [this.rows, this.narrowest, this.width, this.consumed, this.nextLine] = integers;
    const isStuck = this.rows === 0 && maxRows > 0 && bytes.length - this.consumed > MAX_LINE_BYTES + 1;
    const fault = FAULTS[outcome] ?? (isStuck ? TOO_LONG : undefined);
    if (fault) throw new InputError(fault, { file, line: this.nextLine });
    this.firstCells = new Int32Array(buffer, at.firstCells, this.rows + 1).slice();
    this.lines = new Int32Array(buffer, at.lines, this.rows).slice();
    this.bounds = new Int32Array(buffer, at.bounds, 2 * this.firstCells[this.rows]).slice();
  }

  /** NaN for an empty cell. A cell that is not a plain number is Infinity, and counted in `unread`. */
  numbers(firstRow: number, rows: number, column: number, mark: number): { values: Float64Array; unread: number } {
    const { buffer, text, values } = this.load();
    const unread = kernel().numbers(firstRow, rows, column, mark, text, values);
    return { values: new Float64Array(buffer, values, rows).slice(), unread };
  }

  timestamps(firstRow: number, rows: number, column: number): Times | undefined {
    const { buffer, text, values, offsets } = this.load();
    const outcome = kernel().timestamps(firstRow, rows, column, text, values, offsets);
    if (outcome === 0) return undefined;
    const times = new Float64Array(buffer, values, rows).slice();
    return { times, offsets: outcome === 2 ? new Int32Array(buffer, offsets, rows).slice() : undefined };
  }

  private load(): ReturnType<typeof workspace> {
    const at = workspace(this.consumed);
    if (resident === this) return at;
    resident = this;
    new Uint8Array(at.buffer).set(this.request.bytes.subarray(0, this.consumed), at.text);
    new Int32Array(at.buffer, at.firstCells).set(this.firstCells);
    new Int32Array(at.buffer, at.bounds).set(this.bounds);
    return at;
  }
}
