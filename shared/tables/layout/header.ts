/** Finds the header among the first rows: below any title, above any row of units, or absent. */
import type { Notice } from "../../base/notices.js";
import { counted } from "../../base/wording.js";
import { commonKind, type Kind, kindOf } from "../cells/kind.js";
import { withoutFlag } from "../cells/number.js";
import type { FormatOptions } from "../options.js";
import { MARGIN_ROWS, type TopRows } from "../table.js";
import { isKnownName, isNamed, pointName } from "./names.js";

export interface Heading {
  readonly header: string[];
  readonly hasHeader: boolean;
  /** Among the top rows. */
  readonly firstData: number;
  readonly notes: string[];
  readonly warnings: Notice[];
}

interface HeaderRows {
  /** Absent if the table has no header. */
  readonly header?: number;
  readonly firstData: number;
}

const PROBE_ROWS = 60;
const PROBE_COLUMNS = 12;
const BODY_ROWS = 12;
const DETAIL_ROWS = 12;

interface Row {
  readonly cells: string[];
  readonly kinds: Kind[];
}

export function readHeading(top: TopRows, file: string, options: FormatOptions, hasComments = false): Heading {
  const rows = options.allText && options.header !== "no" ? firstFullRow(top) : findHeader(top, options.header);
  const { header, firstData } = rows;
  const above = header ?? firstData;
  const hasTitle = above > (/^sep=/i.test(top.text(0, 0)) ? 1 : 0);
  const message = `${file}: left out what stands above line ${top.lines[above]}, as a title or comments`;
  const units = header === undefined ? 0 : firstData - header - 1;
  return {
    header: namesOf(top, rows),
    hasHeader: header !== undefined,
    firstData,
    notes: [
      units > 0 ? `Skipped ${counted(units, "row")} of words between the header and line ${top.lines[firstData]}.` : "",
      header === undefined ? "Found no header, so the columns are named 1, 2 and so on (see --header)." : "",
    ].filter(Boolean),
    warnings: hasTitle || hasComments ? [{ code: "title-left-out", message }] : [],
  };
}

function namesOf(top: TopRows, { header, firstData }: HeaderRows): string[] {
  if (header !== undefined) return cellsOf(top, header).map((name) => name.trim());
  const widths = Array.from({ length: Math.min(9, top.rows - firstData) }, (_, row) => top.cellsIn(firstData + row));
  return Array.from({ length: widths.sort((a, b) => a - b)[widths.length >> 1] }, (_, column) => String(column + 1));
}

function cellsOf(block: TopRows, row: number, most = block.cellsIn(row)): string[] {
  return Array.from({ length: Math.min(block.cellsIn(row), most) }, (_, column) => block.text(row, column));
}

function findHeader(block: TopRows, expected: "yes" | "no" | undefined): HeaderRows {
  const rows: Row[] = [];
  const rowAt = (row: number): Row => {
    rows[row] ??= describe(block, row);
    return rows[row];
  };
  const count = rowsToProbe(block, rowAt);
  const bodyRows = Math.min(BODY_ROWS, Math.ceil(count / 2));
  const tail = Array.from({ length: bodyRows }, (_, index) => rowAt(count - 1 - index));
  const width = tail.map(({ cells }) => cells.length).sort((a, b) => a - b)[bodyRows >> 1];
  const body = Array.from({ length: width }, (_, column) => commonKind(tail.map(({ kinds }) => kinds[column])));

  let firstData = 0;
  while (firstData < count && !isData(rowAt(firstData), body)) firstData++;
  if (firstData === count) return expected === "no" ? { firstData: 0 } : firstFullRow(block);
  if (expected === "no") return { firstData };
  if (isNumberedHeader(rowAt(firstData), body)) return { header: firstData, firstData: firstData + 1 };

  const header = likeliestHeader(rows.slice(0, firstData), body);
  // Details such as "Exported,2024-02-01" can look like data. Familiar names a little further down overrule them.
  if (header === undefined || !isFamiliar(rows[header])) {
    for (let row = firstData + 1; row < Math.min(count, firstData + DETAIL_ROWS); row++) {
      if (isFamiliar(rowAt(row)) && !isData(rowAt(row), body)) return { header: row, firstData: row + 1 };
    }
  }
  if (header === undefined && expected === "yes") return { header: firstData, firstData: firstData + 1 };
  if (header === undefined) return { firstData };
  const onlyUnits = rows.slice(header + 1, firstData).every((row) => isUnits(row, body));
  return { header, firstData: onlyUnits ? firstData : header + 1 };
}

