// The hot path of reading CSV. JavaScript would spend longer warming up than this takes over a few megabytes.
// The functions for one row or cell are exported too: that keeps them from being inlined, so that the engine can swap
// in their optimised code while the first long loop is still running.
import { reserve, set } from "../common/memory";
import { plainNumber } from "./number";
import { cellAt } from "./scan";
import { NO_ZONE, plainTime, zone } from "./time";

export { plainNumber } from "./number";
export { scan, scanRow, select } from "./scan";
export { plainTime } from "./time";

export function workspace(bytes: usize): usize {
  return reserve(bytes);
}

/** Writes a column's numbers: NaN for an empty cell, and Infinity for one that is not plain. Counts the latter. */
export function numbers(firstRow: i32, rows: i32, column: i32, mark: i32, text: usize, values: usize): i32 {
  let unread = 0;
  for (let row = 0; row < rows; row++) {
    const cell = cellAt(firstRow + row, column);
    let value: f64 = NaN;
    if (cell !== 0 && load<u32>(cell) !== load<u32>(cell, 4)) {
      value = plainNumber(text + load<u32>(cell), text + load<u32>(cell, 4), mark);
      if (isNaN(value)) {
        value = Infinity;
        unread++;
      }
    }
    set(values, row, value);
  }
  return unread;
}

/** Writes a column's times. Gives 1 if none has a zone, 2 if all have (and writes their offsets), and else 0. */
export function timestamps(firstRow: i32, rows: i32, column: i32, text: usize, times: usize, offsets: usize): i32 {
  let zoned = 0;
  for (let row = 0; row < rows; row++) {
    const cell = cellAt(firstRow + row, column);
    if (cell === 0) return 0;
    const time = plainTime(text + load<u32>(cell), text + load<u32>(cell, 4));
    if (isNaN(time)) return 0;
    set(times, row, time);
    if (zone === NO_ZONE) continue;
    store<i32>(offsets + ((row as usize) << 2), zone);
    zoned++;
  }
  if (zoned === 0) return 1;
  return zoned === rows ? 2 : 0;
}
