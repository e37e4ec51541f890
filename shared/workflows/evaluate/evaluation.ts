/** The evaluate job: score each series' forecast against its actuals, and average. */

import { InputError } from "../../base/errors.js";
import { FORMAT_VERSION } from "../../base/format-version.js";
import { mergeNotices, type Notice, type NoticeCount } from "../../base/notices.js";
import { quoted } from "../../base/wording.js";
import { collectAll, defineLightPass, type JobSteps, runPass } from "../../engine/pass.js";
import { kept } from "../../engine/sink/outputs.js";
import { hasRows, holdsOneSeries, type IdRows, type Source, seriesOf, withFacts } from "../../engine/source/source.js";
import { type Summary, totalOf } from "../../engine/tally.js";
import { meanQuantileScores, type QuantileScores } from "../../evaluate/quantiles.js";
import { byMeasure, type Measure, meanScores, type Scores } from "../../evaluate/scores.js";
import { detectSeasons } from "../../models/auto/seasons.js";
import { fillGaps } from "../../series/fill.js";
import { timeLabel } from "../../series/grid.js";
import type { SeriesOptions } from "../../series/series.js";
import type { EvaluateJob } from "./job.js";
import { type MatchRule, readingGaps } from "./match.js";
import { matchRuleOf, type Observed, type ScoringSettings, type SeriesScores, scoreSeries } from "./score-series.js";

export const DEFAULT_LEVEL = 95;

