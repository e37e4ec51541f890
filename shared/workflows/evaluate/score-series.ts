/** Scores one series' forecast. */

import { InputError } from "../../base/errors.js";
import type { Notice } from "../../base/notices.js";
import { counted, quoted } from "../../base/wording.js";
import type { IdRows, SourceFacts } from "../../engine/source/source.js";
import { naiveScale } from "../../evaluate/measures.js";
import { type QuantileScores, scoreQuantile } from "../../evaluate/quantiles.js";
import { type Scores, score } from "../../evaluate/scores.js";
import { runningTotals } from "../../models/joint/law.js";
import { defaultSeasons } from "../../series/grid.js";
import type { Series, SeriesOptions } from "../../series/series.js";
import { forecastRowsOf, quantileOfColumn } from "../common/forecast-columns.js";
import { actualsByPosition, actualsByTime, haveSameTimes, historyBefore, type MatchRule } from "./match.js";

export interface SeriesScores extends Scores {
  readonly unique_id: string;
  /** The forecasts that were scored. */
  readonly points: number;
  /** The points that MAPE leaves out. */
  readonly zeroActuals: number;
  /** The lag that scales MASE and MSIS; null without a history. */
  readonly lag: number | null;
  /** Absent if the forecast has none. */
  readonly quantiles?: readonly QuantileScores[];
}

export interface ScoringSettings extends Pick<SeriesOptions, "gaps" | "duplicates"> {
  readonly level: number;
  /** Without it, the first season of each history's step. */
  readonly lag?: number;
  readonly cumulative?: boolean;
}

/** A table of what happened, and its series if it has the one being scored. */
export interface Observed {
  readonly facts: SourceFacts;
  readonly series?: Series;
}

export function matchRuleOf(forecasts: SourceFacts, actual: SourceFacts, { gaps }: SeriesOptions): MatchRule {
  return gaps !== "ignore" && haveSameTimes(forecasts, actual) ? "time" : "position";
}

/** There are no scores if no forecast has an actual. The rows' covariates are the bounds of the interval, then quantiles. */
export function scoreSeries(
  rows: IdRows,
  actual: Observed,
  train: Observed | undefined,
  settings: ScoringSettings,
): { scores?: SeriesScores; warnings: Notice[] } {
  const { level, gaps } = settings;
  const forecast = forecastRowsOf(rows);
  const { id, values: mean, covariates } = forecast;
  const [own, past] = [actual.series, train?.series];
  const history = train && past && historyBefore(forecast, past, haveSameTimes(rows.facts, train.facts));
  const byTime = matchRuleOf(rows.facts, actual.facts, settings) === "time";
  const steps = byTime
    ? actualsByTime(forecast, own, gaps === "zero" ? actual.facts : undefined)
    : actualsByPosition(forecast, own, haveSameTimes(rows.facts, actual.facts), history);
  const values = settings.cumulative ? runningTotals(steps) : steps;
  const shares = rows.facts.covariates.map((name) => quantileOfColumn(name));
  const [lower, upper] = covariates.filter((_, column) => !shares[column]);
  const lag = past ? (settings.lag ?? defaultSeasons(past.grid)[0] ?? 1) : null;
  const scale = history && lag ? naiveScale(history, lag) : null;
  const { scores, points, zeroActuals } = score({ actual: values, mean, lower, upper }, level, scale);
  const sameRows = byTime && points < values.length && own?.values.filter(Number.isFinite).length === values.length;
  const warnings = unscoredNotices(points, values.length, sameRows);
  if (gaps === "error" && warnings[0]) throw new InputError(`series ${quoted(id)}: ${warnings[0].message}`);
  if (points === 0) return { warnings };
  if (train) warnings.push(...historyNotices(past, history, lag, scale));
  if (scores.coverage === null) {
    warnings.push({ code: "no-interval", message: `there is no ${level}% interval to score; --level names another` });
  }
  const quantiles = shares.flatMap((share, column) =>
    share ? scoreQuantile(values, covariates[column], share, scale) : [],
  );
  return {
    scores: { unique_id: id, ...scores, points, zeroActuals, lag, ...(quantiles.length > 0 && { quantiles }) },
    warnings,
  };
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
