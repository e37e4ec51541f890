/** A sparse matrix by rows: row i holds the entries from `starts[i]` up to `starts[i + 1]`. */
export interface SparseRows {
  readonly starts: Int32Array;
  readonly columns: Int32Array;
  readonly weights: Float64Array;
}

/** Calls `add` once for each entry. It is run twice, and must give the same entries both times. */
export type EntrySource = (add: (row: number, column: number, weight: number) => void) => void;

/** Within a row, entries keep the order in which they were given. */
export function sparseRows(rows: number, entries: EntrySource): SparseRows {
  const starts = new Int32Array(rows + 1);
  entries((row) => {
    starts[row + 1]++;
  });
  for (let row = 0; row < rows; row++) starts[row + 1] += starts[row];
  const columns = new Int32Array(starts[rows]);
  const weights = new Float64Array(starts[rows]);
  const next = starts.slice();
  entries((row, column, weight) => {
    columns[next[row]] = column;
    weights[next[row]++] = weight;
  });
  return { starts, columns, weights };
}

export function transpose({ starts, columns, weights }: SparseRows, columnCount: number): SparseRows {
  return sparseRows(columnCount, (add) => {
    for (let row = 0; row + 1 < starts.length; row++) {
      for (let at = starts[row]; at < starts[row + 1]; at++) add(columns[at], row, weights[at]);
    }
  });
}

/** A view of the columns in which a row has entries. */
export function columnsIn({ starts, columns }: SparseRows, row: number): Int32Array {
  return columns.subarray(starts[row], starts[row + 1]);
}
