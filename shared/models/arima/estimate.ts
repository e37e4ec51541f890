import { FitError } from "../../base/errors.js";
import type { Notice } from "../../base/notices.js";
import type { Piece } from "../model.js";
import { chooseDifferences, type Differences, difference, roundingNoise, varies } from "./differencing.js";
import { type ArimaEquation, isReservedName } from "./equation.js";
import { type ArimaCandidate, ArimaFitter, type Estimator } from "./fitter.js";
import { droppedCovariates, Regression } from "./regression.js";
import { type ArimaOptions, constantRange, fitFixed, orderRanges, searchSpace, selectModel } from "./selection.js";

export interface ArimaSummary extends ArimaEquation {
  readonly estimator: Estimator;
  /** Conditional on the first points when the estimator is "css". */
  readonly loglik: number;
  /** Null when there are too few points to define it. */
  readonly aicc: number | null;
}

export interface ArimaEstimate {
  readonly summary: ArimaSummary;
  readonly warnings: Notice[];
  readonly candidate: ArimaCandidate;
}

/** Chooses and fits an ARIMA model. Throws FitError. */
export function estimateArima(data: Omit<Piece, "start">, options: ArimaOptions, estimator: Estimator): ArimaEstimate {
  const { values, season, covariates = [] } = data;
  const differences = findDifferences(data, options);
  const differenced = difference(values, differences);
  const missing = estimator === "ml" ? (data.missing ?? []) : [];
  if (differenced.length - missing.length < 2)
    throw new FitError("too-short", "too few points are left after differencing");

  const constant = constantRange(options, differences);
  const centred = constant[0] || (constant[1] && differenced === values && covariates.length > 0);
  const columns = covariates.map(({ name, values }) => ({ name, values: difference(values, differences) }));
  const regression = new Regression(differenced, columns, centred);
  if (centred) constant[0] = true;
  else if (regression.spansConstant()) constant[1] = false;

  const space = searchSpace(options, values.length, season, constant);
  const fitter = new ArimaFitter(regression.residuals, regression.basis, differences, missing, space.most);
  const noise = roundingNoise(values);
  let candidate: ArimaCandidate;
  if (varies(regression.residuals, noise)) {
    candidate = options.order ? fitFixed(fitter, estimator, space.most) : selectModel(fitter, estimator, space);
  } else {
    // Differencing and regression explain everything, so there is nothing to estimate.
    const hasLevel = constant[0] || (constant[1] && Math.abs(fitter.centre) > noise);
    candidate = fitter.fit({ ...space.least, constant: hasLevel }, "css", undefined, {
      tolerance: Number.POSITIVE_INFINITY,
    });
  }
  const summary = summarise(fitter, candidate, regression);
  if (!Number.isFinite(summary.sigma2)) throw new FitError("arima-diverged", "the ARIMA fit has no finite variance");
  return { summary, warnings: warningsOf(options, estimator, summary, regression), candidate };
}

/** The tests see what the covariates leave unexplained. */
function findDifferences(
  { values, season, covariates = [] }: Omit<Piece, "start">,
  options: ArimaOptions,
): Differences {
  const { least, most, seasonalLeast, seasonalMost } = orderRanges(options, season);
  const tested = new Regression(values, covariates, true).residuals;
  const found = chooseDifferences(
    tested,
    { d: least[1], D: seasonalLeast[1], season },
    { d: most[1], D: seasonalMost[1], season },
  );
  return options.integrated && found.d + found.D === 0 ? { ...found, d: Math.min(1, most[1]) } : found;
}

function summarise(fitter: ArimaFitter, candidate: ArimaCandidate, regression: Regression): ArimaSummary {
  const { p, q, P, Q, parameters, estimator } = candidate;
  const { d, D, season } = fitter.differences;
  const { scale } = fitter;
  const coef: Record<string, number> = {};
  let next = 0;
  for (const [name, count, sign] of [
    ["ar", p, -1],
    ["ma", q, 1],
    ["sar", P, -1],
    ["sma", Q, 1],
  ] as const) {
    for (let j = 1; j <= count; j++) coef[name + j] = sign * parameters[next++] + 0;
  }
  const level = candidate.constant ? fitter.centre + scale * parameters[next++] : 0;
  const { weights, offset } = regression.solve(parameters.slice(next).map((weight) => weight * scale));
  if (candidate.constant && d + D === 0) coef.intercept = level - offset;
  else if (candidate.constant) coef.drift = (level - offset) / (D > 0 ? season : 1);
  const covariates = regression.kept.map(({ name }, j) => ({ name, weight: weights[j] }));
  const listed = covariates.filter(({ name }) => !isReservedName(name)).map(({ name, weight }) => [name, weight]);

  const { value, squares } = candidate.evaluate(estimator);
  const points = estimator === "ml" ? fitter.observed : fitter.length;
  const loglik = -0.5 * points * (value + 2 * Math.log(scale) + Math.log(2 * Math.PI) + 1);
  const aicc = fitter.penalty(candidate, points) - 2 * loglik;
  return {
    order: [p, d, q],
    seasonal: [P, D, Q],
    season,
    coef: listed.length > 0 ? { ...coef, ...Object.fromEntries(listed) } : coef,
    covariates: covariates.length > 0 ? covariates : undefined,
    sigma2: (squares * scale * scale) / Math.max(1, points - parameters.length),
    estimator,
    loglik,
    aicc: Number.isFinite(aicc) ? aicc : null,
  };
}

function warningsOf(
  options: ArimaOptions,
  estimator: Estimator,
  summary: ArimaSummary,
  regression: Regression,
): Notice[] {
  const warnings = droppedCovariates(regression.dropped);
  if (
    estimator !== summary.estimator &&
    summary.season > 1 &&
    summary.sigma2 > 0 &&
    summary.seasonal[0] + summary.seasonal[2] > 0
  ) {
    warnings.push({
      code: "css-in-place-of-ml",
      message: "the exact likelihood costs too much at this season, so the fit is by conditional sum of squares",
    });
  }
  if (options.constant === "yes" && summary.order[1] + summary.seasonal[1] > 1) {
    warnings.push({ code: "constant-dropped", message: "a constant needs at most one difference, and was left out" });
  }
  return warnings;
}