/** Ends among rows with a number: past a long preamble, and short of the notes below a short table. */
function rowsToProbe(block: TopRows, rowAt: (row: number) => Row): number {
  const hasNumber = (row: number): boolean => rowAt(row).kinds.some((kind) => kind === "number" || kind === "time");
  const usual = Math.min(block.rows, PROBE_ROWS);
  const most = Math.min(block.rows, PROBE_ROWS + MARGIN_ROWS);
  const isFull = (end: number): boolean =>
    [1, 2, 3, 6, 9, BODY_ROWS].every((back) => end >= back && hasNumber(end - back));
  for (let end = usual; end <= most; end += BODY_ROWS) if (isFull(end)) return end;
  for (let end = most; end > 1; end--) if (hasNumber(end - 1) && hasNumber(end - 2)) return end;
  return usual;
}

/** For a table of text, where the kinds of the cells tell nothing: the first row that is not a lone title. */
function firstFullRow(block: TopRows): HeaderRows {
  const isTitle = (row: number): boolean =>
    block.width > 1 && cellsOf(block, row).every((cell, column) => column === 0 || !cell);
  let header = 0;
  while (header < Math.min(block.rows, PROBE_ROWS) && isTitle(header)) header++;
  return header < Math.min(block.rows, PROBE_ROWS) ? { header, firstData: header + 1 } : { header: 0, firstData: 1 };
}

function isFamiliar({ cells }: Row): boolean {
  return cells.filter(isKnownName).length >= 2;
}

function describe(block: TopRows, row: number): Row {
  const cells = cellsOf(block, row, PROBE_COLUMNS);
  return { cells, kinds: cells.map((text) => kindOf(pointName(withoutFlag(text) ?? text))) };
}

/** A row with a time in its place is data whatever else it holds, so that a bad value is reported and not skipped. */
function isData({ cells, kinds }: Row, body: readonly Kind[]): boolean {
  const typed = body.flatMap((kind, column) => (kind === "number" || kind === "time" ? column : []));
  const timed = typed.filter((column) => body[column] === "time");
  if (timed.length > 0)
    return timed.some((column) => kinds[column] === "time" || /^\d+([-/.])\d+\1\d/.test(cells[column] ?? ""));
  if (body.length === 1) return body[0] === "number" && (kinds[0] === "number" || kinds[0] === "empty");
  const fits = typed.every((column) => kinds[column] === "number" || (kinds[column] ?? "empty") === "empty");
  return fits && cells.length > 1 && typed.some((column) => kinds[column] === "number");
}

/** Headers that hold numbers: "country,2021,2020,2015", "id,1,2,3", and the ",0,1" of pandas. */
function isNumberedHeader({ cells, kinds }: Row, body: readonly Kind[]): boolean {
  const first = kinds.indexOf("number");
  if (first < 1 || body.includes("time")) return false;
  const numbers = cells.slice(first, cells.findLastIndex(Boolean) + 1).map((name) => Number(pointName(name)));
  const step = numbers[1] - numbers[0];
  const isEven = numbers.every((number, at) => at === 0 || number === numbers[0] + at * step);
  const areYears =
    numbers.length >= 3 && numbers.every((number) => Number.isInteger(number) && number >= 1800 && number <= 2100);
  if (areYears && isEven && [1, -1, 5, 10].includes(step)) return true;
  if (!isEven || (numbers.length > 1 && step !== 1)) return false;
  if (cells[0] === "") return numbers[0] === 0 || numbers.length >= 3;
  return numbers.length >= 3 && isNamed(cells[0], "id");
}

/** The row with the most familiar names, then the most names, then the fewest numbers; the lowest of equals. */
function likeliestHeader(rows: readonly Row[], body: readonly Kind[]): number | undefined {
  const used = body.filter((kind) => kind !== "empty").length;
  let best: number | undefined;
  let bestScore = Number.NEGATIVE_INFINITY;
  rows.forEach(({ cells, kinds }, row) => {
    const filled = cells.filter(Boolean).length;
    if (cells.length < Math.min(2, used) || 2 * filled < used || /^sep=|^```/i.test(cells[0])) return;
    const distinct = new Set(cells.filter(Boolean)).size;
    const isFull = distinct >= used - (cells[0] === "" ? 1 : 0);
    const numbers = kinds.filter((kind) => kind === "number" || kind === "time").length;
    // Of the details above a statistical office's series, its title names it best.
    const familiar = /^title$/i.test(cells[0]) ? 1.5 : cells.filter(isKnownName).length;
    const score = (isFull ? 1e6 : 0) + 1e4 * familiar + 100 * Math.min(distinct, used) - numbers;
    if (score >= bestScore) [best, bestScore] = [row, score];
  });
  return best;
}

/** Words alone, in a table whose data would have a time or a second number in them. */
function isUnits({ kinds }: Row, body: readonly Kind[]): boolean {
  const isTelling = body.includes("time") || body.filter((kind) => kind === "number").length > 1;
  return isTelling && kinds.every((kind) => kind === "text" || kind === "empty");
}
