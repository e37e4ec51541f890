/** A run that fits its own base models: split into batches of nodes, fit each, then gather and solve. */
import type { Hierarchy } from "../../hierarchy/hierarchy.js";
import { residualWindow } from "../../hierarchy/residuals.js";
import { rowOf } from "../../numeric/block.js";
import { defaultSeasons, timeLabels } from "../../series/grid.js";
import type { Series } from "../../series/series.js";
import { decodePacket, encodePacket } from "../../store/packet.js";
import type { Body } from "../../store/store.js";
import type { ResolvedColumns } from "../../tables/read.js";
import { forecastHeader, forecastRows } from "../../tables/write.js";
import {
  BundleWriter,
  type Extent,
  openBundles,
  readAhead,
  readPacket,
  readSpan,
  type Span,
} from "../forecast/bundle.js";
import { indexModels } from "../forecast/gather.js";
import { PageCutter } from "../forecast/model-index.js";
import { previewOf } from "../forecast/previews.js";
import { groupsOf, SIZES, shareOfTask, workPerTask } from "../forecast/sizes.js";
import { modelLine } from "../forecast/stored.js";
import { SummaryTally } from "../forecast/summary.js";
import { MODELS_FILE } from "../predict/run-models.js";
import type { MappedRound, Outcome, Round, RunStores } from "../workflow.js";
import { longestOf } from "./align.js";
import { averagesOf, checkCells, emptyBounds, emptyPastErrors, forecastAt, setForecast } from "./base-table.js";
import { finish, nodesById } from "./finish.js";
import { type FittedBatch, fitNodes, refuseTotalFailure } from "./fit.js";
import type { ReconcileJob } from "./job.js";
import { readHierarchySeries } from "./nodes.js";
import { choosePreviews, type NodePreview } from "./report.js";
import { storeWeights } from "./stored.js";

const PLAN_KEY = "reconcile/plan";
const BASE_FILE = "base.csv";

export interface FitTask {
  /** Where its Batch is in the work store. */
  readonly key: string;
}

interface Batch {
  readonly nodes: readonly number[];
  readonly series: readonly Series[];
  readonly previewed: readonly number[];
  readonly window: number;
  readonly labels: readonly string[];
}

/** What reduce needs from split. */
interface Plan extends Pick<Batch, "window" | "labels"> {
  readonly hierarchy: Hierarchy;
  readonly averages: Float64Array;
  readonly periods: number;
  readonly notes: readonly string[];
  readonly resolved: ResolvedColumns;
}

interface Numbers extends FittedBatch {
  readonly nodes: readonly number[];
  readonly previews: readonly NodePreview[];
}

type Blocks<Place> = Record<"numbers" | "models" | "base", Place>;

export async function splitNodes(job: ReconcileJob, { inputs, work }: RunStores): Promise<Round<FitTask, null>> {
  const { hierarchy, series, notes, resolved } = await readHierarchySeries(inputs, job.input, job);
  checkCells(series.length, job.horizon);
  const { grid, values } = longestOf(series);
  const labels = timeLabels(grid, values.length, job.horizon);
  const window = Math.min(values.length, residualWindow(series.length, job.method));
  const previewed = choosePreviews(hierarchy, series);
  const isSeasonal = (job.season ?? defaultSeasons(grid)).some((period) => period > 1);
  const tasks: FitTask[] = [];
  for (const nodes of batchesOf(job, hierarchy, series, isSeasonal)) {
    const batch: Batch = { nodes, series: nodes.map((node) => series[node]), previewed, window, labels };
    const key = `reconcile/batches/${tasks.length}`;
    await work.put(key, encodePacket(batch));
    tasks.push({ key });
  }
  const plan: Plan = {
    hierarchy,
    averages: averagesOf(series),
    periods: values.length,
    window,
    labels,
    notes,
    resolved,
  };
  await work.put(PLAN_KEY, encodePacket(plan));
  return { label: "fitting", tasks, state: null };
}

function batchesOf(
  job: ReconcileJob,
  hierarchy: Hierarchy,
  series: readonly Series[],
  isSeasonal: boolean,
): number[][] {
  const costed = { ...job, fitted: false };
  const loads = series.map(({ values }) => ({ series: 1, rows: values.length, seasonal: isSeasonal }));
  const taskWork = workPerTask(costed, loads, SIZES);
  return groupsOf(nodesById(hierarchy), (node) => shareOfTask(costed, loads[node], taskWork, SIZES));
}

