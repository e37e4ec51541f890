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
const TEXTS = new WeakMap<Entries, string[]>();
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
    this.lines = countFrom(firstRow, rows);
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
    const { values, isWithin } = this.gatherNumbers(this.column(column), -Number.MAX_VALUE, Number.POSITIVE_INFINITY);
    for (let row = 0; !isWithin && row < values.length; row++)
      if (Math.abs(values[row]) === Number.POSITIVE_INFINITY) values[row] = parse(row);
    return values;
  }

  timestamps(column: number): Times | undefined {
    const { kind } = this.column(column).type;
    if (kind !== "time" && kind !== "instant") return undefined;
    const { values: times, isWithin } = this.gatherNumbers(this.column(column), EARLIEST, LATEST);
    if (!isWithin && firstOutside(times, EARLIEST, LATEST) >= 0) return undefined;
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

  /** `isWithin` is true if the dictionaries alone show that every row has a number from `least` up to `limit`. */
  private gatherNumbers(
    { type, slices }: BlockColumn,
    least: number,
    limit: number,
  ): { values: Float64Array; isWithin: boolean } {
    const values = new Float64Array(this.rows);
    let [row, isWithin] = [0, true];
    for (const { page, from, to } of slices) {
      const numbers = numbersOf(type, page.entries);
      const nulls = page.indexes && lookUp(numbers, page.indexes.subarray(from, to), values.subarray(row));
      if (!page.indexes) values.set(numbers.subarray(from, to), row);
      isWithin &&= nulls === 0 && numbers.length < to - from && firstOutside(numbers, least, limit) < 0;
      row += to - from;
    }
    return { values, isWithin };
  }

  /** Only entries that rows use become names: a dictionary may hold others. */
  private gatherLabels({ type, slices }: BlockColumn): Labels {
    const current = { entries: slices[0]?.page.entries, entry: 0, texts: [] as string[] };
    const labels = new LabelSet(() => {
      current.texts[current.entry] ??= this.entryText(type, current.entries, current.entry);
      return current.texts[current.entry];
    });
    const codesOfEntries = new Map<Entries, Int32Array>();
    const codes = new Int32Array(this.rows);
    let row = 0;
    for (const { page, from, to } of slices) {
      const { entries, indexes } = page;
      Object.assign(current, { entries, texts: TEXTS.get(entries) ?? new Array(entries.count) });
      TEXTS.set(entries, current.texts);
      const codeOf = (entry: number): number => {
        current.entry = entry;
        if (entry === NULL) return labels.codeOfText("");
        return labels.codeOf(entries.bytes, entryStart(entries, entry), entryEnd(entries, entry));
      };
      if (indexes) {
        // The code of NULL, and then of each entry.
        const known = codesOfEntries.get(entries) ?? new Int32Array(entries.count + 1).fill(UNSEEN);
        codesOfEntries.set(entries, known);
        const [own, into] = [indexes.subarray(from, to), codes.subarray(row)];
        for (let at = translate(own, known, into, 0); at < own.length; at = translate(own, known, into, at))
          known[own[at] - NULL] = codeOf(own[at]);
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

/** Returns the number of nulls. */
function lookUp(numbers: Float64Array, indexes: Int32Array, values: Float64Array): number {
  let nulls = 0;
  for (let row = 0; row < indexes.length; row++) {
    const entry = indexes[row];
    nulls += entry >>> 31;
    values[row] = entry < 0 ? Number.NaN : numbers[entry];
  }
  return nulls;
}

function countFrom(first: number, count: number): Int32Array {
  const numbers = new Int32Array(count);
  for (let at = 0; at < count; at++) numbers[at] = first + at;
  return numbers;
}

/** Writes the codes that are known, from row `from` on. Returns the first row whose code is not, or else the end. */
function translate(indexes: Int32Array, known: Int32Array, codes: Int32Array, from: number): number {
  let row = from;
  for (; row < indexes.length; row++) {
    const code = known[indexes[row] - NULL];
    if (code === UNSEEN) break;
    codes[row] = code;
  }
  return row;
}
