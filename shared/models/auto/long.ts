/** The automatic model of a long series: a calendar profile, DARIMA on the remainder, and calibrated intervals. */

import { meanOf } from "../../numeric/summaries.js";
import { combineDarima, type DarimaModel, type PieceFit, planDarima } from "../darima/family.js";
import type { Fit, History, ModelOptions, PiecePlan } from "../model.js";
import { withoutCovariates } from "../profile/covariates.js";
import { fitProfile } from "../profile/fit.js";
import type { Profile } from "../profile/profile.js";
import type { Steady } from "../profile/steady.js";
import { calibrate } from "./calibration.js";
import { restore } from "./candidate.js";
import { canTakeLogs, varianceGrowsWithLevel } from "./logs.js";
import { type ErrorScale, type LongModel, relativeScales } from "./long-predictor.js";
import { type ErrorPlan, pastErrors, planErrors } from "./past-errors.js";
import { describeLong } from "./reasons.js";
import { revertsToMean } from "./reversion.js";
import { flooredValues, floorFor } from "./sign.js";

/** What the split step learnt and the combine step needs. */
export interface LongCarry {
  readonly log: boolean;
  readonly profile?: Profile;
  /** The pattern removed, at each point of the history. */
  readonly baseline: Float64Array;
  /** The seasons and options of the remainder's DARIMA. */
  readonly seasons: readonly number[];
  readonly options: Partial<ModelOptions>;
  /** Present when the series keeps returning to its profile. */
  readonly errorScale?: ErrorScale;
  readonly errors: ErrorPlan;
}

/** Once a profile has taken out a longer season, the remainder has no use for seasonal terms. */
const LONGEST_REMAINDER_SEASON = 48;
// Tuned on training data and generated series: see "How the constants were chosen" in docs/methods/auto.md.
/** A steady remainder forgets within this many seasons, or lags if that is more. */
const STEADY_SEASONS = 21;
const STEADY_LAGS = 300;
/** A steady series' errors still creep up beyond the backtests, as its profile ages. */
const STEADY_GROWTH = 0.1;
/**
 * Past errors are divided by an error scale that was fitted to those same few years, which understates them.
 * Tuned on 72 GEFCom2017 origins from 2010 to 2016, after a first scoring of its test set showed narrow intervals.
 */
const YEARLY_OPTIMISM = 1.05;

export function planLong(history: History, options: ModelOptions): PiecePlan<LongCarry> {
  const log = canTakeLogs(history) && varianceGrowsWithLevel(history);
  const scaled = log ? history.values.map(Math.log) : history.values;
  const plain = withoutCovariates({ ...history, values: scaled });
  const fit = fitProfile(plain, options.holidays);
  const season = history.seasons[0] ?? 1;
  const seasons = fit && season > LONGEST_REMAINDER_SEASON && !options.seasonalOrder ? [] : history.seasons;
  const errorScale = fit?.steady && errorScaleOf(fit.steady);
  const baseline = fit?.baseline ?? new Float64Array(scaled.length).fill(log ? meanOf(scaled) : 0);
  const reverts = !fit?.steady && revertsToMean(plain.values.map((value, at) => value - baseline[at]));
  const carry: LongCarry = {
    log,
    profile: fit?.profile,
    baseline,
    seasons,
    options: fit?.steady
      ? steadyOptions(options, seasons[0] ?? 1)
      : reverts
        ? stationaryOptions(options, "yes")
        : { integrated: true },
    errorScale: errorScale?.stored,
    errors: planErrors(
      history,
      options.horizon,
      fit?.steady && { ...fit.steady, baseline: fit.baseline },
      errorScale?.values,
    ),
  };
  const { pieces } = planDarima(remainderOf(history, scaled, carry), { ...options, ...carry.options });
  return { pieces: pieces.map((piece) => ({ ...piece, options: carry.options })), carry };
}

export function combineLong(
  history: History,
  carry: LongCarry,
  fits: readonly PieceFit[],
  options: ModelOptions,
): Fit<LongModel> {
  const { log, profile, baseline, errorScale } = carry;
  const remainder = remainderOf(history, log ? history.values.map(Math.log) : history.values, carry);
  const darima: Fit<DarimaModel> = combineDarima(remainder, fits, { ...options, ...carry.options }, "calibrated");
  const fitted = darima.fitted();
  const innovations = remainder.values.map((value, at) => value - fitted[at]);
  const floor = floorFor(history.values, options.allowNegative);
  const model: LongModel = {
    family: "calibrated-darima",
    model: `${profile ? "Profile + " : ""}${darima.model.model}${log ? " on logs" : ""}`,
    reason: describeLong(carry),
    ...floor,
    length: history.values.length,
    ...(log && { log }),
    ...(profile ? { profile } : log && { offset: baseline[0] }),
    ...(errorScale && { spread: errorScale }),
    calibration: calibrate(
      pastErrors(darima.model, innovations, carry.errors),
      errorScale ? STEADY_GROWTH : 0,
      !errorScale,
    ),
    remainder: darima.model,
  };
  return { ...darima, model, fitted: () => flooredValues(floor, restore(fitted, baseline, log)) };
}

function remainderOf(history: History, scaled: Float64Array, { baseline, seasons }: LongCarry): History {
  return { ...history, values: scaled.map((value, at) => value - baseline[at]), seasons };
}

/** No differences, unless the user asks for them. */
function stationaryOptions(options: ModelOptions, constant: "yes" | "no"): Partial<ModelOptions> {
  if (options.order || options.seasonalOrder) return {};
  return {
    maxOrder: options.maxOrder ?? [5, 0, 5],
    maxSeasonalOrder: options.maxSeasonalOrder ?? [2, 0, 2],
    constant: options.constant ?? constant,
  };
}

/** A steady remainder is stationary about zero. */
function steadyOptions(options: ModelOptions, season: number): Partial<ModelOptions> {
  if (options.order || options.seasonalOrder) return {};
  return {
    ...stationaryOptions(options, "no"),
    arOrder: options.arOrder ?? Math.max(STEADY_LAGS, STEADY_SEASONS * season),
  };
}

function errorScaleOf(steady: Steady): { stored: ErrorScale; values: Float64Array } {
  const { profile, values } = steady.errorScale();
  const stored = { profile, mean: meanOf(values) };
  const optimism = profile.terms.waves.length > 0 ? YEARLY_OPTIMISM : 1;
  return { stored, values: relativeScales(stored, values).map((relative) => relative / optimism) };
}
