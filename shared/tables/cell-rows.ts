/** A table from rows of cells, for the formats that are read a row at a time from their start. */
import type { DecimalMark } from "./options.js";
import type { Labels, Table, TopRows, Warn } from "./table.js";

/** A number that the format itself calls one needs no parsing, whatever the decimal mark. */
export type Cell = string | number | undefined;

export interface CellRow {
  readonly line: number;
  readonly cells: readonly Cell[];
}

export interface RowStretch {
  readonly rows: readonly CellRow[];
  /** About how much of the file has been read, and 1 only at its end. */
  readonly share: number;
}

/** A stretch should end once its rows hold this many cells. */
export const STRETCH_CELLS = 2 ** 17;

export class RowsBlock implements TopRows {
  readonly rows: number;
  readonly width: number;
  readonly lines: Int32Array;

  constructor(private readonly held: readonly CellRow[]) {
    this.rows = held.length;
    this.width = held.reduce((most, { cells }) => Math.max(most, cells.length), 0);
    this.lines = Int32Array.from(held, ({ line }) => line);
  }

  cellsIn(row: number): number {
    return this.held[row].cells.length;
  }

  text(row: number, column: number): string {
    return String(this.held[row].cells[column] ?? "");
  }

  labels(column: number): Labels {
    const known = new Map<string, number>();
    const codes = this.lines.map((_, row) => {
      const text = this.text(row, column);
      return known.get(text) ?? known.set(text, known.size).size - 1;
    });
    return { names: [...known.keys()], codes };
  }

  numbers(column: number, _mark: DecimalMark, parse: (row: number) => number): Float64Array {
    return new Float64Array(this.rows).map((_, row) => {
      const cell = this.held[row].cells[column];
      return typeof cell === "number" && Number.isFinite(cell) ? cell : parse(row);
    });
  }

  timestamps(): undefined {}

  markedRows(column: number): Iterable<number> {
    return [...this.held.keys()].filter((row) => {
      const cell = this.held[row].cells[column];
      return typeof cell === "string" && /[.,]/.test(cell);
    });
  }

  /** Each cell knows its column, so a short or a long row moves none. */
  checkWidth(): void {}

  slice(from: number, to: number): RowsBlock {
    return new RowsBlock(this.held.slice(from, to));
  }
}

type RowFacts = Omit<Table, "sample" | "blocks" | "cut">;

/** `first` is the first stretch of data. `all` reads every stretch, that one included. */
export function tableOfRows(
  facts: RowFacts,
  first: RowStretch,
  all: (warn?: Warn) => AsyncIterable<RowStretch>,
): Table {
  const sample = { block: new RowsBlock(first.rows), complete: first.share === 1 };
  return {
    ...facts,
    sample: async () => sample,
    async *blocks(_columns, _range, warn) {
      if (sample.complete) yield sample.block;
      else for await (const { rows } of all(warn)) yield new RowsBlock(rows);
    },
    cut: async () => [{ rows: Math.ceil(first.rows.length / first.share) }],
  };
}

export async function firstStretch<Stretch>(stretches: AsyncIterable<Stretch>): Promise<Stretch> {
  for await (const stretch of stretches) return stretch;
  throw new Error("a format must give at least one stretch of rows");
}
