import { isUtf8 } from "node:buffer";
import { InputError } from "../../base/errors.js";
import { counted } from "../../base/wording.js";
import { MAX_LINE_BYTES } from "../limits.js";
import type { ReadOptions } from "../options.js";
import type { Cut, FileRange, Table } from "../table.js";
import { CsvBlock } from "./block.js";
import { findDelimiter } from "./delimiter.js";
import { findHeader, firstFullRow, type HeaderRows } from "./header.js";
import { Records } from "./records.js";
import { type Scanned, scanText } from "./scan.js";
import { BLOCK_BYTES, isSeekable, openText, type StoredFile, type TextFile, textBetween, textHead } from "./text.js";

export const SAMPLE_BYTES = 256 * 1024;
/** How much text to look at, and the lines that are enough: more text only where the lines are very long. */
const SAMPLE_SIZES = [
  { size: SAMPLE_BYTES, lines: 16 },
  { size: BLOCK_BYTES, lines: 3 },
  { size: 2 * MAX_LINE_BYTES + BLOCK_BYTES, lines: 0 },
];
const BYTE_ORDER_MARK = Buffer.from([0xef, 0xbb, 0xbf]);

/** `allText` is for tables that need hold no numbers, and whose first full row is the header. */
export async function openCsv(stored: StoredFile, options: ReadOptions, allText: boolean): Promise<Table> {
  const file = await openText(stored, options.encoding);
  const { bytes, final, skipped } = await readHead(file);
  const head = { file: file.key, bytes, final, firstLine: 1 };
  const delimiter = findDelimiter(head, options);
  const records = new Records({ ...head, delimiter: delimiter.charCodeAt(0) });
  if (records.rows === 0) {
    throw new InputError(final ? "is empty" : "has no rows near its start", { file: file.key });
  }
  const top = new CsvBlock(records);
  const rows = allText && options.header !== "no" ? firstFullRow(top) : findHeader(top, options.header);
  const above = new Records({ ...records.request, maxRows: rows.firstData });
  const sample = new CsvBlock(records, rows.firstData);
  const complete = final && records.consumed === bytes.length;
  const whole: FileRange = { start: skipped + above.consumed, end: file.size, firstLine: above.nextLine };
  const scan = ({ start, end, firstLine }: FileRange, maxRows?: number): AsyncIterable<Scanned> =>
    scanText(textBetween(file, start, end), { file: file.key, delimiter: delimiter.charCodeAt(0), firstLine, maxRows });
  return {
    key: file.key,
    header: namesOf(top, rows),
    hasHeader: rows.header !== undefined,
    delimiter,
    notes: notesOn(file, top, rows, bytes.subarray(0, records.consumed)),
    sample: async () => ({ block: sample, complete }),
    async *blocks(_columns, range) {
      if (complete && !range) yield sample;
      else for await (const { records } of scan(range ?? whole)) yield new CsvBlock(records);
    },
    async cut(chunkRows) {
      const estimate = complete ? sample.rows : Math.ceil((records.rows * file.size) / records.consumed);
      const isSmall = complete || (isSeekable(file) && file.size <= 4 * BLOCK_BYTES);
      if (isSmall && estimate <= chunkRows) return [{ rows: estimate }];
      return cutText(file, scan(whole, chunkRows), whole, chunkRows);
    },
  };
}

async function readHead(file: TextFile): Promise<{ bytes: Buffer; final: boolean; skipped: number }> {
  for (let attempt = 0; ; attempt++) {
    const { size, lines } = SAMPLE_SIZES[attempt];
    const { bytes, final } = await textHead(file, size);
    if (!final && !hasLines(bytes, 10, lines) && !hasLines(bytes, 13, lines)) continue;
    const skipped = bytes.subarray(0, 3).equals(BYTE_ORDER_MARK) ? 3 : 0;
    return { bytes: bytes.subarray(skipped), final, skipped };
  }
}

function hasLines(bytes: Buffer, lineEnd: number, lines: number): boolean {
  for (let found = 0, at = -1; found < lines; found++) {
    at = bytes.indexOf(lineEnd, at + 1);
    if (at < 0) return false;
  }
  return true;
}

function namesOf(top: CsvBlock, { header, firstData }: HeaderRows): string[] {
  if (header !== undefined) return top.cells(header).map((name) => name.trim());
  const widths = Array.from({ length: Math.min(9, top.rows - firstData) }, (_, row) => top.cellsIn(firstData + row));
  return Array.from({ length: widths.sort((a, b) => a - b)[widths.length >> 1] }, (_, column) => String(column + 1));
}

function notesOn(file: TextFile, top: CsvBlock, { header, firstData }: HeaderRows, text: Buffer): string[] {
  const above = header ?? firstData;
  const below = header === undefined ? 0 : firstData - header - 1;
  return [
    isUtf8(text) ? "" : `Read ${file.key} as Windows-1252 where it is not UTF-8 (see --encoding).`,
    above > 0 ? `Skipped what stands above line ${top.lines[above]}, as a title.` : "",
    below > 0 ? `Skipped ${counted(below, "row")} of words between the header and line ${top.lines[firstData]}.` : "",
    top.width === 1 && top.lines[top.rows - 1] - top.lines[firstData] >= top.rows - firstData
      ? "Skipped blank lines between the numbers; write NA where one stands for a missing value."
      : "",
    header === undefined ? "Found no header, so the columns are named 1, 2 and so on (see --header)." : "",
  ].filter(Boolean);
}

/** Cuts by scanning, since only a scan from the start can tell a line break in quotes from the end of a row. */
async function cutText(
  file: TextFile,
  scanned: AsyncIterable<Scanned>,
  whole: FileRange,
  chunkRows: number,
): Promise<Cut[]> {
  const cuts: Cut[] = [];
  let range = whole;
  let rows = 0;
  for await (const { records, consumed } of scanned) {
    const end = whole.start + consumed;
    rows += records.rows;
    if (rows < chunkRows || !isSeekable(file)) continue;
    cuts.push({ range: { ...range, end }, rows });
    range = { start: end, end: whole.end, firstLine: records.nextLine };
    rows = 0;
  }
  if (cuts.length === 0) return [{ rows }];
  return rows > 0 ? [...cuts, { range, rows }] : cuts;
}
