import { EARLIEST, firstOutside, isoDateTime, isoOffset, LATEST, MINUTE } from "../../series/calendar.js";
import { LabelSet } from "../cells/labels.js";
import type { DecimalMark } from "../options.js";
import type { Block, Labels, Times } from "../table.js";
import type { Entries } from "./encodings.js";
import { NULL, type Page } from "./pages.js";
import { type ColumnType, entryEnd, entryStart } from "./types.js";
import type { Zone } from "./zone.js";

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

export class ParquetBlock implements Block {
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
      const { indexes } = page;
      const numbers = numbersOf(type, page.entries);
      if (!indexes) values.set(numbers.subarray(from, to), row);
      else
        for (let at = from; at < to; at++)
          values[row + at - from] = indexes[at] === NULL ? Number.NaN : numbers[indexes[at]];
      row += to - from;
    }
    return values;
  }

  /** Only entries that rows use become names: a dictionary may hold others. */
  private gatherLabels({ type, slices }: BlockColumn): Labels {
    let entries: Entries;
    let entry = 0;
    const labels = new LabelSet(() => this.entryText(type, entries, entry));
    const codesOfEntries = new Map<Entries, Int32Array>();
    const codes = new Int32Array(this.rows);
    let row = 0;
    for (const { page, from, to } of slices) {
      const { indexes } = page;
      entries = page.entries;
      const known = indexes && (codesOfEntries.get(entries) ?? new Int32Array(entries.count).fill(UNSEEN));
      if (known) codesOfEntries.set(entries, known);
      for (let at = from; at < to; at++, row++) {
        const index = indexes ? indexes[at] : at;
        if (index === NULL) codes[row] = labels.codeOfText("");
        else if (known && known[index] !== UNSEEN) codes[row] = known[index];
        else {
          entry = index;
          codes[row] = labels.codeOf(entries.bytes, entryStart(entries, index), entryEnd(entries, index));
          if (known) known[index] = codes[row];
        }
      }
    }
    return { names: labels.names, codes };
  }

  private entryText(type: ColumnType, entries: Entries, entry: number): string {
    if (entry === NULL) return "";
    if (type.text) return type.text(entries.bytes.subarray(entryStart(entries, entry), entryEnd(entries, entry)));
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
