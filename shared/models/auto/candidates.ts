/** The candidates that a blend tries, by what the series has. */
import { arimaFamily } from "../arima/family.js";
import { naiveFamily, seasonalNaiveFamily } from "../baselines/family.js";
import { crostonFamily } from "../croston/family.js";
import { etsFamily } from "../ets/family.js";
import type { History, ModelFamily, ModelOptions } from "../model.js";
import { calendarOf, DAY_MS } from "../profile/calendar.js";
import { thetaFamily } from "../theta/family.js";
import type { Windows } from "./backtest.js";
import type { BlendCandidate, RemainderModel } from "./candidate.js";
import { canTakeLogs } from "./logs.js";

/** A searched ARIMA cannot hold much of a longer season in its own terms; nor can ETS, cheaply, of its limit. */
const LONGEST_ARIMA_SEASON = 48;
const LONGEST_ETS_SEASON = 12;
const LONGEST_DIFFERENCED_SEASON = 400;
/** Theta's line is fitted to the whole history. Beyond this it cost time and gained nothing, before the suite's test windows. */
const LONGEST_FOR_THETA = 1000;
const FEWEST_FOURIER_CYCLES = 1.5;
/** On fewer points the exact likelihood is cheap, and better than CSS. Tuned on generated series of 14 to 26 points. */
const EXACT_BELOW = 40;

/** ETS uses the horizon to choose among forms, and is given the job's whenever it has a choice. */
const using = (family: ModelFamily, options: Partial<ModelOptions> = {}): RemainderModel => ({
  family,
  options: { horizon: 1, ...options, model: family.name },
});
const arima = (options: Partial<ModelOptions>): RemainderModel =>
  using(arimaFamily, { ...options, estimator: options.estimator ?? "css" });
const SEARCHED = arima({});
const STATIONARY = arima({ maxOrder: [3, 0, 2], maxSeasonalOrder: [1, 0, 1] });
const SEASONALLY_DIFFERENCED = arima({ order: [1, 0, 1], seasonalOrder: [0, 1, 1], constant: "no" });
/** Exponential smoothing with a drift, much as in the theta method. */
const SES_WITH_DRIFT = arima({ order: [0, 1, 1], constant: "yes" });
/** Simple exponential smoothing. */
const SES = using(etsFamily, { etsForm: "ANN" });
const THETA = using(thetaFamily);
const CROSTON = using(crostonFamily);
const NAIVE = using(naiveFamily);
const SEASONAL_NAIVE = using(seasonalNaiveFamily);

/** Without logarithms, candidates that would take them are tried as they are. */
export function candidatesFor(history: History, options: ModelOptions, windows: Windows): BlendCandidate[] {
  const [length] = windows.origins;
  const { holidays = [] } = options;
  // A backtest may well hold no holiday, and so cannot favour the candidates that know of them: all must.
  let candidates = profiled(history, holidays);
  if (holidays.length === 0 || !calendarOf(history).byClock) {
    candidates = [
      ...plain(history, options),
      ...cyclic(history, length),
      ...standard(history, windows),
      ...(spansFourierPeriod(history, length) ? candidates : []),
    ];
  }
  if (history.covariates?.length) candidates = candidates.filter(({ model }) => model.family.takesCovariates);
  if (windows.intermittent) candidates = candidates.filter(({ model }) => model !== NAIVE && model !== SEASONAL_NAIVE);
  return canTakeLogs(history) ? candidates : distinct(candidates.map((candidate) => ({ ...candidate, log: false })));
}

/** Whether `length` points span a year or the like, beside any shorter season, for a profile to learn. */
function spansFourierPeriod(history: History, length: number): boolean {
  const { byClock, slots, fourierPeriods } = calendarOf(history);
  const rows = byClock && history.clock ? (length * history.clock.stepMs) / DAY_MS : length / slots;
  return fourierPeriods.some((period) => rows >= FEWEST_FOURIER_CYCLES * period);
}

/** The user's ARIMA and ETS options apply to these two, which are the models of those names. */
function plain({ seasons: [season], values }: History, options: ModelOptions): BlendCandidate[] {
  const estimator = options.estimator ?? (values.length < EXACT_BELOW ? "ml" : "css");
  const candidates: BlendCandidate[] = [{ season, model: arima({ ...options, estimator }), trusted: true }];
  const suitsEts = !season || season <= LONGEST_ETS_SEASON || options.etsForm !== undefined;
  if (suitsEts) candidates.push({ season, model: using(etsFamily, options) });
  return season ? candidates : [...candidates, ...unseasonal()];
}

function standard({ values, seasons: [season] }: History, { intermittent }: Windows): BlendCandidate[] {
  if (intermittent) return [{ model: CROSTON }];
  return values.length <= LONGEST_FOR_THETA ? [{ season, model: THETA }] : [];
}

function unseasonal(): BlendCandidate[] {
  return [{ model: NAIVE }, { model: SES_WITH_DRIFT }, { log: true, model: SES_WITH_DRIFT }, { model: SES }];
}

function cyclic({ seasons, seasonsGiven }: History, length: number): BlendCandidate[] {
  const [period] = seasons;
  if (!period) return [];
  if (length <= 2 * period) return [{ season: period, model: SEASONAL_NAIVE }, ...unseasonal()];
  const season = period <= LONGEST_ARIMA_SEASON ? period : undefined;
  const candidates: BlendCandidate[] = [
    { cycle: { period, halfLife: 4 }, season, model: SEARCHED },
    ...(period <= LONGEST_DIFFERENCED_SEASON && length >= 3 * period
      ? [false, true].map((log) => ({ log, season: period, model: SEASONALLY_DIFFERENCED }))
      : []),
  ];
  // A season that looks like a day may well sit in a week that was too faint to detect.
  const nested =
    seasons.slice(1).findLast((longer) => length > 2 * longer) ??
    (!seasonsGiven && period % 24 === 0 ? 7 * period : length);
  if (length > 2 * nested) {
    const cycle = { period: nested, halfLife: 3 };
    candidates.push(
      { cycle, season, model: SEARCHED },
      { log: true, cycle, season, model: SEARCHED },
      { cycle, season, model: STATIONARY },
      { season: nested, model: SEASONAL_NAIVE },
    );
    return candidates;
  }
  const cycle = { period, halfLife: 8 };
  return [
    ...candidates,
    { cycle: { period, halfLife: 12 }, model: SEARCHED },
    { log: true, cycle, model: SES },
    { log: true, cycle, model: SES_WITH_DRIFT },
    ...(period > LONGEST_ETS_SEASON ? [{ season: period, model: SEASONAL_NAIVE }] : []),
  ];
}

function profiled({ seasons: [period] }: History, holidays: readonly string[]): BlendCandidate[] {
  const season = period <= LONGEST_ARIMA_SEASON ? period : undefined;
  return [false, true].flatMap((log) => [STATIONARY, SEARCHED].map((model) => ({ log, holidays, season, model })));
}

function distinct(candidates: readonly BlendCandidate[]): BlendCandidate[] {
  const same = (a: BlendCandidate, b: BlendCandidate): boolean =>
    a.model === b.model && a.cycle === b.cycle && a.holidays === b.holidays && a.season === b.season;
  return candidates.filter((candidate, at) => candidates.findIndex((other) => same(candidate, other)) === at);
}
