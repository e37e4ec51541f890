/** Forecasts from the models that a run stored, with no refit: for the predict command and the HTTP API. */
import { InputError } from "../../base/errors.js";
import { FORMAT_VERSION } from "../../base/format-version.js";
import { type Notice, NoticeTally } from "../../base/notices.js";
import { quoted } from "../../base/wording.js";
import type { Store } from "../../store/store.js";
import { forecastHeader, forecastRows } from "../../tables/write.js";
import { type RunRecord, writeRunRecord } from "../run/record.js";
import { indexModels, inFormat } from "./gather.js";
import { PageCutter } from "./model-index.js";
import { readUpdates, type Updates } from "./predict-inputs.js";
import type { PredictJob } from "./predict-job.js";
import { MODELS_FILE, RunModels, type SeriesPage } from "./run-models.js";
import { SIZES } from "./sizes.js";
import { forecastFromLine, type ModelLine } from "./stored.js";

const DEFAULT_LEVELS = [80, 95];
const TEXT_LENGTH = 1 << 18;

export const UNRECONCILED: Notice = {
  code: "unreconciled",
  message: "these are the base forecasts of a reconcile run, so they do not add up",
};

/** One series' model; without an id, the run's only one. A reconcile run's base models are given only if asked for. */
export async function findModel(results: Store, id?: string, { base = false } = {}): Promise<ModelLine | undefined> {
  return (await openModels(results, base)).find(id);
}

/** A page of a run's series, in order of id. */
export async function listSeries(
  results: Store,
  page: { readonly after?: string; readonly limit: number },
): Promise<SeriesPage> {
  return (await RunModels.open(results)).list(page);
}

async function openModels(results: Store, base: boolean): Promise<RunModels> {
  const models = await RunModels.open(results);
  if (models.record?.job?.workflow !== "reconcile" || base) return models;
  throw new InputError(
    "base is required: the models of a reconcile run give base forecasts, which do not add up. Its reconciled " +
      "forecasts are in its forecast table; reconcile again for another horizon",
    { field: "base" },
  );
}

export interface PredictStores {
  /** The run whose models are used. */
  readonly run: Store;
  /** The files that the job names. */
  readonly inputs: Store;
  readonly results: Store;
}

/**
 * Writes the forecast table. With `keepModels` the results are a run in their own right, whose models have seen what
 * was appended, so that the next observations can be appended to it.
 */
export async function predictRun(job: PredictJob, stores: PredictStores, keepModels: boolean): Promise<RunRecord> {
  const started = new Date();
  const models = await openModels(stores.run, job.base ?? false);
  const fitJob = models.record?.job;
  const levels = job.level ?? (fitJob && "level" in fitJob ? fitJob.level : DEFAULT_LEVELS);
  const chosen = await choose(models, job.series);
  const updates = await readUpdates(job, models.record, await firstOf(chosen()), stores.inputs);

  const warnings = new NoticeTally().add(fitJob?.workflow === "reconcile" ? [UNRECONCILED] : []);
  let series = 0;
  async function* rows(): AsyncIterable<string> {
    yield forecastHeader(levels);
    for await (const stored of chosen()) {
      const { line, warnings: own } = updates.append(stored);
      const { id, ds, forecast } = forecastFromLine(line, {
        horizon: job.horizon,
        levels,
        future: updates.future(line),
      });
      warnings.add(own, id);
      series++;
      yield forecastRows(id, ds, forecast);
    }
    if (job.series === undefined) warnings.merge(updates.unused());
  }
  const table = `forecast.${job.format}`;
  await stores.results.put(table, await inFormat(asBytes(rows()), job.format));
  const modelFiles = keepModels
    ? await writeModels(chosen(), updates, stores.results, fitJob?.workflow === "forecast")
    : [];

  const ended = new Date();
  const record: RunRecord = {
    formatVersion: FORMAT_VERSION,
    state: "succeeded",
    job: fitJob && "level" in fitJob ? { ...fitJob, horizon: job.horizon, level: [...levels] } : fitJob,
    files: [table, ...modelFiles],
    counts: { series, forecasts: series * job.horizon },
    notes: updates.notes,
    warnings: warnings.list(),
    fallbacks: [],
    failures: [],
    timings: { started: started.toISOString(), ended: ended.toISOString(), seconds: (+ended - +started) / 1000 },
  };
  await writeRunRecord(stores.results, record);
  return record;
}

type Lines = AsyncIterable<ModelLine> | Iterable<ModelLine>;

async function choose(models: RunModels, id: string | undefined): Promise<() => Lines> {
  if (id === undefined) return () => models.all();
  const line = await models.find(id);
  if (!line) throw new InputError(`series ${quoted(id)} is not in the run`, { field: "series" });
  return () => [line];
}

async function firstOf(lines: Lines): Promise<ModelLine> {
  for await (const line of lines) return line;
  throw new InputError("is empty", { file: MODELS_FILE });
}

/** Only a forecast run's models are known to be in order of id, as an index needs. */
async function writeModels(lines: Lines, updates: Updates, results: Store, inOrder: boolean): Promise<string[]> {
  const cutter = new PageCutter(MODELS_FILE, SIZES.indexPageBytes);
  async function* texts(): AsyncIterable<string> {
    for await (const stored of lines) yield `${JSON.stringify(updates.append(stored).line)}\n`;
  }
  await results.put(MODELS_FILE, cutter.watch(asBytes(texts())));
  return [MODELS_FILE, ...(inOrder ? await indexModels(results, cutter.pages()) : [])];
}

/** Joins texts into chunks that are worth a write each. */
async function* asBytes(texts: AsyncIterable<string>): AsyncIterable<Uint8Array> {
  let pending = "";
  for await (const text of texts) {
    pending += text;
    if (pending.length < TEXT_LENGTH) continue;
    yield Buffer.from(pending);
    pending = "";
  }
  yield Buffer.from(pending);
}
