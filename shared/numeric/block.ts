/** A dense row-major matrix. */
export interface Block {
  readonly rows: number;
  readonly columns: number;
  readonly values: Float64Array;
}

export function zeroBlock(rows: number, columns: number): Block {
  return { rows, columns, values: new Float64Array(rows * columns) };
}

export function copyBlock(block: Block): Block {
  return { ...block, values: block.values.slice() };
}

/** A view of one row. */
export function rowOf({ columns, values }: Block, row: number): Float64Array {
  return values.subarray(row * columns, (row + 1) * columns);
}

/** A copy of one column, as a block. */
export function columnOf({ rows, columns, values }: Block, column: number): Block {
  const result = zeroBlock(rows, 1);
  for (let row = 0; row < rows; row++) result.values[row] = values[row * columns + column];
  return result;
}

/** Row `to` of `target` += factor * row `from` of `source`. The two have the same number of columns. */
export function addRow(target: Block, to: number, factor: number, source: Block, from: number): void {
  const { columns, values } = target;
  const added = source.values;
  let i = to * columns;
  let j = from * columns;
  const end = i + columns;
  // Unrolled, because nearly all the time of a sparse solve is spent here.
  for (; i + 4 <= end; i += 4, j += 4) {
    values[i] += factor * added[j];
    values[i + 1] += factor * added[j + 1];
    values[i + 2] += factor * added[j + 2];
    values[i + 3] += factor * added[j + 3];
  }
  for (; i < end; i++, j++) values[i] += factor * added[j];
}

export function scaleRow({ columns, values }: Block, row: number, factor: number): void {
  for (let i = row * columns, end = i + columns; i < end; i++) values[i] *= factor;
}

/** target += factor * source. */
export function addBlock({ values }: Block, factor: number, source: Block): void {
  const added = source.values;
  for (let i = 0; i < values.length; i++) values[i] += factor * added[i];
}

export function dot(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}
