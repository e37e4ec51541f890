/** Using a stored model of any family. One that regresses on covariates sees them as plain numbers. */
import { checkFuture, codingsOf, encode, MARGINS, widened } from "./covariates/coding.js";
import { withQuantiles } from "./intervals.js";
import type { Fit, Forecast, ForecastRequest, History, Observations, StoredModel } from "./model.js";
import { predictorOf } from "./registry.js";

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
  const predictor = predictorOf(model);
  if (!request.future?.length || predictor.codesCovariates)
    return withQuantiles(request, (asked) => predictor.forecast(model, asked));
  // A model stored without a coding took only numbers.
  const { covariates, length, margin } = model.coding ?? {
    covariates: codingsOf([request.future]),
    length: 1,
    margin: 0,
  };
  const { future, warnings } = checkFuture(covariates, request.future, length, margin);
  const forecast = withQuantiles({ ...request, future: encode(covariates, future) }, (asked) =>
    predictor.forecast(model, asked),
  );
  return warnings.length > 0 ? { ...forecast, warnings } : forecast;
}

export function appendToModel(model: StoredModel, observations: Observations): StoredModel {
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
