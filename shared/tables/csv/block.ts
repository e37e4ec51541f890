import { isUtf8 } from "node:buffer";
import { InputError } from "../../base/errors.js";
import { counted, quoted } from "../../base/wording.js";
import { decodeText, LabelSet } from "../cells/labels.js";
import type { DecimalMark } from "../options.js";
import type { Labels, Times, TopRows } from "../table.js";
import { unguardFormula } from "../write.js";
import type { Records } from "./records.js";

const QUOTE = 34;
const MARK_BYTES = { point: 46, comma: 44 };
/** Western words have an accent here and there. Other code pages, read as Windows-1252, give runs of them and symbols. */
const NOT_WESTERN = /[^ -~]{3}|[\x80-\x9f\ufffd]|[¡-¿×÷†-›][^ -~]|[^ -~\xa0][¢-¨¬¯±¶¸¼-¾×÷†‡‰]/;

/** The rows of some Records, from `firstRow` up to `endRow`. */
export class CsvBlock implements TopRows {
  readonly rows: number;
  readonly width: number;
  readonly lines: Int32Array;
  private readonly bytes: Buffer;
  private readonly bounds: Int32Array;
  private readonly firstCells: Int32Array;

  constructor(
    private readonly records: Records,
    private readonly firstRow = 0,
    endRow = records.rows,
  ) {
    this.rows = endRow - firstRow;
    this.width = records.width;
    this.lines = records.lines.subarray(firstRow, endRow);
    this.bytes = records.request.bytes;
    this.bounds = records.bounds;
    this.firstCells = records.firstCells.subarray(firstRow);
  }

  cellsIn(row: number): number {
    return this.firstCells[row + 1] - this.firstCells[row];
  }

  slice(from: number, to: number): CsvBlock {
    return new CsvBlock(this.records, this.firstRow + from, this.firstRow + to);
  }

  text(row: number, column: number): string {
    if (column >= this.cellsIn(row)) return "";
    const cell = 2 * (this.firstCells[row] + column);
    return this.decode(this.bounds[cell], this.bounds[cell + 1]);
  }

  labels(column: number): Labels {
    const { bytes, bounds, firstCells } = this;
    let row = 0;
    const labels = new LabelSet((start, end) => this.decode(start, end, this.lines[row]));
    const codes = new Int32Array(this.rows);
    for (; row < codes.length; row++) {
      const cell = firstCells[row] + column;
      codes[row] =
        cell < firstCells[row + 1]
          ? labels.codeOf(bytes, bounds[2 * cell], bounds[2 * cell + 1])
          : labels.codeOfText("");
    }
    return { names: labels.names, codes };
  }

  numbers(column: number, mark: DecimalMark, parse: (row: number) => number): Float64Array {
    const { values, unread } = this.records.numbers(this.firstRow, this.rows, column, MARK_BYTES[mark]);
    for (let done = 0, row = -1; done < unread; done++) {
      row = values.indexOf(Number.POSITIVE_INFINITY, row + 1);
      values[row] = parse(row);
    }
    return values;
  }

  timestamps(column: number): Times | undefined {
    return this.records.timestamps(this.firstRow, this.rows, column);
  }

  *markedRows(column: number): Iterable<number> {
    for (let row = this.nextMarked(0, column); row < this.rows; row = this.nextMarked(row + 1, column)) yield row;
  }

  checkWidth(least: number, most: number): void {
    if (this.records.narrowest >= least && this.width <= most) return;
    const { firstCells } = this;
    for (let row = 0; row < this.rows; row++) {
      const cells = firstCells[row + 1] - firstCells[row];
      if (cells < least)
        throw this.widthError(row, most, "the line is cut short, or is a note to delete, or starts another table");
      for (let column = most; column < cells; column++) {
        if (this.text(row, column) === "") continue;
        throw this.widthError(row, most, "a cell that holds the delimiter must be in quotes");
      }
    }
  }

  private nextMarked(from: number, column: number): number {
    const { bytes, bounds, firstCells } = this;
    for (let row = from; row < this.rows; row++) {
      const cell = firstCells[row] + column;
      if (cell >= firstCells[row + 1]) continue;
      for (let at = bounds[2 * cell]; at < bounds[2 * cell + 1]; at++) {
        if (bytes[at] === MARK_BYTES.point || bytes[at] === MARK_BYTES.comma) return row;
      }
    }
    return this.rows;
  }

  /** Each cell is UTF-8 if it can be, and else Windows-1252. With `line`, an unlikely result of the latter is refused. */
  private decode(start: number, end: number, line?: number): string {
    let text = decodeText(this.bytes, start, end);
    if (text.includes("\ufffd") && !isUtf8(this.bytes.subarray(start, end))) {
      // Unless it is streaming, Node 20 decodes this code page as Latin-1, which lacks the euro sign.
      text = new TextDecoder("windows-1252").decode(this.bytes.subarray(start, end), { stream: true });
      if (line !== undefined && NOT_WESTERN.test(text)) {
        const reason = `${quoted(text)} is neither UTF-8 nor Windows-1252. Name the encoding with --encoding, such as windows-1251 or shift_jis`;
        throw new InputError(reason, { file: this.records.request.file, line });
      }
    }
    return unguardFormula(this.bytes[start - 1] === QUOTE && text.includes('"') ? text.replaceAll('""', '"') : text);
  }

  private widthError(row: number, columns: number, hint: string): InputError {
    const reason = `has ${counted(this.cellsIn(row), "cell")} where the table has ${counted(columns, "column")}; ${hint}`;
    return new InputError(reason, { file: this.records.request.file, line: this.lines[row] });
  }
}
