/** The viewer's list: a run's series or matches, held by column, to search, sort and page through. */
import { type Cell, type ListPage, type ListQuery, PAGE_ROWS } from "../../shared/report/viewer-api.js";
import { compareIds } from "../../shared/series/rows.js";
import { csvField, formatNumber } from "../../shared/tables/write.js";

export interface ListColumn {
  readonly label: string;
  readonly cells: readonly string[] | Float64Array;
}

export class Listing {
  readonly count: number;
  /** The latest order asked for, which paging and searching ask for again. */
  private sorted?: { readonly key: string; readonly rows: Int32Array };

  constructor(
    readonly columns: readonly ListColumn[],
    private readonly usualOrder: (a: number, b: number) => number = (a, b) => a - b,
    private readonly partsOf: (row: number) => readonly number[] = () => [],
  ) {
    this.count = columns[0].cells.length;
  }

  page(query: ListQuery): ListPage {
    const { offset = 0 } = query;
    const rows = this.select(query);
    const shown = Array.from(rows.subarray(offset, offset + PAGE_ROWS));
    return { count: rows.length, rows: shown.map((row) => ({ row, cells: this.cellsOf(row) })) };
  }

  /** Every row that the query finds, whatever the page. */
  *csv(query: ListQuery): Iterable<string> {
    yield csvLine(this.columns.map(({ label }) => label));
    for (const row of this.select(query)) yield csvLine(this.cellsOf(row));
  }

  private cellsOf(row: number): Cell[] {
    return this.columns.map(({ cells }) => (Number.isNaN(cells[row]) ? null : cells[row]));
  }

  private select({ search = "", sort, descending = false, under }: ListQuery): Int32Array {
    const key = `${sort} ${descending}`;
    if (this.sorted?.key !== key) {
      const order = sort === undefined ? this.usualOrder : orderOf(this.columns[sort], descending);
      this.sorted = { key, rows: new Int32Array(this.count).map((_, row) => row).sort(order) };
    }
    const parts = under === undefined ? undefined : new Set(this.partsOf(under));
    const words = search.toLowerCase().split(/\s+/).filter(Boolean);
    const texts = this.columns.flatMap(({ cells }) => (cells instanceof Float64Array ? [] : [cells]));
    const holds = (row: number, word: string): boolean =>
      texts.some((cells) => cells[row].toLowerCase().includes(word));
    if (!parts && words.length === 0) return this.sorted.rows;
    return this.sorted.rows.filter((row) => (parts?.has(row) ?? true) && words.every((word) => holds(row, word)));
  }
}

/** Empty cells come last either way. */
function orderOf({ cells }: ListColumn, descending: boolean): (a: number, b: number) => number {
  const sign = descending ? -1 : 1;
  if (cells instanceof Float64Array)
    return (a, b) => +Number.isNaN(cells[a]) - +Number.isNaN(cells[b]) || sign * (cells[a] - cells[b]) || a - b;
  return (a, b) => (cells[a] === cells[b] ? a - b : +!cells[a] - +!cells[b] || sign * compareIds(cells[a], cells[b]));
}

export function csvLine(cells: readonly Cell[]): string {
  return `${cells.map((cell) => (typeof cell === "string" ? csvField(cell) : formatNumber(cell ?? Number.NaN))).join(",")}\n`;
}
