/** The predict job: move each stored model past any new rows, fit the series that need it, and forecast. */

import { InputError } from "../../base/errors.js";
import { MAX_PATH_VALUES } from "../../base/limits.js";
import type { Notice } from "../../base/notices.js";
import { quoted } from "../../base/wording.js";
import { definePass, type JobSteps, type Pass, type PassResult, runPass, type Sink } from "../../engine/pass.js";
import { columnsOf, resultTable, type TableFormat } from "../../engine/sink/outputs.js";
import type { Cost, Load } from "../../engine/sizes.js";
import { hasRows, type IdGroup, type Source } from "../../engine/source/source.js";
import { totalOf } from "../../engine/tally.js";
import type { Covariate } from "../../models/model.js";
import type { Timespan } from "../../series/extent.js";
import { futureCovariates } from "../common/covariates.js";
import { explainLine, explainTable, type Factors } from "../common/explanation.js";
import { fitCost, historyOf } from "../common/fitting.js";
import { HISTORY, historyLineOf, type KeptHistory, parseHistoryLine, seriesOfHistory } from "../common/history.js";
import { forecastFromLine, type ModelLine, parseModelLine } from "../common/model-line.js";
import { forecastTable, MODELS, pathRows, pathTable, type SeriesForecast } from "../common/outputs.js";
import { type Readings, requestOf } from "../common/readings.js";
import { reviewFailure, reviewSeries, SUMMARY, type SummaryRow } from "../common/series-review.js";
import { checkPathValues } from "../options/planning.js";
import { type Overrides, withOverrides } from "./overrides.js";
import { fitNewSeries, type Refit, type Updated, type UpdateOptions, updateSeries } from "./update.js";

export interface PredictSettings extends Readings, Overrides, Omit<UpdateOptions, keyof Overrides> {
  readonly horizon: number;
  readonly format: TableFormat;
  readonly keepModels: boolean;
  readonly isKept?: boolean;
  /** Series that the run lacks are fitted. */
  readonly takesNewSeries?: boolean;
  readonly explained?: Factors;
  /** The seasons that the run was fitted with, if all its series had the same. */
  readonly season?: readonly number[];
}

export interface PredictSources {
  readonly models: Source;
  readonly history?: Source;
  readonly append?: Source;
  readonly future?: Source;
}

export const NO_MODEL: Notice = { code: "no-model", message: "the run has no model for appended rows" };

export const REFITS = resultTable<Refit & { readonly id: string }>(
  "refits",
  "csv",
  columnsOf("text", "unique_id", "reason", "detail"),
  ({ id, reason, detail }) => [id, reason, detail],
);

/** Milliseconds to move a model on and forecast from it, measured on the benchmarks' retail series. */
const WORK_PER_SERIES = 1;
/** Tasks are cut as if this share of the series were refitted, so one in which all are still ends within minutes. */
const SHARE_REFITTED = 0.05;

/** The model of a group, if it has one. */
export function modelOf({ tables: { models } }: IdGroup, overrides: Overrides = {}): ModelLine | undefined {
  return models.line === undefined
    ? undefined
    : withOverrides(parseModelLine(models.line, models.facts.file), overrides);
}

