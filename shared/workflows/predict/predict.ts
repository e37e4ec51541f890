/** The predict job: move each stored model past any new rows, and forecast from it, with no refit. */

import { InputError } from "../../base/errors.js";
import { MAX_PATH_VALUES } from "../../base/limits.js";
import type { Notice } from "../../base/notices.js";
import { quoted } from "../../base/wording.js";
import { defineLightPass, type JobSteps, type Pass, type PassResult, runPass, type Sink } from "../../engine/pass.js";
import type { TableFormat } from "../../engine/sink/outputs.js";
import { hasRows, type IdGroup, type IdRows, type Source } from "../../engine/source/source.js";
import { totalOf } from "../../engine/tally.js";
import type { Covariate, SharedModel } from "../../models/model.js";
import type { Timespan } from "../../series/extent.js";
import { failureOf, isFatal } from "../../series/failure.js";
import { futureCovariates } from "../common/covariates.js";
import { forecastFromLine, type ModelLine, parseModelLine } from "../common/model-line.js";
import { forecastTable, MODELS, pathRows, pathTable, type SeriesForecast } from "../common/outputs.js";
import { type Readings, requestOf } from "../common/readings.js";
import { checkPathValues } from "../options/planning.js";
import { type Appended, type AppendOptions, appendRows, type CovariatesAfter } from "./append.js";
import { type Overrides, withOverrides } from "./overrides.js";

export interface PredictSettings extends Readings, Overrides, Pick<AppendOptions, "gaps" | "duplicates" | "uncovered"> {
  readonly horizon: number;
  readonly format: TableFormat;
  readonly keepModels: boolean;
  readonly shared?: SharedModel;
}

export interface PredictSources {
  readonly models: Source;
  readonly append?: Source;
  readonly future?: Source;
}

export const NO_MODEL: Notice = { code: "no-model", message: "the run has no model for appended rows" };
const NOTHING_APPENDED: Notice = {
  code: "nothing-appended",
  message: "no rows were appended, so the forecast starts where the run's did",
};

/** The model of a group, if it has one. */
export function modelOf({ tables: { models } }: IdGroup, overrides: Overrides = {}): ModelLine | undefined {
  return models.line === undefined
    ? undefined
    : withOverrides(parseModelLine(models.line, models.facts.file), overrides);
}

/** `record` gives what to do with each forecast. */
export function predictionPass(
  name: string,
  record: (settings: PredictSettings) => (forecast: SeriesForecast, sink: Sink) => void,
): Pass<PredictSettings> {
  return defineLightPass(name, "predicting", (settings: PredictSettings) => {
    const keep = record(settings);
    const { horizon } = settings;
    return (group, sink) => {
      const { id, tables } = group;
      const stored = modelOf(group, settings);
      if (!stored) return void (hasRows(tables.append) && sink.tally.warnings.add([NO_MODEL], id));
      const ahead = (extent: Timespan): Covariate[] => futureCovariates(tables.future, id, extent, horizon);
      const { line, warnings } = tables.append
        ? updated(stored, tables.append, settings, ahead)
        : { line: stored, warnings: [] };
      sink.tally.warnings.add(warnings, id);
      sink.tally.count("appended", Number(hasRows(tables.append)));
      if (settings.keepModels) sink.add(MODELS, line);
      const made = forecastFromLine(line, {
        ...requestOf(settings, id),
        future: tables.future && ahead(line.series),
      });
      sink.tally.warnings.add(made.forecast.warnings ?? [], id);
      keep(made, sink);
      sink.tally.count("series");
    };
  });
}

/** Rows that cannot be read leave their model as it was, unless they are all that was given. */
function updated(
  stored: ModelLine,
  rows: IdRows,
  settings: PredictSettings,
  ahead: CovariatesAfter,
): Omit<Appended, "added"> {
  try {
    const result = appendRows(stored, rows, settings, ahead);
    const isIdle = result.added.values.length + result.warnings.length === 0;
    return isIdle ? { line: stored, warnings: [NOTHING_APPENDED] } : result;
  } catch (error) {
    if (isFatal(error) || rows.facts.firstIds.length === 1) throw error;
    return {
      line: stored,
      warnings: [{ code: "append-failed", message: `appended nothing: ${failureOf(error).message}` }],
    };
  }
}

const PREDICT = predictionPass("predict", (settings) => {
  const [table, paths] = [forecastTable(settings), pathTable(settings)];
  return (made, sink) => {
    sink.add(table, made);
    for (const row of pathRows(made, made.forecast.paths)) sink.add(paths, row);
  };
});

export function predictSteps(settings: PredictSettings, sources: PredictSources): JobSteps<PassResult> {
  checkPathValues(settings, sources.models.facts.estimatedSeries, MAX_PATH_VALUES);
  return runPass(PREDICT, settings, { ...sources });
}

export function requireAppended({ summary }: PassResult, { facts }: Source): void {
  if (totalOf(summary, "appended") > 0) return;
  throw new InputError(`has none of the run's series; its first is ${quoted(facts.firstIds[0])}`, { file: facts.file });
}
