/** What the report shows of a reconciliation. */
import type { Hierarchy } from "../../hierarchy/hierarchy.js";
import { type Block, rowOf } from "../../numeric/block.js";
import { MAX_PREVIEWS, type ReportContent, type ReportTable, type SeriesPreview } from "../../report/data.js";
import type { Series } from "../../series/series.js";
import type { BaseTable } from "./base-table.js";
import type { Coherent } from "./coherent.js";

const PREVIEW_POINTS = 2_000_000;
const LEVELS_SHOWN = 50;

export interface NodePreview {
  readonly node: number;
  /** With the base forecast. */
  readonly preview: SeriesPreview;
}

/** The first node of every level, then the second of every level, and so on. */
export function choosePreviews({ levelOf }: Hierarchy, series: readonly Series[]): number[] {
  const seen = new Map<number, number>();
  const ranked: { node: number; rank: number }[] = [];
  levelOf.forEach((level, node) => {
    const rank = seen.get(level) ?? 0;
    if (rank === MAX_PREVIEWS) return;
    seen.set(level, rank + 1);
    ranked.push({ node, rank });
  });
  const count = Math.min(MAX_PREVIEWS, Math.ceil(PREVIEW_POINTS / series[0].values.length));
  return ranked
    .sort((a, b) => a.rank - b.rank)
    .slice(0, count)
    .map(({ node }) => node);
}

export function reportOf(
  hierarchy: Hierarchy,
  table: BaseTable,
  coherent: Coherent,
  previews: readonly NodePreview[],
): ReportContent {
  const series = previews
    .toSorted((a, b) => hierarchy.levelOf[a.node] - hierarchy.levelOf[b.node] || a.node - b.node)
    .map(({ node, preview }) => ({
      ...preview,
      forecast: coherent.forecastOf(node),
      comparison: { label: "Base forecast", values: rowOf(table.mean, node) },
    }));
  return { levels: coherent.levels, series, tables: [adjustmentTable(hierarchy, table, coherent.mean)] };
}

function adjustmentTable({ levelNames, levelOf }: Hierarchy, base: BaseTable, reconciled: Block): ReportTable {
  const horizon = reconciled.columns;
  const sums = levelNames.map(() => ({ nodes: 0, error: 0, size: 0, change: 0, net: 0 }));
  levelOf.forEach((level, node) => {
    const sum = sums[level];
    sum.nodes++;
    sum.error += Math.sqrt(base.meanSquares?.[node] ?? 0);
    for (let at = node * horizon; at < (node + 1) * horizon; at++) {
      const change = reconciled.values[at] - base.mean.values[at];
      sum.size += Math.abs(base.mean.values[at]);
      sum.change += Math.abs(change);
      sum.net += change;
    }
  });
  const rows = sums.map(({ nodes, error, size, change, net }, level) => [
    levelNames[level],
    nodes,
    base.meanSquares ? error / nodes : null,
    change / (nodes * horizon),
    size > 0 ? (100 * change) / size : null,
    size > 0 ? (100 * net) / size : null,
  ]);
  return {
    title: "Adjustment by level",
    note: "How far reconciling moved the base forecasts. For accuracy by level, run longcast evaluate with actual values.",
    columns: [
      "Level",
      "Series",
      "In-sample RMSE of base",
      "Mean absolute change",
      "Absolute change, %",
      "Net change, %",
    ],
    rows: rows.length > LEVELS_SHOWN ? [...rows.slice(0, LEVELS_SHOWN - 1), ...rows.slice(-1)] : rows,
  };
}
