import type { RawSeries } from "./raw.js";

/** Rows of any number of series from one file, in the file's order, with one array for each column. */
export interface RowBatch extends Omit<RawSeries, "id"> {
  /** Distinct, and each has at least one row. */
  readonly ids: readonly string[];
  /** Indexes into `ids`. */
  readonly rowIds: Int32Array;
}

/** Rows that lie together by id: those from starts[i] up to starts[i + 1] belong to ids[i], and there is at least one. */
export interface GroupedBatch extends Omit<RowBatch, "rowIds"> {
  readonly starts: Int32Array;
}

/** The rows of one series as a batch. */
export function batchOf({ id, ...rows }: RawSeries): GroupedBatch {
  return { ...rows, ids: [id], starts: Int32Array.of(0, rows.values.length) };
}

/** Rows `from` up to `to` of a series, as views of its arrays. */
export function sliceRows(rows: RawSeries, from: number, to: number): RawSeries {
  return {
    id: rows.id,
    times: rows.times.length > 0 ? rows.times.subarray(from, to) : rows.times,
    offsets: rows.offsets?.subarray(from, to),
    values: rows.values.subarray(from, to),
    covariates: rows.covariates.map((column) => column.subarray(from, to)),
    file: rows.file,
    lines: rows.lines.subarray(from, to),
  };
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

/** Some rows of a batch, with only the ids that they have. */
export function selectRows(batch: RowBatch, rows: Int32Array): RowBatch {
  const renumbered = new Map<number, number>();
  const rowIds = takeIntegers(batch.rowIds, rows).map(
    (id) => renumbered.get(id) ?? renumbered.set(id, renumbered.size).size - 1,
  );
  return { ...takeRows(batch, rows), ids: [...renumbered.keys()].map((id) => batch.ids[id]), rowIds };
}
