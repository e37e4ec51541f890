/** The base forecasts of many nodes, with what reconciliation needs to know of their errors, in flat arrays. */

import { refuseField } from "../../base/errors.js";
import { MAX_COHERENT_PATH_VALUES } from "../../base/limits.js";
import { counted } from "../../base/wording.js";
import { MAX_FORECAST_CELLS } from "../../hierarchy/limits.js";
import type { BaseForecasts } from "../../hierarchy/reconcile.js";
import { meanSquare } from "../../hierarchy/residuals.js";
import type { Forecast } from "../../models/model.js";
import { type Block, rowOf, zeroBlock } from "../../numeric/block.js";
import { normalHalfWidth } from "../../numeric/normal.js";
import type { Readings } from "../common/readings.js";
import { checkPathValues } from "../options/planning.js";

export interface Bounds {
  readonly levels: readonly number[];
  readonly mean: Block;
  /** A block for each level. */
  readonly lower: readonly Block[];
  readonly upper: readonly Block[];
  /** A block for each quantile that the job wants, or none. */
  readonly quantiles: readonly Block[];
  /** For totals and paths, a block for each knot of the nodes' laws and then one of their responses; otherwise none. */
  readonly laws: readonly Block[];
  /** 1 for a node whose bounds are whole numbers. */
  readonly whole: Int32Array;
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

/** A node's law keeps only this many knots, since every node's is in memory at once. */
const KEPT_KNOTS = 37;
/** So a forecast with its law takes about this many times the room of one without. */
const ROOM_FOR_LAW = 10;

export function checkCells(nodes: number, horizon: number, { cumulative, paths }: Omit<Readings, "level"> = {}): void {
  checkPathValues({ horizon, paths }, nodes, MAX_COHERENT_PATH_VALUES);
  const limit = MAX_FORECAST_CELLS / (cumulative || paths ? ROOM_FOR_LAW : 1);
  if (nodes * horizon <= limit) return;
  const size = `${counted(nodes, "node")} by ${counted(horizon, "step")}`;
  refuseField("horizon", `is too long: ${size} is past the limit of ${counted(limit, "forecast")}`);
}

export function emptyBounds(
  nodes: number,
  horizon: number,
  levels: readonly number[],
  { quantiles = [], ...joint }: Omit<Readings, "level"> = {},
): Bounds {
  checkCells(nodes, horizon, joint);
  const block = (): Block => zeroBlock(nodes, horizon);
  const laws = Array.from({ length: joint.cumulative || joint.paths ? KEPT_KNOTS + 1 : 0 }, block);
  return {
    levels,
    mean: block(),
    lower: levels.map(block),
    upper: levels.map(block),
    quantiles: quantiles.map(block),
    laws,
    whole: new Int32Array(nodes),
  };
}

export function setForecast(
  { mean, lower, upper, quantiles, laws, whole }: Bounds,
  node: number,
  packed: Float64Array,
): void {
  const horizon = mean.columns;
  for (const [at, block] of [mean, ...lower, ...upper, ...quantiles, ...laws].entries()) {
    block.values.set(packed.subarray(at * horizon, (at + 1) * horizon), node * horizon);
  }
  whole[node] = packed[packed.length - 1];
}

/** A forecast of each step as one array, which a packet carries far faster than several. It has the order of Bounds. */
export function packForecast({ law, steps, ...forecast }: Forecast): Float64Array {
  const { mean, lower, upper, quantiles = [], whole } = steps ?? forecast;
  const knots = law?.knots.filter((_, at, all) => at % ((all.length - 1) / (KEPT_KNOTS - 1)) === 0) ?? [];
  const parts = [mean, ...lower, ...upper, ...quantiles, ...knots, ...(law ? [law.responses] : [])];
  const packed = new Float64Array(mean.length * parts.length + 1).fill(Number(whole ?? false), -1);
  for (const [at, values] of parts.entries()) packed.set(values, at * mean.length);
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
