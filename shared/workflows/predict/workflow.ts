/** The predict job, from a run's folder to a new run, to which the next observations can be appended. */

import { InputError, refuseField } from "../../base/errors.js";
import { countNotices, mergeNotices, type NoticeCount } from "../../base/notices.js";
import { quoted } from "../../base/wording.js";
import { type Engine, engineWorkflow, type FileSource } from "../../engine/engine.js";
import type { PassResult } from "../../engine/pass.js";
import { writeTable } from "../../engine/sink/gather.js";
import { withFacts } from "../../engine/source/source.js";
import { totalOf } from "../../engine/tally.js";
import type { Workflow } from "../../engine/workflow.js";
import { type Store, storeWithin } from "../../store/store.js";
import { explainTable } from "../common/explanation.js";
import { HISTORY } from "../common/history.js";
import { readShared, storeShared } from "../common/learning.js";
import { forecastTable, MODELS, pathTable } from "../common/outputs.js";
import { readPeriods, storePeriods } from "../common/periods-file.js";
import { type RunReview, reviewRun } from "../common/run-review.js";
import { SUMMARY } from "../common/series-review.js";
import { readByGuesses, readFuture } from "../common/side-table.js";
import { type LabelColumns, labelsNamed } from "../hierarchy/nodes.js";
import { reviewNodes } from "../hierarchy/review.js";
import { readWeights, storeWeights } from "../hierarchy/weights.js";
import type { RunRecord } from "../run/record.js";
import { predictBase, solveAgain, sumAppended } from "./coherent.js";
import type { PredictJob } from "./job.js";
import {
  NO_MODEL,
  type PredictSettings,
  type PredictSources,
  predictSteps,
  REFITS,
  requireAppended,
} from "./predict.js";
import { RunModels } from "./run-models.js";
import { appendGuesses, carriedOn, type FitJob, factorsOf, readingOf, refittingOf, settingsOf } from "./settings.js";

interface Prediction {
  readonly engine: Engine;
  readonly settings: PredictSettings;
  readonly sources: PredictSources & { readonly append?: FileSource };
  /** The one series that is wanted. */
  readonly only?: string;
}

interface Predicted {
  readonly result: PassResult;
  readonly files: readonly string[];
  readonly review: RunReview;
  readonly series: number;
  readonly warnings: readonly NoticeCount[];
}

export const workflow: Workflow<PredictJob> = engineWorkflow(async (job, engine) => {
  const folder = storeWithin(engine.inputs, job.run);
  const run = await RunModels.open(folder);
  const asked = settingsOf(job, run.record?.job as FitJob | undefined, !engine.tableOnly);
  const fitJob = run.record?.job && carriedOn(run.record.job as FitJob, job, asked);
  const only = job.series;
  const sample =
    only === undefined
      ? await run.first()
      : ((await run.find(only)) ?? refuseField("series", `${quoted(only)} is not in the run`));
  const { covariates } = sample.series;
  checkFuture(job, covariates);
  const explained = factorsOf(job, fitJob, sample, asked.keepModels);

  const earlier = await readPeriods(folder);
  const like = readingOf(job, fitJob, earlier);
  const labels = fitJob?.workflow === "reconcile" && fitJob.levels ? labelsNamed(fitJob.levels, fitJob.id) : undefined;
  const future = job.future && covariates ? await readFuture(engine, job.future, like, covariates) : undefined;
  const append =
    job.append === undefined
      ? undefined
      : await readByGuesses(engine, job.append, appendGuesses(like, covariates, labels));
  const count = run.record?.counts.series ?? 1;
  const needed = run.isReconciled ? undefined : only;
  const models = await run.lines.source(engine, job.run, count, needed);
  const history =
    append || asked.keepModels ? await (await run.history())?.source(engine, job.run, count, needed) : undefined;

  const shared = await readShared(folder);
  const settings: PredictSettings = {
    ...asked,
    shared,
    uncovered: append?.periods && [...(earlier?.partial ?? []), ...append.periods.partial],
    refitting: fitJob && append && job.refit !== "no" ? refittingOf(fitJob, sample, count, shared) : undefined,
    takesNewSeries: !run.isReconciled && only === undefined,
    explained,
  };
  const prediction = { engine, settings, sources: { models, history, append, future }, only };
  const { result, files, series, warnings, review } = await (run.isReconciled
    ? predictCoherent(prediction, folder, run.record as RunRecord, labels)
    : predictEach(prediction));

  const { summary } = result;
  const [newSeries, refits] = ["new-series", "refitted"].map((name) => totalOf(summary, name));
  const learnt = await storeShared(engine.results(), settings.keepModels ? shared : undefined);
  const periods = await storePeriods(engine.results(), settings.keepModels ? (append?.periods ?? earlier) : undefined);
  const failures = countNotices(summary.failures);
  return {
    files: [...files, ...review.files, ...learnt.files, ...periods],
    fitJob,
    counts: {
      series,
      forecasts: series * settings.horizon,
      ...(newSeries > 0 && { newSeries }),
      ...(refits > 0 && { refits }),
      ...(failures > 0 && { failures }),
    },
    notes: append?.notes,
    warnings: mergeNotices(append?.warnings ?? [], future?.warnings ?? [], warnings),
    fallbacks: summary.fallbacks,
    failures: summary.failures,
    report: { levels: settings.level, ...review.report },
  };
});

