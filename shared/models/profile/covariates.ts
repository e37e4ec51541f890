import type { History } from "../model.js";
import { NormalEquations } from "./normal-equations.js";

/**
 * The history less a first estimate of its covariates' effect, so that a pattern fitted to it does not take up their
 * seasonality. The estimate comes from changes over a season, in which the pattern itself cancels.
 */
export function withoutCovariates(history: History): History {
  const { values, covariates = [], seasons } = history;
  if (covariates.length === 0) return history;
  const lag = seasons.findLast((season) => season <= values.length / 3) ?? 1;
  const equations = new NormalEquations(covariates.length + 1, 1);
  const terms = new Float64Array(covariates.length + 1).fill(1);
  const change = new Float64Array(1);
  for (let at = lag; at < values.length; at++) {
    for (let index = 0; index < covariates.length; index++) {
      terms[index + 1] = covariates[index].values[at] - covariates[index].values[at - lag];
    }
    change[0] = values[at] - values[at - lag];
    equations.add(terms, change, 1);
  }
  const effects = equations.solve(0);
  const rest = values.slice();
  covariates.forEach((covariate, index) => {
    for (let at = 0; at < rest.length; at++) rest[at] -= effects[index + 1] * covariate.values[at];
  });
  return { ...history, values: rest, covariates: [] };
}
