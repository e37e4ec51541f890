/** Whose rows a batch holds, and how they move to their places among sorted rows. Ids are known by their numbers. */
import type { RowColumn } from "./packed.js";

export interface Owners {
  readonly numbers: Int32Array;
  readonly rows: number;
  /**
   * The rows from starts[i] up to starts[i + 1] belong to numbers[i]. Absent where the ids take a row each in turn,
   * again and again, as they do in a table sorted by time.
   */
  readonly starts?: Int32Array;
}

/** The number of an id whose rows are not wanted. */
export const LEFT_OUT = -1;
/** From this length, a stretch is copied faster at once than row by row. */
const BULK_ROWS = 32;

/** `rowIds` are places in `numberOfId`. */
export function ownersOf(rowIds: Int32Array, numberOfId: Int32Array): Owners {
  const rows = rowIds.length;
  if (numberOfId.length === 1) return { numbers: numberOfId, rows, starts: Int32Array.of(0, rows) };
  if (takeTurns(rowIds, numberOfId.length)) return { numbers: numberOfId, rows };
  const stretches = countStretches(rowIds);
  const numbers = new Int32Array(stretches);
  if (stretches === rows) {
    for (let row = 0; row < rows; row++) numbers[row] = numberOfId[rowIds[row]];
    return { numbers, rows };
  }
  const starts = new Int32Array(stretches + 1).fill(rows, stretches);
  for (let row = 0, stretch = 0; row < rows; row++) {
    if (row > 0 && rowIds[row] === rowIds[row - 1]) continue;
    numbers[stretch] = numberOfId[rowIds[row]];
    starts[stretch++] = row;
  }
  return { numbers, rows, starts };
}

function takeTurns(rowIds: Int32Array, ids: number): boolean {
  for (let row = 0, id = 0; row < rowIds.length; row++, id = id + 1 === ids ? 0 : id + 1) {
    if (rowIds[row] !== id) return false;
  }
  return true;
}

function countStretches(rowIds: Int32Array): number {
  let stretches = 0;
  for (let row = 0; row < rowIds.length; row++) if (row === 0 || rowIds[row] !== rowIds[row - 1]) stretches++;
  return stretches;
}

/**
 * Adds each owner's rows to its id's entry in `next`. If that held each id's first free row, `places` gets the row at
 * which each owner's rows go.
 */
export function advance({ numbers, rows, starts }: Owners, next: Int32Array, places?: Int32Array): void {
  const turns = Math.floor(rows / numbers.length);
  const inLastTurn = rows % numbers.length;
  for (let at = 0; at < numbers.length; at++) {
    const number = numbers[at];
    if (places) places[at] = number === LEFT_OUT ? LEFT_OUT : next[number];
    if (number !== LEFT_OUT) next[number] += starts ? starts[at + 1] - starts[at] : at < inLastTurn ? turns + 1 : turns;
  }
}

export function move(values: RowColumn, { starts, rows }: Owners, places: Int32Array, target: RowColumn): void {
  if (starts) moveStretches(values, starts, places, target);
  else moveTurns(values, rows, places, target);
}

/** Id by id, so that each one's rows are written side by side. */
function moveTurns(values: RowColumn, rows: number, places: Int32Array, target: RowColumn): void {
  const ids = places.length;
  for (let at = 0; at < ids; at++) {
    for (let row = at, place = places[at]; row < rows; row += ids) target[place++] = values[row];
  }
}

function moveStretches(values: RowColumn, starts: Int32Array, places: Int32Array, target: RowColumn): void {
  for (let at = 0; at < places.length; at++) {
    let place = places[at];
    if (place === LEFT_OUT) continue;
    const end = starts[at + 1];
    if (end - starts[at] >= BULK_ROWS) target.set(values.subarray(starts[at], end), place);
    else for (let row = starts[at]; row < end; row++) target[place++] = values[row];
  }
}
