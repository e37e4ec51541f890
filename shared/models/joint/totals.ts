/** The distribution of the total from the first step to each. */
import { seededRandom } from "../../base/random.js";
import { quantileOf } from "../../numeric/summaries.js";
import { holdingMean, normalForecast, withQuantiles } from "../intervals.js";
import type { Forecast, ForecastRequest, StepLaw } from "../model.js";
import { normalErrors, normals, runningTotals, scorer, spreadOfResponses, valueAt } from "./law.js";

/** Each draw is used with both signs. The 95% point is then within about 0.04 standard deviations. */
const DRAWS = 1000;
/** Drawing costs more than using, and every series draws the same, so innovations up to this horizon are kept. */
const LONGEST_KEPT = 1000;

let kept: Float64Array[] = [];

function innovationsFor(horizon: number): Float64Array[] {
  if (kept[0]?.length === horizon) return kept;
  // Each draw has its own seed, so that a longer horizon leaves the earlier totals as they were.
  const seeds = seededRandom(1);
  const draws = Array.from({ length: DRAWS }, () => normals(horizon, seededRandom(seeds.uniform() * 2 ** 32)));
  if (horizon <= LONGEST_KEPT) kept = draws;
  return draws;
}

/** `steps` is the forecast of each step, at the same levels and quantiles. */
export function totalsOf(law: StepLaw, steps: Forecast, request: ForecastRequest): Forecast {
  const mean = runningTotals(steps.mean);
  const errors = normalErrors(law);
  const totals = withQuantiles(request, ({ levels }) =>
    errors && !law.whole
      ? normalForecast(mean, totalErrors(errors, law.responses), levels)
      : holdingMean({ mean, ...simulated(law, levels), whole: law.whole }, levels),
  );
  const isRising = law.knots[0].every((value) => value >= 0);
  const agreeing = (side: readonly Float64Array[] = [], own: readonly Float64Array[] = []): Float64Array[] =>
    side.map((bounds, at) => agreeWithSteps(bounds, own[at], isRising));
  return {
    ...steps,
    mean,
    lower: agreeing(totals.lower, steps.lower),
    upper: agreeing(totals.upper, steps.upper),
    quantiles: steps.quantiles && agreeing(totals.quantiles, steps.quantiles),
  };
}

/** The first total is the first step. Where no step is negative, a total is at least its last step and the one before. */
function agreeWithSteps(totals: Float64Array, steps: Float64Array, isRising: boolean): Float64Array {
  const agreed = totals.slice();
  agreed[0] = steps[0];
  for (let step = 1; isRising && step < agreed.length; step++)
    agreed[step] = Math.max(agreed[step], agreed[step - 1], steps[step]);
  return agreed;
}

/** Exact for normal steps: each innovation's effects on the steps so far are summed, and then squared. */
function totalErrors(errors: Float64Array, responses: Float64Array): Float64Array {
  const spread = spreadOfResponses(responses);
  const largest = errors.reduce((most, error) => Math.max(most, error), 0) || 1;
  const effects = new Float64Array(errors.length);
  return errors.map((error, step) => {
    const weight = error / largest / spread[step];
    let squares = 0;
    for (let origin = 0; origin <= step; origin++) {
      effects[origin] += weight * responses[step - origin];
      squares += effects[origin] ** 2;
    }
    return largest * Math.sqrt(squares);
  });
}

function simulated(law: StepLaw, levels: readonly number[]): Pick<Forecast, "lower" | "upper"> {
  const horizon = law.responses.length;
  const scores = innovationsFor(horizon).map(scorer(law.responses));
  const [lower, upper] = [0, 1].map(() => levels.map(() => new Float64Array(horizon)));
  const [totals, sorted] = [new Float64Array(2 * DRAWS), new Float64Array(2 * DRAWS)];
  const at = (share: number): number =>
    law.whole ? sorted[Math.round(share * (sorted.length - 1))] : quantileOf(sorted, share);
  for (let step = 0; step < horizon; step++) {
    for (let draw = 0; draw < DRAWS; draw++) {
      totals[2 * draw] += valueAt(law, step, scores[draw][step]);
      totals[2 * draw + 1] += valueAt(law, step, -scores[draw][step]);
    }
    sorted.set(totals);
    sorted.sort();
    for (const [index, level] of levels.entries()) {
      lower[index][step] = at(0.5 - level / 200);
      upper[index][step] = at(0.5 + level / 200);
    }
  }
  return { lower, upper };
}
