/** A series' own member: the model that is fitted to it alone, and that its line can forecast from by itself. */
import { FitError } from "../../base/errors.js";
import { fitNaive } from "../baselines/family.js";
import { fitExactPattern } from "../baselines/pattern.js";
import type { Fit, History, ModelOptions } from "../model.js";
import { coded } from "../stored.js";

export type FitOwn = (history: History, options: ModelOptions) => Fit;

export interface OwnMember {
  /** The best that can be done for one series. It takes covariates as plain numbers. */
  readonly full?: FitOwn;
  /** Rough milliseconds for `full`. */
  readonly cost: (history: History) => number;
  /** By name. In a large job, one of them takes the place of `full` if it does about as well. They take no covariates. */
  readonly light?: Readonly<Record<string, FitOwn>>;
  /** For when the trees carry all the weight. */
  readonly quick: FitOwn;
}

export function withOnly(history: History, names: readonly string[]): History {
  return { ...history, covariates: history.covariates?.filter(({ name }) => names.includes(name)) };
}

/** Fits on those of the history's covariates that it is given. */
export function fitOwn(fit: FitOwn, history: History, options: ModelOptions): Fit {
  const regression = coded(history);
  return fitExactPattern(history) ?? regression.remember(fit(regression.history, options));
}

/** The same, with the last value in place of a model that cannot be fitted. */
export function fitOwnOrNaive(fit: FitOwn, history: History, options: ModelOptions): Fit {
  try {
    return fitOwn(fit, history, options);
  } catch (error) {
    if (error instanceof FitError) return fitNaive(history);
    throw error;
  }
}
