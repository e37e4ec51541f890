/** What needs the steps' joint distribution: totals and sample paths. */
import { seededRandom } from "../../base/random.js";
import type { Forecast, ForecastRequest, StepLaw } from "../model.js";
import { normals, runningTotals, scorer, valueAt } from "./law.js";
import { totalsOf } from "./totals.js";

/** With `cumulative`, the paths are of totals too. */
export function jointForecast(law: StepLaw, steps: Forecast, request: ForecastRequest): Forecast {
  const { cumulative, paths: count = 0, seed = 1, horizon } = request;
  const random = seededRandom(seed);
  const scoresOf = scorer(law.responses);
  const paths = Array.from({ length: count }, () => {
    const path = scoresOf(normals(horizon, random)).map((score, step) => valueAt(law, step, score));
    return cumulative ? runningTotals(path) : path;
  });
  return { ...(cumulative ? totalsOf(law, steps, request) : steps), steps, law, ...(count > 0 && { paths }) };
}
