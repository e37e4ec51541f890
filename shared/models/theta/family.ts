/**
 * The Theta method (Assimakopoulos and Nikolopoulos, 2000), in the form of Hyndman and Billah (2003): simple exponential
 * smoothing of the seasonally adjusted series, with a drift of half the slope of its fitted line.
 */

import { autocorrelation } from "../../numeric/fft.js";
import { power } from "../../numeric/power.js";
import { meanOf } from "../../numeric/summaries.js";
import { fitEts } from "../ets/family.js";
import { normalForecast } from "../intervals.js";
import type { Fit, History, ModelFamily, Predictor, StoredModel } from "../model.js";

export interface ThetaModel extends StoredModel {
  readonly family: "theta";
  /** The points seen. */
  readonly length: number;
  readonly level: number;
  readonly alpha: number;
  readonly drift: number;
  readonly sigma: number;
  /** From the first point on. They multiply a series that is positive, and add to any other. */
  readonly indices?: readonly number[];
  readonly multiplies?: boolean;
}

type Season = Pick<ThetaModel, "indices" | "multiplies">;

/** The normal quantile of a test at 90%. */
const SIGNIFICANT = 1.6449;

function adjust({ indices, multiplies }: Season, value: number, position: number): number {
  const index = indices?.[position % indices.length];
  return index === undefined ? value : multiplies ? value / index : value - index;
}

function restore({ indices, multiplies }: Season, value: number, position: number): number {
  const index = indices?.[position % indices.length];
  return index === undefined ? value : multiplies ? value * index : value + index;
}

/** Whether the autocorrelation at the season's lag passes Bartlett's bound. */
function isSeasonal(values: Float64Array, period: number): boolean {
  const mean = meanOf(values);
  const correlations = autocorrelation(
    values.map((value) => value - mean),
    period,
  );
  const squares = correlations.subarray(1, period).reduce((sum, correlation) => sum + correlation ** 2, 0);
  return Math.abs(correlations[period]) > SIGNIFICANT * Math.sqrt((1 + 2 * squares) / values.length);
}

/** Classical decomposition, about a centred moving average. */
function seasonOf({ values, seasons: [period = 1] }: History): Season {
  if (period < 2 || values.length <= 2 * period || !isSeasonal(values, period)) return {};
  const multiplies = values.every((value) => value > 0);
  const half = period >> 1;
  const [sums, counts] = [new Float64Array(period), new Float64Array(period)];
  let window = values.subarray(0, 2 * half).reduce((sum, value) => sum + value);
  for (let at = half; at + half < values.length; at++) {
    window += values[at + half];
    const average = (window - (period % 2 === 0 ? (values[at - half] + values[at + half]) / 2 : 0)) / period;
    window -= values[at - half];
    sums[at % period] += multiplies ? values[at] / average : values[at] - average;
    counts[at % period]++;
  }
  const means = sums.map((sum, phase) => sum / counts[phase]);
  const centre = meanOf(means);
  return { indices: Array.from(means, (mean) => (multiplies ? mean / centre : mean - centre)), multiplies };
}

/** How far the smoothed level lags behind a drift of 1, after so many points. */
function lagOf(alpha: number, length: number): number {
  return (1 - power(1 - alpha, length)) / alpha;
}

function fitTheta(history: History): Fit<ThetaModel> {
  const season = seasonOf(history);
  const values = history.values.map((value, at) => adjust(season, value, at));
  const { length } = values;
  const smoothing = fitEts({ values, missing: history.missing, seasons: [] }, { etsForm: "ANN" });
  const {
    coef: { alpha },
    states: { level },
    sigma2,
  } = smoothing.model;
  const mean = meanOf(values);
  const slope = (12 * meanOf(values.map((value, at) => (value - mean) * (at - (length - 1) / 2)))) / (length ** 2 - 1);
  const drift = slope / 2;
  const name = season.indices ? `Theta[${season.indices.length}]` : "Theta";
  return {
    model: { family: "theta", model: name, length, level, alpha, drift, sigma: Math.sqrt(sigma2), ...season },
    warnings: [],
    fitted: () => smoothing.fitted().map((value, at) => restore(season, value + drift * lagOf(alpha, at), at)),
  };
}

const thetaPredictor: Predictor<ThetaModel> = {
  forecast(model, { horizon, levels }) {
    const { length, level, alpha, drift, sigma } = model;
    const steps = new Float64Array(horizon);
    const mean = steps.map((_, step) => restore(model, level + drift * (step + lagOf(alpha, length)), length + step));
    const errors = steps.map(
      (_, step) => sigma * Math.sqrt(1 + step * alpha ** 2) * (model.multiplies ? restore(model, 1, length + step) : 1),
    );
    return normalForecast(mean, errors, levels);
  },

  append(model, { values }) {
    const { length, alpha } = model;
    const level = values.reduce(
      (last, value, at) => last + alpha * (adjust(model, value, length + at) - last),
      model.level,
    );
    return { ...model, length: length + values.length, level };
  },

  responses: ({ alpha }, { horizon }) => new Float64Array(horizon).fill(alpha).fill(1, 0, 1),
};

export const thetaFamily: ModelFamily<"theta"> = {
  name: "theta",
  summary: "the Theta method: smoothing with half the trend",
  options: [],
  cost: { plain: [0.1, 0.001], seasonal: [0.2, 0.001] },
  takesCovariates: false,
  predictors: { theta: thetaPredictor },
  fit: fitTheta,
  simpler: () => "seasonal-naive",
};
