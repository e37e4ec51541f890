/** The candidates that a blend tries, by what the series has. */
import { fitArima } from "../arima/family.js";
import { fitNaive, fitSeasonalNaive } from "../baselines/family.js";
import { fitEts } from "../ets/family.js";
import type { History, ModelOptions } from "../model.js";
import { calendarOf, DAY_MS } from "../profile/calendar.js";
import type { Windows } from "./backtest.js";
import type { BlendCandidate } from "./candidate.js";
import { canTakeLogs } from "./logs.js";

type RemainderFitter = BlendCandidate["fit"];

/** A searched ARIMA cannot hold much of a longer season in its own terms; nor can ETS, cheaply, of its limit. */
const LONGEST_ARIMA_SEASON = 48;
const LONGEST_ETS_SEASON = 12;
const LONGEST_DIFFERENCED_SEASON = 400;
const FEWEST_FOURIER_CYCLES = 1.5;

const arima =
  (options: Partial<ModelOptions>): RemainderFitter =>
  (history) =>
    fitArima(history, { ...options, estimator: options.estimator ?? "css" });
const SEARCHED = arima({});
const STATIONARY = arima({ maxOrder: [3, 0, 2], maxSeasonalOrder: [1, 0, 1] });
const SEASONALLY_DIFFERENCED = arima({ order: [1, 0, 1], seasonalOrder: [0, 1, 1], constant: "no" });
/** Exponential smoothing with a drift, much as in the theta method. */
const SES_WITH_DRIFT = arima({ order: [0, 1, 1], constant: "yes" });
/** Simple exponential smoothing. */
const SES: RemainderFitter = (history) => fitEts(history, { etsForm: "ANN" });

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
      ...(spansFourierPeriod(history, length) ? candidates : []),
    ];
  }
  if (history.covariates?.length) candidates = candidates.filter(({ fit }) => fit !== SES && !isRepetition(fit));
  if (windows.intermittent) candidates = candidates.filter(({ fit }) => !isRepetition(fit));
  return canTakeLogs(history) ? candidates : distinct(candidates.map((candidate) => ({ ...candidate, log: false })));
}

function isRepetition(fit: RemainderFitter): boolean {
  return fit === fitNaive || fit === fitSeasonalNaive;
}

/** Whether `length` points span a year or the like, beside any shorter season, for a profile to learn. */
function spansFourierPeriod(history: History, length: number): boolean {
  const { byClock, slots, fourierPeriods } = calendarOf(history);
  const rows = byClock && history.clock ? (length * history.clock.stepMs) / DAY_MS : length / slots;
  return fourierPeriods.some((period) => rows >= FEWEST_FOURIER_CYCLES * period);
}

/** The user's ARIMA and ETS options apply to these two, which are the models of those names. */
function plain({ seasons: [season], covariates }: History, options: ModelOptions): BlendCandidate[] {
  const candidates: BlendCandidate[] = [{ season, fit: arima(options) }];
  const suitsEts = !covariates?.length && (!season || season <= LONGEST_ETS_SEASON || options.etsForm !== undefined);
  if (suitsEts) candidates.push({ season, fit: (history) => fitEts(history, options) });
  return season ? candidates : [...candidates, ...unseasonal()];
}

function unseasonal(): BlendCandidate[] {
  return [{ fit: fitNaive }, { fit: SES_WITH_DRIFT }, { log: true, fit: SES_WITH_DRIFT }, { fit: SES }];
}

function cyclic({ seasons, seasonsGiven }: History, length: number): BlendCandidate[] {
  const [period] = seasons;
  if (!period) return [];
  if (length <= 2 * period) return [{ season: period, fit: fitSeasonalNaive }, ...unseasonal()];
  const season = period <= LONGEST_ARIMA_SEASON ? period : undefined;
  const candidates: BlendCandidate[] = [
    { cycle: { period, halfLife: 4 }, season, fit: SEARCHED },
    ...(period <= LONGEST_DIFFERENCED_SEASON && length >= 3 * period
      ? [false, true].map((log) => ({ log, season: period, fit: SEASONALLY_DIFFERENCED }))
      : []),
  ];
  // A season that looks like a day may well sit in a week that was too faint to detect.
  const nested =
    seasons.slice(1).findLast((longer) => length > 2 * longer) ??
    (!seasonsGiven && period % 24 === 0 ? 7 * period : length);
  if (length > 2 * nested) {
    const cycle = { period: nested, halfLife: 3 };
    candidates.push(
      { cycle, season, fit: SEARCHED },
      { log: true, cycle, season, fit: SEARCHED },
      { cycle, season, fit: STATIONARY },
      { season: nested, fit: fitSeasonalNaive },
    );
    return candidates;
  }
  const cycle = { period, halfLife: 8 };
  return [
    ...candidates,
    { cycle: { period, halfLife: 12 }, fit: SEARCHED },
    { log: true, cycle, fit: SES },
    { log: true, cycle, fit: SES_WITH_DRIFT },
    ...(period > LONGEST_ETS_SEASON ? [{ season: period, fit: fitSeasonalNaive }] : []),
  ];
}

function profiled({ seasons: [period] }: History, holidays: readonly string[]): BlendCandidate[] {
  const season = period <= LONGEST_ARIMA_SEASON ? period : undefined;
  return [false, true].flatMap((log) => [STATIONARY, SEARCHED].map((fit) => ({ log, holidays, season, fit })));
}

function distinct(candidates: readonly BlendCandidate[]): BlendCandidate[] {
  const same = (a: BlendCandidate, b: BlendCandidate): boolean =>
    a.fit === b.fit && a.cycle === b.cycle && a.holidays === b.holidays && a.season === b.season;
  return candidates.filter((candidate, at) => candidates.findIndex((other) => same(candidate, other)) === at);
}
