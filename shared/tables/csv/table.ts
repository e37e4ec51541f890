import { isUtf8 } from "node:buffer";
import { InputError } from "../../base/errors.js";
import { BLOCK_BYTES, HEAD_BYTES } from "../bytes/file.js";
import { isSeekable, type TextFile, textBetween, textHead } from "../bytes/text.js";
import { readHeading } from "../layout/header.js";
import { namesKey } from "../layout/names.js";
import { MAX_LINE_BYTES } from "../limits.js";
import type { FormatOptions } from "../options.js";
import type { CutStretch, FileRange, Table } from "../table.js";
import { CsvBlock } from "./block.js";
import { commentStarts, headFrom, withoutComments } from "./comments.js";
import { cutScanned, lineStart, partsOfText } from "./cuts.js";
import { findDelimiter } from "./delimiter.js";
import { Records } from "./records.js";
import { type Scanned, scanText } from "./scan.js";

/** How much text to look at, and the lines that are enough: more text only where the lines are very long. */
const SAMPLE_SIZES = [
  { size: HEAD_BYTES, lines: 16 },
  { size: BLOCK_BYTES, lines: 3 },
  { size: 2 * MAX_LINE_BYTES + BLOCK_BYTES, lines: 0 },
];
const BYTE_ORDER_MARK = Buffer.from([0xef, 0xbb, 0xbf]);

export async function openCsv(file: TextFile, options: FormatOptions): Promise<Table> {
  const { bytes, final, skipped } = await readHead(file);
  const head = { file: file.key, bytes, final, firstLine: 1 };
  const comments = commentStarts(head);
  const delimiter = findDelimiter(headFrom(head, comments, comments.length - 1), options);
  const text = withoutComments(head, comments, delimiter);
  const records = new Records({ ...text, delimiter: delimiter.charCodeAt(0) });
  if (records.rows === 0) {
    throw new InputError(final ? "is empty" : "has no rows near its start", { file: file.key });
  }
  const { header, firstData, notes, ...heading } = readHeading(
    new CsvBlock(records),
    file.key,
    options,
    text.firstLine > 1,
  );
  const above = new Records({ ...records.request, maxRows: firstData });
  const sample = new CsvBlock(records, firstData);
  const complete = final && records.consumed === text.bytes.length;
  const start = skipped + bytes.length - text.bytes.length + above.consumed;
  const whole: FileRange = { start, end: file.size, firstLine: above.nextLine };
  const scan = (
    { start, end, firstLine }: FileRange,
    maxRows?: number,
    isContinued?: boolean,
  ): AsyncIterable<Scanned> =>
    scanText(
      textBetween(file, start, end),
      { file: file.key, delimiter: delimiter.charCodeAt(0), firstLine, maxRows },
      isContinued,
    );
  const cut = (rows: number, range: FileRange): Promise<CutStretch> =>
    cutScanned(scan(range, rows, range.end < file.size), range, rows);
  return {
    ...heading,
    key: file.key,
    header: hasRowNames(header, sample, delimiter, text.bytes[above.consumed]) ? ["", ...header] : header,
    delimiter,
    notes: [...notesOn(file, sample, text.bytes.subarray(0, records.consumed)), ...notes],
    sample: async () => ({ block: sample, complete }),
    async *blocks(_columns, range) {
      if (complete && !range) yield sample;
      else for await (const { records } of scan(range ?? whole)) if (records.rows > 0) yield new CsvBlock(records);
    },
    async cut(chunkRows) {
      const estimate = complete ? sample.rows : Math.ceil((records.rows * file.size) / records.consumed);
      const isSmall = complete || (isSeekable(file) && file.size <= 4 * BLOCK_BYTES);
      if (isSmall && estimate <= chunkRows) return [{ rows: estimate }];
      const { cuts } = await cut(chunkRows, whole);
      return isSeekable(file)
        ? partsOfText(cuts, chunkRows)
        : [{ rows: cuts.reduce((sum, { rows }) => sum + rows, 0) }];
    },
    stretches: isSeekable(file) ? { whole, lineStart: (byte) => lineStart(file, byte), cut } : undefined,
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

/**
 * R heads every column but that of its row names: `"Date";"Power"` over `"501";2023-05-01;1.036`. Between commas they
 * must be in quotes, since `1,2,5` may as well hold a decimal comma.
 */
function hasRowNames(header: readonly string[], sample: CsvBlock, delimiter: string, firstByte: number): boolean {
  const { rows } = sample;
  if (rows === 0 || (delimiter === "," && firstByte !== '"'.charCodeAt(0))) return false;
  for (let row = 0; row < rows; row++) if (sample.cellsIn(row) !== header.length + 1) return false;
  const { names } = sample.labels(0);
  const isLastFilled = sample.labels(header.length).names.some(Boolean);
  return isLastFilled && names.length === rows && (/^\d+$/.test(names[0]) || !namesKey(header[0]));
}

function notesOn(file: TextFile, { width, lines, rows }: CsvBlock, text: Buffer): string[] {
  return [
    isUtf8(text) ? "" : `Read ${file.key} as Windows-1252 where it is not UTF-8 (see --encoding).`,
    width === 1 && lines[rows - 1] - lines[0] >= rows
      ? "Skipped blank lines between the numbers; write NA where one stands for a missing value."
      : "",
  ].filter(Boolean);
}
