/** Reads one of a run's tables, whole or in parts, as CSV or Parquet. */
import { InputError } from "../shared/base/errors.js";
import { compareIds } from "../shared/series/rows.js";
import type { Store } from "../shared/store/store.js";
import { openTable } from "../shared/tables/open.js";
import type { CellBlock, FileRange, Table } from "../shared/tables/table.js";
import { tableFiles } from "./tables.js";

/** A search reads a few pieces of about this size. */
const [PIECE_BYTES, PIECE_ROWS] = [2 ** 18, 4096];

/** Some rows, by the names of their columns. */
export interface Rows {
  readonly count: number;
  readonly texts: ReadonlyMap<string, string[]>;
  readonly numbers: ReadonlyMap<string, Float64Array>;
}

interface Piece {
  readonly table: Table;
  range(): Promise<FileRange | undefined>;
}

export const TEXT_COLUMNS = ["unique_id", "model", "ds", "cutoff", "reason", "detail", "a_time", "b_time"];

export class RunTable {
  private pieces?: Promise<Piece[]>;

  private constructor(private readonly tables: readonly Table[]) {}

  /** Undefined if the run has no such table, or it was deleted to save room. */
  static async open(store: Store, files: readonly string[], name?: string): Promise<RunTable | undefined> {
    const tables: Table[] = [];
    for (const key of tableFiles(files, name)) {
      const size = await store.size(key);
      if (size === undefined && tables.length > 0) throw new InputError("is missing from the run", { file: key });
      if (size === undefined) return undefined;
      if (await isOnlyHeader(store, key, size)) continue;
      const options = { allText: true, ...(key.endsWith(".csv") && { delimiter: ",", encoding: "utf-8" }) };
      tables.push(await openTable({ store, root: key, options }, { key, size }));
    }
    return tables.length > 0 ? new RunTable(tables) : undefined;
  }

  get header(): readonly string[] {
    return this.tables[0].header;
  }

  async *blocks(): AsyncIterable<CellBlock> {
    for (const table of this.tables) yield* table.blocks([...this.header.keys()]);
  }

  /** The first `most` rows. */
  async all(most = Number.POSITIVE_INFINITY): Promise<Rows> {
    const rows = new RowList(this.header);
    for await (const block of this.blocks()) {
      rows.add(block, 0, Math.min(block.rows, most - rows.count));
      if (rows.count >= most) break;
    }
    return rows.finish();
  }

  /** The rows of one series. `isOrdered` says that the table is in order of id, and that no id has a line break. */
  async rowsOf(id: string, isOrdered: boolean): Promise<Rows> {
    const rows = new RowList(this.header);
    for await (const block of isOrdered ? this.blocksNear(id) : this.blocks()) {
      const { names, codes } = block.labels(0);
      const code = names.indexOf(id);
      if (code >= 0) rows.add(block, codes.indexOf(code), codes.lastIndexOf(code) + 1);
      const last = names[codes[block.rows - 1]] ?? id;
      if (isOrdered ? compareIds(last, id) > 0 : last !== id && rows.count > 0) break;
    }
    return rows.finish();
  }

  /** From the last piece that starts before the id, found by bisection. */
  private async *blocksNear(id: string): AsyncIterable<CellBlock> {
    this.pieces ??= Promise.all(this.tables.map(piecesOf)).then((all) => all.flat());
    const pieces = await this.pieces;
    let [low, high] = [0, pieces.length];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      const first = await firstId(pieces[middle]);
      if (first !== undefined && compareIds(first, id) < 0) low = middle;
      else high = middle;
    }
    for (const { table, range } of pieces.slice(low)) yield* table.blocks([...this.header.keys()], await range());
  }
}

async function isOnlyHeader(store: Store, key: string, size: number): Promise<boolean> {
  return key.endsWith(".csv") && (await store.getRange(key, 0, 4096)).indexOf(0x0a) === size - 1;
}

async function piecesOf(table: Table): Promise<Piece[]> {
  const { stretches } = table;
  if (!stretches) return (await table.cut(PIECE_ROWS)).map(({ range }) => ({ table, range: async () => range }));
  const { whole } = stretches;
  const count = Math.max(1, Math.floor((whole.end - whole.start) / PIECE_BYTES));
  const edge = async (at: number): Promise<number> => {
    if (at === 0 || at === count) return at === 0 ? whole.start : whole.end;
    return (await stretches.lineStart(whole.start + at * PIECE_BYTES)) ?? edge(at - 1);
  };
  return Array.from({ length: count }, (_, at) => ({
    table,
    range: async () => ({ ...whole, start: await edge(at), end: await edge(at + 1) }),
  }));
}

async function firstId({ table, range }: Piece): Promise<string | undefined> {
  for await (const block of table.blocks([0], await range())) {
    const { names, codes } = block.labels(0);
    if (block.rows > 0) return names[codes[0]];
  }
  return undefined;
}

class RowList {
  count = 0;
  private readonly cells: (string | number)[][];

  constructor(private readonly header: readonly string[]) {
    this.cells = header.map(() => []);
  }

  add(block: CellBlock, from: number, to: number): void {
    for (const [column, name] of this.header.entries()) {
      const cells = this.cells[column];
      if (TEXT_COLUMNS.includes(name)) {
        const { names, codes } = block.labels(column);
        for (let row = from; row < to; row++) cells.push(names[codes[row]]);
      } else {
        const numbers = block.numbers(column, "point", (row) => Number(block.text(row, column)));
        for (let row = from; row < to; row++) cells.push(numbers[row]);
      }
    }
    this.count += to - from;
  }

  finish(): Rows {
    const [texts, numbers] = [new Map<string, string[]>(), new Map<string, Float64Array>()];
    for (const [column, name] of this.header.entries()) {
      if (TEXT_COLUMNS.includes(name)) texts.set(name, this.cells[column] as string[]);
      else numbers.set(name, Float64Array.from(this.cells[column] as number[]));
    }
    return { count: this.count, texts, numbers };
  }
}

export function textsOf({ texts }: Rows, name: string): string[] {
  return texts.get(name) ?? refuseColumn(name);
}

export function numbersOf({ numbers }: Rows, name: string): Float64Array {
  return numbers.get(name) ?? refuseColumn(name);
}

function refuseColumn(column: string): never {
  throw new InputError("is missing from a table of the run, so the run is damaged", { column });
}
