/** Finds the header among the first rows: below any title, above any row of units, or absent. */
import { commonKind, type Kind, kindOf } from "../cells/kind.js";
import { isKnownName, isNamed } from "../layout/names.js";
import type { CsvBlock } from "./block.js";

export interface HeaderRows {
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

export function findHeader(block: CsvBlock, expected: "yes" | "no" | undefined): HeaderRows {
  const count = Math.min(block.rows, PROBE_ROWS);
  const rows: Row[] = [];
  const rowAt = (row: number): Row => {
    rows[row] ??= describe(block, row);
    return rows[row];
  };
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

/** For a table of text, where the kinds of the cells tell nothing: the first row that is not a lone title. */
export function firstFullRow(block: CsvBlock): HeaderRows {
  const isTitle = (row: number): boolean =>
    block.width > 1 && block.cells(row).every((cell, column) => column === 0 || !cell);
  let header = 0;
  while (header < Math.min(block.rows, PROBE_ROWS) && isTitle(header)) header++;
  return header < Math.min(block.rows, PROBE_ROWS) ? { header, firstData: header + 1 } : { header: 0, firstData: 1 };
}

function isFamiliar({ cells }: Row): boolean {
  return cells.filter(isKnownName).length >= 2;
}

function describe(block: CsvBlock, row: number): Row {
  const cells = Array.from({ length: Math.min(block.cellsIn(row), PROBE_COLUMNS) }, (_, column) =>
    block.text(row, column),
  );
  return { cells, kinds: cells.map(kindOf) };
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

/** Headers that hold numbers: "country,2019,2020,2021", "id,1,2,3", and the ",0,1" of pandas. */
function isNumberedHeader({ cells, kinds }: Row, body: readonly Kind[]): boolean {
  const first = kinds.indexOf("number");
  const numbers = cells.slice(first).map(Number);
  if (first < 1 || body.includes("time") || numbers.some((number, at) => number !== numbers[0] + at)) return false;
  if (cells[0] === "") return numbers[0] === 0 || numbers.length >= 3;
  return numbers.length >= 3 && ((numbers[0] >= 1800 && numbers[0] <= 2100) || isNamed(cells[0], "id"));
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
    const score =
      (isFull ? 1e6 : 0) + 1e4 * cells.filter(isKnownName).length + 100 * Math.min(distinct, used) - numbers;
    if (score >= bestScore) [best, bestScore] = [row, score];
  });
  return best;
}

/** Words alone, in a table whose data would have a time or a second number in them. */
function isUnits({ kinds }: Row, body: readonly Kind[]): boolean {
  const isTelling = body.includes("time") || body.filter((kind) => kind === "number").length > 1;
  return isTelling && kinds.every((kind) => kind === "text" || kind === "empty");
}
