/** Columns in fewer bytes, for the way from one round to the next. Nothing is lost. */

export type RowColumn = Float64Array | Int32Array;

/** (first, step, count) for each stretch of equal steps: what times and lines usually are. */
interface Progressions {
  readonly length: number;
  readonly stretches: Float64Array;
}

/** It survives encodePacket. Bytes stand for a column of small counts, as sales usually are. */
export type PackedColumn = RowColumn | Uint8Array | Progressions;

/** Stretches shorter than this on average would save too little. */
const SHORTEST_STRETCH = 8;

export function packSteps(column: RowColumn): PackedColumn {
  const stretches: number[] = [];
  for (let start = 0, count = 1; start < column.length; start += count) {
    if ((stretches.length / 3) * SHORTEST_STRETCH > column.length) return column;
    const first = column[start];
    const step = start + 1 < column.length ? column[start + 1] - first : 0;
    if (!Number.isFinite(step)) return column;
    count = 1;
    while (start + count < column.length && column[start + count] === first + step * count) count++;
    stretches.push(first, step, count);
  }
  return { length: column.length, stretches: Float64Array.from(stretches) };
}

export function packCounts(column: RowColumn): PackedColumn {
  for (let row = 0; row < column.length; row++) if (!Object.is(column[row], column[row] & 255)) return column;
  return new Uint8Array(column);
}

/** `roomFor` gives the array to fill, and is not asked if the column was left as it is. */
export function unpack(packed: PackedColumn, roomFor: (length: number) => RowColumn): RowColumn {
  if (packed instanceof Float64Array || packed instanceof Int32Array) return packed;
  const column = roomFor(packed.length);
  if (packed instanceof Uint8Array) column.set(packed);
  else fillProgressions(packed.stretches, column);
  return column;
}

function fillProgressions(stretches: Float64Array, column: RowColumn): void {
  for (let stretch = 0, start = 0; stretch < stretches.length; stretch += 3) {
    const first = stretches[stretch];
    const step = stretches[stretch + 1];
    const count = stretches[stretch + 2] | 0;
    for (let row = 0; row < count; row++) column[start + row] = first + step * row;
    start += count;
  }
}
