import { InputError } from "../base/errors.js";
import { MAX_TASKS } from "./limits.js";
import { allLags, type Band, type JoinProblem, longestAt, pointsAt } from "./problem.js";
import { isShortQuery } from "./short-query.js";

/** Costs are rough nanoseconds. They only balance the bands, and never change a result. */
const BAND_COST = 1e9;
const LAG_COST = 200;
const POINT_COST = 0.3;
const SQUARE_COST = 10;
/** The share of a short query's lags that is assumed to pass its filter. */
const SHORT_QUERY_SHARE = 0.125;
const SAMPLED_LAGS = 2 * MAX_TASKS;

/** Splits the lags into bands of `lagsPerBand`, or else of about equal work. No match belongs to two lags. */
export function planBands(problem: JoinProblem, lagsPerBand?: number): Band[] {
  const lags = allLags(problem);
  if (lags.to === lags.from) return [lags];
  return lagsPerBand === undefined ? balancedBands(problem, lags) : evenBands(lags, lagsPerBand);
}

function evenBands({ from, to }: Band, size: number): Band[] {
  const count = Math.ceil((to - from) / size);
  if (count > MAX_TASKS) {
    const least = Math.ceil((to - from) / MAX_TASKS);
    throw new InputError(`taskSize must be at least ${least} for this input, to keep within ${MAX_TASKS} tasks`, {
      field: "taskSize",
    });
  }
  return Array.from({ length: count }, (_, band) => ({
    from: from + band * size,
    to: Math.min(to, from + (band + 1) * size),
  }));
}

function balancedBands(problem: JoinProblem, lags: Band): Band[] {
  // Work changes slowly from lag to lag, so one lag stands for a run of them.
  const stride = Math.ceil((lags.to - lags.from) / SAMPLED_LAGS);
  const share = isShortQuery(problem) ? SHORT_QUERY_SHARE : 1;
  const costs: number[] = [];
  for (let lag = lags.from; lag < lags.to; lag += stride) costs.push(stride * share * costAt(problem, lag));
  const total = costs.reduce((sum, cost) => sum + cost, 0);
  const count = Math.min(MAX_TASKS, Math.ceil(total / BAND_COST));
  const bands: Band[] = [];
  let from = lags.from;
  let spent = 0;
  for (let run = 0; run < costs.length - 1; run++) {
    spent += costs[run];
    if (spent < ((bands.length + 1) * total) / count) continue;
    const to = lags.from + (run + 1) * stride;
    bands.push({ from, to });
    from = to;
  }
  return [...bands, { from, to: lags.to }];
}

function costAt(problem: JoinProblem, lag: number): number {
  const { minLength } = problem.rules;
  const rowsPerPoint = 3.5 / Math.max(minLength, 7);
  const squaresPerRow = Math.min(1 + (3 * (longestAt(problem, lag) - minLength)) / minLength, 8);
  return LAG_COST + pointsAt(problem, lag) * (POINT_COST + SQUARE_COST * rowsPerPoint * squaresPerRow);
}
