/** The table in an Excel workbook (.xlsx). Its lines are the sheet's row numbers. */
import { InputError } from "../../base/errors.js";
import { listed, quoted } from "../../base/wording.js";
import type { StoredFile } from "../bytes/file.js";
import { type CellRow, firstStretch, type RowStretch, RowsBlock, tableOfRows } from "../cell-rows.js";
import { kindOf } from "../cells/kind.js";
import { readHeading } from "../layout/header.js";
import type { FormatOptions } from "../options.js";
import type { Table } from "../table.js";
import { type Book, openBook, type Sheet } from "./book.js";
import { rowsOf, UNCOMPUTED } from "./sheet.js";

const SHEETS_NAMED = 30;
/** A sheet with no more numbers than this is a cover or a page of notes. */
const FEWEST_NUMBERS = 3;

export async function openWorkbook(file: StoredFile, options: FormatOptions): Promise<Table> {
  const { key } = file;
  const book = await openBook(file);
  const sheet = options.sheet === undefined ? await onlyTable(book) : sheetNamed(book, options.sheet);
  const first = await firstStretch(rowsOf(book, sheet));
  if (first.rows.length === 0) throw new InputError(`sheet ${quoted(sheet.name)} is empty`, { file: key });
  const indent = indentOf(first.rows);
  const top = first.rows.map((row) => outdented(row, indent));
  const { firstData, notes, warnings, ...heading } = readHeading(new RowsBlock(top), key, options);
  const firstLine = top[firstData]?.line ?? top[top.length - 1].line + 1;
  const dataIn = ({ rows, share }: RowStretch): RowStretch => ({
    rows: rows.filter(({ line }) => line >= firstLine).map((row) => outdented(row, indent)),
    share,
  });
  const uncomputed = top.find(({ cells }) => cells.includes(UNCOMPUTED));
  const message = `${key}, line ${uncomputed?.line}: a formula has no stored value; open the workbook in a spreadsheet and save it`;
  const facts = {
    ...heading,
    key,
    dayOfEpoch: book.dayOfEpoch,
    notes: book.sheets.length > 1 ? [`Read the sheet ${quoted(sheet.name)} (see --sheet).`, ...notes] : notes,
    warnings: uncomputed ? [...warnings, { code: "formula-uncomputed", message }] : warnings,
  };
  return tableOfRows(facts, dataIn(first), async function* () {
    for await (const stretch of rowsOf(book, sheet)) yield dataIn(stretch);
  });
}

function sheetNamed({ sheets, file }: Book, wanted: string): Sheet {
  const sheet =
    sheets.find(({ name }) => name === wanted) ??
    sheets.find(({ name }) => name.trim().toLowerCase() === wanted.trim().toLowerCase());
  if (sheet) return sheet;
  throw new InputError(`has no sheet ${quoted(wanted)}. Its sheets are ${namesOf(sheets)}`, { file: file.key });
}

/** The one visible sheet that holds a table of numbers, or else the one that holds anything. */
async function onlyTable(book: Book): Promise<Sheet> {
  const { sheets, file } = book;
  const visible = sheets.filter(({ isHidden }) => !isHidden);
  if (visible.length === 1) return visible[0];
  const [filled, tables]: Sheet[][] = [[], []];
  for (const sheet of visible) {
    const { rows } = await firstStretch(rowsOf(book, sheet));
    if (rows.length > 0) filled.push(sheet);
    if (holdsTable(rows)) tables.push(sheet);
    if (tables.length > 1) break;
  }
  const [only, another] = tables.length > 0 ? tables : filled;
  if (!only) throw new InputError("has no sheet with anything in it", { file: file.key });
  if (!another) return only;
  const reason = `has tables on both ${quoted(only.name)} and ${quoted(another.name)}. Choose among ${namesOf(visible)} with --sheet, or save the sheet as a file of its own`;
  throw new InputError(reason, { file: file.key });
}

function holdsTable(rows: readonly CellRow[]): boolean {
  let numbers = 0;
  return rows.some(({ cells }) =>
    cells.some((cell) => kindOf(String(cell)) === "number" && ++numbers > FEWEST_NUMBERS),
  );
}

function namesOf(sheets: readonly Sheet[]): string {
  return listed(
    sheets.map(({ name }) => name),
    SHEETS_NAMED,
  );
}

/** The empty columns to the left of the table. A lone title may stand further left. */
function indentOf(rows: readonly CellRow[]): number {
  const startOf = ({ cells }: CellRow): number => cells.findIndex((cell) => cell !== undefined);
  const full = rows.filter((row) => startOf(row) < row.cells.length - 1);
  const body = full.length > 0 ? full : rows.slice(rows.length >> 1);
  return body.reduce((least, row) => Math.min(least, startOf(row)), Number.POSITIVE_INFINITY);
}

function outdented(row: CellRow, indent: number): CellRow {
  const { line, cells } = row;
  return indent === 0 ? row : { line, cells: cells.slice(Math.min(indent, cells.length - 1)) };
}
