import { InputError } from "../../base/errors.js";
import type { Fit, History, ModelFamily, ModelOptions } from "../model.js";
import { nameOf } from "./equation.js";
import { estimateArima } from "./estimate.js";
import { addFourierSeason, fitFourierSeason } from "./fourier-season.js";
import { type ArimaModel, addDeterministic, arimaPredictor } from "./predictor.js";
import { finalState } from "./state.js";

export { type ArimaModel, arimaPredictor } from "./predictor.js";

/** In a search, a longer season is modelled by Fourier terms: a few years say little about 365 separate lags. */
const LONGEST_SEARCHED_SEASON = 48;

export const arimaFamily: ModelFamily<"arima"> = {
  name: "arima",
  summary: "seasonal ARIMA, searched or at given orders",
  options: ["estimator", "order", "seasonalOrder", "constant", "maxOrder", "maxSeasonalOrder", "search"],
  cost: { plain: [0.3, 0.0025], seasonal: [3, 0.04] },
  takesCovariates: true,
  predictors: { arima: arimaPredictor },
  fit: fitArima,
  simpler: () => "ets",
  isFixed: ({ order, seasonalOrder }) => Boolean(order ?? seasonalOrder),
};

/** Seasonal ARIMA, at the given orders or else chosen by AICc; by exact likelihood unless told otherwise. */
export function fitArima(history: History, options: Partial<ModelOptions>): Fit<ArimaModel> {
  const { values, missing, covariates } = history;
  const period = seasonFor(history, options);
  const isLong = period > LONGEST_SEARCHED_SEASON && !options.order && !options.seasonalOrder;
  const fourier = isLong && values.length >= 2 * period ? fitFourierSeason(values, period) : undefined;
  const adjusted = fourier ? values.slice() : values;
  if (fourier) addFourierSeason(adjusted, -1, fourier, 0);

  const data = { values: adjusted, missing, covariates, season: isLong ? 1 : period };
  const estimate = estimateArima(data, options, options.estimator ?? "ml");
  const { summary, warnings } = estimate;
  if (isLong && !fourier) {
    warnings.push({
      code: "season-too-long",
      message: `a season of ${period} needs two whole cycles, and was left out`,
    });
  }
  const x = adjusted.slice();
  addDeterministic(x, -1, summary, 0, covariates);
  const { state, uncertainty, errors } = finalState(estimate, x);
  const name = nameOf(summary) + (fourier ? ` + Fourier[${period}]` : "");
  return {
    model: { family: "arima", model: name, ...summary, fourier, length: values.length, state, uncertainty },
    warnings,
    fitted: () => values.map((value, t) => value - errors[t]),
  };
}

/** The one season that ARIMA terms use; 1 for none. */
export function seasonFor({ seasons }: History, { seasonalOrder }: Partial<ModelOptions>): number {
  const season = seasons[0] ?? 1;
  if (season === 1 && seasonalOrder?.some((count) => count > 0)) {
    throw new InputError("seasonalOrder needs a season above 1, and none was given or found", {
      field: "seasonalOrder",
    });
  }
  return season;
}
