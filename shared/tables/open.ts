import type { Store } from "../store/store.js";
import { openFile } from "./bytes/file.js";
import { openText } from "./bytes/text.js";
import { partitionsOf, type TableFile } from "./files.js";
import { openFormat } from "./formats.js";
import type { FormatOptions } from "./options.js";
import type { CellBlock, Table } from "./table.js";

export interface OpenRequest {
  readonly store: Store;
  /** The file or folder that the user named. */
  readonly root: string;
  readonly options: FormatOptions;
}

export async function openTable({ store, root, options }: OpenRequest, entry: TableFile): Promise<Table> {
  const { key, packed } = entry;
  const outer = await openFile(store, packed?.archive ?? entry);
  const file = packed ? await (await import("./bytes/zip.js")).openMember(outer, packed.member, key) : outer;
  const table = await openFormat(await openText(file, options.encoding), options);
  const partitions = partitionsOf(root, key).filter(({ name }) => !table.header.includes(name));
  return partitions.length > 0 ? withConstants(table, partitions) : table;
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
    slice: block.slice && ((from, to) => widen(block.slice?.(from, to) as CellBlock)),
  });
  return {
    ...table,
    header: [...table.header, ...constants.map(({ name }) => name)],
    async sample() {
      const { block } = await table.sample();
      return { block: widen(block), complete: false };
    },
    async *blocks(columns, range, warn) {
      for await (const block of table.blocks(
        columns.filter((column) => column < own),
        range,
        warn,
      ))
        yield widen(block);
    },
  };
}
