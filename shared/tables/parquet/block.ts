import { EARLIEST, firstOutside, isoDateTime, isoOffset, LATEST, MINUTE } from "../../series/calendar.js";
import type { Zone } from "../../series/zone.js";
import { LabelSet } from "../cells/labels.js";
import type { DecimalMark } from "../options.js";
import type { CellBlock, Labels, Times } from "../table.js";
import type { Entries } from "./encodings.js";
import { NULL, type Page } from "./pages.js";
import { type ColumnType, entryEnd, entryStart } from "./types.js";

/** The rows of a page that belong to a block. */
export interface Slice {
  readonly page: Page;
  readonly from: number;
  readonly to: number;
}

export interface BlockColumn {
  readonly type: ColumnType;
  readonly slices: readonly Slice[];
}

/** A dictionary serves many pages, and a page may serve many blocks. */
const NUMBERS = new WeakMap<Entries, Float64Array>();
const UNSEEN = -1;

export class ParquetBlock implements CellBlock {
  readonly lines: Int32Array;
  private readonly knownLabels = new Map<number, Labels>();

  /** `columns` has an entry for each column that was asked for. */
  constructor(
    private readonly columns: ReadonlyMap<number, BlockColumn>,
    private readonly zone: Zone,
    readonly width: number,
    readonly rows: number,
    firstRow: number,
  ) {
    this.lines = new Int32Array(rows);
    for (let row = 0; row < rows; row++) this.lines[row] = firstRow + row;
  }

  text(row: number, column: number): string {
    const { type, slices } = this.column(column);
    let at = row;
    for (const { page, from, to } of slices) {
      if (at < to - from) return this.entryText(type, page.entries, page.indexes?.[from + at] ?? from + at);
      at -= to - from;
    }
    return "";
  }

  labels(column: number): Labels {
    const labels = this.knownLabels.get(column) ?? this.gatherLabels(this.column(column));
    this.knownLabels.set(column, labels);
    return labels;
  }

  numbers(column: number, _mark: DecimalMark, parse: (row: number) => number): Float64Array {
    if (this.column(column).type.kind !== "number") {
      const parsed: number[] = [];
      return Float64Array.from(this.labels(column).codes, (code, row) => {
        parsed[code] ??= parse(row);
        return parsed[code];
      });
    }
    const values = this.gatherNumbers(this.column(column));
    for (let row = 0; row < values.length; row++)
      if (Math.abs(values[row]) === Number.POSITIVE_INFINITY) values[row] = parse(row);
    return values;
  }

  timestamps(column: number): Times | undefined {
    const { kind } = this.column(column).type;
    if (kind !== "time" && kind !== "instant") return undefined;
    const times = this.gatherNumbers(this.column(column));
    if (firstOutside(times, EARLIEST, LATEST) >= 0) return undefined;
    if (kind === "time") return { times };
    const offsets = new Int32Array(times.length);
    for (let row = 0; row < times.length; row++) offsets[row] = this.zone(times[row]);
    return { times, offsets };
  }

  /** Numbers in a Parquet file have no marks to doubt. */
  markedRows(): Iterable<number> {
    return [];
  }

  /** Every row of a Parquet file has every column. */
  checkWidth(): void {}

  private column(column: number): BlockColumn {
    return this.columns.get(column) as BlockColumn;
  }

  private gatherNumbers({ type, slices }: BlockColumn): Float64Array {
    const values = new Float64Array(this.rows);
    let row = 0;
    for (const { page, from, to } of slices) {
      const numbers = numbersOf(type, page.entries);
      if (page.indexes) lookUp(numbers, page.indexes.subarray(from, to), values.subarray(row));
      else values.set(numbers.subarray(from, to), row);
      row += to - from;
    }
    return values;
  }

  /** Only entries that rows use become names: a dictionary may hold others. */
  private gatherLabels({ type, slices }: BlockColumn): Labels {
    let current: { entries: Entries; entry: number };
    const labels = new LabelSet(() => this.entryText(type, current.entries, current.entry));
    const codesOfEntries = new Map<Entries, Int32Array>();
    const codes = new Int32Array(this.rows);
    let row = 0;
    for (const { page, from, to } of slices) {
      const { entries, indexes } = page;
      const place = { entries, entry: 0 };
      current = place;
      const codeOf = (entry: number): number => {
        place.entry = entry;
        if (entry === NULL) return labels.codeOfText("");
        return labels.codeOf(entries.bytes, entryStart(entries, entry), entryEnd(entries, entry));
      };
      if (indexes) {
        const known = codesOfEntries.get(entries) ?? new Int32Array(entries.count).fill(UNSEEN);
        codesOfEntries.set(entries, known);
        translate(indexes.subarray(from, to), known, codeOf, codes.subarray(row));
      } else for (let at = from; at < to; at++) codes[row + at - from] = codeOf(at);
      row += to - from;
    }
    return { names: labels.names, codes };
  }

  private entryText(type: ColumnType, entries: Entries, entry: number): string {
    if (entry === NULL) return "";
    if (type.text) return type.text(entries.bytes, entryStart(entries, entry), entryEnd(entries, entry));
    const value = numbersOf(type, entries)[entry];
    if (type.kind === "number") return String(value);
    if (type.kind === "time-of-day") return isoDateTime(value).slice(11);
    if (type.kind === "time") return isoDateTime(value).replace(/T00:00:00$/, "");
    return isoDateTime(value + this.zone(value) * MINUTE) + isoOffset(this.zone(value));
  }
}

function numbersOf(type: ColumnType, entries: Entries): Float64Array {
  const numbers = NUMBERS.get(entries) ?? type.numbers(entries);
  NUMBERS.set(entries, numbers);
  return numbers;
}

function lookUp(numbers: Float64Array, indexes: Int32Array, values: Float64Array): void {
  for (let row = 0; row < indexes.length; row++) values[row] = indexes[row] < 0 ? Number.NaN : numbers[indexes[row]];
}

/** Asks for the code of each entry only the first time it is seen. */
function translate(indexes: Int32Array, known: Int32Array, codeOf: (entry: number) => number, codes: Int32Array): void {
  for (let row = 0; row < indexes.length; row++) {
    const entry = indexes[row];
    if (entry >= 0 && known[entry] < 0) known[entry] = codeOf(entry);
    codes[row] = entry < 0 ? codeOf(entry) : known[entry];
  }
}
