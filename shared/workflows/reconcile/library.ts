/** The reconcile job in memory, on the calling thread. */

import * as z from "zod";
import { refuseField } from "../../base/errors.js";
import { mergeNotices, type NoticeCount, runNotices } from "../../base/notices.js";
import { quoted } from "../../base/wording.js";
import { rowsInMemory, runInMemory } from "../../engine/memory.js";
import { type Hierarchy, nodesOf } from "../../hierarchy/hierarchy.js";
import { needsResiduals } from "../../hierarchy/methods.js";
import { residualWindow } from "../../hierarchy/residuals.js";
import { runningTotals } from "../../models/joint/law.js";
import { rowOf } from "../../numeric/block.js";
import { timeLabels } from "../../series/grid.js";
import { type Interval, listsOf, type Quantile, rowsOf, type SeriesData, type Values } from "../common/series-data.js";
import {
  type BaseTable,
  emptyBounds,
  emptyPastErrors,
  latestResiduals,
  packForecast,
  setForecast,
  setResiduals,
} from "../hierarchy/base-table.js";
import { type CoherentSettings, makeCoherent } from "../hierarchy/coherent.js";
import { nodeHistories } from "../hierarchy/node-histories.js";
import { horizonOptions, modelChoice, modelOptions, unusedOptions } from "../options/model.js";
import { parseOptions } from "../options/parse.js";
import { boundOptions } from "../options/planning.js";
import { gatherOptions, rowOptions } from "../options/shared.js";
import { baseTableOf, fitNodes, withSignRule } from "./base-models.js";
import { definitionSchema, type HierarchyDefinition, hierarchyOf } from "./definition.js";
import { methodOptions } from "./job.js";

export type { HierarchyDefinition } from "./definition.js";
export type { ReconcileJob } from "./job.js";

const common = { hierarchy: definitionSchema, ...methodOptions };
const baseOptions = z.strictObject({
  ...common,
  level: horizonOptions.level,
  quantiles: horizonOptions.quantiles,
  ...boundOptions,
});
const seriesOptions = z.strictObject({
  ...common,
  ...horizonOptions,
  model: modelChoice,
  ...rowOptions,
  ...gatherOptions,
  ...modelOptions,
});

type WithHierarchy<Options> = Omit<Options, "hierarchy"> & { readonly hierarchy: HierarchyDefinition };

/** The options of `longcast reconcile` that do not concern files. `hierarchy` and `horizon` are required. */
export type ReconcileOptions = WithHierarchy<z.input<typeof seriesOptions>>;
export type ReconcileBaseOptions = WithHierarchy<z.input<typeof baseOptions>>;

/** One node's forecast, made elsewhere. */
export interface BaseForecast {
  readonly id: string;
  readonly mean: ArrayLike<number>;
  /** Actual less fitted values, up to the forecast origin. `wls` and `shrink` need them. */
  readonly residuals?: Values;
  /** The same levels for every node. */
  readonly intervals?: readonly Interval[];
}

export interface ReconciledNode {
  readonly id: string;
  /** The name of its level in the hierarchy. */
  readonly level: string;
  readonly mean: number[];
  /** Empty if nothing is known of the base forecasts' errors. */
  readonly intervals: Interval[];
  /** Those asked for, in their order. */
  readonly quantiles?: Quantile[];
  /** Those asked for. The same path of every node adds up. */
  readonly paths?: number[][];
  /** The forecast before reconciling. */
  readonly base: number[];
}

export interface Reconciliation {
  /** Aggregates first, then the bottom series. */
  readonly nodes: ReconciledNode[];
  /** For `shrink`: 1 ignores the correlations between nodes, 0 trusts them fully. */
  readonly shrinkage?: number;
  /** What was guessed, repaired or approximated, counted by cause. */
  readonly warnings: NoticeCount[];
}

export interface ReconcileResult extends Reconciliation {
  /** The time of each step: ISO 8601, or a continued count. */
  readonly ds: string[];
  /** Nodes that got a simpler model than was asked for. */
  readonly fallbacks: readonly NoticeCount[];
}

/**
 * Forecasts every node of a hierarchy and makes the forecasts add up. Aggregates that are not among `series` are
 * summed. Series without times are taken to end together. For files, or several threads, use `runJob`.
 *
 * @example
 * const series = [{ id: "north", values: [5, 7, 6, 9] }, { id: "south", values: [2, 3, 3, 4] }];
 * reconcile(series, { hierarchy: { pairs: [["all", "north"], ["all", "south"]] }, horizon: 2 }).nodes
 */
