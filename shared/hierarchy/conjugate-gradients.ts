import { addBlock, type Block, columnOf, dot, zeroBlock } from "../numeric/block.js";
import type { GapSystem } from "./gap-system.js";
import { gapsOf, type Hierarchy, shareGaps } from "./hierarchy.js";

const TOLERANCE = 1e-13;
const MAX_ITERATIONS = 20_000;
const USUAL_ITERATIONS = 60;
/** The least variance of an aggregate, as a share of its parts'. It keeps the system definite. */
const VARIANCE_FLOOR = 1e-10;

/** Conjugate gradients, preconditioned by the diagonal. The matrix is never formed. */
export function iterativeSystem(hierarchy: Hierarchy, asked: Float64Array): GapSystem {
  const { starts, columns, weights } = hierarchy.parts;
  const variances = asked.slice();
  const diagonal = new Float64Array(hierarchy.aggregates);
  for (let node = diagonal.length - 1; node >= 0; node--) {
    let ofParts = 0;
    for (let at = starts[node]; at < starts[node + 1]; at++) ofParts += weights[at] ** 2 * variances[columns[at]];
    variances[node] = Math.max(variances[node], VARIANCE_FLOOR * ofParts) || 1;
    diagonal[node] = variances[node] + ofParts;
  }
  const moves = zeroBlock(variances.length, 1);
  const negatedProduct = (direction: Block): Block => {
    moves.values.fill(0);
    shareGaps(hierarchy, variances, direction, moves);
    return gapsOf(hierarchy, moves);
  };
  const solve = (gaps: Block): void => {
    for (let column = 0; column < gaps.columns; column++) {
      const { values } = solveColumn(negatedProduct, diagonal, columnOf(gaps, column));
      for (let row = 0; row < gaps.rows; row++) gaps.values[row * gaps.columns + column] = values[row];
    }
  };
  return { variances, work: USUAL_ITERATIONS * 2 * columns.length, solve };
}

function solveColumn(negatedProduct: (direction: Block) => Block, diagonal: Float64Array, residual: Block): Block {
  const solution = zeroBlock(residual.rows, 1);
  const scaledResidual = (): Float64Array => residual.values.map((value, row) => value / diagonal[row]);
  let direction: Block = { ...residual, values: scaledResidual() };
  let size = dot(residual.values, direction.values);
  const goal = size * TOLERANCE ** 2;
  for (let iteration = 0; size > goal; iteration++) {
    if (iteration === MAX_ITERATIONS) throw new Error(`reconciliation did not converge in ${iteration} iterations`);
    const product = negatedProduct(direction);
    const step = -size / dot(direction.values, product.values);
    addBlock(solution, step, direction);
    addBlock(residual, step, product);
    const next = { ...residual, values: scaledResidual() };
    const nextSize = dot(residual.values, next.values);
    addBlock(next, nextSize / size, direction);
    [direction, size] = [next, nextSize];
  }
  return solution;
}
