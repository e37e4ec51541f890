/** What a task notes of each series, for summary.csv, attention.csv and the report. run-review.ts puts it together. */
import type { Notice } from "../../base/notices.js";
import { counted } from "../../base/wording.js";
import type { Sink } from "../../engine/pass.js";
import { columnsOf, kept, resultTable } from "../../engine/sink/outputs.js";
import { type Oddity, oddityOf, roughly } from "../../evaluate/oddities.js";
import { yearOf } from "../../models/adjust/pattern.js";
import { excessOverNaive, type HoldoutScore } from "../../models/holdout-score.js";
import type { Fit, Forecast, SharedModel } from "../../models/model.js";
import { clockOf, timeAt } from "../../series/grid.js";
import type { Series } from "../../series/series.js";
import type { ModelLine } from "./model-line.js";

export interface SummaryRow {
  readonly id: string;
  readonly model: string;
  /** Totals over as many steps as the horizon: before the series' end, if it has so many, and after. */
  readonly recent: number | null;
  readonly forecast: number;
}

export interface SeriesReview extends Pick<Fit, "holdout" | "subseries" | "outliers"> {
  readonly id: string;
  /** Its stake is over the whole horizon. */
  readonly oddity?: Oddity;
  /** The times of its last point and of its last forecast. Series that share them can be added up. */
  readonly span?: string;
  /** Its latest points; then, a horizon each, the forecast and each level's lower and upper bounds. Absent if it failed. */
  readonly numbers?: Float64Array;
  readonly model?: string;
}

export interface Reviewed extends Pick<Fit, "holdout" | "subseries" | "outliers"> {
  readonly line: ModelLine;
  /** Absent if the run kept none of it. */
  readonly series?: Series;
  readonly seasons: readonly number[];
  readonly forecast: Forecast;
  readonly warnings: readonly Notice[];
  readonly shared?: SharedModel | null;
}

export const REVIEWS = kept<SeriesReview>("reviews");
export const SUMMARY = resultTable<SummaryRow>(
  "summary",
  "csv",
  [...columnsOf("text", "unique_id", "model"), ...columnsOf("number", "recent", "forecast")],
  ({ id, model, recent, forecast }) => [id, model, recent, forecast],
);

export const FAILED = "failed";
export const NO_NEW_ROWS = "no recent rows";
/** The job's total is drawn over two horizons of history, and no fewer points than this. */
const LEAST_CONTEXT = 24;
/** A shock is news for so many points. */
const RECENT_SHOCK = 7;
/** The share of a forecast that a doubt of no known size puts at stake. */
const DOUBTED = 0.5;

export function reviewSeries(sink: Sink, reviewed: Reviewed): SummaryRow {
  const { line, series, holdout, subseries, outliers } = reviewed;
  const { unique_id: id, model, series: span } = line;
  const { mean, lower, upper } = reviewed.forecast.steps ?? reviewed.forecast;
  const horizon = mean.length;
  const latest = series?.values.subarray(-Math.max(LEAST_CONTEXT, 2 * horizon)) ?? new Float64Array(0);
  const numbers = new Float64Array(latest.length + horizon * (1 + 2 * lower.length));
  numbers.set(latest);
  numbers.set(mean, latest.length);
  for (let level = 0; level < lower.length; level++) {
    numbers.set(lower[level], latest.length + (1 + 2 * level) * horizon);
    numbers.set(upper[level], latest.length + (2 + 2 * level) * horizon);
  }
  const summary = summaryOf(id, model, latest, mean);
  const found = oddityIn(reviewed, mean, Math.abs(summary.forecast) / horizon);
  const oddity =
    found && found.stake > 0 ? { reason: found.reason, detail: found.detail, stake: found.stake * horizon } : undefined;
  const times = spanOf(timeAt(span.grid, span.length - 1), timeAt(span.grid, span.length - 1 + horizon));
  sink.add(REVIEWS, { id, model, span: times, numbers, oddity, holdout, subseries, outliers });
  return summary;
}

/** Most series share one, and writing a time costs as much as judging a series. */
let lastSpan = { end: Number.NaN, reach: Number.NaN, text: "" };

function spanOf(end: number, reach: number): string {
  if (end !== lastSpan.end || reach !== lastSpan.reach) lastSpan = { end, reach, text: `${end} ${reach}` };
  return lastSpan.text;
}

/** Nobody can order by a forecast that is not there, so a failure comes before all else. */
export function reviewFailure(id: string, { message }: Notice, sink: Sink): void {
  sink.add(REVIEWS, { id, oddity: { reason: FAILED, detail: message, stake: Number.MAX_VALUE } });
}

export function summaryOf(id: string, model: string, latest: Float64Array, mean: Float64Array): SummaryRow {
  return {
    id,
    model,
    recent: latest.length < mean.length ? null : sumOf(latest.subarray(-mean.length)),
    forecast: sumOf(mean),
  };
}

export function sumOf(values: Float64Array): number {
  let sum = 0;
  for (let at = 0; at < values.length; at++) sum += values[at];
  return sum;
}

/** The reason that says most: what is missing, then what the values show, then how the model fared. */
function oddityIn(reviewed: Reviewed, mean: Float64Array, level: number): Oddity | undefined {
  const { line, series, seasons, warnings, shared } = reviewed;
  const doubt = (reason: string, detail: string | undefined, share = DOUBTED): Oddity | undefined =>
    detail === undefined ? undefined : { reason, detail, stake: share * level };
  const told = (...codes: string[]): string | undefined => warnings.find(({ code }) => codes.includes(code))?.message;
  const holdout = reviewed.holdout ?? shared?.holdout?.behind.find(([id]) => id === line.unique_id)?.[1];
  return (
    doubt(NO_NEW_ROWS, told("ends-differ", "nothing-appended", "append-failed") ?? emptyEnd(series), 1) ??
    (series &&
      oddityOf(
        series.values,
        { seasons, year: yearOf({ values: series.values, seasons, clock: clockOf(series.grid) }) },
        mean,
      )) ??
    doubt("fallback", line.fallback?.message) ??
    doubt("stale model", told("stale-model")) ??
    doubt("plan far from history", told("covariate-far")) ??
    (holdout && behindNaive(holdout)) ??
    recentShock(reviewed, mean.length)
  );
}

function emptyEnd(series?: Series): string | undefined {
  const { values = [], missing = [] } = series ?? {};
  let count = 0;
  while (count < missing.length && missing[missing.length - 1 - count] === values.length - 1 - count) count++;
  return count > 2 ? `the last ${counted(count, "point")} have no value` : undefined;
}

function behindNaive(score: HoldoutScore): Oddity | undefined {
  const stake = excessOverNaive(score);
  if (stake === 0) return undefined;
  const [own, naive] = [score.squares, score.naiveSquares].map((sum) => roughly(Math.sqrt(sum / score.points)));
  return {
    reason: "worse than seasonal naive",
    detail: `on held-out points its RMSE was ${own}, and seasonal naive's ${naive}`,
    stake,
  };
}

function recentShock({ series, outliers }: Reviewed, horizon: number): Oddity | undefined {
  const last = outliers?.at(-1);
  if (!last || !series || last.position < series.values.length - RECENT_SHOCK) return undefined;
  const value = series.values[last.position];
  const detail = `a recent ${roughly(value)}, where ${roughly(last.expected)} was expected, was set aside; it may instead be the start of a new level`;
  return { reason: "recent spike", detail, stake: Math.abs(value - last.expected) / horizon };
}
