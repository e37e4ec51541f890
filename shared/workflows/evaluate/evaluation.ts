/** Scores forecasts that are in memory. */
import { InputError } from "../../base/errors.js";
import { FORMAT_VERSION } from "../../base/format-version.js";
import { type Notice, type NoticeCount, NoticeTally } from "../../base/notices.js";
import { counted, quoted } from "../../base/wording.js";
import { naiveScale } from "../../evaluate/measures.js";
import { byMeasure, type Measure, meanScores, type Scores, score } from "../../evaluate/scores.js";
import { detectSeasons } from "../../models/auto/seasons.js";
import { fillGaps } from "../../series/fill.js";
import { defaultSeasons, timeLabels } from "../../series/grid.js";
import type { Series } from "../../series/series.js";
import { DEFAULT_LEVEL, type ForecastRows } from "./forecasts.js";
import type { EvaluateJob } from "./job.js";
import {
  actualsByPosition,
  actualsByTime,
  finder,
  historyBefore,
  type MatchRule,
  type Observed,
  shareTimes,
  spanOf,
} from "./match.js";

export interface SeriesScores extends Scores {
  readonly unique_id: string;
  /** The forecasts that were scored. */
  readonly points: number;
  /** The points that MAPE leaves out. */
  readonly zeroActuals: number;
  /** The lag that scales MASE and MSIS; null without a history. */
  readonly lag: number | null;
}

export interface Evaluation {
  readonly formatVersion: number;
  /** Each measure's mean over the series for which it is defined. */
  readonly mean: Scores;
  readonly series: readonly SeriesScores[];
  /** The interval that MSIS and coverage score, in percent. */
  readonly level: number;
  readonly matchedBy: MatchRule;
  readonly counts: Readonly<Record<"series" | "points" | "unscored" | "zeroActuals", number>>;
  /** For each measure, the series for which it is null. */
  readonly undefinedCounts: Readonly<Record<Measure, number>>;
  readonly notes: readonly string[];
  readonly warnings: readonly NoticeCount[];
}

export interface Truth {
  readonly actual: Observed;
  readonly train?: Observed;
}

export type ScoringOptions = Pick<EvaluateJob, "level" | "season" | "gaps">;

/** Series without dates share one lag, found from this many of them. */
const SEASON_SAMPLE = 100;

export function evaluateForecasts(
  forecasts: readonly ForecastRows[],
  truth: Truth,
  options: ScoringOptions,
): Evaluation {
  const { actual, train } = truth;
  const { level = DEFAULT_LEVEL, gaps } = options;
  const byTime = gaps !== "ignore" && shareTimes(forecasts[0], actual.series[0], actual.timed);
  const zeroSpan = gaps === "zero" ? spanOf(actual) : undefined;
  const [actualOf, trainOf] = [actual, train].map((table) => finder(table?.series ?? [], forecasts.length));
  const lagOf = lagRule(train?.series ?? [], options);
  const warnings = new NoticeTally();
  const noInterval = { code: "no-interval", message: `there is no ${level}% interval to score; --level names another` };
  const series = forecasts.flatMap((forecast): SeriesScores[] => {
    const [own, past] = [actualOf(forecast.id), trainOf(forecast.id)];
    const history = past && historyBefore(forecast, past, train?.timed ?? false);
    const values = byTime
      ? actualsByTime(forecast, own, zeroSpan)
      : actualsByPosition(forecast, own, actual.timed, history);
    const lag = past ? lagOf(past) : null;
    const scale = history && lag ? naiveScale(history, lag) : null;
    const { scores, points, zeroActuals } = score({ ...forecast, actual: values }, level, scale);
    const sameRows = byTime && points < values.length && own?.values.filter(Number.isFinite).length === values.length;
    const unscored = unscoredNotices(points, values.length, sameRows);
    if (gaps === "error" && unscored[0]) throw new InputError(`series ${quoted(forecast.id)}: ${unscored[0].message}`);
    warnings.add(unscored, forecast.id);
    if (points === 0) return [];
    if (train) warnings.add(historyNotices(past, history, lag, scale), forecast.id);
    if (scores.coverage === null) warnings.add([noInterval], forecast.id);
    return [{ unique_id: forecast.id, ...scores, points, zeroActuals, lag }];
  });
  if (series.length === 0) throw nothingMatched(forecasts[0], actualOf(forecasts[0].id), actual, byTime);
  warnOfUnforecast(forecasts, actual, warnings);
  return summarise(series, forecasts, level, byTime ? "time" : "position", warnings.list());
}

