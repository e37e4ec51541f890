/** The base forecasts of many nodes, with what reconciliation needs to know of their errors, in flat arrays. */
import { InputError } from "../../base/errors.js";
import { counted } from "../../base/wording.js";
import { MAX_FORECAST_CELLS } from "../../hierarchy/limits.js";
import type { BaseForecasts } from "../../hierarchy/reconcile.js";
import { meanSquare } from "../../hierarchy/residuals.js";
import type { Forecast } from "../../models/model.js";
import { type Block, rowOf, zeroBlock } from "../../numeric/block.js";
import { normalHalfWidth } from "../../numeric/normal.js";

export interface Bounds {
  readonly levels: readonly number[];
  readonly mean: Block;
  /** A block for each level. */
  readonly lower: readonly Block[];
  readonly upper: readonly Block[];
  /** A block for each quantile that the job wants, or none. */
  readonly quantiles: readonly Block[];
}

export interface PastErrors {
  /** Each node's latest residuals, aligned at the end. */
  readonly residuals: Block;
  /** Over all of a node's residuals. */
  readonly meanSquares: Float64Array;
}

/** It survives encodePacket. */
export interface BaseTable extends Bounds, Omit<BaseForecasts, "errors"> {
  /** How many times have residuals, of which `residuals` may hold only the latest. */
  readonly periods?: number;
}

export function checkCells(nodes: number, horizon: number): void {
  if (nodes * horizon <= MAX_FORECAST_CELLS) return;
  const size = `${counted(nodes, "node")} by ${counted(horizon, "step")}`;
  throw new InputError(`horizon is too long: ${size} is past the limit of ${counted(MAX_FORECAST_CELLS, "forecast")}`, {
    field: "horizon",
  });
}

export function emptyBounds(
  nodes: number,
  horizon: number,
  levels: readonly number[],
  quantiles: readonly number[] = [],
): Bounds {
  checkCells(nodes, horizon);
  const block = (): Block => zeroBlock(nodes, horizon);
  return { levels, mean: block(), lower: levels.map(block), upper: levels.map(block), quantiles: quantiles.map(block) };
}

export function setForecast({ mean, lower, upper, quantiles }: Bounds, node: number, packed: Float64Array): void {
  const horizon = mean.columns;
  for (const [at, block] of [mean, ...lower, ...upper, ...quantiles].entries()) {
    block.values.set(packed.subarray(at * horizon, (at + 1) * horizon), node * horizon);
  }
}

/** A forecast as one array, which a packet carries far faster than several: the mean, the bounds, the quantiles. */
export function packForecast({ mean, lower, upper, quantiles = [] }: Forecast): Float64Array {
  const packed = new Float64Array(mean.length * (1 + 2 * lower.length + quantiles.length));
  for (const [at, steps] of [mean, ...lower, ...upper, ...quantiles].entries()) packed.set(steps, at * mean.length);
  return packed;
}

/** Views of one node's rows. */
export function forecastAt({ mean, lower, upper, quantiles }: Bounds, node: number): Forecast {
  const row = (block: Block): Float64Array => rowOf(block, node);
  return { mean: row(mean), lower: lower.map(row), upper: upper.map(row), quantiles: quantiles.map(row) };
}

export function emptyPastErrors(nodes: number, window: number): PastErrors {
  const residuals = zeroBlock(nodes, window);
  residuals.values.fill(Number.NaN);
  return { residuals, meanSquares: new Float64Array(nodes) };
}

/** What is known of one node's past errors. */
export interface NodeResiduals {
  /** The latest, up to the forecast origin; NaN where absent. */
  readonly residuals: Float64Array;
  /** Over all of them. */
  readonly meanSquare: number;
}

export function latestResiduals(residuals: Float64Array, window: number): NodeResiduals {
  return { residuals: residuals.slice(Math.max(0, residuals.length - window)), meanSquare: meanSquare(residuals) || 0 };
}

export function setResiduals(past: PastErrors, node: number, { residuals, meanSquare }: NodeResiduals): void {
  const { columns, values } = past.residuals;
  values.set(residuals, (node + 1) * columns - residuals.length);
  // A square that overflowed comes out of a packet as null.
  past.meanSquares[node] = meanSquare ?? Number.POSITIVE_INFINITY;
}

/** The standard errors that would give the widest intervals their widths, were errors normal. */
export function standardErrors({ levels, lower, upper }: Bounds): Block | undefined {
  if (levels.length === 0) return undefined;
  const widest = levels.indexOf(Math.max(...levels));
  const widths = 2 * normalHalfWidth(levels[widest]);
  const low = lower[widest].values;
  return { ...upper[widest], values: upper[widest].values.map((high, at) => Math.abs(high - low[at]) / widths) };
}
