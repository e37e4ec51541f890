import { FitError } from "../../base/errors.js";
import type { Notice } from "../../base/notices.js";
import { type Sales, salesForecast } from "../croston/sales.js";
import { addScores, type HoldoutScore, scoreOf } from "../holdout-score.js";
import type { Fit, Forecast, History, ModelOptions, Predictor, StoredModel } from "../model.js";
import { compact } from "../profile/profile.js";
import { responsesOf } from "../registry.js";
import { type Adjusted, appendAdjusted, forecastAdjusted } from "./adjusted.js";
import { backtestCandidate, type CandidateBacktest, type Windows, windowsFor } from "./backtest.js";
import { type BlendCandidate, type CandidateFit, fitCandidate, Profiles } from "./candidate.js";
import { candidatesFor } from "./candidates.js";
import { explodes } from "./plausible.js";
import { type Floored, floorAfter, flooredForecast, flooredValues, floorFor } from "./sign.js";
import { fitSales } from "./slow-seller.js";
import { relativeWeight, weightsFor, widthFactor } from "./weights.js";

export interface Member extends Adjusted {
  readonly model: string;
  /** The weights of a blend sum to 1. */
  readonly weight: number;
}

/** A weighted mean of forecasts, and of the distances to their bounds. */
export interface BlendModel extends StoredModel, Floored {
  readonly family: "blend";
  readonly reason: string;
  /** Multiplies the distances to the bounds. */
  readonly width: number;
  /** For a slow seller, whose bounds then come from this. */
  readonly sales?: Sales;
  /** Heaviest first. */
  readonly members: readonly Member[];
}

interface RefittedCandidate extends CandidateBacktest {
  readonly fit: CandidateFit;
}

// Tuned on training data and generated series: see "How the constants were chosen" in docs/methods/auto.md.
const MOST_MEMBERS = 5;
/** As a share of the heaviest member's weight. */
const LEAST_WEIGHT = 0.06;

/** Backtests a few cheap candidates, and blends the better ones after fitting them to the whole history. */
export function fitBlend(history: History, options: ModelOptions): Fit<BlendModel> {
  const windows = windowsFor(history, options.horizon);
  const candidates = candidatesFor(history, options, windows);
  const profiles = new Profiles();
  const backtests = candidates.flatMap((candidate) =>
    attempt(() => backtestCandidate(candidate, history, windows, profiles)),
  );
  const refitted = refitBest(backtests, history, windows, options.horizon, profiles);
  if (refitted.length === 0) throw new FitError("no-candidate", "no candidate gave a plausible forecast");
  const weights = weightsFor(refitted, windows);
  const members = refitted
    .map(({ fit }, at) => ({ model: fit.name, weight: weights[at], ...fit.adjusted }))
    .sort((a, b) => b.weight - a.weight);
  const floor = floorFor(history.values, options.allowNegative);
  const past = (part: "mean" | "lower" | "upper"): Float64Array =>
    weightedSum(
      refitted.map((backtest) => backtest[part]),
      weights,
    );
  const isSlow = windows.intermittent && floor.nonnegative;
  const sales =
    isSlow && fitSales(history, { mean: past("mean"), lower: [past("lower")], upper: [past("upper")] }, windows.actual);
  return {
    model: {
      family: "blend",
      model: members.length === 1 ? members[0].model : `Blend of ${members.length}, led by ${members[0].model}`,
      reason: reasonFor(members, backtests.length, windows),
      ...floor,
      width: compact(widthFactor(refitted, weights, windows)),
      ...(sales && { sales }),
      members,
    },
    holdout: scoreWindows(history, windows, flooredValues(floor, past("mean"))),
    warnings: distinct(refitted.flatMap(({ fit }) => fit.warnings)),
    fitted: () =>
      flooredValues(
        floor,
        weightedSum(
          refitted.map(({ fit }) => fit.fitted()),
          weights,
        ),
      ),
  };
}

