/** The rows of one sheet, with the values that it stores. No formula is ever computed. */
import { InputError } from "../../base/errors.js";
import { quoted } from "../../base/wording.js";
import { type Cell, type CellRow, type RowStretch, STRETCH_CELLS } from "../cell-rows.js";
import { MAX_ROWS, MAX_SHEET_BYTES } from "../limits.js";
import type { Book, Sheet } from "./book.js";
import { PLAIN } from "./styles.js";
import { type Attributes, RichText, walkXml, type XmlVisitor } from "./xml.js";

/** Stands in the cell of a formula that a program wrote and no spreadsheet has computed. */
export const UNCOMPUTED = "formula with no stored value";

const EXCEL_COLUMNS = 16_384;
/** From this many digits, a whole number may not survive as a double. */
const LONG_INTEGER = /^-?\d{16,}$/;
/** Bounds a stretch of rows with long texts. */
const STRETCH_BYTES = 2 ** 24;

export async function* rowsOf(book: Book, sheet: Sheet): AsyncIterable<RowStretch> {
  const reader = new SheetReader(book, sheet);
  let last = 0;
  for await (const share of walkXml(book.file, sheet.part, reader, MAX_SHEET_BYTES)) {
    const isFull = reader.heldCells >= STRETCH_CELLS || (share - last) * sheet.part.size > STRETCH_BYTES;
    if (!isFull || reader.rows.length < 2) continue;
    last = share;
    yield { rows: reader.drain(), share };
  }
  yield { rows: reader.drain(), share: 1 };
}

class SheetReader implements XmlVisitor {
  rows: CellRow[] = [];
  heldCells = 0;
  private readonly content = new RichText();
  private cells: Cell[] = [];
  private line = 0;
  private column = -1;
  private type = "";
  private style = 0;
  private hasFormula = false;

  constructor(
    private readonly book: Book,
    private readonly sheet: Sheet,
  ) {}

  open(name: string, attributes: Attributes): void {
    this.content.open(name);
    if (name === "f") this.hasFormula = true;
    else if (name === "c") {
      const { r, t = "n", s } = attributes();
      this.column = r === undefined ? this.column + 1 : columnOf(r);
      [this.type, this.style, this.hasFormula] = [t, Number(s ?? 0), false];
      if (!(this.column >= 0 && this.column < EXCEL_COLUMNS)) this.refuse("a cell lies outside the sheet");
    } else if (name === "row") {
      const line = Number(attributes().r ?? this.line + 1);
      if (!(Number.isInteger(line) && line > this.line && line <= MAX_ROWS)) this.refuse("its rows are out of order");
      [this.line, this.column, this.cells] = [line, -1, []];
    }
  }

  text(text: string): void {
    this.content.add(text);
  }

  close(name: string): void {
    this.content.close(name);
    if (name === "c") {
      const cell = this.cellOf(this.content.take());
      if (cell !== "") this.cells[this.column] = cell;
    } else if (name === "row" && this.cells.length > 0) {
      this.rows.push({ line: this.line, cells: this.cells });
      this.heldCells += this.cells.length;
    }
  }

  drain(): CellRow[] {
    this.heldCells = 0;
    return this.rows.splice(0);
  }

  private cellOf(stored: string): Cell {
    const { type, book } = this;
    if (stored === "") return this.hasFormula && type !== "str" ? UNCOMPUTED : "";
    if (type === "s") return book.texts[Number(stored)] ?? this.refuse("a cell names a text that is not there");
    if (type === "b") return stored === "1" ? "true" : "false";
    if (type === "d") return stored.replace(/(T00:00:00(\.0+)?)?Z?$/, "");
    const number = type === "n" && !(stored.length > 15 && LONG_INTEGER.test(stored)) ? Number(stored) : Number.NaN;
    return Number.isNaN(number) ? stored : (book.styles[this.style] ?? PLAIN)(number, book.dayOfEpoch);
  }

  private refuse(fault: string): never {
    const reason = `sheet ${quoted(this.sheet.name)} is damaged: ${fault}`;
    throw new InputError(reason, { file: this.book.file.key, line: this.line });
  }
}

/** "C7" is in column 2. */
function columnOf(reference: string): number {
  let column = 0;
  for (let at = 0; reference.charCodeAt(at) >= 65; at++) column = 26 * column + (reference.charCodeAt(at) & 31);
  return column - 1;
}
