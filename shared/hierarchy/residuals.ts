/** What the methods need from in-sample residuals. A residual that is NaN is absent. */
import { type Block, dot, rowOf, scaleRow } from "../numeric/block.js";
import { columnsOf, dotProducts, rowsOf } from "../numeric/product.js";
import { denseCholesky } from "./dense.js";

const SHRINK_CELLS = 100_000_000;
const INTERVAL_CELLS = 20_000_000;
const MAX_RANK = 2048;
const MIN_WINDOW = 24;
/** Lets duplicate nodes through a Cholesky factorisation. */
const RIDGE = 1e-13;
/** Without any shrinkage the covariance can be singular. */
const MIN_INTENSITY = 1e-9;
/** Residuals that vary by less than this share of their size are constant but for rounding. */
const CONSTANT = 1e-13;

/** How many of each node's latest residuals are used for correlations. Only `shrink` needs them for its means. */
export function residualWindow(nodes: number, method: string): number {
  const affordable = Math.floor((method === "shrink" ? SHRINK_CELLS : INTERVAL_CELLS) / nodes);
  return Math.max(MIN_WINDOW, nodes > MAX_RANK ? Math.min(MAX_RANK, affordable) : affordable);
}

/** NaN if every residual is absent. */
export function meanSquare(residuals: Float64Array): number {
  let sum = 0;
  let count = 0;
  for (let at = 0; at < residuals.length; at++) {
    if (Number.isNaN(residuals[at])) continue;
    sum += residuals[at] * residuals[at];
    count++;
  }
  return sum / count;
}

export interface Correlation {
  /** X, a row for each node, with X X' the correlation matrix. A row has length 1, or 0 where nothing varies. */
  readonly factor: Block;
  /** Of each node's residuals about their mean. */
  readonly variances: Float64Array;
  readonly periods: number;
  /** The sum, over pairs of different nodes and over time, of their squared standardised products. */
  readonly squaredProducts: number;
}

/** Takes over `residuals` (a row for each node, a column for each time) as its working space. */
export function correlationOf(residuals: Block): Correlation {
  const { rows: nodes, columns: periods, values } = residuals;
  const variances = new Float64Array(nodes);
  const squaresAtTime = new Float64Array(periods);
  let fourthPowers = 0;
  for (let node = 0; node < nodes; node++) {
    variances[node] = standardise(residuals, node);
    for (let time = 0; time < periods; time++) {
      const square = values[node * periods + time] * values[node * periods + time];
      squaresAtTime[time] += square;
      fourthPowers += square * square;
    }
  }
  const factor = periods > nodes ? withFewerColumns(residuals, variances) : residuals;
  return { factor, variances, periods, squaredProducts: dot(squaresAtTime, squaresAtTime) - fourthPowers };
}

/** Centres a row, makes absent residuals 0, and scales it to length 1. Returns the variance that it had. */
function standardise(residuals: Block, node: number): number {
  const row = rowOf(residuals, node);
  let sum = 0;
  let count = 0;
  for (let time = 0; time < row.length; time++) {
    if (Number.isNaN(row[time])) continue;
    sum += row[time];
    count++;
  }
  const mean = sum / count;
  for (let time = 0; time < row.length; time++) row[time] = Number.isNaN(row[time]) ? 0 : row[time] - mean;
  const squares = dot(row, row);
  const varies = squares > count * (CONSTANT * mean) ** 2;
  scaleRow(residuals, node, varies ? 1 / Math.sqrt(squares) : 0);
  return varies ? squares / (count - 1) : 0;
}

/** A few long series: a triangular factor gives the same correlations, and is smaller than the residuals. */
function withFewerColumns(standardised: Block, variances: Float64Array): Block {
  const factor = denseCholesky(dotProducts(rowsOf(standardised), rowsOf(standardised), { symmetric: true }), RIDGE);
  for (let node = 0; node < factor.rows; node++) if (variances[node] === 0) scaleRow(factor, node, 0);
  return factor;
}

/**
 * Schäfer and Strimmer's intensity: the summed variances of the correlations over their summed squares. The squares of
 * X X' sum to those of X' X, whose side is the number of periods, so no pair of nodes is ever visited.
 */
export function shrinkageIntensity({ factor, variances, periods, squaredProducts }: Correlation): number {
  const varying = variances.reduce((count, variance) => count + (variance > 0 ? 1 : 0), 0);
  if (periods < 3 || varying < 2) return 1;
  const { values } = dotProducts(columnsOf(factor), columnsOf(factor), { symmetric: true });
  const squares = dot(values, values) - varying;
  const noise = (periods * squaredProducts - squares) / (periods - 1);
  return squares > Math.max(noise, 0) ? Math.max(MIN_INTENSITY, noise / squares) : 1;
}
