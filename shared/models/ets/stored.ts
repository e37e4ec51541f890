import type { StoredModel } from "../model.js";
import type { EtsForm } from "./form.js";
import { ALPHA, BETA, GAMMA, LEVEL, PHI, SEASON, SLOPE } from "./kernel.js";

/** A form with its smoothing parameters and its states at one time. */
export interface EtsState {
  readonly form: EtsForm;
  readonly coef: { readonly alpha: number; readonly beta?: number; readonly gamma?: number; readonly phi?: number };
  /** `season` starts with the state of the next step. */
  readonly states: { readonly level: number; readonly slope?: number; readonly season?: readonly number[] };
}

export interface EtsModel extends StoredModel, EtsState {
  readonly family: "ets";
  /** The variance of the error; of the relative error, in a form with multiplicative errors. */
  readonly sigma2: number;
  /** Without the constant terms, as R's ets reports them, so not comparable with an ARIMA model's. */
  readonly loglik: number;
  readonly aicc: number;
  readonly reason?: string;
}

/** Reads the kernel's vector, whose values were divided by `scale`. */
export function stateOf(form: EtsForm, vector: readonly number[], scale: number): EtsState {
  const trended = form.trend !== "N";
  const seasonal = form.season !== "N";
  const seasonScale = form.season === "M" ? 1 : scale;
  return {
    form,
    coef: {
      alpha: vector[ALPHA],
      ...(trended && { beta: vector[BETA] }),
      ...(seasonal && { gamma: vector[GAMMA] }),
      ...(form.trend === "Ad" && { phi: vector[PHI] }),
    },
    states: {
      level: vector[LEVEL] * scale,
      ...(trended && { slope: vector[SLOPE] * scale }),
      ...(seasonal && { season: vector.slice(SEASON).map((state) => state * seasonScale) }),
    },
  };
}

export function vectorOf({ coef, states }: EtsState): number[] {
  const { alpha, beta = 0, gamma = 0, phi = 1 } = coef;
  const { level, slope = 0, season = [0] } = states;
  return [alpha, beta, gamma, phi, level, slope, ...season];
}