export interface Evaluation {
  readonly formatVersion: number;
  /** Each measure's mean over the series for which it is defined. */
  readonly mean: Scores;
  /** The same for each quantile; absent if the forecasts have none. */
  readonly quantiles?: readonly QuantileScores[];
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

export interface EvaluateSources {
  /** The forecasts, with the bounds to score as their covariates. */
  readonly forecasts: Source;
  /** Others, to score beside them. */
  readonly base?: Source;
  readonly actual: Source;
  readonly train?: Source;
}

export interface Compared {
  readonly evaluation: Evaluation;
  /** The scores of the base forecasts, if there are any. */
  readonly base?: readonly SeriesScores[];
}

const SCORES = kept<SeriesScores>("scores");
const BASE_SCORES = kept<SeriesScores>("base");
const NO_FORECAST: Notice = { code: "no-forecast", message: "there are actuals but no forecast" };

const SCORE = defineLightPass("evaluate", "scoring", (settings: ScoringSettings) => ({ id, tables }, sink) => {
  const { tally } = sink;
  const { forecasts, base } = tables;
  const observed = (rows: IdRows): Observed => ({
    facts: rows.facts,
    series: hasRows(rows)
      ? tally.attempt(id, () => seriesOf(rows, { ...settings, gaps: readingGaps(settings.gaps) }))
      : undefined,
  });
  const actual = observed(tables.actual);
  if (!hasRows(forecasts) && actual.series && !actual.facts.shared) tally.warnings.add([NO_FORECAST], id);
  if (!hasRows(forecasts) && !hasRows(base)) return;
  const train = tables.train && observed(tables.train);
  const baseScores = hasRows(base) && scoreSeries(base, actual, train, settings).scores;
  if (baseScores) sink.add(BASE_SCORES, { ...baseScores, unique_id: id });
  if (!hasRows(forecasts)) return;
  const { scores, warnings } = scoreSeries(forecasts, actual, train, settings);
  tally.warnings.add(warnings, id);
  for (const { values } of forecasts.fragments) tally.count("forecasts", values.length);
  if (scores) sink.add(SCORES, scores);
  else if (actual.series && id === forecasts.facts.firstIds[0]) {
    const { id, grid, values } = actual.series;
    tally.count(
      "unmatched",
      1,
      `series ${quoted(id)} runs from ${timeLabel(grid, 0)} to ${timeLabel(grid, values.length - 1)}`,
    );
  }
});

/** Series without dates share one lag: the first season that most of a sample of them show. */
const VOTE_ON_LAG = defineLightPass(
  "vote-on-lag",
  "finding seasons",
  (options: SeriesOptions) =>
    ({ id, tables: { train } }, sink) => {
      if (!train.facts.sampleIds.includes(id)) return;
      const values = seriesOf(train, options).values.slice();
      fillGaps(values, []);
      sink.tally.count("lags", 1, String(detectSeasons(values)[0] ?? 1));
    },
);

export function* evaluateSteps(
  sources: EvaluateSources,
  options: Pick<EvaluateJob, "level" | "season" | "gaps" | "duplicates" | "cumulative">,
): JobSteps<Compared> {
  const { level = DEFAULT_LEVEL, season, gaps, duplicates, cumulative } = options;
  const { forecasts, actual, train } = sources;
  let lag = season && Math.min(...season);
  if (!lag && train && train.facts.timeKind !== "clock") {
    const { summary } = yield* runPass(VOTE_ON_LAG, { gaps: readingGaps(gaps), duplicates }, { train });
    lag = Number(summary.counts.lags?.toSorted((a, b) => b[1] - a[1] || Number(a[0]) - Number(b[0]))[0][0] ?? 1);
  }
  // Where the forecast and another table each hold a single series, they match whatever their ids.
  const matching = (source?: Source): Source | undefined =>
    source && withFacts(source, { shared: holdsOneSeries(forecasts) && holdsOneSeries(source) });
  const tables = { forecasts, base: matching(sources.base), actual: matching(actual), train: matching(train) };
  const result = yield* runPass(SCORE, { level, gaps, duplicates, lag, cumulative }, tables);
  const { summary } = result;
  const series = yield* collectAll(result, SCORES);
  const matchedBy = matchRuleOf(forecasts.facts, actual.facts, options);
  if (series.length === 0) throw nothingMatched(sources, summary, matchedBy);
  const points = sum(series, (one) => one.points);
  const isLast = ({ code }: Notice): number => Number(code === NO_FORECAST.code);
  const evaluation: Evaluation = {
    formatVersion: FORMAT_VERSION,
    mean: meanScores(series),
    ...(series[0].quantiles && { quantiles: meanQuantileScores(series.map(({ quantiles = [] }) => quantiles)) }),
    series,
    level,
    matchedBy,
    counts: {
      series: series.length,
      points,
      unscored: totalOf(summary, "forecasts") - points,
      zeroActuals: sum(series, (one) => one.zeroActuals),
    },
    undefinedCounts: byMeasure((measure) => sum(series, (one) => Number(one[measure] === null))),
    notes: [
      `Matched forecasts to actuals by ${matchedBy}`,
      describeLags(series),
      ...(cumulative ? ["Scored each step by the total up to it"] : []),
    ],
    warnings: mergeNotices(
      summary.failures,
      summary.warnings.toSorted((a, b) => isLast(a) - isLast(b)),
    ),
  };
  return { evaluation, base: sources.base && (yield* collectAll(result, BASE_SCORES)) };
}

export function sum<Item>(items: readonly Item[], value: (item: Item) => number): number {
  return items.reduce((total, item) => total + value(item), 0);
}

function describeLags(series: readonly SeriesScores[]): string {
  const lags = [...new Set(series.flatMap(({ lag }) => lag ?? []))].sort((a, b) => a - b);
  if (lags.length === 0) return "MASE and MSIS need the history; give it with --train";
  return `Scaled MASE and MSIS at lag ${lags.join(" or ")}`;
}

function nothingMatched(
  { forecasts, actual }: EvaluateSources,
  { counts, failures }: Summary,
  matchedBy: MatchRule,
): InputError {
  const [theirs, ours] = [actual, forecasts].map(({ facts }) => quoted(facts.firstIds[0]));
  const hint = matchedBy === "time" ? ". To match row by row whatever the times, use --gaps ignore" : "";
  const cause = counts.unmatched
    ? counts.unmatched[0][0] + hint
    : (failures[0]?.message ?? `it has ids such as ${theirs}, and the forecast has ${ours}`);
  return new InputError(`actual has no value for any forecast: ${cause}`, { field: "actual" });
}
