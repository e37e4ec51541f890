import { meanOf } from "../../numeric/summaries.js";
import type { History } from "../model.js";
import { type Calendar, calendarOf, cellsOf } from "./calendar.js";

/** A series folded by its calendar. Rows that hold too few points are left out. */
export interface FoldedTable {
  readonly slots: number;
  /** Row numbers, ascending. */
  readonly rows: Float64Array;
  /** `slots` values for each row. */
  readonly values: Float64Array;
  /** How far each row is trusted, from 0 to 1. */
  readonly weights: Float64Array;
  /** Below 1 for outlying rows, which then count less toward the shape but fully toward the level. */
  readonly robustWeights?: Float64Array;
}

export interface FoldedHistory {
  readonly history: History;
  readonly calendar: Calendar;
  /** The cell of each point. */
  readonly cells: Float64Array;
  readonly table: FoldedTable;
}

const FULL_ENOUGH = 0.9;
/** Rows of filled gaps keep a little weight, so that a fit exists inside a long gap. */
const FILLED_WEIGHT = 0.001;

export function foldHistory(history: History): FoldedHistory {
  const calendar = calendarOf(history);
  const cells = cellsOf(calendar, history.clock, 0, history.values.length);
  return { history, calendar, cells, table: foldTable(history.values, cells, calendar.slots, history.missing ?? []) };
}

export function foldTable(
  values: Float64Array,
  cells: Float64Array,
  slots: number,
  missing: readonly number[],
): FoldedTable {
  const firstRow = Math.floor(cells[0] / slots);
  const rowCount = Math.floor(cells[cells.length - 1] / slots) - firstRow + 2;
  const sums = new Float64Array(rowCount * slots);
  const counts = new Int32Array(rowCount * slots);
  const points = new Int32Array(rowCount);
  const filled = new Int32Array(rowCount);
  for (let at = 0; at < values.length; at++) {
    const cell = cells[at] - firstRow * slots;
    sums[cell] += values[at];
    counts[cell]++;
    points[Math.floor(cell / slots)]++;
  }
  for (const at of missing) filled[Math.floor(cells[at] / slots) - firstRow]++;
  const fullest = points.reduce((most, count) => Math.max(most, count), 0);
  const kept = [...points.keys()].filter((row) => points[row] >= FULL_ENOUGH * Math.min(fullest, slots));
  const folded = new Float64Array(kept.length * slots);
  kept.forEach((row, index) => {
    let cell = row * slots;
    while (counts[cell] === 0) cell++;
    // An empty slot, as at a clock change, repeats its neighbour.
    for (let slot = 0; slot < slots; slot++) {
      if (counts[row * slots + slot] > 0) cell = row * slots + slot;
      folded[index * slots + slot] = sums[cell] / counts[cell];
    }
  });
  return {
    slots,
    rows: Float64Array.from(kept, (row) => row + firstRow),
    values: folded,
    weights: Float64Array.from(kept, (row) => Math.max(FILLED_WEIGHT, 1 - filled[row] / points[row])),
  };
}

/** The last `count` rows, each reduced to its mean: enough to compare settings, at a fraction of the cost. */
export function rowMeans(table: FoldedTable, count: number): FoldedTable {
  const { slots } = table;
  const from = Math.max(0, table.rows.length - count);
  const rows = table.rows.subarray(from);
  const values = rows.map((_, at) => meanOf(table.values.subarray((from + at) * slots, (from + at + 1) * slots)));
  return { slots: 1, rows, values, weights: table.weights.subarray(from) };
}
