/** Using a stored model of any family, through its layers. One that regresses on covariates sees them as plain numbers. */
import { appendToLayers, throughLayers } from "./adjust/layers.js";
import { checkFuture, codingsOf, encode, MARGINS, widened } from "./covariates/coding.js";
import { withQuantiles } from "./intervals.js";
import { jointForecast } from "./joint/joint.js";
import { KNOT_LEVELS, lawOf } from "./joint/law.js";
import type { Fit, Forecast, ForecastRequest, History, Observations, StoredModel } from "./model.js";
import { predictorOf, responsesOf } from "./registry.js";

/** The history that a regression is fitted to, and what makes its fit remember the coding. */
export function coded(history: History, margin = MARGINS.chosen): { history: History; remember(fit: Fit): Fit } {
  if (!history.covariates?.length) return { history, remember: (fit) => fit };
  const covariates = codingsOf([history.covariates]);
  return {
    history: { ...history, covariates: encode(covariates, history.covariates) },
    remember: (fit) => ({
      ...fit,
      model: { ...fit.model, coding: { length: history.values.length, margin, covariates } },
    }),
  };
}

export function forecastModel(model: StoredModel, request: ForecastRequest): Forecast {
  const bare = (asked: ForecastRequest): Forecast => forecastBare(model, asked);
  const forecaster = model.adjustments ? throughLayers(model.adjustments, bare) : bare;
  // A model may pass its request on to a member, which must forecast the steps alone.
  const { cumulative, paths, keepsLaw, ...stepwise } = request;
  const steps = withQuantiles(stepwise, forecaster);
  if (!cumulative && !paths && !keepsLaw) return steps;
  const knots = forecaster({ ...stepwise, levels: KNOT_LEVELS, quantiles: undefined, unstretched: true });
  return jointForecast(lawOf(knots, responsesOf(model, request)), steps, request);
}

function forecastBare(model: StoredModel, request: ForecastRequest): Forecast {
  const predictor = predictorOf(model);
  if (!request.future?.length || predictor.codesCovariates) return predictor.forecast(model, request);
  // A model stored without a coding took only numbers.
  const { covariates, length, margin } = model.coding ?? {
    covariates: codingsOf([request.future]),
    length: 1,
    margin: 0,
  };
  const { future, warnings } = checkFuture(covariates, request.future, length, margin);
  const forecast = predictor.forecast(model, { ...request, future: encode(covariates, future) });
  return warnings.length > 0 ? { ...forecast, warnings } : forecast;
}

export function appendToModel(model: StoredModel, observations: Observations): StoredModel {
  if (!model.adjustments) return appendBare(model, observations);
  const [adjustments, { values, missing = [], covariates, clock }] = appendToLayers(model.adjustments, observations);
  let moved = model;
  for (let from = 0, to = 1; from < values.length; from = to++) {
    const isGap = Number.isNaN(values[from]);
    while (to < values.length && Number.isNaN(values[to]) === isGap) to++;
    const future = covariates?.map(({ name, values }) => ({ name, values: values.subarray(from, to) }));
    const points = isGap
      ? forecastBare(moved, { horizon: to - from, levels: [], future, clock }).mean
      : values.subarray(from, to);
    const filled = isGap ? [...points.keys()] : missing.filter((at) => at >= from && at < to).map((at) => at - from);
    moved = appendBare(moved, { values: points, missing: filled, covariates: future, clock });
  }
  return { ...moved, adjustments };
}

function appendBare(model: StoredModel, observations: Observations): StoredModel {
  const predictor = predictorOf(model);
  const { coding } = model;
  const { values, covariates = [] } = observations;
  if (covariates.length === 0 || predictor.codesCovariates) return predictor.append(model, observations);
  const columns = encode(coding?.covariates ?? codingsOf([covariates]), covariates);
  const moved = predictor.append(model, { ...observations, covariates: columns });
  if (!coding) return moved;
  return {
    ...moved,
    coding: { ...coding, length: coding.length + values.length, covariates: widened(coding.covariates, covariates) },
  };
}
