import { FitError } from "../../base/errors.js";
import { MAX_AR_ORDER } from "../../base/limits.js";
import type { Notice } from "../../base/notices.js";
import { meanOf } from "../../numeric/summaries.js";
import { nameOf } from "../arima/equation.js";
import { addCovariates, type CovariateWeight, droppedCovariates } from "../arima/regression.js";
import type { Fit, History, ModelOptions, SubseriesRecord } from "../model.js";
import { averageForms, type LinearForm, toLinearForm } from "./linear-form.js";
import { type FittedPiece, isFitted, type PieceFit } from "./piece.js";
import { type DarimaModel, fittedValues } from "./predictor.js";
import { subseriesCount } from "./split.js";
import { stabilise } from "./stability.js";
import { setAsideFlat, weigh } from "./weights.js";

/** With roots beyond 1.01, the weights left after 2,000 lags, or 83 seasons of 24 or more, are under 1e-8. */
const USUAL_ORDER = 2000;
const USUAL_SEASONS = 83;
/** The combined variance leans toward the quietest subseries. Past this ratio it no longer describes the present. */
const OUTGROWN = 10;

/**
 * The reduce step of DARIMA: one long autoregression from the subseries' models, which come in time order.
 * Intervals that the caller calibrates do not depend on the combined variance.
 */
export function combineDarima(
  history: History,
  pieceFits: readonly PieceFit[],
  options: Partial<ModelOptions>,
  intervals: "own" | "calibrated" = "own",
): Fit<DarimaModel> {
  const fits = setAsideFlat(pieceFits);
  const fitted = fits.filter(isFitted);
  if (fitted.length === 0)
    throw new FitError("no-subseries", `no subseries could be fitted; ${leftOut(fits)[0].message}`);
  const { length } = history.values;
  const newest = fitted[fitted.length - 1];
  const { season } = newest.arima;
  const order = Math.min(
    length,
    options.arOrder ?? Math.min(MAX_AR_ORDER, Math.max(USUAL_ORDER, USUAL_SEASONS * season)),
  );
  const formOf = ({ arima, start, level }: FittedPiece): LinearForm => toLinearForm(arima, order, start, level);

  const { weights, sigma2, capped } = weigh(fitted, options);
  const covariates = averageCovariates(history, fitted, weights);
  const x = history.values.slice();
  addCovariates(x, -1, covariates, history.covariates);
  const differences = fitted.reduce((least, { arima }) => Math.min(least, arima.order[1] + arima.seasonal[1]), 9);
  const combined = averageForms(weights, (index) => formOf(fitted[index]));
  const { form, shift, warnings } = stabilise(combined, formOf(newest), differences, meanOf(x.subarray(newest.start)));

  warnings.push(
    ...subseriesCount(history, options).warnings,
    ...leftOut(fits),
    ...droppedCovariates(unweighted(history, covariates)),
  );
  if (capped > 0) {
    warnings.push({ code: "weight-capped", message: `${capped} unusually quiet subseries had their weight capped` });
  }
  if (intervals === "own" && newest.arima.sigma2 > OUTGROWN * sigma2) {
    const message = `the newest subseries has over ${OUTGROWN} times the combined variance, so DARIMA's intervals are too narrow`;
    warnings.push({ code: "variance-outgrown", message });
  }
  if (order < (options.arOrder ?? 0)) {
    warnings.push({ code: "ar-order-reduced", message: `the AR order was cut to the series' length, ${length}` });
  }
  const model: DarimaModel = {
    family: "darima",
    model: `DARIMA(${fitted.length} subseries, AR(${order}))`,
    season,
    sigma2,
    intercept: form.intercept,
    slope: form.slope,
    covariates: covariates.length > 0 ? covariates : undefined,
    length,
    ar: Array.from(form.ar),
    recent: Array.from(x.subarray(length - order)),
  };
  const shares = new Map(fitted.map((fit, k) => [fit, (1 - shift) * weights[k] + (fit === newest ? shift : 0)]));
  const subseries = fits.map((fit): SubseriesRecord => {
    const span = { start: fit.start, length: fit.length };
    if (!isFitted(fit)) return { ...span, model: `left out: ${fit.failure.message}`, weight: 0 };
    return { ...span, model: nameOf(fit.arima), ...fit.arima, weight: shares.get(fit) ?? 0 };
  });
  return { model, warnings, subseries, fitted: () => fittedValues(model, history) };
}

/** Each covariate's weight is averaged over the subseries in which it varied. */
function averageCovariates(
  history: History,
  fits: readonly FittedPiece[],
  weights: readonly number[],
): CovariateWeight[] {
  return (history.covariates ?? []).flatMap(({ name }) => {
    let sum = 0;
    let total = 0;
    for (const [k, { arima }] of fits.entries()) {
      const estimate = arima.covariates?.find((covariate) => covariate.name === name);
      if (!estimate) continue;
      sum += weights[k] * estimate.weight;
      total += weights[k];
    }
    return total > 0 ? { name, weight: sum / total } : [];
  });
}

function unweighted({ covariates = [] }: History, kept: readonly CovariateWeight[]): string[] {
  return covariates.filter(({ name }) => !kept.some((weight) => weight.name === name)).map(({ name }) => name);
}

function leftOut(fits: readonly PieceFit[]): Notice[] {
  return fits.flatMap((fit) =>
    !isFitted(fit)
      ? {
          code: "subseries-left-out",
          message: `the subseries from position ${fit.start} was left out: ${fit.failure.message}`,
        }
      : [],
  );
}