/** `record` gives what to do with each forecast. */
export function predictionPass(
  name: string,
  record: (settings: PredictSettings) => (forecast: SeriesForecast, sink: Sink, summary?: SummaryRow) => void,
): Pass<PredictSettings> {
  return definePass(name, "predicting", (settings: PredictSettings) => {
    const keep = record(settings);
    const { explained, isKept } = settings;
    const explanations = explainTable(explained);
    const work = (group: IdGroup, sink: Sink): void => {
      const { id, tables } = group;
      const ahead =
        tables.future &&
        ((extent: Timespan): Covariate[] => futureCovariates(tables.future, id, extent, settings.horizon));
      const updated = update(group, settings, ahead);
      if (!updated) return void (hasRows(tables.append) && sink.tally.warnings.add([NO_MODEL], id));
      const { line, history, warnings, refit } = updated;
      sink.tally.warnings.add(warnings, id);
      sink.tally.count("appended", Number(hasRows(tables.append) && refit?.reason !== "new"));
      if (settings.keepModels) sink.add(MODELS, line);
      if (refit) recordRefit(line, refit, sink);
      const request = { ...requestOf(settings, id), future: ahead?.(line.series) };
      if (isKept && history) sink.add(HISTORY, historyLineOf(history, request.future));
      const made = forecastFromLine(line, request);
      sink.tally.warnings.add(made.forecast.warnings ?? [], id);
      if (explained) sink.add(explanations, explainLine(line, request, made, explained));
      keep(made, sink, isKept ? review(updated, made, settings, sink) : undefined);
      sink.tally.count("series");
    };
    return {
      prepare: (group) => group,
      work,
      failed: isKept ? reviewFailure : undefined,
      budget: { costOf: (load) => costOf(settings, load) },
    };
  });
}

function update(
  group: IdGroup,
  settings: PredictSettings,
  ahead?: (extent: Timespan) => Covariate[],
): Updated | undefined {
  const { append } = group.tables;
  const { refitting, takesNewSeries } = settings;
  const line = modelOf(group, settings);
  if (!line) return refitting && takesNewSeries && hasRows(append) ? fitNewSeries(append, refitting, ahead) : undefined;
  const stored = { line, history: keptOf(group, line) };
  return append ? updateSeries(stored, append, settings, ahead) : { ...stored, warnings: [] };
}

/** A history that does not end where its model does belongs to another run. */
function keptOf({ tables: { history } }: IdGroup, { series }: ModelLine): KeptHistory | undefined {
  const kept = history?.line === undefined ? undefined : parseHistoryLine(history.line, history.facts.file);
  return kept && kept.from + kept.values.length === series.length ? kept : undefined;
}

function review(
  { line, history, warnings }: Updated,
  { forecast }: SeriesForecast,
  settings: PredictSettings,
  sink: Sink,
): SummaryRow {
  const series = history && seriesOfHistory(history, settings);
  const seasons = series ? historyOf(series, settings).seasons : [];
  return reviewSeries(sink, { line, series, seasons, forecast, warnings: [...warnings, ...(forecast.warnings ?? [])] });
}

function recordRefit({ unique_id: id, fallback }: ModelLine, refit: Refit, sink: Sink): void {
  const { reason, detail } = refit;
  const notice: Notice =
    reason === "new"
      ? { code: "new-series", message: `fitted a new series: ${detail}` }
      : { code: "refitted", message: `fitted the series again: ${detail}` };
  sink.add(REFITS, { id, ...refit });
  sink.tally.count(notice.code);
  sink.tally.warnings.add([notice], id);
  if (fallback) sink.tally.fallbacks.add([fallback], id);
}

/** A load's rows are those of its lines, which stand here for the points of a refit. */
function costOf(settings: PredictSettings, load: Load): Cost {
  const writing = fitCost({ ...settings, model: "naive" }, load);
  const refits = settings.refitting ? SHARE_REFITTED * fitCost(settings.refitting, load).work : 0;
  return { ...writing, work: writing.work + load.series * WORK_PER_SERIES + refits };
}

const PREDICT = predictionPass("predict", (settings) => {
  const [table, paths] = [forecastTable(settings), pathTable(settings)];
  return (made, sink, summary) => {
    sink.add(table, made);
    if (summary) sink.add(SUMMARY, summary);
    for (const row of pathRows(made, made.forecast.paths)) sink.add(paths, row);
  };
});

export function predictSteps(settings: PredictSettings, { models, ...others }: PredictSources): JobSteps<PassResult> {
  checkPathValues(settings, models.facts.estimatedSeries, MAX_PATH_VALUES);
  return runPass(PREDICT, settings, { models, ...others });
}

export function requireAppended({ summary }: PassResult, { facts }: Source): void {
  if (totalOf(summary, "appended") > 0) return;
  throw new InputError(`has none of the run's series; its first is ${quoted(facts.firstIds[0])}`, { file: facts.file });
}
