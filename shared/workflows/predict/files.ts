/** The predict job, from a run's folder to files. */

import { InputError, refuseField } from "../../base/errors.js";
import { mergeNotices, type NoticeCount } from "../../base/notices.js";
import { quoted } from "../../base/wording.js";
import { Engine, type FileSource } from "../../engine/engine.js";
import type { PassResult } from "../../engine/pass.js";
import { writeTable } from "../../engine/sink/gather.js";
import { withFacts } from "../../engine/source/source.js";
import { totalOf } from "../../engine/tally.js";
import type { RunContext } from "../../engine/workflow.js";
import type { Store } from "../../store/store.js";
import type { ReadOptions } from "../../tables/options.js";
import { readFuture } from "../common/covariates.js";
import { readShared, storeShared } from "../common/learning.js";
import { forecastTable, MODELS, pathTable } from "../common/outputs.js";
import { readPeriods, storePeriods } from "../common/periods-file.js";
import { guessesLike, readByGuesses } from "../common/side-table.js";
import { byLabels, labelsNamed } from "../hierarchy/nodes.js";
import { readWeights, storeWeights, WEIGHTS_FILE } from "../hierarchy/weights.js";
import { checkTogether } from "../options/planning.js";
import { ended, newRecord, type RunRecord, succeeded, writeRunRecord } from "../run/record.js";
import type { PredictJob } from "./job.js";
import { NO_MODEL, type PredictSettings, type PredictSources, predictSteps, requireAppended } from "./predict.js";
import { idLineOf, RunModels } from "./run-models.js";

const DEFAULT_LEVELS = [80, 95];

export interface PredictContext extends RunContext {
  /** The run whose models are used. */
  readonly run: Store;
}

interface Predicted {
  readonly result: PassResult;
  readonly files: readonly string[];
  readonly series: number;
  readonly warnings: readonly NoticeCount[];
}

/**
 * Writes the forecast table, on the calling thread. With `keepModels` the results are a run in their own right, whose
 * models have seen what was appended, so that the next observations can be appended to it.
 */
