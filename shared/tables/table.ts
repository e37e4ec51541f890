/** What all formats have in common, so that one piece of code finds columns and builds rows for them. */
import type { Notice } from "../base/notices.js";
import type { Times } from "../series/raw.js";
import type { DecimalMark } from "./options.js";

export type { Times };

/** A column of text as its distinct values, in order of appearance, and an index into them for each row. */
export interface Labels {
  readonly names: string[];
  readonly codes: Int32Array;
}

/** Consecutive rows, read a column at a time. A cell that a row lacks is empty. */
export interface CellBlock {
  readonly rows: number;
  /** The most cells in a row. */
  readonly width: number;
  readonly lines: Int32Array;
  text(row: number, column: number): string;
  labels(column: number): Labels;
  /** NaN for an empty cell. A cell that is not a plain number goes to `parse`. */
  numbers(column: number, mark: DecimalMark, parse: (row: number) => number): Float64Array;
  /** Defined only if every cell is a plain timestamp, and all or none have a zone. */
  timestamps(column: number): Times | undefined;
  /** The rows whose cell is text with a point or a comma in it. */
  markedRows(column: number): Iterable<number>;
  /** Throws if a row has fewer cells than `least`, or a value past the first `most`. */
  checkWidth(least: number, most: number): void;
  /** Absent where a format has no place for totals and notes, so that no row need be cut off. */
  slice?(from: number, to: number): CellBlock;
}

/** Rows from the top of a file, among which the header is still to be found. */
export interface TopRows extends CellBlock {
  cellsIn(row: number): number;
}

export type Warn = (notice: Notice) => void;

/** The most rows of totals and notes above the data, and below it. */
export const MARGIN_ROWS = 200;

/** A part of a file: bytes of text from the start of a line, or Parquet row groups. */
export interface FileRange {
  readonly start: number;
  readonly end: number;
  readonly firstLine: number;
  /** Other rows come before it, or after it. */
  readonly continues?: boolean;
  readonly isContinued?: boolean;
}

export interface Cut {
  /** Absent for the whole file. */
  readonly range?: FileRange;
  readonly rows: number;
}

/** The cuts of the rows that end within some bytes of a text. */
export interface CutStretch {
  readonly start: number;
  /** Where the next row starts, and its line. */
  readonly end: number;
  readonly nextLine: number;
  readonly cuts: readonly Required<Cut>[];
}

/** Lets several tasks cut one text. */
export interface StretchCutter {
  /** Where the rows start. */
  readonly whole: FileRange;
  /** The start of the line that holds a byte. It is that of a row, unless the break before it is within quotes. */
  lineStart(byte: number): Promise<number | undefined>;
  cut(rows: number, range: FileRange): Promise<CutStretch>;
}

export interface Table {
  readonly key: string;
  /** Without a header, the columns are named "1", "2" and so on. */
  readonly header: readonly string[];
  readonly hasHeader: boolean;
  readonly delimiter?: string;
  /** The number that its spreadsheet gives 1970-01-01, if not the usual one. */
  readonly dayOfEpoch?: number;
  /** The time zone that the file names. */
  readonly zone?: string;
  /** What was guessed about the file. */
  readonly notes: readonly string[];
  readonly warnings: readonly Notice[];
  /** The first rows, and whether they are all. */
  sample(): Promise<Sample>;
  /** Only `columns` may be read from the blocks. */
  blocks(columns: readonly number[], range?: FileRange, warn?: Warn): AsyncIterable<CellBlock>;
  /** Parts of about so many rows, where the format allows. The count of a small text file is an estimate. */
  cut(rows: number): Promise<Cut[]>;
  /** `cut` reads only an index of the file. */
  readonly isIndexed?: boolean;
  readonly stretches?: StretchCutter;
}

export interface Sample {
  readonly block: CellBlock;
  readonly complete: boolean;
}
