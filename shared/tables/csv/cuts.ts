/** Cuts by scanning, since only a scan from the start of a row can tell a line break in quotes from the end of a row. */
import { HEAD_BYTES } from "../bytes/file.js";
import type { TextFile } from "../bytes/text.js";
import { type Cut, type CutStretch, type FileRange, MARGIN_ROWS } from "../table.js";
import type { Scanned } from "./scan.js";

const LINE_FEED = 10;

export async function cutScanned(
  scanned: AsyncIterable<Scanned>,
  range: FileRange,
  chunkRows: number,
): Promise<CutStretch> {
  const cuts: Required<Cut>[] = [];
  let { start, firstLine } = range;
  let [end, nextLine, rows] = [start, firstLine, 0];
  for await (const { records, consumed } of scanned) {
    [end, nextLine, rows] = [range.start + consumed, records.nextLine, rows + records.rows];
    if (rows < chunkRows) continue;
    cuts.push({ range: { start, end, firstLine }, rows });
    [start, firstLine, rows] = [end, nextLine, 0];
  }
  if (rows > 0) cuts.push({ range: { start, end, firstLine }, rows });
  return { start: range.start, end, nextLine, cuts };
}

/** The parts of a whole text, from all its cuts in order. */
export function partsOfText(all: readonly Required<Cut>[], chunkRows: number): Cut[] {
  const cuts = [...all];
  // The notes below the data must all be in the last part, with some of the data.
  while (cuts.length > 1 && cuts[cuts.length - 1].rows <= Math.min(MARGIN_ROWS, chunkRows / 2)) {
    const [before, last] = cuts.splice(-2);
    cuts.push({ range: { ...before.range, end: last.range.end }, rows: before.rows + last.rows });
  }
  if (cuts.length <= 1) return [{ rows: cuts[0]?.rows ?? 0 }];
  return cuts.map(({ range, rows }, at) => ({
    range: { ...range, continues: at > 0, isContinued: at < cuts.length - 1 },
    rows,
  }));
}

export async function lineStart(file: TextFile, byte: number): Promise<number | undefined> {
  const from = Math.max(0, byte - HEAD_BYTES);
  const found = (await file.read(from, byte)).lastIndexOf(LINE_FEED);
  return found < 0 ? undefined : from + found + 1;
}
