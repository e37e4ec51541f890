/** The series' own members on the holdout. */
import { meanOf } from "../../numeric/summaries.js";
import { covariatesOver, stretchOf } from "../auto/stretch.js";
import type { Forecast, ForecastRequest, History, ModelOptions, StoredModel } from "../model.js";
import { appendToModel, forecastModel } from "../stored.js";
import { FEWEST_JUDGED, type HeldForecast, type HeldWindow, type Holdout } from "./holdout.js";
import { type FitOwn, fitOwnOrNaive, type OwnMember, withOnly } from "./member.js";

// Tuned on origins before the suite's test windows: see "How the constants were chosen" in docs/methods/boosted.md.
/** The milliseconds to spend on the series' own members, and the most of them to fit. */
const OWN_BUDGET = 3000;
const MOST_SERIES = 300;
/** A race has a first heat of one series in so many, if that is at least FEWEST_IN_HEAT. */
const HEAT_STRIDE = 3;
const FEWEST_IN_HEAT = 3;
/** The level of the interval whose width stands for an own member's size. */
const SIZE_LEVEL = 80;

export interface Entrant {
  readonly fit: FitOwn;
  readonly covariates: readonly string[];
  /** Given the forecasts of a first heat, whether the other series would be a waste of time. */
  readonly isBeaten?: (own: HeldForecast) => boolean;
}

/** For as many series as the full member's budget allows. */
export function ownForecasts(
  holdout: Holdout,
  { cost }: OwnMember,
  { fit, covariates, isBeaten }: Entrant,
  options: ModelOptions,
): HeldForecast {
  const [centres, sizes] = [0, 1].map(() => holdout.actual.map(() => Number.NaN));
  const entered = affordableSeries(holdout, cost);
  const run = (heat: readonly HeldWindow[][]): void => {
    for (const windows of heat) {
      const history = withOnly(holdout.series[windows[0].series].history, covariates);
      forecastWindows(history, windows, fit, options, { centres, sizes });
    }
  };
  const first = entered.filter((_, at) => at % HEAT_STRIDE === 0);
  run(first);
  if (first.length < FEWEST_IN_HEAT || !isBeaten?.({ centres, sizes }))
    run(entered.filter((_, at) => at % HEAT_STRIDE > 0));
  return { centres, sizes };
}

/** The windows of each, evenly spaced among the series. */
function affordableSeries({ series, windows }: Holdout, cost: OwnMember["cost"]): HeldWindow[][] {
  const all: HeldWindow[][] = [];
  for (const window of windows) {
    if (all.at(-1)?.[0].series !== window.series) all.push([]);
    all[all.length - 1].push(window);
  }
  const affordable = Math.floor(OWN_BUDGET / meanOf(all.map(([first]) => cost(series[first.series].history))));
  const count = Math.min(all.length, Math.max(FEWEST_JUDGED, Math.min(MOST_SERIES, affordable)));
  return Array.from({ length: count }, (_, rank) => all[Math.floor((rank * all.length) / count)]);
}

/** The member is fitted before its first window, and carried on to the others. */
function forecastWindows(
  history: History,
  windows: readonly HeldWindow[],
  fit: FitOwn,
  options: ModelOptions,
  into: HeldForecast,
): void {
  let { model } = fitOwnOrNaive(fit, stretchOf(history, 0, windows[0].origin), options);
  for (const [index, { origin, steps, row }] of windows.entries()) {
    if (index > 0) model = appendToModel(model, stretchOf(history, windows[index - 1].origin, origin));
    const future = covariatesOver(history, origin, origin + steps);
    const own = ownForecast(model, { horizon: steps, levels: [], clock: history.clock, future });
    if (!Number.isFinite(meanOf(own.centres) + meanOf(own.sizes))) continue;
    into.centres.set(own.centres, row);
    into.sizes.set(own.sizes, row);
  }
}

export function ownForecast(model: StoredModel, request: ForecastRequest): HeldForecast & Pick<Forecast, "warnings"> {
  const { mean, lower, upper, warnings } = forecastModel(model, { ...request, levels: [SIZE_LEVEL], smooth: true });
  return { centres: mean, sizes: upper[0].map((bound, step) => (bound - lower[0][step]) / 2), warnings };
}
