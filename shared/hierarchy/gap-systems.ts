/** Sets up the gap system: by sparse Cholesky, or by conjugate gradients where the factor would be too dense. */
import { analyse, type Factor, factorise, type Pattern, solveFactored } from "./cholesky.js";
import { iterativeSystem } from "./conjugate-gradients.js";
import type { GapSystem } from "./gap-system.js";
import { type Hierarchy, leafCounts } from "./hierarchy.js";
import { type SparseRows, sparseRows, transpose } from "./sparse.js";

/** Builds the system for any variances, from one analysis of the hierarchy. */
export type GapSystems = (variances: Float64Array) => GapSystem;

interface Constraints {
  /** The aggregate of each row. Small ones come first: a tree then has no fill, and a crossed hierarchy little. */
  readonly order: Int32Array;
  readonly byRow: SparseRows;
  readonly byNode: SparseRows;
}

/** Factoring stops being worth its memory when the matrix itself has this many entries. */
const MAX_ENTRIES = 40_000_000;

export function gapSystems(hierarchy: Hierarchy, maxWork: number): GapSystems {
  const constraints = constraintsOf(hierarchy);
  const lower = lowerPattern(constraints, maxWork);
  const pattern = lower && analyse(lower, maxWork);
  if (!lower || !pattern) return (variances) => iterativeSystem(hierarchy, variances);
  return (variances) => factoredSystem(constraints, lower, pattern, variances);
}

function constraintsOf(hierarchy: Hierarchy): Constraints {
  const { starts, columns, weights } = hierarchy.parts;
  const sizes = leafCounts(hierarchy);
  const order = Int32Array.from({ length: hierarchy.aggregates }, (_, node) => node);
  order.sort((a, b) => sizes[a] - sizes[b] || b - a);
  const byRow = sparseRows(order.length, (add) => {
    order.forEach((node, row) => {
      add(row, node, 1);
      for (let at = starts[node]; at < starts[node + 1]; at++) add(row, columns[at], -weights[at]);
    });
  });
  return { order, byRow, byNode: transpose(byRow, hierarchy.ids.length) };
}

/** Two rows meet where they share a node. */
function lowerPattern({ order, byRow, byNode }: Constraints, maxWork: number): SparseRows | undefined {
  let work = 0;
  for (let node = 1; node < byNode.starts.length; node++) work += (byNode.starts[node] - byNode.starts[node - 1]) ** 2;
  if (work / 2 > maxWork) return undefined;
  const starts = new Int32Array(order.length + 1);
  const columns: number[] = [];
  const lastRow = new Int32Array(order.length).fill(-1);
  for (let row = 0; row < order.length; row++) {
    for (let at = byRow.starts[row]; at < byRow.starts[row + 1]; at++) {
      for (let other = byNode.starts[byRow.columns[at]]; byNode.columns[other] < row; other++) {
        if (lastRow[byNode.columns[other]] !== row) columns.push(byNode.columns[other]);
        lastRow[byNode.columns[other]] = row;
      }
    }
    starts[row + 1] = columns.push(row);
    if (columns.length > MAX_ENTRIES) return undefined;
  }
  return { starts, columns: Int32Array.from(columns), weights: new Float64Array(columns.length) };
}

function fillLower({ order, byRow, byNode }: Constraints, variances: Float64Array, lower: SparseRows): SparseRows {
  const dense = new Float64Array(order.length);
  for (let row = 0; row < order.length; row++) {
    for (let at = byRow.starts[row]; at < byRow.starts[row + 1]; at++) {
      const node = byRow.columns[at];
      const factor = byRow.weights[at] * variances[node];
      for (let other = byNode.starts[node]; byNode.columns[other] < row; other++) {
        dense[byNode.columns[other]] += factor * byNode.weights[other];
      }
      dense[row] += factor * byRow.weights[at];
    }
    for (let at = lower.starts[row]; at < lower.starts[row + 1]; at++) {
      lower.weights[at] = dense[lower.columns[at]];
      dense[lower.columns[at]] = 0;
    }
  }
  return lower;
}

/**
 * A dependent row is an aggregate without variance that smaller nodes without variance already determine. Any positive
 * variance for it gives the same answer, in which it yields to them, so it gets one of the size of its neighbours'.
 */
function factoredSystem(constraints: Constraints, lower: SparseRows, pattern: Pattern, asked: Float64Array): GapSystem {
  const { order } = constraints;
  const variances = asked.slice();
  let factor: Factor = factorise(fillLower(constraints, variances, lower), pattern);
  if (factor.inversePivots.includes(0)) {
    const least = leastPositive(asked);
    factor.inversePivots.forEach((inverse, row) => {
      if (inverse === 0) variances[order[row]] = lower.weights[lower.starts[row + 1] - 1] || least;
    });
    factor = factorise(fillLower(constraints, variances, lower), pattern);
  }
  return { variances, work: 2 * factor.below.weights.length, solve: (gaps) => solveFactored(factor, order, gaps) };
}

function leastPositive(values: Float64Array): number {
  const least = values.reduce((low, value) => (value > 0 && value < low ? value : low), Number.POSITIVE_INFINITY);
  return Number.isFinite(least) ? least : 1;
}
