/** The textbook formulas on dense matrices, and random cases to try them on. */
import { inverse, Matrix } from "ml-matrix";
import { seededRandom } from "../../shared/base/random.js";
import { hierarchyFromMatrix, summingRow } from "../../shared/hierarchy/from-matrix.js";
import { hierarchyFromPairs } from "../../shared/hierarchy/from-pairs.js";

export const toBlock = (matrix) => ({
  rows: matrix.rows,
  columns: matrix.columns,
  values: Float64Array.from(matrix.to1DArray()),
});
export const toMatrix = ({ rows, columns, values }) => Matrix.from1DArray(rows, columns, values);
export const relativeError = (block, expected) =>
  toMatrix(block).sub(expected).abs().max() / (expected.clone().abs().max() || 1);

export function summingMatrix({ ids, aggregates, parts }) {
  const summing = Matrix.zeros(ids.length, ids.length - aggregates).setSubMatrix(
    Matrix.eye(ids.length - aggregates),
    aggregates,
    0,
  );
  for (let node = aggregates - 1; node >= 0; node--) {
    for (let at = parts.starts[node]; at < parts.starts[node + 1]; at++) {
      const part = summing.getRowVector(parts.columns[at]).mul(parts.weights[at]);
      summing.setRow(node, part.add(summing.getRowVector(node)));
    }
  }
  return summing;
}

/** S (S' W^-1 S)^-1 S' W^-1. */
export function projector(summing, covariance) {
  const weighted = summing.transpose().mmul(inverse(covariance));
  return summing.mmul(inverse(weighted.mmul(summing))).mmul(weighted);
}

export function sampleCovariance(residuals) {
  const centred = residuals.clone().center("row");
  return centred.mmul(centred.transpose()).div(residuals.columns - 1);
}

/** Schäfer and Strimmer (2005), target D, pair by pair. */
export function shrunkCovariance(residuals) {
  const periods = residuals.columns;
  const scores = residuals.clone().center("row").scale("row");
  let noise = 0;
  let squares = 0;
  for (let i = 0; i < scores.rows; i++) {
    for (let j = 0; j < i; j++) {
      const products = scores.getRowVector(i).mul(scores.getRowVector(j));
      noise += (periods / (periods - 1) ** 2) * products.variance();
      squares += (products.sum() / (periods - 1)) ** 2;
    }
  }
  const intensity = Math.min(1, noise / squares);
  const sample = sampleCovariance(residuals);
  return Matrix.diag(sample.diag())
    .mul(intensity)
    .add(sample.mul(1 - intensity));
}

export const meanSquaresOf = (residuals) => Float64Array.from(Matrix.mul(residuals, residuals).mean("row"));

export function covarianceFor(method, summing, residuals) {
  if (method === "ols") return Matrix.eye(summing.rows);
  if (method === "structural") return Matrix.diag(summing.sum("row"));
  return method === "wls" ? Matrix.diag([...meanSquaresOf(residuals)]) : shrunkCovariance(residuals);
}

/** A ragged tree, or overlapping groups under a total, one of them twice. */
export function randomHierarchy(random, leaves) {
  if (random.uniform() < 0.5) {
    return hierarchyFromPairs(
      Array.from({ length: leaves + 1 }, (_, node) => [
        `n${Math.floor(random.uniform() * (node + 1))}`,
        `n${node + 1}`,
      ]),
    );
  }
  const ids = Array.from({ length: leaves }, (_, leaf) => `b${leaf}`);
  const groups = ids.map((_, group) => ids.map((_, leaf) => (leaf === group || random.uniform() < 0.3 ? 1 : 0)));
  const rows = [ids.map(() => 1), ...groups, groups[0]];
  return hierarchyFromMatrix(
    ids,
    rows.map((row, node) => summingRow(`a${node}`, row)),
  );
}

export function randomCase(seed, { leaves = 8, periods = 30, horizon = 3, level = 10 } = {}) {
  const random = seededRandom(seed);
  const normals = (rows, columns) => Matrix.rand(rows, columns, { random: random.normal });
  const hierarchy = randomHierarchy(random, leaves);
  const summing = summingMatrix(hierarchy);
  const scales = Array.from({ length: summing.rows }, () => Math.exp(random.normal()));
  const shared = summing.mmul(normals(summing.columns, periods));
  const residuals = shared.add(normals(summing.rows, periods).mul(0.5)).add(0.3).mulColumnVector(scales);
  const mean = summing.mmul(normals(summing.columns, horizon).add(level)).add(normals(summing.rows, horizon).mul(2));
  const errors = normals(summing.rows, horizon).abs().add(0.5);
  const base = () => ({ mean: toBlock(mean), residuals: toBlock(residuals), meanSquares: meanSquaresOf(residuals) });
  return { random, hierarchy, summing, residuals, mean, errors, base };
}
