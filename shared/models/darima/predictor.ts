import { addCovariates, type CovariateWeight } from "../arima/regression.js";
import { normalForecast } from "../intervals.js";
import type { Forecast, ForecastRequest, History, Observations, Predictor, StoredModel } from "../model.js";
import { psiWeights, recurse, weighEarlier } from "./autoregression.js";

/** The combined model, the paper's equation 7: a LinearForm for the series less its covariates. */
export interface DarimaModel extends StoredModel {
  readonly family: "darima";
  readonly season: number;
  readonly sigma2: number;
  readonly intercept: number;
  readonly slope: number;
  readonly covariates?: readonly CovariateWeight[];
  /** The number of points seen. */
  readonly length: number;
  readonly ar: readonly number[];
  /** The last values, less covariates: one for each lag, oldest first. */
  readonly recent: readonly number[];
}

export const darimaPredictor: Predictor<DarimaModel> = {
  forecast,
  append,
  responses: ({ ar }, { horizon }) => psiWeights(ar, horizon),
};

function forecast(model: DarimaModel, { horizon, levels, future }: ForecastRequest): Forecast {
  const trend = new Float64Array(horizon).map((_, step) => model.intercept + model.slope * (model.length + step + 1));
  const mean = recurse(model.ar, model.recent, trend);
  addCovariates(mean, 1, model.covariates, future);
  let squares = 0;
  const standardError = psiWeights(model.ar, horizon).map((psi) => {
    squares += psi * psi;
    return Math.sqrt(model.sigma2 * squares);
  });
  return normalForecast(mean, standardError, levels);
}

function append(model: DarimaModel, { values, covariates }: Observations): DarimaModel {
  const x = values.slice();
  addCovariates(x, -1, model.covariates, covariates);
  const recent = [...model.recent, ...x.subarray(-model.ar.length)].slice(-model.ar.length);
  return { ...model, length: model.length + values.length, recent };
}

/** One-step forecasts. Before the series starts, its first season is taken to repeat. */
export function fittedValues(model: DarimaModel, { values, covariates }: History): Float64Array {
  const order = model.ar.length;
  const season = Math.min(model.season, values.length);
  const extended = new Float64Array(order + values.length);
  const x = extended.subarray(order);
  x.set(values);
  addCovariates(x, -1, model.covariates, covariates);
  for (let t = order - 1; t >= 0; t--) extended[t] = extended[t + season];
  const weighed = weighEarlier(model.ar, extended);
  return values.map((value, t) =>
    t < season ? value : value - x[t] + model.intercept + model.slope * (t + 1) + weighed[order + t],
  );
}