function checkFuture({ future }: PredictJob, covariates?: readonly string[]): void {
  if (covariates && future === undefined)
    refuseField("future", `is required: the models regress on ${covariates.join(", ")}`);
  if (!covariates && future !== undefined) refuseField("future", "is of no use: the run has no covariates");
}

async function predictEach({ engine, settings, sources, only }: Prediction): Promise<Predicted> {
  const { append: file, models } = sources;
  // If the file names no series and there is only one, their ids need not agree.
  const append = file && withFacts(file, { shared: file.isUnnamed && models.facts.estimatedSeries === 1 });
  const result = await engine.run(predictSteps(settings, { ...sources, append }));
  const { summary } = result;
  const series = totalOf(summary, "series");
  if (series === 0) throw new InputError(summary.failures[0].message);
  if (append && only === undefined) requireAppended(result, append);
  const tables = [forecastTable(settings), MODELS, pathTable(settings), explainTable(settings.explained), SUMMARY];
  const files = await engine.write(result, [...tables, HISTORY, REFITS]);
  return {
    result,
    files,
    review: await reviewRun(engine, result, settings, files),
    series,
    warnings: summary.warnings.filter(({ code }) => only === undefined || code !== NO_MODEL.code),
  };
}

async function predictCoherent(
  { engine, settings, sources, only }: Prediction,
  folder: Store,
  record: RunRecord,
  labels?: LabelColumns,
): Promise<Predicted> {
  const { models, history, append } = sources;
  const weights = await readWeights(folder, record);
  const { hierarchy, past } = weights;
  const nodes = append && (await sumAppended(engine, hierarchy, { models, file: append, labels }, settings));
  const result = await engine.run(predictBase(settings, { models, history, append: nodes?.source }));
  const written = await engine.write(result, [MODELS, HISTORY, REFITS]);
  const results = engine.results();
  const { min = weights.settings.min, max = weights.settings.max } = settings;
  if (settings.keepModels)
    written.push(await storeWeights(results, hierarchy, past, { ...weights.settings, min, max }));
  const { forecasts, paths, warnings, mean } = await engine.run(solveAgain(weights, settings, result, only));
  return {
    result,
    files: [
      await writeTable(results, forecastTable(settings), forecasts),
      ...(settings.paths ? [await writeTable(results, pathTable(settings), paths)] : []),
      ...written,
    ],
    review: await reviewNodes(engine, result, settings, hierarchy, mean),
    series: only === undefined ? hierarchy.ids.length : 1,
    // What concerns the appended rows was said when they were summed.
    warnings: mergeNotices(nodes?.warnings ?? [], warnings),
  };
}
