/** Reads a hierarchy from a table: a summing matrix, parent-child pairs, or a column for each level. */
import { InputError, isInputError } from "../../base/errors.js";
import { counted, quoted } from "../../base/wording.js";
import { hierarchyFromColumns } from "../../hierarchy/from-columns.js";
import { hierarchyFromMatrix, summingRow } from "../../hierarchy/from-matrix.js";
import { hierarchyFromPairs } from "../../hierarchy/from-pairs.js";
import type { Hierarchy } from "../../hierarchy/hierarchy.js";
import { MAX_LEVEL_COLUMNS } from "../../hierarchy/limits.js";
import type { Store } from "../../store/store.js";
import { readTable, type TextTable } from "../../tables/read.js";

const PARENT = /parent|aggregate|^from$/i;
const CHILD = /child|^to$/i;
const WEIGHT = /^([+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?|true|false|)$/i;

export async function readHierarchy(store: Store, key: string): Promise<Hierarchy> {
  const table = await readTable(store, key, { header: "yes" });
  try {
    return hierarchyOf(table);
  } catch (error) {
    throw isInputError(error) ? new InputError(error.reason, { ...error.place, file: key }) : error;
  }
}

function hierarchyOf(table: TextTable): Hierarchy {
  const { header, rows } = table;
  if (header.length < 2 || rows.length === 0) {
    throw new InputError("is not a hierarchy: expected a summing matrix, or two columns named parent and child");
  }
  if (header.length === 2) return hierarchyFromPairs(twoColumnPairs(table));
  const parent = header.findIndex((name) => /^parent([ _]?id)?$/i.test(name));
  const child = header.findIndex((name) => /^child([ _]?id)?$/i.test(name));
  if (parent >= 0 && child >= 0) return hierarchyFromPairs(pairsOf(withoutZeroWeights(table), parent, child));
  return rows[0].slice(1).every((cell) => WEIGHT.test(cell)) ? matrixOf(table) : levelsOf(table);
}

/** Pairs with a column of weights are a summing matrix written long. */
function withoutZeroWeights(table: TextTable): TextTable {
  const { header, rows, lines } = table;
  const column = header.findIndex((name) => /^weights?$/i.test(name));
  if (column < 0) return table;
  const weights = rows.map((cells) => weightOf(cells[column]));
  const other = weights.findIndex((weight) => weight !== 0 && weight !== 1);
  if (other >= 0) {
    const place = { line: lines[other], column: header[column] };
    throw new InputError("the weight of a pair must be 0 or 1; for others, use a summing matrix", place);
  }
  return { header, rows: rows.filter((_, row) => weights[row]), lines: lines.filter((_, row) => weights[row]) };
}

function weightOf(cell: string): number {
  if (cell === "0" || cell === "0.0") return 0;
  if (!WEIGHT.test(cell)) return Number.NaN;
  return /^[tf]/i.test(cell) ? Number(/^t/i.test(cell)) : Number(cell.replace(",", "."));
}

function matrixOf({ header, rows, lines }: TextTable): Hierarchy {
  const leafIds = header.slice(1);
  const summingRows = rows.map((cells, row) => {
    const entries = leafIds.map((column, leaf) => {
      const weight = weightOf(cells[leaf + 1] ?? "");
      if (Number.isFinite(weight)) return weight;
      throw new InputError(`${quoted(cells[leaf + 1])} is not a number`, { line: lines[row], column });
    });
    return summingRow(cells[0], entries);
  });
  return hierarchyFromMatrix(leafIds, summingRows);
}

/** Without telling names, the parents are the column that repeats itself more, and the first row may be a pair. */
function twoColumnPairs(table: TextTable): [string, string][] {
  const { header, rows, lines } = table;
  const [parent, child] = [PARENT, CHILD].map((pattern) => header.findIndex((name) => pattern.test(name)));
  const hasNoHeader = rows.some((cells) => cells.some((cell) => cell !== "" && header.includes(cell)));
  if (!hasNoHeader && (parent >= 0 || child >= 0)) {
    return parent >= 0 ? pairsOf(table, parent, 1 - parent) : pairsOf(table, 1 - child, child);
  }
  const whole = hasNoHeader ? { header, rows: [header, ...rows], lines: [1, ...lines] } : table;
  const distinct = (column: number): number => new Set(whole.rows.map((cells) => cells[column])).size;
  return distinct(0) <= distinct(1) ? pairsOf(whole, 0, 1) : pairsOf(whole, 1, 0);
}

function pairsOf({ header, rows, lines }: TextTable, parent: number, child: number): [string, string][] {
  return rows.map((cells, row) => {
    if (!cells[child]) throw new InputError("a pair has no child", { line: lines[row], column: header[child] });
    return [cells[parent] ?? "", cells[child]];
  });
}

/** The column whose cells are all different names the bottom series, and the others group them. */
function levelsOf({ header, rows }: TextTable): Hierarchy {
  const columns = header.map((name, column) => ({ name, labels: rows.map((cells) => cells[column] ?? "") }));
  const distinct = columns.filter(({ labels }) => new Set(labels).size === rows.length);
  const bottom = distinct.find(({ name }) => /^unique_id$/i.test(name)) ?? distinct.at(-1);
  if (!bottom || columns.length > MAX_LEVEL_COLUMNS + 1) {
    throw new InputError(
      `has ${counted(columns.length, "column")}, but is neither a summing matrix (an id, then numbers), nor pairs ` +
        "(parent, child), nor a row of labels for each bottom series",
    );
  }
  return hierarchyFromColumns(
    columns.filter((column) => column !== bottom),
    bottom.labels,
  );
}
