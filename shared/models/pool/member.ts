/** A series' own member: the model that is fitted to it alone, and that its line can forecast from by itself. */
import { FitError } from "../../base/errors.js";
import { fitNaive } from "../baselines/family.js";
import { fitExactPattern } from "../baselines/pattern.js";
import type { Fit, History, ModelOptions } from "../model.js";
import { coded } from "../stored.js";

export interface OwnMember {
  /** The best that can be done for one series. It takes covariates as plain numbers. */
  readonly full?: (history: History, options: ModelOptions) => Fit;
  /** Rough milliseconds for `full`. */
  readonly cost: (history: History) => number;
  /** For when the trees carry all the weight. */
  readonly quick: (history: History, options: ModelOptions) => Fit;
}

export function withOnly(history: History, names: readonly string[]): History {
  return { ...history, covariates: history.covariates?.filter(({ name }) => names.includes(name)) };
}

/** Fits on those of the history's covariates that it is given. */
export function fitOwn(fit: OwnMember["quick"], history: History, options: ModelOptions): Fit {
  const regression = coded(history);
  return fitExactPattern(history) ?? regression.remember(fit(regression.history, options));
}

/** The same, with the last value in place of a model that cannot be fitted. */
export function fitOwnOrNaive(fit: OwnMember["quick"], history: History, options: ModelOptions): Fit {
  try {
    return fitOwn(fit, history, options);
  } catch (error) {
    if (error instanceof FitError) return fitNaive(history);
    throw error;
  }
}
