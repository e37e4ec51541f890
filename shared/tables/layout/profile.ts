/** What the first rows of a table show about its columns. */

import { InputError } from "../../base/errors.js";
import { commonKind, type Kind, kindOf } from "../cells/kind.js";
import { MissingCodes } from "../cells/missing.js";
import { withoutFlag } from "../cells/number.js";
import type { CellBlock, Labels, Sample, Table } from "../table.js";
import { joinLabels } from "./join-labels.js";
import { isNamed, listColumns, type Role, rankOf } from "./names.js";

const PROBE_CELLS = 2000;

/** Among more columns of numbers than this, a name such as "Y" is just the name of a series. */
export const FEW_COLUMNS = 20;

export class ColumnProfile {
  readonly block: CellBlock;
  readonly complete: boolean;
  readonly kinds: Kind[];
  readonly columns: number[];
  private readonly counts = new Map<string, number>();
  private readonly labels = new Map<number, Labels>();

  constructor(
    readonly table: Table,
    sample: Sample,
    private readonly missing = new MissingCodes(),
  ) {
    this.block = sample.block;
    this.complete = sample.complete;
    this.columns = [...table.header.keys()];
    const count = Math.max(3, Math.min(24, Math.floor(PROBE_CELLS / table.header.length)));
    this.kinds = this.columns.map((column) => this.kindOf(column, count));
  }

  /** `86 b` is a number among numbers, and else may be an address. */
  private kindOf(column: number, count: number): Kind {
    const cells = this.cells(column, count);
    const kinds = cells.map(kindOf);
    if (!kinds.includes("text") || !kinds.includes("number")) return commonKind(kinds);
    // Stock codes such as 85123 and 85123A.
    if (this.named(column, "id")) return "text";
    return commonKind(cells.map((text) => kindOf(withoutFlag(text) ?? text)));
  }

  /** Up to `count` cells that are not empty, spread over the sample. */
  cells(column: number, count: number): string[] {
    const { block } = this;
    const stride = Math.ceil(block.rows / count);
    const cells: string[] = [];
    for (let row = 0; row < block.rows; ) {
      const text = block.text(row, column);
      const isEmpty = this.missing.has(text);
      if (!isEmpty) cells.push(text);
      row += isEmpty ? 1 : stride;
    }
    return cells;
  }

  named(column: number, role: Role): boolean {
    return this.table.hasHeader && isNamed(this.table.header[column], role);
  }

  holdsIntegers(column: number): boolean {
    return this.kinds[column] === "number" && this.cells(column, 24).every((text) => /^\d+(\.0)?$/.test(text));
  }

  /** How many different rows the sample has, looking only at these columns. */
  distinct(columns: readonly number[]): number {
    const key = columns.join();
    const count = this.counts.get(key) ?? countDistinct(columns.map((column) => this.labelsOf(column)));
    this.counts.set(key, count);
    return count;
  }

  /** The distances between the first numbers of a column. */
  steps(column: number): number[] {
    const numbers = Array.from({ length: Math.min(50, this.block.rows) }, (_, row) =>
      Number(this.block.text(row, column) || Number.NaN),
    );
    return numbers.slice(1).map((number, row) => number - numbers[row]);
  }

  labelsOf(column: number): Labels {
    const labels = this.labels.get(column) ?? this.block.labels(column);
    this.labels.set(column, labels);
    return labels;
  }
}

export function unsure({ table }: ColumnProfile, problem: string, otherwise = ""): InputError {
  const advice = `Its columns are ${listColumns(table.header)}; say which is which with --id, --time and --value`;
  return new InputError(`${problem}. ${advice}${otherwise && `. ${otherwise}`}`, { file: table.key });
}

/** The column whose name best suggests a role, if any does. */
export function bestNamed({ table }: ColumnProfile, columns: readonly number[], role: Role): number | undefined {
  const ranks = table.hasHeader ? columns.map((column) => rankOf(table.header[column], role)) : [];
  const best = ranks.reduce((least, rank) => Math.min(least, rank), Number.POSITIVE_INFINITY);
  return Number.isFinite(best) ? columns[ranks.indexOf(best)] : undefined;
}

function countDistinct(parts: readonly Labels[]): number {
  if (parts.length === 1) return parts[0].names.length;
  const last = parts[parts.length - 1];
  const { codes } = joinLabels(parts.slice(0, -1), "\0");
  const pairs = new Float64Array(codes).map((code, row) => code * last.names.length + last.codes[row]).sort();
  return pairs.filter((pair, row) => row === 0 || pair > pairs[row - 1]).length;
}
