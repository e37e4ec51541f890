/** Forecasts from the models that a run stored, with no refit: for the predict command and the HTTP API. */
import { InputError } from "../../base/errors.js";
import { FORMAT_VERSION } from "../../base/format-version.js";
import { type NoticeCount, NoticeTally } from "../../base/notices.js";
import { quoted } from "../../base/wording.js";
import type { ForecastRequest } from "../../models/model.js";
import { failureOf, isFatal } from "../../series/series.js";
import type { Store } from "../../store/store.js";
import { forecastHeader, forecastRows } from "../../tables/write.js";
import { indexModels, inFormat } from "../forecast/gather.js";
import { PageCutter } from "../forecast/model-index.js";
import { SIZES } from "../forecast/sizes.js";
import { forecastFromLine, type ModelLine, type SeriesForecast } from "../forecast/stored.js";
import { type RunRecord, writeRunRecord } from "../run/record.js";
import { readUpdates, type Updates } from "./inputs.js";
import type { PredictJob } from "./job.js";
import { MODELS_FILE, RunModels, type SeriesPage } from "./run-models.js";

const DEFAULT_LEVELS = [80, 95];
const TEXT_LENGTH = 1 << 18;

/** A page of a run's series, in order of id. */
export async function listSeries(
  results: Store,
  page: { readonly after?: string; readonly limit: number },
): Promise<SeriesPage> {
  return (await RunModels.open(results)).list(page);
}

/** One series' forecast, or undefined if the run has no such series. Without an id, that of the run's only series. */
export async function predictSeries(
  results: Store,
  { id, ...request }: Omit<ForecastRequest, "clock"> & { readonly id?: string },
): Promise<(SeriesForecast & { readonly warnings: NoticeCount[] }) | undefined> {
  const models = await RunModels.open(results);
  const line = await models.find(id);
  if (!line) return undefined;
  if (!isReconciled(models)) return { ...forecastFromLine(line, request), warnings: [] };
  const { forecasts, warnings } = await reconciled(results, models, request.levels, (each) =>
    forecastFromLine(each, request),
  );
  return { ...(forecasts.find((one) => one.id === line.unique_id) as SeriesForecast), warnings };
}

function isReconciled({ record }: RunModels): boolean {
  return record?.job?.workflow === "reconcile";
}

/** A reconcile run stores base models. To add up, all of them are forecast and reconciled again. */
async function reconciled(
  results: Store,
  models: RunModels,
  levels: readonly number[],
  forecastOf: (line: ModelLine) => SeriesForecast,
): Promise<{ forecasts: SeriesForecast[]; warnings: NoticeCount[] }> {
  const { reconcileAgain } = await import("../reconcile/stored.js");
  const baseForecasts = async (): Promise<SeriesForecast[]> => {
    const forecasts: SeriesForecast[] = [];
    for await (const line of models.all()) forecasts.push(forecastOf(line));
    return forecasts;
  };
  return reconcileAgain(results, baseForecasts, levels);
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
  const models = await RunModels.open(stores.run);
  const fitJob = models.record?.job;
  const hasLevels = fitJob && "level" in fitJob;
  const levels = job.level ?? (hasLevels ? fitJob.level : DEFAULT_LEVELS);
  const chosen = await choose(models, job.series);
  const updates = await readUpdates(job, models.record, await firstOf(chosen()), stores.inputs);
  const forecaster = new Forecaster(job, levels, updates);

  const forecasts = isReconciled(models) ? forecaster.coherent(stores.run, models) : forecaster.each(chosen());
  const table = `forecast.${job.format}`;
  await stores.results.put(table, await inFormat(asBytes(forecaster.table(forecasts)), job.format));
  const modelFiles = keepModels ? await keep(models, chosen(), updates, stores) : [];

  const { series, warnings, failures } = forecaster;
  const ended = new Date();
  const record: RunRecord = {
    formatVersion: FORMAT_VERSION,
    state: "succeeded",
    job: hasLevels ? { ...fitJob, horizon: job.horizon, level: [...levels] } : fitJob,
    files: [table, ...modelFiles],
    counts: { series, forecasts: series * job.horizon },
    notes: updates.notes,
    warnings: warnings.list(),
    fallbacks: [],
    failures: failures.list(),
    timings: { started: started.toISOString(), ended: ended.toISOString(), seconds: (+ended - +started) / 1000 },
  };
  await writeRunRecord(stores.results, record);
  return record;
}

type Lines = AsyncIterable<ModelLine> | Iterable<ModelLine>;

/** Makes forecasts of models, and keeps count. */
class Forecaster {
  series = 0;
  readonly warnings = new NoticeTally();
  readonly failures = new NoticeTally();

  constructor(
    private readonly job: PredictJob,
    private readonly levels: readonly number[],
    private readonly updates: Updates,
  ) {}

  async *each(lines: Lines): AsyncIterable<SeriesForecast> {
    for await (const line of lines) {
      try {
        yield this.forecastOf(line);
      } catch (error) {
        if (isFatal(error)) throw error;
        this.failures.add([failureOf(error)], line.unique_id);
      }
    }
  }

  async *coherent(run: Store, models: RunModels): AsyncIterable<SeriesForecast> {
    const { forecasts, warnings } = await reconciled(run, models, this.levels, (line) => this.forecastOf(line));
    this.warnings.merge(warnings);
    yield* forecasts.filter(({ id }) => id === (this.job.series ?? id));
  }

  async *table(forecasts: AsyncIterable<SeriesForecast>): AsyncIterable<string> {
    yield forecastHeader(this.levels);
    for await (const { id, ds, forecast } of forecasts) {
      this.series++;
      yield forecastRows(id, ds, forecast);
    }
    if (this.series === 0) throw new InputError(this.failures.list()[0].message);
    if (this.job.series === undefined) this.warnings.merge(this.updates.unused());
  }

  private forecastOf(stored: ModelLine): SeriesForecast {
    const { line, warnings } = this.updates.append(stored);
    this.warnings.add(warnings, line.unique_id);
    return forecastFromLine(line, {
      horizon: this.job.horizon,
      levels: this.levels,
      future: this.updates.future(line),
    });
  }
}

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

/** Writes all that a later predict needs, and returns the keys. */
async function keep(
  models: RunModels,
  chosen: Lines,
  updates: Updates,
  { run, results }: PredictStores,
): Promise<string[]> {
  const cutter = new PageCutter(MODELS_FILE, SIZES.indexPageBytes);
  async function* texts(): AsyncIterable<string> {
    const lines = isReconciled(models) ? models.all() : chosen;
    for await (const stored of lines) yield `${JSON.stringify(updates.append(stored).line)}\n`;
  }
  await results.put(MODELS_FILE, cutter.watch(asBytes(texts())));
  // An index needs the models in order of id, which a file without its run.json may not be.
  const keys = [MODELS_FILE, ...(models.record?.job ? await indexModels(results, cutter.pages()) : [])];
  if (!isReconciled(models)) return keys;
  const { WEIGHTS_FILE } = await import("../reconcile/stored.js");
  await results.put(WEIGHTS_FILE, run.stream(WEIGHTS_FILE));
  return [...keys, WEIGHTS_FILE];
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
