import { FitError } from "../../base/errors.js";
import { addCovariates, type CovariateWeight } from "../arima/regression.js";
import { normalForecast } from "../intervals.js";
import type { Fit, History, ModelFamily, Predictor, StoredModel } from "../model.js";

/** y[t] = y[t - m] + drift + error, where m is the length of `last`. */
export interface BaselineModel extends StoredModel {
  readonly family: "baseline";
  /** The latest m values, oldest first. */
  readonly last: readonly number[];
  readonly drift: number;
  /** The standard deviation of the error. */
  readonly sigma: number;
  /** For a pattern that was exact when fitted: the appended points that `sigma` is measured on. */
  readonly appended?: number;
  /** Their effects are no part of y. */
  readonly covariates?: readonly CovariateWeight[];
  readonly reason?: string;
}

const ONE_POINT = {
  code: "one-point",
  message: "one point says nothing about spread, so the intervals take the value's own size as the standard error",
};

/** Repeats the last value. */
export function fitNaive({ values }: History): Fit<BaselineModel> {
  if (values.length === 0) throw new FitError("no-values", "the series has no values");
  if (values.length > 1) return repeating("Naive", values, 1, laggedError(values, 1));
  return { ...repeating("Naive", values, 1, Math.abs(values[0])), warnings: [ONE_POINT] };
}

/** The same for a few observed points, which may agree by chance: then the error is that of one, over their number. */
export function fitFewPoints(history: History): Fit<BaselineModel> {
  const filled = new Set(history.missing);
  const values = history.values.filter((_, at) => !filled.has(at));
  const { model, warnings } = fitNaive({ values, seasons: [] });
  const sigma = model.sigma || Math.abs(values[0]) / values.length;
  return { model: { ...model, sigma }, warnings, fitted: fitNaive(history).fitted };
}

/** Repeats the last cycle of the first season. */
function fitSeasonalNaive({ values, seasons }: History): Fit<BaselineModel> {
  const season = seasons[0] ?? 1;
  if (season < 2) throw new FitError("no-season", "the series has no known season; name one with --season");
  if (values.length < season) {
    throw new FitError("short-series", `${values.length} points are less than one season of ${season}`);
  }
  // A single cycle has no seasonal errors to measure, so the step-to-step changes stand in.
  const sigma = laggedError(values, values.length > season ? season : 1);
  return repeating(`SeasonalNaive[${season}]`, values, season, sigma);
}

const baselinePredictor: Predictor<BaselineModel> = {
  forecast({ last, drift, sigma, covariates }, { horizon, levels, future }) {
    const mean = new Float64Array(horizon);
    const standardError = new Float64Array(horizon);
    for (let step = 0; step < horizon; step++) {
      const cycles = Math.floor(step / last.length) + 1;
      mean[step] = last[step % last.length] + cycles * drift;
      standardError[step] = sigma * Math.sqrt(cycles);
    }
    addCovariates(mean, 1, covariates, future);
    return normalForecast(mean, standardError, levels);
  },

  append(model, { values, covariates }) {
    if (values.length === 0) return model;
    const lag = model.last.length;
    const joined = Float64Array.from([...model.last, ...values]);
    addCovariates(joined.subarray(lag), -1, model.covariates, covariates);
    const moved = { ...model, last: Array.from(joined.subarray(-lag)) };
    if (model.sigma > 0 && !model.appended) return moved;
    // A pattern that was exact may have broken, and must not go on claiming certainty.
    const appended = (model.appended ?? 0) + values.length;
    const share = values.length / appended;
    const latest = laggedError(joined, lag, model.drift);
    return { ...moved, sigma: Math.hypot(Math.sqrt(1 - share) * model.sigma, Math.sqrt(share) * latest), appended };
  },

  responses: ({ last }, { horizon }) => new Float64Array(horizon).map((_, lag) => Number(lag % last.length === 0)),
};

export const naiveFamily: ModelFamily<"naive"> = {
  name: "naive",
  summary: "the last value",
  options: [],
  cost: { plain: [0.05, 0.0002], seasonal: [0.05, 0.0002] },
  takesCovariates: false,
  predictors: { baseline: baselinePredictor },
  fit: fitNaive,
  isFixed: () => true,
};

export const seasonalNaiveFamily: ModelFamily<"seasonal-naive"> = {
  ...naiveFamily,
  name: "seasonal-naive",
  summary: "the last cycle",
  fit: fitSeasonalNaive,
  simpler: () => "naive",
};

function repeating(name: string, values: Float64Array, lag: number, sigma: number): Fit<BaselineModel> {
  return {
    model: { family: "baseline", model: name, last: Array.from(values.subarray(-lag)), drift: 0, sigma },
    warnings: [],
    fitted: () => values.map((value, t) => (t < lag ? value : values[t - lag])),
  };
}

/** The root mean square of y[t] - y[t - lag] - drift, scaled so that squares neither overflow nor vanish. */
function laggedError(values: Float64Array, lag: number, drift = 0): number {
  let largest = 0;
  for (let t = lag; t < values.length; t++) {
    const size = Math.abs(values[t] - values[t - lag] - drift);
    if (!(size <= largest)) largest = size;
  }
  if (largest === 0) return 0;
  let sum = 0;
  for (let t = lag; t < values.length; t++) sum += ((values[t] - values[t - lag] - drift) / largest) ** 2;
  return largest * Math.sqrt(sum / (values.length - lag));
}
