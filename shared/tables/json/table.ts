/** The table in a JSON or JSON Lines file. Its lines are the file's for JSON Lines, and else the records' numbers. */
import { InputError } from "../../base/errors.js";
import { counted, quoted } from "../../base/wording.js";
import { type TextFile, textBetween } from "../bytes/text.js";
import { type Cell, type CellRow, firstStretch, RowsBlock, STRETCH_CELLS, tableOfRows } from "../cell-rows.js";
import { readHeading } from "../layout/header.js";
import { MAX_COLUMNS, MAX_TEXT_CELLS, MEBIBYTE } from "../limits.js";
import type { FormatOptions } from "../options.js";
import type { Table, Warn } from "../table.js";
import { isObject, type JsonObject, rowsIn } from "./shapes.js";
import { JsonSplitter, type JsonValue } from "./values.js";

interface ValueStretch {
  readonly values: readonly JsonValue[];
  readonly share: number;
}

const STRETCH_BYTES = 16 * MEBIBYTE;
/** For an estimate of the rows, before all are unpacked. */
const USUAL_EXPANSION = 10;
/** Stands in the cell of a list, which is no number, time or id. */
const LIST = "[a list]";

export async function openJson(file: TextFile, options: FormatOptions): Promise<Table> {
  const { key } = file;
  const stretches = (): AsyncIterable<ValueStretch> => valuesOf(file, options.sheet);
  const first = await firstStretch(stretches());
  if (first.values.length === 0) throw new InputError("holds no records", { file: key });
  const hasKeys = isObject(first.values[0].value);
  const columns = hasKeys ? columnsOf(first.values, key) : undefined;
  const rowsOf = (values: readonly JsonValue[], warn?: Warn): CellRow[] =>
    values.map(({ value, line }) => {
      if (isObject(value) !== hasKeys) throw new InputError("this entry is not like the first", { file: key, line });
      if (!columns) return { line, cells: (Array.isArray(value) ? value : [value]).map(cellOf) };
      const cells: Cell[] = [];
      visitCells(value as JsonObject, (name, cell) => {
        const column = columns.get(name);
        if (column !== undefined) cells[column] = cell;
        else
          warn?.({
            code: "key-left-out",
            message: `${key}, line ${line}: left out ${quoted(name)}, which none of the first ${counted(first.values.length, "record")} has`,
          });
      });
      return { line, cells };
    });
  const top = rowsOf(first.values);
  const { firstData, ...heading } = columns
    ? { header: [...columns.keys()], hasHeader: true, firstData: 0, notes: [], warnings: [] }
    : readHeading(new RowsBlock(top), key, options);
  if (heading.header.length > MAX_COLUMNS) throw tooWide(key);
  const lists = heading.header.filter((_, column) => top[firstData]?.cells[column] === LIST);
  if (lists.some((name) => /^(target|values?|y)$/.test(name)))
    throw new InputError(`has a list in each record's ${quoted(lists[0])}; write a record for each series and time`, {
      file: key,
    });
  return tableOfRows({ ...heading, key }, { rows: top.slice(firstData), share: first.share }, async function* (warn) {
    let skipped = firstData;
    for await (const { values, share } of stretches()) {
      yield { rows: rowsOf(values.slice(skipped), warn), share };
      skipped = 0;
    }
  });
}

/** A list of records, and JSON Lines, are read as they come. Any other document is parsed whole. */
async function* valuesOf(file: TextFile, path: string | undefined): AsyncIterable<ValueStretch> {
  const splitter = new JsonSplitter(file.key);
  const size = file.size * (file.gzip ? USUAL_EXPANSION : 1);
  const isWrapper = (): boolean => held.length <= 2 && count === held.length;
  let held: JsonValue[] = [];
  let [count, bytes, weight] = [0, 0, 0];
  for await (const piece of textBetween(file, 0)) {
    for (const { value, line } of splitter.split(piece)) {
      held.push({ value, line: splitter.isList ? count + 1 : line });
      count++;
      if (isWrapper() || (splitter.weight - weight < STRETCH_CELLS && splitter.bytes - bytes < STRETCH_BYTES)) continue;
      ({ bytes, weight } = splitter);
      yield { values: held, share: Math.min(bytes / size, 0.99) };
      held = [];
    }
  }
  splitter.end();
  // One object, or a list of a description and the records, as the World Bank sends.
  const [one, other] = held.map(({ value }) => value);
  const document = splitter.isList ? isObject(one) && Array.isArray(other) && other : count === 1 && one;
  const rows = isWrapper() && document ? rowsIn(document, file.key, path) : undefined;
  yield { values: rows?.map((value, row) => ({ value, line: row + 1 })) ?? held, share: 1 };
}

/** In order of appearance, except that JavaScript moves keys such as "2024" to the front, and they belong at the end. */
function columnsOf(values: readonly JsonValue[], file: string): Map<string, number> {
  const names = new Set<string>();
  for (const { value } of values) if (isObject(value)) visitCells(value, (name) => names.add(name));
  if (names.size > MAX_COLUMNS || names.size * values.length > MAX_TEXT_CELLS) throw tooWide(file);
  const isNumber = (name: string): number => Number(/^\d+$/.test(name));
  return new Map([...names].sort((a, b) => isNumber(a) - isNumber(b)).map((name, column) => [name, column]));
}

function tooWide(file: string): InputError {
  return new InputError(
    `has more than the limit of ${counted(MAX_COLUMNS, "column")}, or records with few keys in common`,
    { file },
  );
}

/** The keys of an inner object are named as in "store.id". */
function visitCells(record: JsonObject, visit: (name: string, cell: Cell) => void, prefix = ""): void {
  for (const name in record) {
    const value = record[name];
    if (isObject(value)) visitCells(value, visit, `${prefix}${name}.`);
    else if (value !== undefined) visit(prefix + name, cellOf(value));
  }
}

function cellOf(value: unknown): Cell {
  if (typeof value === "number" || typeof value === "string") return value;
  return value === null ? undefined : typeof value === "boolean" ? String(value) : LIST;
}
