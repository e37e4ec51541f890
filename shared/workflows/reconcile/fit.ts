/** The map step: base forecasts and residuals for a batch of nodes. */
import { InputError } from "../../base/errors.js";
import { type CheckedFit, fitModel } from "../../models/dispatch.js";
import type { History, ModelOptions } from "../../models/model.js";
import type { Series } from "../../series/series.js";
import { historyOf, requestOf } from "../forecast/history.js";
import { causeOf, INTERNAL_ERROR, type Summary, SummaryTally } from "../forecast/summary.js";
import {
  type Bounds,
  emptyBounds,
  emptyPastErrors,
  type PastErrors,
  residualsOf,
  setForecast,
  setResiduals,
} from "./base-table.js";

export interface FitOptions extends ModelOptions {
  readonly level: readonly number[];
  readonly season?: readonly number[];
}

export interface FittedBatch {
  readonly table: Bounds & PastErrors;
  /** Its failures are the nodes that fell back to the naive model after an error. */
  readonly summary: Summary;
}

/** Keeps the latest `window` residuals of each node, and shows each fit to `onFit`. */
export function fitNodes(
  batch: readonly Series[],
  options: FitOptions,
  window: number,
  onFit?: (series: Series, fit: CheckedFit, row: number) => void,
): FittedBatch {
  const table = {
    ...emptyBounds(batch.length, options.horizon, options.level),
    ...emptyPastErrors(batch.length, window),
  };
  const tally = new SummaryTally();
  batch.forEach((series, row) => {
    const history = historyOf(series, options);
    const fit = fitOrNaive(series, history, options, tally);
    tally.addFit(series, history, fit);
    setForecast(table, row, fit.forecast);
    setResiduals(table, row, residualsOf(series, fit));
    onFit?.(series, fit, row);
  });
  return { table, summary: tally.total() };
}

/** The totals need a forecast of every node, so none may fail. */
function fitOrNaive(series: Series, history: History, options: FitOptions, tally: SummaryTally): CheckedFit {
  const request = requestOf(series, options);
  try {
    return fitModel(history, options, request);
  } catch (error) {
    const cause = causeOf(error);
    tally.addFailure(series.id, cause);
    const fit = fitModel(history, { model: "naive", horizon: options.horizon }, request);
    return { ...fit, fallback: { ...cause, message: `${cause.message}; used ${fit.model.model}` } };
  }
}

/** Options that suit no node at all are a mistake, not a reason to fall back. */
export function refuseTotalFailure({ series, failures }: Summary): void {
  if (failures.reduce((sum, { count }) => sum + count, 0) < series) return;
  const [{ code, message }] = failures;
  throw code === INTERNAL_ERROR ? new Error(message) : new InputError(message);
}
