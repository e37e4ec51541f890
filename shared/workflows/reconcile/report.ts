/** What the report shows of a reconciliation. */
import { counted } from "../../base/wording.js";
import type { Hierarchy } from "../../hierarchy/hierarchy.js";
import type { Method } from "../../hierarchy/methods.js";
import { meanSquare } from "../../hierarchy/residuals.js";
import { type Block, rowOf, zeroBlock } from "../../numeric/block.js";
import { MAX_PREVIEWS, type ReportContent, type ReportTable, type SeriesPreview } from "../../report/data.js";
import type { BaseTable } from "../hierarchy/base-table.js";
import type { Coherent } from "../hierarchy/coherent.js";

const PREVIEW_POINTS = 2_000_000;
const SAMPLE_CELLS = 2_000_000;
const LEVELS_SHOWN = 50;

export interface Reported {
  readonly hierarchy: Hierarchy;
  readonly table: BaseTable;
  readonly previews: readonly SeriesPreview[];
}

/** The first node of every level, then the second of every level, and so on. */
export function choosePreviews({ ids, levelOf }: Hierarchy, length: number): string[] {
  const seen = new Map<number, number>();
  const ranked: { node: number; rank: number }[] = [];
  levelOf.forEach((level, node) => {
    const rank = seen.get(level) ?? 0;
    if (rank === MAX_PREVIEWS) return;
    seen.set(level, rank + 1);
    ranked.push({ node, rank });
  });
  const count = Math.min(MAX_PREVIEWS, Math.ceil(PREVIEW_POINTS / length));
  return ranked
    .sort((a, b) => a.rank - b.rank)
    .slice(0, count)
    .map(({ node }) => ids[node]);
}

/** A copy of the latest residuals, taken before the solve overwrites them. Absent ones become zero. */
export function sampleResiduals({ residuals }: BaseTable): Block | undefined {
  if (!residuals) return undefined;
  const count = Math.min(residuals.columns, Math.ceil(SAMPLE_CELLS / residuals.rows));
  const sample = zeroBlock(residuals.rows, count);
  for (let node = 0; node < sample.rows; node++) {
    const from = (node + 1) * residuals.columns - count;
    for (let time = 0; time < count; time++) sample.values[node * count + time] = residuals.values[from + time] || 0;
  }
  return sample;
}

export function reportOf(
  base: Reported,
  coherent: Coherent,
  residuals: Block | undefined,
  method: Method,
): ReportContent {
  const { hierarchy, table, previews } = base;
  const series = previews
    .map((preview) => ({ node: hierarchy.ids.indexOf(preview.id), preview }))
    .sort((a, b) => hierarchy.levelOf[a.node] - hierarchy.levelOf[b.node] || a.node - b.node)
    .map(({ node, preview }) => ({
      ...preview,
      forecast: coherent.forecastOf(node),
      comparison: { label: "Base forecast", values: rowOf(table.mean, node) },
    }));
  // The errors of top-down depend on the history itself, not only on the base errors.
  const accuracy = residuals && method !== "top-down" ? [accuracyTable(hierarchy, residuals, coherent)] : [];
  return {
    levels: coherent.readings.level,
    series,
    tables: [...accuracy, adjustmentTable(hierarchy, table.mean, coherent.mean)],
  };
}

function accuracyTable(hierarchy: Hierarchy, residuals: Block, { errorMap }: Coherent): ReportTable {
  const rmse = (node: number): number => Math.sqrt(meanSquare(rowOf(residuals, node)));
  const before = meanByLevel(hierarchy, rmse);
  errorMap.apply(residuals);
  const after = meanByLevel(hierarchy, rmse);
  return {
    title: "Accuracy by level",
    note:
      `Mean RMSE of one-step forecasts over the last ${counted(residuals.columns, "point")} of the history. The models ` +
      "and weights were fitted to these, so for accuracy on new values run longcast evaluate.",
    columns: ["Level", "Base", "Reconciled", "Change, %"],
    rows: levelRows(hierarchy, (level) => [
      before[level],
      after[level],
      percent(after[level] - before[level], before[level]),
    ]),
  };
}

function adjustmentTable(hierarchy: Hierarchy, base: Block, reconciled: Block): ReportTable {
  const horizon = base.columns;
  const averageOf = (measure: (before: number, after: number) => number): number[] =>
    meanByLevel(hierarchy, (node) => {
      let sum = 0;
      for (let at = node * horizon; at < (node + 1) * horizon; at++)
        sum += measure(base.values[at], reconciled.values[at]);
      return sum / horizon;
    });
  const size = averageOf((before) => Math.abs(before));
  const change = averageOf((before, after) => Math.abs(after - before));
  const net = averageOf((before, after) => after - before);
  const nodes = sumByLevel(hierarchy, () => 1);
  return {
    title: "Adjustment by level",
    note: "How far reconciling moved the base forecasts.",
    columns: ["Level", "Series", "Absolute change, %", "Net change, %"],
    rows: levelRows(hierarchy, (level) => [
      nodes[level],
      percent(change[level], size[level]),
      percent(net[level], size[level]),
    ]),
  };
}

/** To three decimals, so that rounding error shows as zero. */
function percent(part: number, whole: number): number | null {
  return whole > 0 ? Math.round((1e5 * part) / whole) / 1e3 + 0 : null;
}

function sumByLevel({ levelNames, levelOf }: Hierarchy, measure: (node: number) => number): number[] {
  const sums = levelNames.map(() => 0);
  for (let node = 0; node < levelOf.length; node++) sums[levelOf[node]] += measure(node);
  return sums;
}

function meanByLevel(hierarchy: Hierarchy, measure: (node: number) => number): number[] {
  const nodes = sumByLevel(hierarchy, () => 1);
  return sumByLevel(hierarchy, measure).map((sum, level) => sum / nodes[level]);
}

function levelRows({ levelNames }: Hierarchy, cells: (level: number) => (number | null)[]): ReportTable["rows"] {
  const shown = [...levelNames.keys()].filter((level) => level < LEVELS_SHOWN || level === levelNames.length - 1);
  return shown.map((level) => [levelNames[level], ...cells(level)]);
}