export const blendPredictor: Predictor<BlendModel> = {
  forecast(model, request) {
    const weights = model.members.map(({ weight }) => weight);
    const forecasts = model.members.map((member) => forecastAdjusted(member, request));
    const blend = (part: (forecast: Forecast) => Float64Array): Float64Array =>
      weightedSum(forecasts.map(part), weights);
    const mean = blend((forecast) => forecast.mean);
    if (model.sales && model.nonnegative && !request.smooth)
      return salesForecast(model.sales, flooredValues(model, mean), request.levels);
    const bounds = (side: "lower" | "upper"): Float64Array[] =>
      request.levels.map((_, level) =>
        blend((forecast) => forecast[side][level]).map(
          (bound, step) => mean[step] + model.width * (bound - mean[step]),
        ),
      );
    return flooredForecast(model, { mean, lower: bounds("lower"), upper: bounds("upper") });
  },

  append(model, observations) {
    const members = model.members.map((member) => appendAdjusted(member, observations));
    return { ...model, ...floorAfter(model, observations.values), members };
  },

  // The weighted median, since a little weight on a random walk does not make plain noise last.
  responses({ members }, request) {
    const all = members.map(({ remainder, weight }) => ({ responses: responsesOf(remainder, request), weight }));
    return new Float64Array(request.horizon).map((_, lag) => {
      all.sort((a, b) => a.responses[lag] - b.responses[lag]);
      let middle = 0;
      for (let below = all[0].weight; below < 0.5; ) below += all[++middle].weight;
      return all[middle].responses[lag];
    });
  },
};

/** Refits the backtests that earn a weight. One that then fails or explodes yields to the runners-up. */
function refitBest(
  backtests: readonly CandidateBacktest[],
  history: History,
  windows: Windows,
  horizon: number,
  profiles: Profiles,
): RefittedCandidate[] {
  const refit = ({ candidate }: { candidate: BlendCandidate }): CandidateFit[] =>
    attempt(() => fitCandidate(candidate, history, profiles)).filter(
      ({ adjusted }) => !explodes(adjusted, history, horizon),
    );
  const refitted: RefittedCandidate[] = [];
  const ranked = backtests.toSorted((a, b) => a.error - b.error);
  const weightOf = (backtest: CandidateBacktest): number => relativeWeight(backtest, ranked[0], windows);
  for (const backtest of ranked.toSorted((a, b) => weightOf(b) - weightOf(a))) {
    if (refitted.length === MOST_MEMBERS || relativeWeight(backtest, refitted[0] ?? backtest, windows) < LEAST_WEIGHT)
      break;
    refitted.push(...refit(backtest).map((fit) => ({ ...backtest, fit })));
  }
  return refitted;
}

function scoreWindows(
  { values, seasons }: History,
  { origins, steps, actual }: Windows,
  mean: Float64Array,
): HoldoutScore {
  const part = (all: Float64Array, at: number): Float64Array => all.subarray(at * steps, (at + 1) * steps);
  return origins
    .map((origin, at) => scoreOf(values, seasons, origin, part(actual, at), part(mean, at)))
    .reduce(addScores);
}

/** The result in a list, or an empty list where the model cannot be fitted. */
function attempt<Result>(work: () => Result): Result[] {
  try {
    return [work()];
  } catch (error) {
    if (error instanceof FitError) return [];
    throw error;
  }
}

function weightedSum(arrays: readonly Float64Array[], weights: readonly number[]): Float64Array {
  const sum = new Float64Array(arrays[0].length);
  arrays.forEach((values, index) => {
    for (let at = 0; at < sum.length; at++) sum[at] += weights[index] * values[at];
  });
  return sum;
}

function distinct(notices: readonly Notice[]): Notice[] {
  return [...new Map(notices.map((notice) => [notice.code, notice])).values()];
}

function reasonFor(members: readonly Member[], tried: number, { origins, steps }: Windows): string {
  const backtests = `${origins.length} backtest${origins.length === 1 ? "" : "s"} of ${steps} step${steps === 1 ? "" : "s"}`;
  return members.length === 1
    ? `the best of ${tried} candidates in ${backtests}`
    : `the best ${members.length} of ${tried} candidates, weighted by their errors in ${backtests}`;
}
