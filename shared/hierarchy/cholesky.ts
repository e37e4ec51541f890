/** Sparse L D L' of a positive semidefinite matrix, a row at a time, in the order given. */
import { addRow, type Block, scaleRow } from "../numeric/block.js";
import type { SparseRows } from "./sparse.js";

/** Where the factor of a matrix has entries. It depends only on where the matrix has them. */
export interface Pattern {
  /** The elimination tree: the first row below the diagonal in each column, or -1. */
  readonly parents: Int32Array;
  /** Where each column starts. */
  readonly starts: Int32Array;
}

export interface Factor {
  /** L below its diagonal, by columns. */
  readonly below: SparseRows;
  /** 1 / D; 0 for a row that depends on the rows before it. */
  readonly inversePivots: Float64Array;
}

/** A pivot this small beside its diagonal entry is rounding error. */
const DEPENDENT = 1e-12;

/** `lower` holds the lower triangle. Returns undefined as soon as factoring would take over `maxWork` multiplications. */
export function analyse(lower: SparseRows, maxWork: number): Pattern | undefined {
  const size = lower.starts.length - 1;
  const parents = new Int32Array(size).fill(-1);
  const visited = new Int32Array(size);
  const starts = new Int32Array(size + 1);
  let work = 0;
  for (let row = 0; row < size; row++) {
    visited[row] = row;
    for (let at = lower.starts[row]; at < lower.starts[row + 1]; at++) {
      for (let column = lower.columns[at]; visited[column] !== row; column = parents[column]) {
        if (parents[column] < 0) parents[column] = row;
        visited[column] = row;
        work += ++starts[column + 1];
      }
    }
    if (work > maxWork) return undefined;
  }
  for (let column = 0; column < size; column++) starts[column + 1] += starts[column];
  return { parents, starts };
}

export function factorise(lower: SparseRows, { parents, starts }: Pattern): Factor {
  const size = parents.length;
  const rows = new Int32Array(starts[size]);
  const weights = new Float64Array(starts[size]);
  const ends = starts.slice();
  const inversePivots = new Float64Array(size);
  const dense = new Float64Array(size);
  const reach = new Int32Array(size);
  const visited = new Int32Array(size);
  for (let row = 0; row < size; row++) {
    for (let at = lower.starts[row]; at < lower.starts[row + 1]; at++) dense[lower.columns[at]] = lower.weights[at];
    const diagonal = dense[row];
    let pivot = diagonal;
    dense[row] = 0;
    for (let next = findReach(lower, row, parents, visited, reach); next < size; next++) {
      const column = reach[next];
      const value = dense[column];
      const end = ends[column]++;
      dense[column] = 0;
      for (let at = starts[column]; at < end; at++) dense[rows[at]] -= weights[at] * value;
      rows[end] = row;
      weights[end] = value * inversePivots[column];
      pivot -= weights[end] * value;
    }
    inversePivots[row] = pivot > DEPENDENT * diagonal ? 1 / pivot : 0;
  }
  return { below: { starts, columns: rows, weights }, inversePivots };
}

/** Puts the columns in which a row of L has entries at the end of `reach`, children first. Returns where they start. */
function findReach(
  lower: SparseRows,
  row: number,
  parents: Int32Array,
  visited: Int32Array,
  reach: Int32Array,
): number {
  let first = reach.length;
  visited[row] = row;
  for (let at = lower.starts[row]; at < lower.starts[row + 1]; at++) {
    let length = 0;
    for (let column = lower.columns[at]; visited[column] !== row; column = parents[column]) {
      reach[length++] = column;
      visited[column] = row;
    }
    while (length > 0) reach[--first] = reach[--length];
  }
  return first;
}

/** Solves in place, for every column of `block`. Row i of the factor is row `order[i]` of the block. */
export function solveFactored({ below, inversePivots }: Factor, order: Int32Array, block: Block): void {
  const { starts, columns: rows, weights } = below;
  for (let column = 0; column < order.length; column++) {
    for (let at = starts[column]; at < starts[column + 1]; at++) {
      addRow(block, order[rows[at]], -weights[at], block, order[column]);
    }
  }
  for (let column = order.length - 1; column >= 0; column--) {
    scaleRow(block, order[column], inversePivots[column]);
    for (let at = starts[column]; at < starts[column + 1]; at++) {
      addRow(block, order[column], -weights[at], block, order[rows[at]]);
    }
  }
}