export function reconcile(
  series: readonly (Omit<SeriesData, "covariates"> & { readonly id: string })[],
  options: ReconcileOptions,
): ReconcileResult {
  const parsed = parseOptions(seriesOptions, options);
  const hierarchy = hierarchyOf(parsed.hierarchy);
  const rows = checkIds(series, "series").map((one) => rowsOf(one, [], parsed));
  const { timeKind } = rows[0].info;
  if (rows.some(({ info }) => info.timeKind !== timeKind))
    refuseField("series", "must all have the same kind of times");
  const input = rowsInMemory(
    rows.map(({ raw }) => raw),
    rows[0].info,
    parsed,
  );
  const nodes = runInMemory(nodeHistories(input, (ids) => ({ hierarchy, ids }), parsed));
  const settings = { ...parsed, format: "csv" } as const;
  const { result: fitted } = runInMemory(fitNodes(nodes, settings));
  const result = resultOf(hierarchy, runInMemory(baseTableOf(fitted, nodes, settings)), withSignRule(parsed, fitted));
  const unused = runNotices([...unusedOptions(parsed, [parsed.model]), ...input.warnings]);
  return {
    ...result,
    ds: timeLabels(nodes.longest.grid, nodes.longest.length, parsed.horizon),
    warnings: mergeNotices(nodes.warnings, unused, fitted.summary.warnings, result.warnings),
    fallbacks: fitted.summary.fallbacks,
  };
}

/** Makes forecasts from any source add up. Every node needs one. `top-down` takes its shares from the forecasts. */
export function reconcileBase(base: readonly BaseForecast[], options: ReconcileBaseOptions): Reconciliation {
  const parsed = parseOptions(baseOptions, options);
  const hierarchy = hierarchyOf(parsed.hierarchy);
  const forecasts = new Array<BaseForecast>(hierarchy.ids.length);
  const ids = checkIds(base, "base").map(({ id }) => id);
  for (const [at, node] of nodesOf(hierarchy, ids, 0, { name: "base" }).entries()) forecasts[node] = base[at];
  const horizon = forecasts[0].mean?.length ?? 0;
  const levels = forecasts[0].intervals?.map(({ level }) => level) ?? [];
  if (!levels.every((level) => level > 0 && level < 100))
    refuseField("base", "must have interval levels between 0 and 100");
  const bounds = emptyBounds(forecasts.length, horizon, levels);
  forecasts.forEach(({ id, mean, intervals }, node) => {
    const steps = (values: ArrayLike<number> | undefined): Float64Array => finiteSteps(id, values, horizon);
    const own = levels.map((wanted) => intervals?.find(({ level }) => level === wanted));
    const [lower, upper] = [own.map((one) => steps(one?.lower)), own.map((one) => steps(one?.upper))];
    setForecast(bounds, node, packForecast({ mean: steps(mean), lower, upper }));
  });
  return resultOf(hierarchy, { ...bounds, ...pastErrorsOf(forecasts, parsed) }, parsed);
}

function pastErrorsOf(forecasts: readonly BaseForecast[], { method }: CoherentSettings): Partial<BaseTable> {
  const without = forecasts.find(({ residuals }) => !residuals);
  if (without && needsResiduals(method))
    refuseField("base", `has no residuals for ${quoted(without.id)}; ${method} needs them`);
  if (without) return {};
  const lists = forecasts.map(({ residuals }) => rowsOf(residuals as Values).raw.values);
  const periods = lists.reduce((most, { length }) => Math.max(most, length), 0);
  const past = emptyPastErrors(lists.length, Math.min(periods, residualWindow(lists.length, method)));
  for (const [node, residuals] of lists.entries())
    setResiduals(past, node, latestResiduals(residuals, past.residuals.columns));
  return { ...past, periods };
}

function resultOf(hierarchy: Hierarchy, table: BaseTable, settings: CoherentSettings): Reconciliation {
  const { readings, resultOf: forecastOf, intensity, warnings } = makeCoherent(hierarchy, table, settings);
  const nodes = hierarchy.ids.map((id, node): ReconciledNode => {
    return {
      id,
      level: hierarchy.levelNames[hierarchy.levelOf[node]],
      ...listsOf(forecastOf(node), readings),
      base: Array.from(settings.cumulative ? runningTotals(rowOf(table.mean, node)) : rowOf(table.mean, node)),
    };
  });
  return { nodes, shrinkage: intensity, warnings };
}

function checkIds<Item extends { readonly id: string }>(items: readonly Item[], field: string): readonly Item[] {
  if (!Array.isArray(items) || items.length === 0) refuseField(field, "must be a list with an entry for each series");
  const seen = new Set<string>();
  for (const item of items) {
    if (typeof item?.id !== "string") refuseField(field, "must have an id, as text, in every entry");
    if (seen.has(item.id)) refuseField(field, `has ${quoted(item.id)} twice`);
    seen.add(item.id);
  }
  return items;
}

function finiteSteps(id: string, values: ArrayLike<number> | undefined, horizon: number): Float64Array {
  const list = Array.from(values ?? []);
  if (horizon > 0 && list.length === horizon && list.every(Number.isFinite)) return Float64Array.from(list);
  return refuseField("base", `must give ${quoted(id)} a mean and intervals of finite numbers, as long as the others'`);
}
