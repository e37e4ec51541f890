/**
 * Standard errors of reconciled forecasts. Base errors at a step have covariance s X X' s, for their standard errors s
 * and a factor X of their correlations, so a reconciled variance is the sum of squares of a row of the reconciled s X.
 */

import type { Notice } from "../base/notices.js";
import { type Random, seededRandom } from "../base/random.js";
import { type Block, zeroBlock } from "../numeric/block.js";
import { dotProducts, rowsOf } from "../numeric/product.js";
import type { Correlation } from "./residuals.js";

/** Makes each column of a block of errors coherent, in place. */
export interface ErrorMap {
  /** Multiplications for each column. */
  readonly work: number;
  apply(errors: Block): void;
}

/** Writes `count` entries of a node's row of X, from column `first` on. */
type FactorRows = (node: number, first: number, count: number, into: Float64Array, at: number) => void;

const MIN_COLUMNS = 48;
const MOST_DRAWN_COLUMNS = 400;
const MIN_STEPS = 4;
const CHUNK_CELLS = 1 << 17;
const MIN_CHUNK = 16;

/** Without a correlation, base errors are taken as independent. */
export function reconciledErrors(
  map: ErrorMap,
  baseErrors: Block,
  correlation: Correlation | undefined,
  maxWork: number,
): { errors: Block; notices: Notice[] } {
  const { rows: nodes, columns: horizon } = baseErrors;
  const rank = correlation?.factor.columns ?? nodes;
  const affordable = maxWork / (map.work + 4 * nodes);
  // Only a factor that is still the residuals themselves, or the identity, can do with fewer columns.
  const fewest = correlation && correlation.periods > rank ? rank : Math.min(rank, MIN_COLUMNS);
  const columns = clamp(Math.floor(affordable / Math.min(horizon, MIN_STEPS)), fewest, rank);
  const steps = chooseSteps(horizon, Math.max(2, Math.floor(affordable / columns)));
  const errors = zeroBlock(nodes, horizon);
  for (const step of steps) {
    const rows = correlation ? latestColumns(correlation.factor, columns) : independentColumns(nodes, columns);
    measureStep(map, rows, columns, baseErrors, step, errors);
  }
  for (let next = 1; next < steps.length; next++) interpolate(baseErrors, errors, steps[next - 1], steps[next]);
  const source = correlation ? `the latest ${columns} residuals` : `${columns} seeded random draws`;
  const shortcuts = [
    ...(columns < rank ? [`estimated from ${source}`] : []),
    ...(steps.length < horizon ? [`computed at ${steps.length} of ${horizon} steps and interpolated between`] : []),
  ];
  const message = `at this size the widths of the intervals are ${shortcuts.join(", and ")}; the forecasts are exact`;
  return { errors, notices: shortcuts.length > 0 ? [{ code: "intervals-approximate", message }] : [] };
}

/** Standard normal draws, a row for each node. Each column has the nodes' correlations, and is independent of the others. */
export function correlatedDraws(
  correlation: Correlation | undefined,
  nodes: number,
  count: number,
  { normal }: Random,
): Block {
  const normals = (rows: number, columns: number): Block => ({
    rows,
    columns,
    values: new Float64Array(rows * columns).map(normal),
  });
  if (!correlation) return normals(nodes, count);
  const rank = Math.min(correlation.factor.columns, correlation.periods > nodes ? nodes : MOST_DRAWN_COLUMNS);
  const factor = zeroBlock(nodes, rank);
  const rows = latestColumns(correlation.factor, rank);
  for (let node = 0; node < nodes; node++) rows(node, 0, rank, factor.values, node * rank);
  return dotProducts(rowsOf(factor), rowsOf(normals(count, rank)));
}

const clamp = (value: number, low: number, high: number): number => Math.max(low, Math.min(high, value));

/** Denser near the origin, where standard errors change fastest. */
function chooseSteps(horizon: number, count: number): number[] {
  if (count >= horizon) return Array.from({ length: horizon }, (_, step) => step);
  return Array.from({ length: count }, (_, knot) => knot + Math.round((horizon - count) * (knot / (count - 1)) ** 2));
}

function latestColumns(factor: Block, columns: number): FactorRows {
  const { values } = factor;
  const scales = new Float64Array(factor.rows);
  for (let node = 0; node < factor.rows; node++) {
    let squares = 0;
    for (let end = (node + 1) * factor.columns, at = end - columns; at < end; at++) squares += values[at] * values[at];
    scales[node] = squares > 0 ? 1 / Math.sqrt(squares) : 0;
  }
  const independent = independentColumns(Number.POSITIVE_INFINITY, columns);
  return (node, first, count, into, at) => {
    // Residuals that never vary say nothing of correlation, yet the node's forecast may still be uncertain.
    if (scales[node] === 0) return independent(node, first, count, into, at);
    const from = (node + 1) * factor.columns - columns + first;
    for (let column = 0; column < count; column++) into[at + column] = scales[node] * values[from + column];
  };
}

/** The identity, or where that is too wide, random signs, whose rows are nearly orthogonal. */
function independentColumns(nodes: number, columns: number): FactorRows {
  const random = seededRandom(1);
  const size = 1 / Math.sqrt(columns);
  return (node, first, count, into, at) => {
    for (let column = 0; column < count; column++) {
      if (columns === nodes) into[at + column] = first + column === node ? 1 : 0;
      else into[at + column] = random.uniform() < 0.5 ? -size : size;
    }
  };
}

function measureStep(map: ErrorMap, rows: FactorRows, columns: number, base: Block, step: number, out: Block): void {
  const { rows: nodes, columns: horizon } = base;
  const width = Math.min(columns, Math.max(MIN_CHUNK, Math.floor(CHUNK_CELLS / nodes)));
  const values = new Float64Array(nodes * width);
  const squares = new Float64Array(nodes);
  for (let first = 0; first < columns; first += width) {
    const count = Math.min(width, columns - first);
    for (let node = 0; node < nodes; node++) {
      rows(node, first, count, values, node * count);
      const error = base.values[node * horizon + step];
      for (let at = node * count, end = at + count; at < end; at++) values[at] *= error;
    }
    map.apply({ rows: nodes, columns: count, values: values.subarray(0, nodes * count) });
    for (let node = 0; node < nodes; node++) {
      let sum = 0;
      for (let at = node * count, end = at + count; at < end; at++) sum += values[at] * values[at];
      squares[node] += sum;
    }
  }
  for (let node = 0; node < nodes; node++) out.values[node * horizon + step] = Math.sqrt(squares[node]);
}

/** The ratio of reconciled to base error changes slowly, even where the errors themselves are seasonal. */
function interpolate(base: Block, errors: Block, from: number, to: number): void {
  for (let row = 0; row < errors.values.length; row += errors.columns) {
    const isScaled = base.values[row + from] > 0 && base.values[row + to] > 0;
    const first = errors.values[row + from] / (isScaled ? base.values[row + from] : 1);
    const last = errors.values[row + to] / (isScaled ? base.values[row + to] : 1);
    for (let step = from + 1; step < to; step++) {
      const between = first + ((last - first) * (step - from)) / (to - from);
      errors.values[row + step] = isScaled ? between * base.values[row + step] : between;
    }
  }
}
