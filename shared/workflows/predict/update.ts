/** What new rows do to one series: they move its model on, or give it a new one. */
import { isInputError } from "../../base/errors.js";
import type { Notice } from "../../base/notices.js";
import { counted } from "../../base/wording.js";
import { type IdRows, seriesOf } from "../../engine/source/source.js";
import type { SharedModel } from "../../models/model.js";
import { staleness, watched } from "../../models/staleness.js";
import { failureOf, isFatal, SeriesError } from "../../series/failure.js";
import { clockOf, defaultSeasons } from "../../series/grid.js";
import type { Series, SeriesOptions } from "../../series/series.js";
import type { Step } from "../../series/step.js";
import { type FitOptions, fitSeries } from "../common/fitting.js";
import { type KeptHistory, keptHistoryOf, mostKept, seriesOfHistory } from "../common/history.js";
import { type ModelLine, storeModel, usingModel } from "../common/model-line.js";
import { type Appended, type AppendOptions, alreadySeen, appendRows, type CovariatesAfter } from "./append.js";
import { type Extended, extendHistory } from "./extend-history.js";

/** How the run's series were read and fitted. */
export interface Refitting extends FitOptions, SeriesOptions {
  /** For a new series with too few rows to show its own. */
  readonly step: Step;
}

export interface UpdateOptions extends AppendOptions {
  readonly shared?: SharedModel;
  /** Absent where no series may be fitted. */
  readonly refitting?: Refitting;
}

export interface Refit {
  readonly reason: "new" | "stale" | "late-rows" | "grown";
  readonly detail: string;
}

export interface Updated {
  readonly line: ModelLine;
  readonly history?: KeptHistory;
  readonly warnings: readonly Notice[];
  readonly refit?: Refit;
}

/** A young series is fitted again whenever it is this many times as long, so all its fits cost about three of the last. */
const GROWTH = 1.5;
/** A refit must have this share of the points that the old model had. */
const LEAST_HISTORY = 0.5;

const NOTHING_APPENDED: Notice = {
  code: "nothing-appended",
  message: "no rows were appended, so the forecast starts where the run's did",
};

/** `ahead` is absent for a run without covariates. Rows that cannot be read change nothing, unless they are all that was given. */
export function updateSeries(
  stored: Pick<Updated, "line" | "history">,
  rows: IdRows,
  options: UpdateOptions,
  ahead?: CovariatesAfter,
): Updated {
  let appended: Appended;
  try {
    appended = appendRows(stored.line, rows, options, ahead);
  } catch (error) {
    if (isFatal(error) || rows.facts.firstIds.length === 1) throw error;
    return {
      ...stored,
      warnings: [{ code: "append-failed", message: `appended nothing: ${failureOf(error).message}` }],
    };
  }
  if (appended.added.values.length + appended.warnings.length === 0) return { ...stored, warnings: [NOTHING_APPENDED] };

  const line = withErrors(stored.line, appended, options);
  const { refitting } = options;
  const extended = extendHistory(stored.history, appended, options, refitting !== undefined);
  const { history, late } = extended;
  const { warnings } = appended;
  const refit = refitFor(line, extended);
  if (!refit) return { line, history, warnings };
  const isEnough = history.values.length >= LEAST_HISTORY * Math.min(line.series.length, mostKept(history.covariates));
  const series = refitting && isEnough ? seriesOfHistory(history, refitting) : undefined;
  const kept = (why: string): Updated => ({ line, history, warnings: [...warnings, ...notRefitted(refit, why)] });
  if (!refitting || !series)
    return kept(refitting ? "the run holds too little of its history to refit it" : "it was not refitted");
  try {
    const fitted = fit(series, refitting, ahead, line.fittedAt !== undefined);
    const others = warnings.filter(({ code }) => code !== "already-seen");
    const passedOver = alreadySeen((appended.seen?.points.length ?? 0) - late);
    return { ...fitted, warnings: [...others, ...passedOver, ...fitted.warnings], refit };
  } catch (error) {
    if (isFatal(error)) throw error;
    return kept(`its refit failed: ${failureOf(error).message}`);
  }
}

/** Fits a series that the run lacks. Whatever is wrong with it fails it alone. */
export function fitNewSeries(rows: IdRows, refitting: Refitting, ahead?: CovariatesAfter): Updated {
  try {
    const series = seriesOf({ ...rows, facts: { ...rows.facts, step: refitting.step } }, refitting);
    const fitted = fit(series, refitting, ahead, true);
    const refit: Refit = {
      reason: "new",
      detail: `the run had no model for its ${counted(series.values.length, "point")}`,
    };
    return { ...fitted, warnings: [...series.warnings, ...fitted.warnings], refit };
  } catch (error) {
    throw isInputError(error) && isFatal(error) ? new SeriesError("new-series-refused", error.message) : error;
  }
}

/** The line after the rows, with its errors on them. */
function withErrors(before: ModelLine, { line, added, grid }: Appended, { shared }: UpdateOptions): ModelLine {
  if (added.values.length === 0) return line;
  const { length } = before.series;
  const watch = usingModel(before, () => watched(before, length, { ...added, clock: clockOf(grid) }, shared));
  return { ...line, watch, fittedAt: line.fittedAt ?? (line.fallback?.code === "short-series" ? length : undefined) };
}

function refitFor({ watch, fittedAt, series: { length } }: ModelLine, { history, late }: Extended): Refit | undefined {
  if (late > 0)
    return { reason: "late-rows", detail: `${counted(late, "row")} came for times that had passed without one` };
  const fault = staleness(watch);
  if (fault) return { reason: "stale", detail: fault };
  if (fittedAt === undefined || history.from > 0 || length < GROWTH * fittedAt) return undefined;
  return { reason: "grown", detail: `it has grown from ${fittedAt} to ${counted(length, "point")}` };
}

function notRefitted({ reason, detail }: Refit, why: string): Notice[] {
  const message = `the model is out of date, as ${detail}, and ${why}. Forecast the series afresh`;
  return reason === "grown" ? [] : [{ code: "stale-model", message }];
}

function fit(series: Series, options: Refitting, ahead: CovariatesAfter | undefined, isYoung: boolean): Updated {
  const { grid, values } = series;
  // A run records the seasons that it inferred. The usual ones must not pass for given, which would rule out any other.
  const season = clockOf(grid) && String(options.season) === String(defaultSeasons(grid)) ? undefined : options.season;
  const fitted = fitSeries({ series, future: ahead?.({ grid, length: values.length }) }, { ...options, season });
  return {
    line: { ...storeModel(series, fitted, options), fittedAt: isYoung ? values.length : undefined },
    history: keptHistoryOf(series),
    warnings: fitted.warnings,
  };
}
