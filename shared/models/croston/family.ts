/**
 * Croston's method for intermittent demand, in two variants. SBA (Syntetos and Boylan, 2005) smooths the sizes of sales
 * and the intervals between them. TSB (Teunter, Syntetos and Babai, 2011) smooths the chance of a sale at every step, so
 * its forecast fades when sales stop.
 */
import { FitError } from "../../base/errors.js";
import { meanOf } from "../../numeric/summaries.js";
import { normalForecast } from "../intervals.js";
import type { Fit, History, ModelFamily, Predictor, StoredModel } from "../model.js";
import { type Sales, salesForecast, salesOf } from "./sales.js";

interface Smoothed {
  /** The smoothed size of a sale; absent before the first. */
  readonly size?: number;
  /** Of SBA: the smoothed interval, and the steps since the last sale. */
  readonly interval?: number;
  readonly idle?: number;
  /** Of TSB: the smoothed chance of a sale, and the weight of each new step in it. */
  readonly chance?: number;
  readonly beta?: number;
}

export interface CrostonModel extends StoredModel, Smoothed {
  readonly family: "croston";
  readonly reason: string;
  readonly sales: Sales;
  /** The root mean square of the one-step errors. */
  readonly sigma: number;
}

/** The weight of each new sale: the usual choice since Croston (1972). */
const ALPHA = 0.1;
const VARIANTS: readonly Smoothed[] = [{}, { beta: 0.05 }, { beta: 0.1 }, { beta: 0.3 }];
const HELD_OUT = 1 / 3;

function rateOf({ size = 0, interval = 1, chance = 0, beta }: Smoothed): number {
  return size * (beta ? chance : (1 - ALPHA / 2) / interval);
}

/** Each smoothed number starts at its first observation. A filled point changes nothing. */
export function smooth(
  start: Smoothed,
  { values, missing }: Pick<History, "values" | "missing">,
): { state: Smoothed; fitted: Float64Array } {
  const toward = (last: number | undefined, value: number, weight: number): number =>
    last === undefined ? value : last + weight * (value - last);
  const filled = new Set(missing);
  const { beta } = start;
  let { size, interval, chance, idle = 0 } = start;
  const fitted = values.map((value, at) => {
    const forecast = rateOf({ size, interval, chance, beta });
    if (filled.has(at)) return forecast;
    idle++;
    if (beta) chance = toward(chance, Number(value > 0), beta);
    if (value > 0) [size, interval, idle] = [toward(size, value, ALPHA), toward(interval, idle, ALPHA), 0];
    return forecast;
  });
  return { state: beta ? { size, chance, beta } : { size, interval, idle }, fitted };
}

function fitCroston(history: History): Fit<CrostonModel> {
  const { values } = history;
  if (values.some((value) => value < 0) || !values.some((value) => value > 0))
    throw new FitError("not-demand", "it needs some values above zero, and none below");
  const held = Math.ceil(HELD_OUT * values.length);
  const largest = values.reduce((most, value) => Math.max(most, value));
  const trials = VARIANTS.map((variant) => {
    const { state, fitted } = smooth(variant, history);
    const squares = values.map((value, at) => ((value - fitted[at]) / largest) ** 2);
    return { state, fitted, error: meanOf(squares.subarray(-held)), sigma: largest * Math.sqrt(meanOf(squares)) };
  });
  const { state, fitted, sigma } = trials.reduce((best, trial) => (trial.error < best.error ? trial : best));
  const reason = `the least squared error of SBA and TSB over the last ${held} points`;
  const model = state.beta ? `Croston TSB(${ALPHA}, ${state.beta})` : "Croston SBA";
  return {
    model: { family: "croston", model, reason, ...state, sales: salesOf(history), sigma },
    warnings: [],
    fitted: () => fitted,
  };
}

/** TSB with no chance of a sale, which rises again if sales are appended. */
export function fitDiscontinued(history: History, reason: string): Fit<CrostonModel> {
  const state = { ...smooth(VARIANTS[VARIANTS.length - 1], history).state, chance: 0 };
  return {
    model: { family: "croston", model: "Discontinued", reason, ...state, sales: salesOf(history), sigma: 0 },
    warnings: [],
    // With no residuals, reconciliation leaves its zero as it is.
    fitted: () => history.values.slice(),
  };
}

export function isDiscontinued({ model }: StoredModel): boolean {
  return model === "Discontinued";
}

const crostonPredictor: Predictor<CrostonModel> = {
  forecast(model, { horizon, levels, smooth: isSmooth }) {
    const mean = new Float64Array(horizon).fill(rateOf(model));
    return isSmooth
      ? normalForecast(
          mean,
          mean.map(() => model.sigma),
          levels,
        )
      : salesForecast(model.sales, mean, levels);
  },

  append(model, observations) {
    const isRevived = isDiscontinued(model) && observations.values.some((value) => value > 0);
    return {
      ...model,
      ...smooth(model, observations).state,
      ...(isRevived && { model: `Croston TSB(${ALPHA}, ${model.beta})` }),
    };
  },

  // To first order, the rate is smoothed as a level is.
  responses: ({ beta, interval = 1 }, { horizon }) =>
    new Float64Array(horizon).fill(beta ?? ALPHA / interval).fill(1, 0, 1),
};

export const crostonFamily: ModelFamily<"croston"> = {
  name: "croston",
  summary: "intermittent demand, by SBA or TSB",
  options: [],
  cost: { plain: [0.1, 0.0005], seasonal: [0.1, 0.0005] },
  takesCovariates: false,
  guards: "values",
  predictors: { croston: crostonPredictor },
  fit: fitCroston,
  simpler: () => "ets",
};
