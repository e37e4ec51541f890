/** Evaluates a table of forecasts against tables of actuals and history. */
import { InputError, isInputError } from "../../base/errors.js";
import { type NoticeCount, NoticeTally } from "../../base/notices.js";
import type { Hierarchy } from "../../hierarchy/hierarchy.js";
import type { Store } from "../../store/store.js";
import { readSeries, readTable, type SeriesInput } from "../../tables/read.js";
import { type HierarchyOptions, readHierarchySeries } from "../reconcile/nodes.js";
import { evaluateForecasts } from "./evaluation.js";
import { type ForecastRows, readForecasts } from "./forecasts.js";
import type { EvaluateJob } from "./job.js";
import { type FileEvaluation, withComparisons } from "./levels.js";
import { type Observed, readingGaps } from "./match.js";
import { factsOfRun, type RunFacts } from "./run.js";

interface Table extends Observed {
  readonly notes: readonly string[];
  readonly failures: readonly NoticeCount[];
  readonly hierarchy?: Hierarchy;
}

export async function evaluateInStore(asked: EvaluateJob, store: Store): Promise<FileEvaluation> {
  const run = await factsOfRun(store, asked);
  const job = { ...asked, gaps: asked.gaps ?? run.gaps };
  const forecasts = await readForecasts(store, run.forecast, job);
  if (job.level !== undefined && !forecasts[0].lower) {
    throw new InputError(`has no ${job.level}% interval to score`, { file: run.forecast });
  }
  const read = (key: string): Promise<Table> => readObserved(store, key, job, run, forecasts);
  const truth = { actual: await read(job.actual), train: job.train === undefined ? undefined : await read(job.train) };
  const own = evaluateForecasts(forecasts, truth, job);

  const baseKey = job.base ?? run.base;
  const baseOptions = { level: job.level, column: job.base === undefined ? run.baseColumn : undefined };
  const base = baseKey === undefined ? undefined : await readForecasts(store, baseKey, baseOptions);
  const result = withComparisons(
    own,
    base && evaluateForecasts(base, truth, job),
    await groupsOf(store, truth.actual, run),
  );
  const notes = [
    ...truth.actual.notes.map((note) => `Actuals: ${note}`),
    ...(truth.train?.notes.map((note) => `History: ${note}`) ?? []),
    ...(base ? [`Compared with the base forecasts in ${baseKey}`] : []),
    ...(job.gaps === asked.gaps
      ? []
      : [`Took --gaps ${job.gaps} from the run; --gaps fill scores only the times that have an actual`]),
    ...result.notes,
  ];
  const unread = [...truth.actual.failures, ...(truth.train?.failures ?? [])];
  return { ...result, notes, warnings: new NoticeTally().merge(unread).merge(result.warnings).list() };
}

async function readObserved(
  store: Store,
  key: string,
  job: EvaluateJob,
  run: RunFacts,
  forecasts: readonly ForecastRows[],
): Promise<Table> {
  const own = { ...job, gaps: readingGaps(job.gaps) };
  const read = async (options: HierarchyOptions): Promise<Table> => {
    if (options.hierarchy !== undefined || options.levels) return readNodes(store, key, options);
    if (run.levels) return readNodes(store, key, { ...options, levels: run.levels });
    const table = tableOf(await readSeries(store, key, options));
    const ids = new Set(table.series.map(({ id }) => id));
    const needsSums = run.hierarchy !== undefined && !forecasts.every(({ id }) => ids.has(id));
    return needsSums ? readNodes(store, key, { ...options, hierarchy: run.hierarchy }) : table;
  };
  if (!run.reading) return read(own);
  // The actuals probably look like the run's input, but need not.
  return read({ ...run.reading, ...own }).catch((error: unknown) => {
    if (!isInputError(error)) throw error;
    return read(own);
  });
}

async function readNodes(store: Store, key: string, options: HierarchyOptions): Promise<Table> {
  const input = await readHierarchySeries(store, key, options);
  return { ...tableOf({ ...input, failures: [] }), hierarchy: input.hierarchy };
}

function tableOf({ series, notes, failures, resolved }: SeriesInput): Table {
  const timed = series[0].grid.step.unit !== "count" || (resolved.time ?? "none") !== "none";
  return { series, notes, failures, timed };
}

async function groupsOf(store: Store, { hierarchy }: Table, run: RunFacts): Promise<Map<string, string> | undefined> {
  if (hierarchy) {
    const { ids, levelNames, levelOf } = hierarchy;
    const nodes = [...ids.keys()].sort((a, b) => levelOf[a] - levelOf[b]);
    return new Map(nodes.map((node) => [ids[node], levelNames[levelOf[node]]]));
  }
  if (run.nodes === undefined) return undefined;
  return new Map((await readTable(store, run.nodes)).rows.map(([id, level]) => [id, level]));
}
