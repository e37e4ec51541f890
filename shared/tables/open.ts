import { InputError } from "../base/errors.js";
import type { Entry, Store } from "../store/store.js";
import { openCsv, SAMPLE_BYTES } from "./csv/table.js";
import { asBuffer } from "./csv/text.js";
import { partitionsOf } from "./files.js";
import type { ReadOptions } from "./options.js";
import type { CellBlock, Table } from "./table.js";

export interface OpenRequest {
  readonly store: Store;
  /** The file or folder that the user named. */
  readonly root: string;
  readonly options: ReadOptions;
  /** The table need hold no numbers. */
  readonly allText?: boolean;
}

/** The format goes by content, never by the file's name. */
export async function openTable(
  { store, root, options, allText = false }: OpenRequest,
  { key, size }: Entry,
): Promise<Table> {
  if (size === 0) throw new InputError("is empty", { file: key });
  const head = asBuffer(
    await store.getRange(key, 0, Math.min(size, SAMPLE_BYTES)).catch((error) => refuseUnreadable(error, key)),
  );
  const file = { store, key, size, head };
  const isParquet = head.toString("latin1", 0, 4) === "PAR1" && (head[4] ?? 0) < 32 && head[4] !== 10 && head[4] !== 13;
  const table = isParquet
    ? await (await import("./parquet/table.js")).openParquet(file)
    : await openCsv(file, options, allText);
  const partitions = partitionsOf(root, key).filter(({ name }) => !table.header.includes(name));
  return partitions.length > 0 ? withConstants(table, partitions) : table;
}

function refuseUnreadable(error: NodeJS.ErrnoException, file: string): never {
  throw error.code === "EACCES" ? new InputError("cannot be read: permission denied", { file }) : error;
}

/** The table with more columns, each of which has one value throughout. */
function withConstants(table: Table, constants: readonly { name: string; value: string }[]): Table {
  const own = table.header.length;
  const widen = (block: CellBlock): CellBlock => ({
    rows: block.rows,
    width: own + constants.length,
    lines: block.lines,
    text: (row, column) => (column < own ? block.text(row, column) : constants[column - own].value),
    labels: (column) =>
      column < own
        ? block.labels(column)
        : { names: [constants[column - own].value], codes: new Int32Array(block.rows) },
    numbers: (column, mark, parse) =>
      column < own ? block.numbers(column, mark, parse) : new Float64Array(block.rows).fill(parse(0)),
    timestamps: (column) => (column < own ? block.timestamps(column) : undefined),
    markedRows: (column) => (column < own ? block.markedRows(column) : []),
    checkWidth: (least) => block.checkWidth(Math.min(least, own), own),
  });
  return {
    ...table,
    header: [...table.header, ...constants.map(({ name }) => name)],
    async sample() {
      const { block } = await table.sample();
      return { block: widen(block), complete: false };
    },
    async *blocks(columns, range) {
      for await (const block of table.blocks(
        columns.filter((column) => column < own),
        range,
      ))
        yield widen(block);
    },
  };
}
