/** The end of each series, held out to compare members and to measure their errors. */

import { meanAbsoluteChange, meanOf } from "../../numeric/summaries.js";
import { addScores, excessOverNaive, type HoldoutScore, NO_SCORE, scoreOf } from "../holdout-score.js";
import type { History, SharedModel } from "../model.js";

export interface HeldSeries {
  readonly history: History;
  /** NaN where nothing was observed. */
  readonly actual: Float64Array;
  /** The first position held out. */
  readonly cut: number;
  /** The mean absolute change over a season before the cut, as in MASE. */
  readonly scale: number;
}

export interface HeldWindow {
  readonly series: number;
  readonly origin: number;
  readonly steps: number;
  /** The place of its first step among the holdout's rows. */
  readonly row: number;
}

/** Windows are in order of series, then of origin. */
export interface Holdout {
  readonly series: readonly HeldSeries[];
  readonly windows: readonly HeldWindow[];
  /** The most steps in a window. */
  readonly horizon: number;
  /** What happened at each row. */
  readonly actual: Float64Array;
}

/** A forecast for each row of a holdout; NaN where there is none. */
export interface HeldForecast {
  readonly centres: Float64Array;
  /** In proportion to the expected error. */
  readonly sizes: Float64Array;
}

// Tuned on origins before the suite's test windows: see "How the constants were chosen" in docs/methods/boosted.md.
/** Over all the series, the holdout should hold this many horizons. */
const WANTED_WINDOWS = 150;
const WANTED_ROWS = 24_000;
const FEWEST_HELD = 24;
/** However long the horizon, this many series have windows, if there are so many. */
export const FEWEST_JUDGED = 24;

export function holdoutOf(histories: readonly History[], wanted: number): Holdout {
  const longest = histories.reduce((most, { values }) => Math.max(most, values.length), 0);
  const horizon = Math.max(1, Math.min(wanted, Math.floor(longest / (histories.length > 10 ? 3 : 8))));
  const series = histories.map((history) => heldSeries(history, horizon, histories.length));
  const each = Math.max(1, Math.round(WANTED_ROWS / horizon / series.length));
  const stride = Math.ceil((series.length * horizon) / (2 * WANTED_ROWS));
  const windows: Omit<HeldWindow, "row">[] = [];
  for (let at = 0; at < series.length; at += Math.min(stride, Math.ceil(series.length / FEWEST_JUDGED))) {
    const { actual, cut } = series[at];
    const steps = Math.min(horizon, actual.length - cut);
    const room = actual.length - cut - steps;
    // Windows may overlap, but those that nearly coincide add nothing.
    const count = Math.min(each, 1 + Math.floor(room / Math.max(1, steps / 3)));
    for (let back = count - 1; back >= 0; back--) {
      windows.push({ series: at, origin: cut + room - Math.round((room * back) / Math.max(1, count - 1)), steps });
    }
  }
  return laidOut(series, windows, horizon);
}

function laidOut(series: Holdout["series"], spans: readonly Omit<HeldWindow, "row">[], horizon: number): Holdout {
  const actual = new Float64Array(spans.reduce((sum, { steps }) => sum + steps, 0));
  let row = 0;
  const windows = spans.map(({ series: at, origin, steps }) => {
    actual.set(series[at].actual.subarray(origin, origin + steps), row);
    row += steps;
    return { series: at, origin, steps, row: row - steps };
  });
  return { series, windows, horizon, actual };
}

/** The same points in fewer windows, which overlap by less than a fifth. */
export function withoutOverlaps({ series, windows, horizon }: Holdout): Holdout {
  const kept: HeldWindow[] = [];
  for (const window of windows) {
    const last = kept.at(-1);
    if (last?.series !== window.series || window.origin - last.origin > 0.8 * last.steps) kept.push(window);
  }
  return laidOut(series, kept, horizon);
}

function heldSeries(history: History, horizon: number, among: number): HeldSeries {
  const { values, missing = [], seasons } = history;
  const { length } = values;
  const wanted = Math.max(2 * horizon, Math.ceil(Math.max(WANTED_WINDOWS * horizon, FEWEST_HELD) / among));
  const cut =
    length - Math.max(1, Math.min(Math.max(horizon, Math.min(wanted, Math.floor(length / 5))), Math.floor(length / 3)));
  const actual = values.slice();
  for (const at of missing) actual[at] = Number.NaN;
  const scale = meanAbsoluteChange(values.subarray(0, cut), 2 * seasons[0] <= cut ? seasons[0] : 1);
  return { history, actual, cut, scale };
}

/** How many windows that do not overlap the rows of `forecast` are worth. */
export function independentWindows(
  { series, windows, horizon }: Holdout,
  { centres }: Pick<HeldForecast, "centres">,
): number {
  const steps = new Map<number, number>();
  for (const window of windows) {
    if (!Number.isNaN(centres[window.row])) steps.set(window.series, (steps.get(window.series) ?? 0) + window.steps);
  }
  return [...steps].reduce(
    (sum, [at, count]) => sum + Math.min(count, series[at].actual.length - series[at].cut) / horizon,
    0,
  );
}

/** The mean length of a series' held-out end, in horizons. */
export function spanOf({ series, horizon }: Holdout): number {
  return meanOf(series.map(({ actual, cut }) => actual.length - cut)) / horizon;
}

/** So many of the series that seasonal naive beat are named, those furthest behind first. */
const MOST_BEHIND = 200;

export function accuracyOf({ series, windows, actual }: Holdout, { centres }: HeldForecast): SharedModel["holdout"] {
  const scores = series.map(() => NO_SCORE);
  for (const { series: at, origin, row, steps } of windows) {
    const { values, seasons } = series[at].history;
    const [seen, forecast] = [actual, centres].map((all) => all.subarray(row, row + steps));
    scores[at] = addScores(scores[at], scoreOf(values, seasons, origin, seen, forecast));
  }
  const behind = scores
    .flatMap((score, at): [string, HoldoutScore][] => {
      const { label } = series[at].history;
      return label !== undefined && series.length > 1 && excessOverNaive(score) > 0 ? [[label, score]] : [];
    })
    .sort((a, b) => excessOverNaive(b[1]) - excessOverNaive(a[1]));
  return { score: scores.reduce(addScores), behind: behind.slice(0, MOST_BEHIND) };
}
