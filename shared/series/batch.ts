import type { RawSeries } from "./raw.js";

/** Rows of any number of series from one file, in the file's order, with one array for each column. */
export interface RowBatch extends Omit<RawSeries, "id"> {
  /** Distinct, and each has at least one row. */
  readonly ids: readonly string[];
  /** Indexes into `ids`. */
  readonly rowIds: Int32Array;
}

/** Rows `from` up to `to` of a batch, which all belong to one id, as views of its arrays. */
export function sliceRows(rows: Omit<RawSeries, "id">, id: string, from: number, to: number): RawSeries {
  return {
    id,
    times: rows.times.length > 0 ? rows.times.subarray(from, to) : rows.times,
    offsets: rows.offsets?.subarray(from, to),
    values: rows.values.subarray(from, to),
    covariates: rows.covariates.map((column) => column.subarray(from, to)),
    file: rows.file,
    lines: rows.lines.subarray(from, to),
  };
}

/** One fragment for each id, in the order of `ids`. Rows that already lie together are not copied. */
export function groupRows(batch: RowBatch): RawSeries[] {
  const { ids, rowIds } = batch;
  if (ids.length === 1) return [sliceRows(batch, ids[0], 0, rowIds.length)];
  const starts = new Int32Array(ids.length + 1);
  let together = true;
  for (let row = 0; row < rowIds.length; row++) {
    starts[rowIds[row] + 1]++;
    if (row > 0 && rowIds[row] < rowIds[row - 1]) together = false;
  }
  for (let index = 0; index < ids.length; index++) starts[index + 1] += starts[index];
  const rows = together ? batch : takeRows(batch, countingOrder(rowIds, starts.slice()));
  return ids.map((id, index) => sliceRows(rows, id, starts[index], starts[index + 1]));
}

function countingOrder(rowIds: Int32Array, next: Int32Array): Int32Array {
  const order = new Int32Array(rowIds.length);
  for (let row = 0; row < rowIds.length; row++) order[next[rowIds[row]]++] = row;
  return order;
}

/** Copies of the columns with their rows in the given order. */
export function takeRows(rows: Omit<RawSeries, "id">, order: Int32Array): Omit<RawSeries, "id"> {
  return {
    times: rows.times.length > 0 ? takeNumbers(rows.times, order) : rows.times,
    offsets: rows.offsets && takeIntegers(rows.offsets, order),
    values: takeNumbers(rows.values, order),
    covariates: rows.covariates.map((column) => takeNumbers(column, order)),
    file: rows.file,
    lines: takeIntegers(rows.lines, order),
  };
}

function takeNumbers(column: Float64Array, order: Int32Array): Float64Array {
  const taken = new Float64Array(order.length);
  for (let row = 0; row < order.length; row++) taken[row] = column[order[row]];
  return taken;
}

function takeIntegers(column: Int32Array, order: Int32Array): Int32Array {
  const taken = new Int32Array(order.length);
  for (let row = 0; row < order.length; row++) taken[row] = column[order[row]];
  return taken;
}
