/** The small dense pieces, whose side is at most the number of residuals of a node. */
import { CholeskyDecomposition, Matrix } from "ml-matrix";
import { addRow, type Block, rowOf, scaleRow } from "../numeric/block.js";

/** Lower triangular L with L L' = gram + ridge I. The ridge grows if rounding has left `gram` indefinite. */
export function denseCholesky(gram: Block, ridge: number): Block {
  const matrix = Matrix.from1DArray(gram.rows, gram.rows, gram.values);
  for (let row = 0; row < gram.rows; row++) matrix.set(row, row, rowOf(gram, row)[row] + ridge);
  const cholesky = new CholeskyDecomposition(matrix);
  if (cholesky.isPositiveDefinite()) {
    return { ...gram, values: Float64Array.from(cholesky.lowerTriangularMatrix.to1DArray()) };
  }
  if (!gram.values.every(Number.isFinite)) throw new Error("the residual covariance overflowed");
  return denseCholesky(gram, 10 * ridge);
}

/** Solves L L' x = block in place. Unlike ml-matrix's solve it runs along rows, and copies nothing. */
export function solveDense({ rows: size, values }: Block, block: Block): void {
  for (let row = 0; row < size; row++) {
    for (let column = 0; column < row; column++) addRow(block, row, -values[row * size + column], block, column);
    scaleRow(block, row, 1 / values[row * size + row]);
  }
  for (let row = size - 1; row >= 0; row--) {
    scaleRow(block, row, 1 / values[row * size + row]);
    for (let column = 0; column < row; column++) addRow(block, column, -values[row * size + column], block, row);
  }
}
