/** A series that its covariates give exactly. Like an exact pattern, it is recognised instead of estimated. */

import { meanAbsoluteChange, meanOf } from "../../numeric/summaries.js";
import { Regression } from "../arima/regression.js";
import { stretchOf } from "../auto/stretch.js";
import { MARGINS } from "../covariates/coding.js";
import type { Fit, History, ModelOptions } from "../model.js";
import { familyNamed } from "../registry.js";
import { coded } from "../stored.js";
import type { BaselineModel } from "./family.js";
import { FEWEST_REPEATS, fitExactPattern, ROUNDING } from "./pattern.js";

/** Nearly every series fails on this many points, which spares it a regression on them all. */
const TRIED_FIRST = 150;

/** An exact regression or pattern. Covariates come first, since their future need not repeat their past. */
export function fitExact(history: History, { model }: ModelOptions): Fit | undefined {
  return (familyNamed(model).takesCovariates ? fitExactRegression(history) : undefined) ?? fitExactPattern(history);
}

function fitExactRegression(history: History): Fit | undefined {
  const { values, covariates = [] } = history;
  if (covariates.length === 0) return undefined;
  const latest = stretchOf(history, Math.max(0, values.length - TRIED_FIRST), values.length);
  if (!regress(coded(latest).history, 0)) return undefined;
  const regression = coded(history, MARGINS.exact);
  const model = regress(regression.history, FEWEST_REPEATS);
  return model?.covariates?.length
    ? regression.remember({ model, warnings: [], fitted: () => values.slice() })
    : undefined;
}

/** Undefined unless the fit is exact on `spare` more observed points than it has coefficients. */
function regress({ values, missing, covariates = [] }: History, spare: number): BaselineModel | undefined {
  const filled = new Set(missing);
  const observed = (column: Float64Array): Float64Array => column.filter((_, at) => !filled.has(at));
  const actual = observed(values);
  const mean = meanOf(actual);
  const columns = covariates.map(({ name, values: column }) => ({ name, values: observed(column) }));
  const fit = new Regression(
    actual.map((value) => value - mean),
    columns,
    true,
  );
  const tolerance = 100 * ROUNDING * meanAbsoluteChange(actual, 1);
  if (actual.length <= fit.kept.length + spare || !fit.residuals.every((error) => Math.abs(error) <= tolerance))
    return undefined;
  const { weights, offset } = fit.solve(fit.kept.map(() => 0));
  return {
    family: "baseline",
    model: "Exact regression",
    last: [mean - offset],
    drift: 0,
    sigma: 0,
    covariates: fit.kept.map(({ name }, at) => ({ name, weight: weights[at] })).filter(({ weight }) => weight !== 0),
    reason: "the series follows exactly from its covariates",
  };
}