/** `sameRows` says that there are as many actuals as forecasts, though at other times. */
function unscoredNotices(scored: number, forecasts: number, sameRows: boolean): Notice[] {
  if (scored === forecasts) return [];
  if (scored === 0) return [{ code: "no-actuals", message: "no forecast has an actual to be scored against" }];
  const message = `${scored} of ${counted(forecasts, "forecast")} could be scored; the rest lack an actual or a value`;
  return [
    { code: "unscored-points", message: sameRows ? `${message}. To match row by row, use --gaps ignore` : message },
  ];
}

function historyNotices(
  whole: Series | undefined,
  used: Float64Array | undefined,
  lag: number | null,
  scale: number | null,
): Notice[] {
  const unscaled = "so MASE and MSIS are undefined";
  if (!whole || !used) return [{ code: "no-history", message: `the series has no history, ${unscaled}` }];
  const flat = { code: "no-scale", message: `the history is too short or does not vary at lag ${lag}, ${unscaled}` };
  const cut = { code: "history-cut", message: "the history runs into the forecast; only the part before it is used" };
  return [...(scale === null ? [flat] : []), ...(used.length < whole.values.length ? [cut] : [])];
}

function summarise(
  series: readonly SeriesScores[],
  forecasts: readonly ForecastRows[],
  level: number,
  matchedBy: MatchRule,
  warnings: readonly NoticeCount[],
): Evaluation {
  const points = sum(series, (one) => one.points);
  return {
    formatVersion: FORMAT_VERSION,
    mean: meanScores(series),
    series,
    level,
    matchedBy,
    counts: {
      series: series.length,
      points,
      unscored: sum(forecasts, ({ mean }) => mean.length) - points,
      zeroActuals: sum(series, (one) => one.zeroActuals),
    },
    undefinedCounts: byMeasure((measure) => sum(series, (one) => Number(one[measure] === null))),
    notes: [`Matched forecasts to actuals by ${matchedBy}`, describeLags(series)],
    warnings,
  };
}

export function sum<Item>(items: readonly Item[], value: (item: Item) => number): number {
  return items.reduce((total, item) => total + value(item), 0);
}

/** The first season of a series' step; without dates, the first season that the most series show. */
function lagRule(all: readonly Series[], { season }: ScoringOptions): (series: Series) => number {
  if (season) return () => Math.min(...season);
  if (all[0]?.grid.step.unit !== "count") return ({ grid }) => defaultSeasons(grid)[0] ?? 1;
  const votes = new Map<number, number>();
  for (let at = 0; at < all.length; at += Math.ceil(all.length / SEASON_SAMPLE)) {
    const values = all[at].values.slice();
    fillGaps(values, []);
    const [lag = 1] = detectSeasons(values);
    votes.set(lag, (votes.get(lag) ?? 0) + 1);
  }
  const [[commonest]] = [...votes].sort((a, b) => b[1] - a[1] || a[0] - b[0]);
  return () => commonest;
}

function describeLags(series: readonly SeriesScores[]): string {
  const lags = [...new Set(series.flatMap(({ lag }) => lag ?? []))].sort((a, b) => a - b);
  if (lags.length === 0) return "MASE and MSIS need the history; give it with --train";
  return `Scaled MASE and MSIS at lag ${lags.join(" or ")}`;
}

function warnOfUnforecast(forecasts: readonly ForecastRows[], { series }: Observed, warnings: NoticeTally): void {
  const forecastOf = finder(forecasts, series.length);
  for (const { id } of series) {
    if (!forecastOf(id)) warnings.add([{ code: "no-forecast", message: "there are actuals but no forecast" }], id);
  }
}

function nothingMatched(
  { id }: ForecastRows,
  own: Series | undefined,
  { series }: Observed,
  byTime: boolean,
): InputError {
  const problem = "actual has no value for any forecast";
  if (!own) {
    const ids = `it has ids such as ${quoted(series[0].id)}, and the forecast has ${quoted(id)}`;
    return new InputError(`${problem}: ${ids}`, { field: "actual" });
  }
  const [first, last] = [0, own.values.length - 1].map((position) => timeLabels(own.grid, position, 1)[0]);
  const hint = byTime ? ". To match row by row whatever the times, use --gaps ignore" : "";
  return new InputError(`${problem}: series ${quoted(own.id)} runs from ${first} to ${last}${hint}`, {
    field: "actual",
  });
}
