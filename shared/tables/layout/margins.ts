/** Totals, sources and notes above the first row of data and below the last. Amid the data, such a row is an error. */
import { InputError } from "../../base/errors.js";
import type { Notice } from "../../base/notices.js";
import { counted, quoted } from "../../base/wording.js";
import { commonKind, type Kind, kindOf } from "../cells/kind.js";
import { isNumber, withoutFlag } from "../cells/number.js";
import { isTime } from "../cells/time.js";
import { type CellBlock, type FileRange, MARGIN_ROWS, type Sample, type Table, type Warn } from "../table.js";

type RowTest = (block: CellBlock, row: number) => boolean;

const TOTAL = /\b(total|sum|average|avg|mean|median|min|max|count|ytd|year|source)/i;
/** `2024-13-01`, `2024-0`, `31 Feb 2024`, `2024 Q5` and `Okt 2024`: wrong or foreign, but meant as times. */
const MEANT_AS_TIME = /^(\d+[-/.]\d|\d+-?$|(\d{1,4}[ .-]*)?\p{L}{1,9}[ .-]*\d{1,4}$|\d{4}[ -]\p{L}{1,9}$)/u;
const PROBE_ROWS = 9;
const PROBE_COLUMNS = 12;

/** `Total,720.7` and `"10:15",52.1`: none of `columns` holds anything like a date. */
export function lacksTime(columns: readonly number[]): RowTest {
  const isDated = (text: string): boolean =>
    isNumber(text) || isTime(text) || (MEANT_AS_TIME.test(text) && !TOTAL.test(text));
  return (block, row) => !columns.some((column) => isDated(block.text(row, column)));
}

/** In a table without times, `Source: a survey`: words and no number. Where rows are series, so is a lone `Notes`. */
export function isRemark(rowsAreSeries: boolean): RowTest {
  return (block, row) => {
    const cells = Array.from({ length: block.width }, (_, column) => block.text(row, column));
    if (cells.some((text) => isNumber(withoutFlag(text) ?? text))) return false;
    const isLone = rowsAreSeries && cells.every((text, column) => column === 0 || text === "");
    return isLone || cells.some((text) => /\S[ :]/.test(text) && kindOf(text) === "text");
  };
}

/** For guessing the columns, before it is known which holds the time. To cut too much does no harm here. */
export function trimmedSample(sample: Sample): Sample {
  const { block } = sample;
  if (!block.slice) return sample;
  const rows = [...Array(Math.min(block.rows, PROBE_ROWS)).keys()];
  const kinds = kindsIn(block, 0).map((_, column) => commonKind(rows.map((row) => kindOf(block.text(row, column)))));
  const dated = [...kinds.keys()].filter((column) => kinds[column] === "time");
  const keys = dated.length === 0 && kinds[0] === "number" && kinds.length > 1 ? [0] : dated;
  const isMargin = keys.length > 0 ? lacksTime(keys) : isRemark(false);
  const [from, to] = [leading(block, isMargin), block.rows - trailing(block, isMargin)];
  return from < to && to - from < block.rows ? { ...sample, block: block.slice(from, to) } : sample;
}

/** The blocks of a table's range, short of its margins. Any more rows than a margin may have are left to be refused. */
export async function* withoutMargins(
  { key }: Table,
  blocks: AsyncIterable<CellBlock>,
  range: FileRange | undefined,
  isMargin: RowTest,
  warn: Warn,
): AsyncIterable<CellBlock> {
  let below: CellBlock[] = [];
  let hasData = Boolean(range?.continues);
  for await (const block of blocks) {
    if (block.rows === 0) continue;
    if (!block.slice) {
      yield block;
      continue;
    }
    const to = block.rows - (range?.isContinued ? 0 : trailing(block, isMargin));
    if (to === 0 && hasData && rowsIn(below) + block.rows <= MARGIN_ROWS) {
      below.push(block);
      continue;
    }
    const from = hasData || to === 0 ? 0 : leading(block, isMargin);
    if (from > 0) warn(marginNotice("above", key, [block.slice(0, from)]));
    yield* below;
    const isWhole = to === 0 || to - from === block.rows;
    yield isWhole ? block : block.slice(from, to);
    below = isWhole || to === block.rows ? [] : [block.slice(to, block.rows)];
    hasData = true;
  }
  if (below.length === 0) return;
  refuseSecondTable(key, below);
  warn(marginNotice("below", key, below));
}

function leading(block: CellBlock, isMargin: RowTest): number {
  return countWhile(block.rows, (row) => isMargin(block, row));
}

function trailing(block: CellBlock, isMargin: RowTest): number {
  return countWhile(block.rows, (back) => isMargin(block, block.rows - 1 - back));
}

/** Zero for more than a margin may have. */
function countWhile(rows: number, passes: (at: number) => boolean): number {
  let count = 0;
  while (count < rows && passes(count)) if (++count > MARGIN_ROWS) return 0;
  return count;
}

function rowsIn(blocks: readonly CellBlock[]): number {
  return blocks.reduce((sum, { rows }) => sum + rows, 0);
}

function kindsIn(block: CellBlock, row: number): Kind[] {
  return Array.from({ length: Math.min(block.width, PROBE_COLUMNS) }, (_, column) => kindOf(block.text(row, column)));
}

function marginNotice(side: "above" | "below", file: string, blocks: readonly CellBlock[]): Notice {
  const [first] = blocks;
  const text = kindsIn(first, 0).map((_, column) => first.text(0, column));
  const start = `line ${first.lines[0]}, ${quoted(text.filter(Boolean).join(", "))}`;
  const rows = rowsIn(blocks);
  const message = `${file}: left out ${rows > 1 ? `${counted(rows, "line")} from ` : ""}${start}, ${side} the data`;
  return side === "above" ? { code: "lines-above", message } : { code: "lines-below", message };
}

/** A header such as `Town,Users` over rows of numbers that are not totals. */
function refuseSecondTable(file: string, blocks: readonly CellBlock[]): void {
  const rows = blocks.flatMap((block) =>
    Array.from(block.lines, (line, row) => ({ line, label: block.text(row, 0), kinds: kindsIn(block, row) })),
  );
  const isEntry = (at: number): boolean => rows[at]?.kinds.includes("number") && !TOTAL.test(rows[at].label);
  const header = rows.find(
    ({ kinds }, at) =>
      kinds[0] === "text" && kinds[1] === "text" && !kinds.includes("number") && isEntry(at + 1) && isEntry(at + 2),
  );
  if (!header) return;
  const reason =
    "a second table starts here: the file is a report of several sections. Save the one to forecast as a file of its own";
  throw new InputError(reason, { file, line: header.line });
}
