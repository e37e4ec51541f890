/** What a pass can add rows to: a table of results, lines of JSON, or values kept for the job's next step. */
import type { TimeGrid } from "../../series/grid.js";

export type TableFormat = "csv" | "parquet";

/** Consecutive times of a grid. */
export interface TimeRun {
  readonly grid: TimeGrid;
  readonly from: number;
  readonly count: number;
}

/** A column's part of some lines of a table. A single text, number or time stands in each of the lines. */
export type Cells = string | number | null | Float64Array | TimeRun;

export interface ResultColumn {
  readonly name: string;
  /** A number that is null or not finite is an empty cell. */
  readonly type: "text" | "time" | "number";
}

/** What it takes to write an output's file. Plain JSON. */
export interface OutputSchema {
  /** The file's name, less its extension. */
  readonly name: string;
  readonly format: TableFormat | "jsonl" | "kept";
  readonly columns: readonly ResultColumn[];
  /** Its lines have a `unique_id`, and get an index. */
  readonly indexed?: boolean;
}

export interface Output<Row> extends OutputSchema {
  /** For a table: the lines that a row stands for, as an entry for each column. */
  cells?(row: Row): readonly Cells[];
}

export function resultTable<Row>(
  name: string,
  format: TableFormat,
  columns: readonly ResultColumn[],
  cells: (row: Row) => readonly Cells[],
): Output<Row> {
  return { name, format, columns, cells };
}

export function columnsOf(type: ResultColumn["type"], ...names: readonly string[]): ResultColumn[] {
  return names.map((name) => ({ name, type }));
}

export function jsonLines<Row>(name: string, indexed?: boolean): Output<Row> {
  return { name, format: "jsonl", columns: [], indexed };
}

/** Its rows must survive encodePacket. */
export function kept<Row>(name: string): Output<Row> {
  return { name, format: "kept", columns: [] };
}
