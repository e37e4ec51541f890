/** A run whose base forecasts were made elsewhere. It has nothing to fit, so reduce does all of it. */
import { NoticeTally } from "../../base/notices.js";
import { previewOf } from "../forecast/previews.js";
import type { Outcome, RunStores } from "../workflow.js";
import { averagesOf, forecastAt } from "./base-table.js";
import { readBase, readFitted } from "./external.js";
import { type BaseResults, finish } from "./finish.js";
import type { ReconcileJob } from "./job.js";
import { readHierarchySeries } from "./nodes.js";
import { choosePreviews } from "./report.js";

export async function reconcileFiles(job: ReconcileJob, baseFile: string, stores: RunStores): Promise<Outcome> {
  const { resolved, ...base } = await readFiles(job, baseFile, stores);
  return { ...(await finish(job, base, stores.results)), resolved };
}

/** Apart from the solve, so that the histories and the files' rows can be freed before it. */
async function readFiles(
  job: ReconcileJob,
  baseFile: string,
  { inputs }: RunStores,
): Promise<BaseResults & Pick<Outcome, "resolved">> {
  const nodes = await readHierarchySeries(inputs, job.input, job);
  const { hierarchy, series, notes, resolved } = nodes;
  const { bounds, column, labels, warnings } = await readBase(inputs, baseFile, job, nodes);
  const past = job.fitted === undefined ? {} : await readFitted(inputs, job.fitted, job, nodes);
  const tally = new NoticeTally().add(warnings);
  for (const { id, warnings: own } of series) if (own.length > 0) tally.add(own, id);
  const model = { family: "external", model: column };
  const previews = choosePreviews(hierarchy, series).map((node) => ({
    node,
    preview: previewOf(series[node], { model }, forecastAt(bounds, node)),
  }));
  const table = { ...bounds, ...past, averages: averagesOf(series) };
  return { hierarchy, table, labels, previews, notes, warnings: tally.list(), resolved: { ...resolved } };
}
