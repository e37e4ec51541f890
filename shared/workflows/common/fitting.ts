/** Fitting a model to a series, as forecast, backtest and reconcile all do it. */

import { FitError, InputError, isInputError, messageOf } from "../../base/errors.js";
import { countNotices, type NoticeCount } from "../../base/notices.js";
import { quoted } from "../../base/wording.js";
import type { Pieces, SeriesWork, Sink } from "../../engine/pass.js";
import type { Cost, Load } from "../../engine/sizes.js";
import type { Summary, Tally } from "../../engine/tally.js";
import { detectSeasons } from "../../models/auto/seasons.js";
import { type CheckedFit, combinePieces, fitModel, fitPlannedPiece, planPieces } from "../../models/dispatch.js";
import { familyNamed } from "../../models/families.js";
import type { Covariate, ForecastRequest, History, ModelOptions, Piece } from "../../models/model.js";
import { SeriesError } from "../../series/failure.js";
import { clockOf, defaultSeasons, recentGrid } from "../../series/grid.js";
import type { Series } from "../../series/series.js";
import type { Factors } from "./explanation.js";
import { withCalendar } from "./holidays.js";
import { type Readings, requestOf } from "./readings.js";

const INTERNAL_ERROR = "internal-error";
/** Milliseconds to write a number. */
const WORK_PER_NUMBER = 0.0003;
/** Milliseconds to simulate one step's total. */
const WORK_PER_TOTAL = 0.2;
/** Milliseconds for the eight or so forecasts that explain one covariate, besides their steps. */
const WORK_PER_EFFECT = 2;
/** A number written as text takes about a third of the memory of a row being fitted. */
const NUMBERS_PER_ROW = 3;

export interface FitOptions extends ModelOptions, Readings {
  readonly season?: readonly number[];
  readonly batchSize?: number;
  /** Fitted values are written too. */
  readonly fitted?: boolean;
  /** Forecasts are explained too, by these. */
  readonly explained?: Factors;
}

export interface FitInput {
  readonly series: Series;
  /** The covariates over the horizon. */
  readonly future?: readonly Covariate[];
}

export interface SeriesFit extends CheckedFit {
  readonly series: Series;
  readonly seasons: readonly number[];
}

/** What a model sees of a series. Seasons come from the option, else from the step, else from the values. */
export function historyOf(series: Series, { season }: Pick<FitOptions, "season">): History {
  const { values, missing, covariates, statics, grid } = series;
  const clock = clockOf(grid);
  const given = season && [...new Set(season)].filter((period) => period > 1).sort((a, b) => a - b);
  const seasons = given ?? (clock ? defaultSeasons(grid) : detectSeasons(values));
  return { values, missing, covariates, statics, clock, seasons, seasonsGiven: given !== undefined };
}

/** Whatever goes wrong fails this series alone. */
export function fitSeries(
  { series, future }: FitInput,
  options: FitOptions,
  history = historyOf(series, options),
  fit: (history: History, options: ModelOptions, request: ForecastRequest) => CheckedFit = fitModel,
): SeriesFit {
  // The clock is the one that a stored model keeps, so that predict gives the same numbers.
  const request = { ...requestOf(options, series.id), future, clock: clockOf(recentGrid(series.grid)) };
  try {
    return { ...fit(history, withCalendar(options), request), series, seasons: history.seasons };
  } catch (error) {
    const code = error instanceof FitError ? error.code : isInputError(error) ? "unsuitable-options" : INTERNAL_ERROR;
    throw new SeriesError(code, messageOf(error), {}, error);
  }
}

/** The work of fitting each series once, a long one in pieces. `record` calls `fit`, and keeps what it wants. */
export function fittingWork(
  options: FitOptions,
  prepare: SeriesWork<FitInput>["prepare"],
  record: (fit: () => SeriesFit, sink: Sink, input: FitInput) => void,
): SeriesWork<FitInput> {
  const pieces: Pieces<FitInput, Piece> = {
    plan({ series }) {
      try {
        return planPieces(historyOf(series, options), withCalendar(options));
      } catch {
        // What stops the plan also stops the whole fit, which falls back or reports it.
        return undefined;
      }
    },
    run: (piece) => fitPlannedPiece(piece, options),
    combine(input, carry, fits, sink) {
      const combine: typeof fitModel = (history, own, request) => combinePieces(history, carry, fits, own, request);
      record(() => fitSeries(input, options, undefined, combine), sink, input);
    },
  };
  return {
    prepare,
    work: (input, sink) => record(() => fitSeries(input, options), sink, input),
    budget: {
      batchSize: options.batchSize,
      loadOf: ({ series }) => loadOf(series),
      costOf: (load) => fitCost(options, load),
    },
    pieces: familyNamed(options.model).pieces && pieces,
  };
}

export function loadOf({ values, grid }: Series): Load {
  return { series: 1, rows: values.length, grid };
}

/** To fit, forecast and write. Where only the values could show that there is no season, one is assumed. */
export function fitCost(
  { model, horizon, level, quantiles = [], season, fitted, cumulative, paths = 0, shared, explained }: FitOptions,
  { series, rows, grid }: Load,
): Cost {
  const isSeasonal =
    season?.some((period) => period > 1) ?? (!grid || !clockOf(grid) || defaultSeasons(grid).length > 0);
  const { cost, costGiven } = familyNamed(model);
  const [perSeries, perPoint] = (shared && costGiven?.(shared)) ?? cost[isSeasonal ? "seasonal" : "plain"];
  const numbers =
    series * horizon * (1 + 2 * level.length + quantiles.length + NUMBERS_PER_ROW * paths) + (fitted ? 3 * rows : 0);
  const work =
    series * perSeries +
    rows * perPoint +
    numbers * WORK_PER_NUMBER +
    (cumulative ? series * horizon * WORK_PER_TOTAL : 0) +
    (explained ? series * (1 + (explained.covariates?.length ?? 0)) * (WORK_PER_EFFECT + horizon * WORK_PER_TOTAL) : 0);
  return { work, rows: rows + numbers / NUMBERS_PER_ROW, units: series };
}

export function tallyFit(
  tally: Tally,
  { series, seasons, model, subseries, warnings, forecast, fallback }: SeriesFit,
): void {
  tally.count("fits", 1, model.model);
  tally.count("seasons", 1, seasons.join());
  tally.count("points", series.values.length);
  tally.count("subseries", subseries?.length ?? 0);
  tally.warnings.add(warnings, series.id).add(forecast.warnings ?? [], series.id);
  if (fallback) tally.fallbacks.add([fallback], series.id);
}

/** The seasons that every fit had, as the option would say them. */
export function commonSeason({ counts: { seasons } }: Summary): number[] | undefined {
  return seasons?.length === 1 ? (seasons[0][0] || "1").split(",").map(Number) : undefined;
}

/** For a job in which nothing succeeded: the commonest cause. */
export function totalFailure(job: object, failures: readonly NoticeCount[], units = "series"): Error {
  if (failures.length === 0) return new InputError("the input holds no series");
  const { code, message, series } = failures.reduce((most, next) => (next.count > most.count ? next : most));
  const count = countNotices(failures);
  const text = count === 1 ? message : `${message} (all ${count} ${units} failed; this is of ${quoted(series[0])})`;
  if (code === INTERNAL_ERROR) return new Error(text);
  // A message about an option starts with its name.
  const [field] = message.split(" ");
  return new InputError(text, Object.hasOwn(job, field) ? { field } : {});
}
