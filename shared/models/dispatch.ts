/** The one door from workflows to models: it prepares the history, picks the family, checks the result, and falls back when it must. */

import { FitError, isInputError } from "../base/errors.js";
import type { Notice } from "../base/notices.js";
import { holidaysOf } from "./adjust/occasions.js";
import { type Prepared, prepare, withHolidays } from "./adjust/prepare.js";
import { fitExact } from "./baselines/exact.js";
import { type BaselineModel, fitFewPoints } from "./baselines/family.js";
import { MARGINS } from "./covariates/coding.js";
import { fitDiscontinued } from "./croston/family.js";
import { familyNamed } from "./families.js";
import { isFiniteForecast } from "./intervals.js";
import type {
  Fit,
  Forecast,
  ForecastRequest,
  History,
  ModelOptions,
  Piece,
  PieceFitting,
  PiecePlan,
  SharedModel,
} from "./model.js";
import { coded, forecastModel } from "./stored.js";

export { appendToModel, forecastModel } from "./stored.js";

export interface CheckedFit extends Fit {
  /** Why the model is simpler than the one asked for. */
  readonly fallback?: Notice;
  /** The forecast that was checked. A caller that passed its own request need not forecast again. */
  readonly forecast: Forecast;
}

/** Fewer points than this cannot support an estimated model. */
const FEWEST_POINTS = 6;

/** What a job's series share; null if they have too little to teach. A series that cannot be prepared teaches nothing. */
export function learnFrom(sample: readonly History[], options: ModelOptions): SharedModel | null {
  const histories = sample.flatMap((series) => {
    try {
      return prepare(series, options).history;
    } catch (error) {
      if (isInputError(error)) return [];
      throw error;
    }
  });
  return familyNamed(options.model).learn?.(histories, withHolidays(options, holidaysOf(histories, options))) ?? null;
}

/** Fits one series on this thread. The forecast for `request` (by default, the horizon at 95%) is finite. */
export function fitModel(series: History, given: ModelOptions, request?: ForecastRequest): CheckedFit {
  const { history, options, ended, finish } = prepare(series, given);
  const check = checker(series, options, finish, request);
  if (ended) return check({ ...fitDiscontinued(history, ended.message), warnings: [ended] });
  const family = familyNamed(options.model);
  const simple = family.isFixed?.(options) ? undefined : withoutEstimation(history, options, check);
  return simple ?? orSimpler(history, options, check, () => fitFamily(history, options));
}

/** The pieces of a fit that is worth spreading over tasks; undefined if fitModel should do it whole. */
export function planPieces(series: History, given: ModelOptions): PiecePlan | undefined {
  const { pieces } = familyNamed(given.model);
  if (!pieces) return undefined;
  const { history, options, ended } = prepare(series, given);
  if (ended || observedCount(history) < FEWEST_POINTS || fitExact(history, options)) return undefined;
  try {
    return pieces.plan(regressing(history, options).history, options);
  } catch (error) {
    if (error instanceof FitError) return undefined;
    throw error;
  }
}

export function fitPlannedPiece(piece: Piece, options: ModelOptions): unknown {
  return pieceFittingOf(options).fit(piece, options);
}

function pieceFittingOf({ model }: ModelOptions): PieceFitting {
  return familyNamed(model).pieces as PieceFitting;
}

/** Ends what planPieces began, with the result that fitModel would give. */
export function combinePieces(
  series: History,
  carry: unknown,
  fits: readonly unknown[],
  given: ModelOptions,
  request?: ForecastRequest,
): CheckedFit {
  const { history, options, finish } = prepare(series, given);
  const regression = regressing(history, options);
  return orSimpler(history, options, checker(series, options, finish, request), () =>
    regression.remember(pieceFittingOf(options).combine(regression.history, carry, fits, options)),
  );
}

/** A family that does not learn regresses on its covariates, and so needs them as plain numbers. */
function regressing(history: History, { model }: ModelOptions): ReturnType<typeof coded> {
  const { takesCovariates, learn } = familyNamed(model);
  return takesCovariates && !learn ? coded(history, MARGINS.named) : { history, remember: (fit) => fit };
}

function fitFamily(history: History, options: ModelOptions): Fit {
  const regression = regressing(history, options);
  return regression.remember(familyNamed(options.model).fit(regression.history, options));
}

/** The fit of a series that is too regular or too short to estimate anything from. */
function withoutEstimation(history: History, options: ModelOptions, check: Check): CheckedFit | undefined {
  const count = observedCount(history);
  if (count < FEWEST_POINTS) {
    const cause = `${count === 1 ? "1 point is" : `${count} points are`} too few for ${options.model}`;
    return fellBack(check(fitFewPoints(history)), "short-series", cause);
  }
  const exact = fitExact(history, options);
  return exact && fellBack(check(exact), "exact-pattern", (exact.model as BaselineModel).reason as string);
}

/** The result of `fit`, or else of the first simpler model that works, with the first cause. */
function orSimpler(history: History, options: ModelOptions, check: Check, fit: () => Fit): CheckedFit {
  try {
    return check(fit());
  } catch (error) {
    const family = familyNamed(options.model);
    const simpler = family.simpler?.(options);
    if (!(error instanceof FitError) || !simpler) throw error;
    // Options that spell out the failed model are dropped with it.
    const plain = { model: options.model, horizon: options.horizon };
    const simple = family.isFixed?.(plain) ? undefined : withoutEstimation(history, options, check);
    if (simple) return simple;
    const next = { ...plain, model: simpler };
    const result = orSimpler(history, next, check, () => fitFamily(history, next));
    return fellBack(result, error.code, `${options.model} could not be fitted: ${error.message}`);
  }
}

function fellBack(fit: CheckedFit, code: string, cause: string): CheckedFit {
  return { ...fit, fallback: { code, message: `${cause}; used ${fit.model.model}` } };
}

/** Forecasts from a fit, and throws FitError unless every number is finite. */
type Check = (fit: Fit) => CheckedFit;

function checker(
  history: History,
  { horizon, shared }: ModelOptions,
  finish: Prepared["finish"],
  request?: ForecastRequest,
): Check {
  const asked = request ?? {
    horizon,
    levels: [95],
    shared,
    clock: history.clock,
    future: history.covariates?.map(({ name, values }) => ({
      name,
      values: new Float64Array(horizon).fill(values[values.length - 1]),
    })),
  };
  return (bare) => {
    const fit = finish(bare);
    const forecast = forecastModel(fit.model, asked);
    if (!isFiniteForecast(forecast)) {
      throw new FitError("non-finite-forecast", `the forecast of ${fit.model.model} is not finite`);
    }
    return { ...fit, fitted: () => fit.fitted(), forecast };
  };
}

function observedCount({ values, missing = [] }: History): number {
  return values.length - missing.length;
}
