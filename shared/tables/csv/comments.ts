/** Comments above a table, whose punctuation says nothing of its delimiter or its header. */
import { isNumber } from "../cells/number.js";
import { CsvBlock } from "./block.js";
import { Records, type ScanRequest } from "./records.js";

const QUOTE = 34;

type Head = Omit<ScanRequest, "delimiter">;

/** Lines such as `# Source: …` and `% Units: …`, and blank ones. `#1001` is an order's number. */
const COMMENT = /[ \t]*(?:[#%](?!\d)[^\r\n]*)?(?:\r\n?|\n)/y;

/** Where each comment at the top starts, and last where the text after them does. */
export function commentStarts({ bytes }: Head): number[] {
  const starts = [0];
  if (!/^\s*[#%]/.test(bytes.toString("latin1", 0, 64))) return starts;
  const text = bytes.toString("latin1");
  COMMENT.lastIndex = 0;
  while (COMMENT.test(text)) starts.push(COMMENT.lastIndex);
  return (starts.at(-1) as number) < text.length ? starts : [0];
}

export function headFrom(head: Head, starts: readonly number[], line: number): Head {
  return { ...head, bytes: head.bytes.subarray(starts[line]), firstLine: line + 1 };
}

/**
 * The text from the table on. It takes back the last comments if they have the table's columns: a header such as
 * `# date,load`, and rows whose ids start with the mark.
 */
export function withoutComments(head: Head, starts: readonly number[], delimiter: string): Head {
  const rowAt = (from: Head): CsvBlock =>
    new CsvBlock(new Records({ ...from, delimiter: delimiter.charCodeAt(0), maxRows: 1 }));
  let line = starts.length - 1;
  const after = line > 0 ? rowAt(headFrom(head, starts, line)) : undefined;
  const width = after?.rows ? after.cellsIn(0) : 0;
  // Between spaces, the mark of `# year value` would be a column of its own.
  const bytes = delimiter === " " && line > 0 ? Buffer.from(head.bytes) : head.bytes;
  for (let isData = true; isData && line > 0; line--) {
    const text = bytes.subarray(starts[line - 1], starts[line]);
    const mark = /^\s*[#%]\s/.exec(text.toString("latin1"))?.[0].length;
    if (delimiter === " " && mark) text.fill(" ", 0, mark - 1);
    const row = text.filter((byte) => byte === QUOTE).length % 2 === 0 && rowAt({ ...head, bytes: text, final: true });
    if (!row || row.rows === 0 || row.cellsIn(0) !== width || (width === 1 && !after?.text(0, 0).match(/^[\d+.-]/)))
      break;
    isData = !mark && isNumber(row.text(0, width - 1));
  }
  return headFrom({ ...head, bytes }, starts, line);
}
