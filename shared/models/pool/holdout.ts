/** The end of each series, held out to compare members and to measure their errors. */

import { meanAbsoluteChange, meanOf } from "../../numeric/summaries.js";
import { covariatesOver, stretchOf } from "../auto/stretch.js";
import type { Forecast, ForecastRequest, History, ModelOptions, StoredModel } from "../model.js";
import { appendToModel, forecastModel } from "../stored.js";
import { fitOwnOrNaive, type OwnMember, withOnly } from "./member.js";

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
/** The milliseconds to spend on the series' own members, and the limits on how many of them that may mean. */
const OWN_BUDGET = 3000;
const OWN_SERIES = [24, 300];
const MOST_REFITS = 2;
/** The level of the interval whose width stands for an own member's size. */
const SIZE_LEVEL = 80;

export function holdoutOf(histories: readonly History[], wanted: number): Holdout {
  const longest = histories.reduce((most, { values }) => Math.max(most, values.length), 0);
  const horizon = Math.max(1, Math.min(wanted, Math.floor(longest / (histories.length > 10 ? 3 : 8))));
  const series = histories.map((history) => heldSeries(history, horizon, histories.length));
  const each = Math.max(1, Math.round(WANTED_ROWS / horizon / series.length));
  const stride = Math.ceil((series.length * horizon) / (2 * WANTED_ROWS));
  const windows: HeldWindow[] = [];
  let row = 0;
  for (let at = 0; at < series.length; at += Math.min(stride, Math.ceil(series.length / OWN_SERIES[0]))) {
    const { actual, cut } = series[at];
    const steps = Math.min(horizon, actual.length - cut);
    const room = actual.length - cut - steps;
    // Windows may overlap, but those that nearly coincide add nothing.
    const count = Math.min(each, 1 + Math.floor(room / Math.max(1, steps / 3)));
    for (let back = count - 1; back >= 0; back--, row += steps) {
      windows.push({ series: at, origin: cut + room - Math.round((room * back) / Math.max(1, count - 1)), steps, row });
    }
  }
  const actual = new Float64Array(row);
  for (const window of windows)
    actual.set(series[window.series].actual.subarray(window.origin, window.origin + window.steps), window.row);
  return { series, windows, horizon, actual };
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

/**
 * The own members' forecasts, for as many series as the full one's budget allows. A member is fitted before its first window and
 * carried on to the others; where there are few series it is fitted again along the way, as a user would.
 */
export function ownForecasts(
  holdout: Holdout,
  member: OwnMember,
  covariates: readonly string[],
  options: ModelOptions,
  fit = member.full ?? member.quick,
): HeldForecast {
  const [centres, sizes] = [0, 1].map(() => holdout.actual.map(() => Number.NaN));
  const bySeries = new Map<number, HeldWindow[]>();
  for (const window of holdout.windows)
    bySeries.get(window.series)?.push(window) ?? bySeries.set(window.series, [window]);
  const all = [...bySeries];
  const cost = all.reduce((sum, [at]) => sum + member.cost(holdout.series[at].history), 0) / all.length;
  const affordable = Math.floor(OWN_BUDGET / cost);
  const count = Math.min(all.length, Math.max(OWN_SERIES[0], Math.min(OWN_SERIES[1], affordable)));
  const refits = Math.max(1, Math.min(MOST_REFITS, Math.floor(Math.min(affordable, OWN_SERIES[0]) / count)));
  for (let rank = 0; rank < count; rank++) {
    const [at, windows] = all[Math.floor((rank * all.length) / count)];
    const history = withOnly(holdout.series[at].history, covariates);
    let model: StoredModel | undefined;
    for (const [index, { origin, steps, row }] of windows.entries()) {
      model =
        model && index % Math.ceil(windows.length / refits) > 0
          ? appendToModel(model, stretchOf(history, windows[index - 1].origin, origin))
          : fitOwnOrNaive(fit, stretchOf(history, 0, origin), options).model;
      const future = covariatesOver(history, origin, origin + steps);
      const own = ownForecast(model, { horizon: steps, levels: [], clock: history.clock, future });
      if (!Number.isFinite(meanOf(own.centres) + meanOf(own.sizes))) continue;
      centres.set(own.centres, row);
      sizes.set(own.sizes, row);
    }
  }
  return { centres, sizes };
}

export function ownForecast(model: StoredModel, request: ForecastRequest): HeldForecast & Pick<Forecast, "warnings"> {
  const { mean, lower, upper, warnings } = forecastModel(model, { ...request, levels: [SIZE_LEVEL], smooth: true });
  return { centres: mean, sizes: upper[0].map((bound, step) => (bound - lower[0][step]) / 2), warnings };
}