export async function fitBatch(job: ReconcileJob, { key }: FitTask, { work }: RunStores): Promise<Body> {
  const { nodes, series, previewed, window, labels } = decodePacket<Batch>(await work.get(key));
  const models: string[] = [];
  const base: string[] = [];
  const previews: NodePreview[] = [];
  const fitted = fitNodes(series, job, window, (one, fit, row) => {
    models.push(modelLine(one, fit));
    base.push(forecastRows(one.id, labels, fit.forecast));
    if (previewed.includes(nodes[row])) previews.push({ node: nodes[row], preview: previewOf(one, fit, fit.forecast) });
  });
  const bundle = new BundleWriter();
  return bundle.finish({
    numbers: bundle.addPacket({ ...fitted, nodes, previews } satisfies Numbers),
    models: bundle.add([Buffer.from(models.join(""))]),
    base: bundle.add([Buffer.from(base.join(""))]),
  } satisfies Blocks<Extent>);
}

export async function reconcileFits(
  job: ReconcileJob,
  { partKeys }: MappedRound<FitTask, null>,
  stores: RunStores,
): Promise<Outcome> {
  const plan = decodePacket<Plan>(await stores.work.get(PLAN_KEY));
  const parts: Blocks<Span>[] = [];
  for await (const { contents, key } of openBundles<Blocks<Extent>>(stores.work, partKeys)) {
    parts.push({
      numbers: { ...contents.numbers, key },
      models: { ...contents.models, key },
      base: { ...contents.base, key },
    });
  }
  const { table: fitted, summary, previews } = await gatherNumbers(job, plan, parts, stores);
  refuseTotalFailure(summary);
  const table = { ...fitted, averages: plan.averages, periods: plan.periods };
  const weights = await storeWeights(stores.results, plan.hierarchy, table, job);
  const outcome = await finish(job, { ...plan, table, previews, warnings: summary.warnings }, stores.results);
  const fallbacks = summary.fallbacks.reduce((sum, { count }) => sum + count, 0);
  const [season] = summary.seasons.length === 1 ? summary.seasons : [];
  return {
    ...outcome,
    files: [...outcome.files, ...(await writeBase(job, parts, stores)), ...weights],
    resolved: { ...plan.resolved, ...(season !== undefined && { season: (season || "1").split(",").map(Number) }) },
    counts: { ...outcome.counts, points: summary.points, fallbacks },
    fallbacks: summary.fallbacks,
  };
}

async function gatherNumbers(
  { horizon, level }: ReconcileJob,
  { hierarchy, window }: Plan,
  parts: readonly Blocks<Span>[],
  { work }: RunStores,
): Promise<Omit<Numbers, "nodes">> {
  const size = hierarchy.ids.length;
  const table = { ...emptyBounds(size, horizon, level), ...emptyPastErrors(size, window) };
  const tally = new SummaryTally();
  const previews: NodePreview[] = [];
  for await (const part of readAhead(parts, ({ numbers }) => readPacket<Numbers>(work, numbers))) {
    part.nodes.forEach((node, row) => {
      setForecast(table, node, forecastAt(part.table, row));
      table.residuals.values.set(rowOf(part.table.residuals, row), node * window);
      table.meanSquares[node] = part.table.meanSquares[row];
    });
    tally.merge(part.summary);
    previews.push(...part.previews);
  }
  return { table, summary: tally.total(), previews };
}

/** The base forecasts and their models. Returns the keys written. */
async function writeBase(job: ReconcileJob, parts: readonly Blocks<Span>[], stores: RunStores): Promise<string[]> {
  const { work, results } = stores;
  async function* baseText(): AsyncIterable<string | Uint8Array> {
    yield forecastHeader(job.level);
    yield* readAhead(parts, ({ base }) => readSpan(work, base));
  }
  await results.put(BASE_FILE, baseText());
  const cutter = new PageCutter(MODELS_FILE, SIZES.indexPageBytes);
  await results.put(MODELS_FILE, cutter.watch(readAhead(parts, ({ models }) => readSpan(work, models))));
  return [BASE_FILE, MODELS_FILE, ...(await indexModels(results, cutter.pages()))];
}