export async function predictRun(job: PredictJob, context: PredictContext, keepModels: boolean): Promise<RunRecord> {
  const begun = newRecord();
  // No step has a time limit here, so a table of any size is one file.
  const engine = new Engine({ ...context, sizes: { ...context.sizes, wholeTableBytes: Number.POSITIVE_INFINITY } });
  const run = await RunModels.open(context.run);
  const fitJob = run.record?.job;
  const hasLevels = fitJob && "level" in fitJob;
  const level = job.level ?? (hasLevels ? fitJob.level : DEFAULT_LEVELS);
  const quantiles = job.quantiles ?? (hasLevels ? fitJob.quantiles : undefined);
  const cumulative = job.cumulative ?? (hasLevels ? fitJob.cumulative : undefined);
  const paths = job.paths ?? (hasLevels && keepModels ? fitJob.paths : undefined);
  const { min, max, exclude, timezone } = job;
  const fitReading = fitJob as ReadOptions | undefined;
  const earlier = await readPeriods(context.run);
  const like: ReadOptions = {
    ...fitReading,
    // A single series stays one, whatever other columns its new orders have.
    ...(fitReading?.every && { id: fitReading.id ?? "none", earlier }),
    ...(job.sheet !== undefined && { sheet: job.sheet }),
    ...(job.missing && { missing: job.missing }),
    covariates: undefined,
    static: undefined,
  };
  const asked = {
    horizon: job.horizon,
    level,
    quantiles,
    cumulative,
    paths,
    min,
    max,
    exclude,
    timezone,
    format: job.format,
    keepModels,
    shared: await readShared(context.run),
    gaps: like.gaps,
    duplicates: like.duplicates,
  };
  checkTogether(asked);

  const chosen = job.series === undefined ? undefined : await run.find(job.series);
  if (job.series !== undefined && !chosen) refuseField("series", `${quoted(job.series)} is not in the run`);
  const { covariates } = (chosen ?? (await run.first())).series;
  if (covariates && job.future === undefined)
    refuseField("future", `is required: the models regress on ${covariates.join(", ")}`);
  if (!covariates && job.future !== undefined) refuseField("future", "is of no use: the run has no covariates");
  const future = job.future && covariates ? await readFuture(engine, job.future, like, covariates) : undefined;
  const labels = fitJob?.workflow === "reconcile" && fitJob.levels ? labelsNamed(fitJob.levels, fitJob.id) : undefined;
  const guesses = guessesLike(like, { covariates });
  const labelled = labels ? guesses.map((guess) => ({ ...guess, ...byLabels(labels) })) : [];
  const append =
    job.append === undefined ? undefined : await readByGuesses(engine, job.append, [...labelled, ...guesses]);
  const settings = { ...asked, uncovered: append?.periods && [...(earlier?.partial ?? []), ...append.periods.partial] };
  const models = await engine.readLines(chosen && !run.isReconciled ? [idLineOf(chosen)] : run.lines());

  async function predictCoherent(): Promise<Predicted> {
    const { coherentSteps, sumAppended } = await import("./coherent.js");
    const weights = await readWeights(context.run, run.record as RunRecord);
    const nodes = append && (await sumAppended(engine, weights.hierarchy, { models, file: append, labels }, settings));
    const limits = { min: min ?? weights.settings.min, max: max ?? weights.settings.max };
    if (keepModels)
      await storeWeights(context.results, weights.hierarchy, weights.past, { ...weights.settings, ...limits });
    const {
      result,
      forecasts,
      paths: rows,
      warnings,
    } = await engine.run(coherentSteps(weights, settings, { models, append: nodes?.source }, job.series));
    const files = [
      await writeTable(context.results, forecastTable(settings), forecasts),
      ...(paths ? [await writeTable(context.results, pathTable(settings), rows)] : []),
      ...(await engine.write(result, [MODELS])),
    ];
    return {
      result,
      files: keepModels ? [...files, WEIGHTS_FILE] : files,
      series: chosen ? 1 : weights.hierarchy.ids.length,
      // What concerns the appended rows was said when they were summed.
      warnings: mergeNotices(nodes?.warnings ?? [], warnings),
    };
  }

  const { result, files, series, warnings } = await (run.isReconciled
    ? predictCoherent()
    : predictEach(engine, settings, { models, future }, append, chosen !== undefined));
  const learnt = await storeShared(context.results, keepModels ? settings.shared : undefined);
  const outcome = {
    files: [
      ...files,
      ...learnt.files,
      ...(await storePeriods(context.results, keepModels ? (append?.periods ?? earlier) : undefined)),
    ],
    counts: { series, forecasts: series * job.horizon },
    notes: append?.notes,
    warnings: mergeNotices(append?.warnings ?? [], future?.warnings ?? [], warnings),
    failures: result.summary.failures,
  };
  const record = ended(
    succeeded(
      { ...begun, job: hasLevels ? { ...fitJob, horizon: job.horizon, level, quantiles, cumulative, paths } : fitJob },
      outcome,
    ),
  );
  await writeRunRecord(context.results, record);
  return record;
}

async function predictEach(
  engine: Engine,
  settings: PredictSettings,
  sources: PredictSources,
  file: FileSource | undefined,
  isChosen: boolean,
): Promise<Predicted> {
  // If the file names no series and there is only one, their ids need not agree.
  const append = file && withFacts(file, { shared: file.isUnnamed && sources.models.facts.estimatedSeries === 1 });
  const result = await engine.run(predictSteps(settings, { ...sources, append }));
  const { summary } = result;
  const series = totalOf(summary, "series");
  if (series === 0) throw new InputError(summary.failures[0].message);
  if (append && !isChosen) requireAppended(result, append);
  const files = await engine.write(result, [forecastTable(settings), MODELS, pathTable(settings)]);
  return {
    result,
    files,
    series,
    warnings: summary.warnings.filter(({ code }) => !isChosen || code !== NO_MODEL.code),
  };
}
