/** The base forecasts of many nodes, with what reconciliation needs to know of their errors, in flat arrays. */
import { InputError } from "../../base/errors.js";
import { counted } from "../../base/wording.js";
import { MAX_FORECAST_CELLS } from "../../hierarchy/limits.js";
import type { BaseForecasts } from "../../hierarchy/reconcile.js";
import { meanSquare } from "../../hierarchy/residuals.js";
import type { Fit, Forecast } from "../../models/model.js";
import { type Block, rowOf, zeroBlock } from "../../numeric/block.js";
import { normalHalfWidth } from "../../numeric/normal.js";
import type { Series } from "../../series/series.js";

export interface Bounds {
  readonly levels: readonly number[];
  readonly mean: Block;
  /** A block for each level. */
  readonly lower: readonly Block[];
  readonly upper: readonly Block[];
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

export function emptyBounds(nodes: number, horizon: number, levels: readonly number[]): Bounds {
  checkCells(nodes, horizon);
  const block = (): Block => zeroBlock(nodes, horizon);
  return { levels, mean: block(), lower: levels.map(block), upper: levels.map(block) };
}

export function setForecast(bounds: Bounds, node: number, { mean, lower, upper }: Forecast): void {
  const at = node * mean.length;
  bounds.mean.values.set(mean, at);
  for (let level = 0; level < bounds.levels.length; level++) {
    bounds.lower[level].values.set(lower[level], at);
    bounds.upper[level].values.set(upper[level], at);
  }
}

/** Views of one node's rows. */
export function forecastAt({ mean, lower, upper }: Bounds, node: number): Forecast {
  const row = (block: Block): Float64Array => rowOf(block, node);
  return { mean: row(mean), lower: lower.map(row), upper: upper.map(row) };
}

export function emptyPastErrors(nodes: number, window: number): PastErrors {
  const residuals = zeroBlock(nodes, window);
  residuals.values.fill(Number.NaN);
  return { residuals, meanSquares: new Float64Array(nodes) };
}

/** `residuals` end at the forecast origin, and are NaN where absent. */
export function setResiduals(past: PastErrors, node: number, residuals: Float64Array): void {
  const { columns, values } = past.residuals;
  const kept = residuals.subarray(Math.max(0, residuals.length - columns));
  values.set(kept, (node + 1) * columns - kept.length);
  past.meanSquares[node] = meanSquare(residuals) || 0;
}

/** A filled point is no evidence of a model's accuracy, so it has no residual. */
export function residualsOf({ values, missing }: Series, fit: Fit): Float64Array {
  const residuals = fit.fitted().map((fitted, position) => values[position] - fitted);
  for (const position of missing) residuals[position] = Number.NaN;
  return residuals;
}

export function averagesOf(series: readonly Series[]): Float64Array {
  return Float64Array.from(series, ({ values }) => values.reduce((sum, value) => sum + value, 0) / values.length);
}

/** The standard errors that would give the widest intervals their widths, were errors normal. */
export function standardErrors({ levels, lower, upper }: Bounds): Block | undefined {
  if (levels.length === 0) return undefined;
  const widest = levels.indexOf(Math.max(...levels));
  const widths = 2 * normalHalfWidth(levels[widest]);
  const low = lower[widest].values;
  return { ...upper[widest], values: upper[widest].values.map((high, at) => Math.abs(high - low[at]) / widths) };
}
