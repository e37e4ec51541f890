import { InputError, isInputError } from "../../base/errors.js";
import { quoted } from "../../base/wording.js";
import { isMissing, isNumber } from "../cells/number.js";
import type { ReadOptions } from "../options.js";
import { CsvBlock } from "./block.js";
import { Records, type ScanRequest } from "./records.js";

/** In order of preference: a comma is the likeliest to be part of a cell. */
const CANDIDATES = ["\t", ";", "|", ","];
/** The delimiter of a table with one column: a control character that text does not hold. */
const NO_DELIMITER = "\x1f";
const PROBE_ROWS = 40;
const PROBE_COLUMNS = 8;

type Head = Omit<ScanRequest, "delimiter">;

export function findDelimiter(head: Head, options: ReadOptions): string {
  if (options.delimiter) return { tab: "\t", space: " " }[options.delimiter] ?? options.delimiter;
  const declared = /^"?sep=([\t!#-/:-@|])"?[\r\n]/i.exec(head.bytes.toString("latin1", 0, 10));
  if (declared) return declared[1];
  const present = CANDIDATES.filter((candidate) => head.bytes.includes(candidate));
  const scores = present.map((candidate) => score(probe(head, candidate)));
  const best = scores.some(Boolean) ? present[scores.indexOf(Math.max(...scores))] : undefined;
  if (best && best !== ",") return best;
  const lines = probe(head, NO_DELIMITER);
  if (lines && isColumnOfNumbers(lines, head, options)) return NO_DELIMITER;
  return best ?? (score(probe(head, " ")) > 0 && !present.length ? " " : (present.at(-1) ?? NO_DELIMITER));
}

/** Undefined if the text makes no sense with this delimiter. The real scan reports why. */
function probe(head: Head, delimiter: string): CsvBlock | undefined {
  try {
    return new CsvBlock(new Records({ ...head, delimiter: delimiter.charCodeAt(0), maxRows: PROBE_ROWS }));
  } catch (error) {
    if (isInputError(error)) return undefined;
    throw error;
  }
}

/** A point for each row that is split, that has as many cells as the last, and that holds a number. */
function score(block: CsvBlock | undefined): number {
  if (!block) return 0;
  let split = 0;
  let points = 0;
  for (let row = 0; row < block.rows; row++) {
    const cells = block.cellsIn(row);
    if (cells < 2) continue;
    split++;
    if (cells === block.cellsIn(block.rows - 1)) points++;
    let column = Math.min(cells, PROBE_COLUMNS) - 1;
    while (column >= 0 && !isNumber(block.text(row, column))) column--;
    if (column >= 0) points++;
  }
  return split >= Math.min(3, block.rows / 2) ? split + points : 0;
}

/** Lines such as 12,5 are one number each, unless a header or a first column that counts upward says otherwise. */
function isColumnOfNumbers(block: CsvBlock, { file }: Head, options: ReadOptions): boolean {
  const last = block.rows - 1;
  if (last < 0 || ![last, last >> 1].some((row) => isNumber(block.text(row, 0)))) return false;
  const lines = Array.from({ length: block.rows }, (_, row) => block.text(row, 0));
  const first = lines.findIndex(isNumber);
  const body = lines.slice(first).filter((line) => !isMissing(line));
  if (body.filter(isNumber).length < 0.8 * body.length) return false;
  const withComma = body.filter((line) => line.includes(","));
  if (withComma.length === 0 || options.decimal === "comma")
    return !lines[first - 1]?.includes(",") || !withComma.length;
  if (first > 0) return !lines[first - 1].includes(",");
  if (withComma.length < body.length) return true;
  const leading = body.map((line) => Number.parseInt(line, 10));
  if (leading.every((count, row) => row === 0 || count > leading[row - 1])) return false;
  throw new InputError(
    `${quoted(withComma[0])} can be one number or two. Use --decimal comma for one, or --delimiter , for two`,
    { file, line: block.lines[0] },
  );
}
