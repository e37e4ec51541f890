import { divide, multiply } from "../../numeric/polynomial.js";
import { normalForecast } from "../intervals.js";
import type { Covariate, Forecast, ForecastRequest, Observations, Predictor, StoredModel } from "../model.js";
import { type ArimaEquation, factorsOf } from "./equation.js";
import type { ArimaSummary } from "./estimate.js";
import { addFourierSeason, type FourierSeason } from "./fourier-season.js";
import { addCovariates } from "./regression.js";
import { type ArimaState, storeUncertainty } from "./state.js";

export interface ArimaModel extends StoredModel, ArimaSummary, ArimaState {
  readonly family: "arima";
  /** The number of points seen. */
  readonly length: number;
  readonly fourier?: FourierSeason;
}

/** A longer state costs too much to track through gaps in new data, and takes their filled values as real. */
const LONGEST_TRACKED = 400;

export const arimaPredictor: Predictor<ArimaModel> = { forecast, append, responses };

/** Adds sign · (mean, drift, Fourier season and regression) to `target`, whose first point is at position `from`. */
export function addDeterministic(
  target: Float64Array,
  sign: 1 | -1,
  model: ArimaEquation & Pick<ArimaModel, "fourier">,
  from: number,
  covariates?: readonly Covariate[],
): void {
  const { intercept = 0, drift = 0 } = model.coef;
  for (let t = 0; t < target.length; t++) target[t] += sign * (intercept + drift * (from + t + 1));
  if (model.fourier) addFourierSeason(target, sign, model.fourier, from);
  addCovariates(target, sign, model.covariates, covariates);
}

function responses(model: ArimaModel, { horizon }: Pick<ForecastRequest, "horizon">): Float64Array {
  const { ar, ma, seasonalMa } = factorsOf(model);
  return divide(multiply(ma, seasonalMa), ar, horizon);
}

/** Var(h) = σ² (Σ ψ² + g' U g), with ψ = ma / ar, U the stored uncertainty, and g the last terms of 1 / ar. */
function forecast(model: ArimaModel, { horizon, levels, future }: ForecastRequest): Forecast {
  const { ar } = factorsOf(model);
  const mean = divide(model.state, ar, horizon);
  addDeterministic(mean, 1, model, model.length, future);
  const psi = responses(model, { horizon });
  const { uncertainty = [] } = model;
  const response = divide([1], ar, uncertainty.length > 0 ? horizon : 0);
  const standardError = new Float64Array(horizon);
  let innovations = 0;
  for (let step = 0; step < horizon; step++) {
    innovations += psi[step] * psi[step];
    let extra = 0;
    for (let i = 0; i < uncertainty.length && i <= step; i++) {
      const row = uncertainty[i];
      let sum = row[0] * response[step - i];
      for (let k = 1; k < row.length && i + k <= step; k++) sum += 2 * row[k] * response[step - i - k];
      extra += sum * response[step - i];
    }
    standardError[step] = Math.sqrt(model.sigma2 * (innovations + Math.max(0, extra)));
  }
  return normalForecast(mean, standardError, levels);
}

/** Carries the Kalman filter on from the stored state. A missing point is stepped over, not learnt from. */
function append(model: ArimaModel, { values, missing, covariates }: Observations): ArimaModel {
  const x = values.slice();
  addDeterministic(x, -1, model, model.length, covariates);
  const factors = factorsOf(model);
  const size = model.state.length;
  const padded = (terms: readonly number[]): number[] => Array.from({ length: size + 1 }, (_, i) => terms[i] ?? 0);
  const [ar, ma, state] = [factors.ar, multiply(factors.ma, factors.seasonalMa), model.state].map(padded);
  const absent = new Set(size <= LONGEST_TRACKED ? missing : []);
  let { uncertainty } = model;
  for (let t = 0; t < x.length; t++) {
    const known = uncertainty;
    const covariance = (i: number, j: number): number => (known?.[i]?.[j - i] ?? 0) + ma[i] * ma[j];
    const cross = ma.map((_, j) => covariance(0, j));
    const value = absent.has(t) ? state[0] : x[t];
    const scaledInnovation = (value - state[0]) / cross[0];
    for (let i = 0; i < size; i++) state[i] = state[i + 1] - ar[i + 1] * value + cross[i + 1] * scaledInnovation;
    if (absent.has(t)) {
      uncertainty = storeUncertainty(
        size,
        (i, j) =>
          covariance(i + 1, j + 1) + ar[i + 1] * (ar[j + 1] * cross[0] - cross[j + 1]) - ar[j + 1] * cross[i + 1],
      );
    } else if (known) {
      uncertainty = storeUncertainty(
        size,
        (i, j) => covariance(i + 1, j + 1) - (cross[i + 1] * cross[j + 1]) / cross[0],
      );
    }
  }
  return { ...model, length: model.length + x.length, state: state.slice(0, size), uncertainty };
}
