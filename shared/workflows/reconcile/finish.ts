/** The solve, and the tables that every reconcile run writes. */
import { type NoticeCount, NoticeTally } from "../../base/notices.js";
import type { Hierarchy } from "../../hierarchy/hierarchy.js";
import type { Store } from "../../store/store.js";
import { csvField, forecastHeader, forecastRows } from "../../tables/write.js";
import { compareIds } from "../forecast/shuffle/ranges.js";
import type { Outcome } from "../workflow.js";
import { makeCoherent } from "./coherent.js";
import type { ReconcileJob } from "./job.js";
import { type Reported, reportOf, sampleResiduals } from "./report.js";

const FORECAST_FILE = "forecast.csv";
const NODES_FILE = "nodes.csv";
const CHUNK_LENGTH = 1 << 18;

export interface BaseResults extends Reported {
  /** The `ds` of each step. */
  readonly labels: readonly string[];
  readonly notes: readonly string[];
  readonly warnings: readonly NoticeCount[];
}

/** Results are in order of id, however the hierarchy was written. */
export function nodesById({ ids }: Hierarchy): number[] {
  return Array.from(ids.keys()).sort((a, b) => compareIds(ids[a], ids[b]));
}

export async function finish(job: ReconcileJob, base: BaseResults, results: Store): Promise<Outcome> {
  const { hierarchy, table, labels } = base;
  const { ids, aggregates, levelNames, levelOf } = hierarchy;
  const residuals = sampleResiduals(table);
  const coherent = makeCoherent(hierarchy, table, job);
  const rowsOf = (node: number): string => forecastRows(ids[node], labels, coherent.forecastOf(node));
  await results.put(FORECAST_FILE, tableText(forecastHeader(coherent.levels), nodesById(hierarchy), rowsOf));
  const levelFields = levelNames.map(csvField);
  const topFirst = Array.from(ids.keys()).sort((a, b) => levelOf[a] - levelOf[b]);
  const levelRow = (node: number): string => `${csvField(ids[node])},${levelFields[levelOf[node]]}\n`;
  await results.put(NODES_FILE, tableText("unique_id,level\n", topFirst, levelRow));
  const { intensity } = coherent;
  const shrinkage = intensity === undefined ? [] : [`Shrinkage intensity: ${Number(intensity.toPrecision(4))}`];
  return {
    files: [FORECAST_FILE, NODES_FILE],
    counts: { series: ids.length, aggregates, levels: levelNames.length, forecasts: ids.length * job.horizon },
    notes: [...base.notes, ...shrinkage],
    warnings: new NoticeTally().merge(base.warnings).merge(coherent.warnings).list(),
    report: reportOf(base, coherent, residuals, job.method),
  };
}

async function* tableText(header: string, nodes: number[], rowsOf: (node: number) => string): AsyncIterable<string> {
  let text = header;
  for (const node of nodes) {
    text += rowsOf(node);
    if (text.length < CHUNK_LENGTH) continue;
    yield text;
    text = "";
  }
  yield text;
}
