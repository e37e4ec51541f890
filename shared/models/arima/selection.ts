/** Decides which models to consider, and fits the one that wins. */
import { FitError } from "../../base/errors.js";
import type { ModelOptions } from "../model.js";
import type { Differences } from "./differencing.js";
import { type ArimaCandidate, type ArimaFitter, type Estimator, type Orders, ROOT_MARGIN } from "./fitter.js";
import { Search, type SearchSpace } from "./search.js";

export type ArimaOptions = Pick<
  ModelOptions,
  "estimator" | "order" | "seasonalOrder" | "constant" | "maxOrder" | "maxSeasonalOrder" | "search" | "integrated"
>;

const NONE = [0, 0, 0];
const DEFAULT_MAX_ORDER = [5, 2, 5];
const DEFAULT_MAX_SEASONAL_ORDER = [2, 1, 2];
/** Beyond this length or season the search goes by CSS, and only the winner is fitted by likelihood. */
const LONGEST_EXACT_SEARCH = 150;
const LONGEST_EXACT_SEASON = 12;
const CONVERGED = { tolerance: 1e-6 };

/** The least and most of each order, as [p, d, q] and [P, D, Q]. `order` alone asks for a model with no seasonal part. */
export function orderRanges(
  options: ArimaOptions,
  season: number,
): Record<"least" | "most" | "seasonalLeast" | "seasonalMost", readonly number[]> {
  const seasonal = season === 1 ? NONE : (options.seasonalOrder ?? (options.order && NONE));
  return {
    least: options.order ?? NONE,
    most: options.order ?? options.maxOrder ?? DEFAULT_MAX_ORDER,
    seasonalLeast: seasonal ?? NONE,
    seasonalMost: seasonal ?? options.maxSeasonalOrder ?? DEFAULT_MAX_SEASONAL_ORDER,
  };
}

/** Whether the constant must be there, and whether it may. With fixed orders, "auto" gives a mean but no drift. */
export function constantRange({ constant = "auto", order }: ArimaOptions, { d, D }: Differences): [boolean, boolean] {
  if (d + D > 1 || constant === "no") return [false, false];
  if (constant === "yes") return [true, true];
  return order ? [d + D === 0, d + D === 0] : [false, true];
}

/** A searched order is held to a third of the series, and below the season, where the seasonal terms take over. */
export function searchSpace(
  options: ArimaOptions,
  length: number,
  season: number,
  constant: readonly boolean[],
): SearchSpace {
  const { least, most, seasonalLeast, seasonalMost } = orderRanges(options, season);
  const bounds = (index: 0 | 2): [number, number] => {
    const seasonal = Math.max(seasonalLeast[index], Math.min(seasonalMost[index], Math.floor(length / 3 / season)));
    const longest = Math.min(Math.floor(length / 3), seasonal > 0 ? season - 1 : most[index]);
    return [Math.max(least[index], Math.min(most[index], longest)), seasonal];
  };
  const [p, P] = bounds(0);
  const [q, Q] = bounds(2);
  return {
    least: { p: least[0], q: least[2], P: seasonalLeast[0], Q: seasonalLeast[2], constant: constant[0] },
    most: { p, q, P, Q, constant: constant[1] },
    exhaustive: options.search === "exhaustive",
  };
}

export function selectModel(fitter: ArimaFitter, estimator: Estimator, space: SearchSpace): ArimaCandidate {
  const { d, D, season } = fitter.differences;
  const isShort = fitter.length + d + D * season <= LONGEST_EXACT_SEARCH && season <= LONGEST_EXACT_SEASON;
  const search = new Search(fitter, isShort ? estimator : "css", space);
  for (let candidate = search.settle(); candidate; candidate = search.settle()) {
    const method = likelihoodIsAffordable(fitter, candidate) ? estimator : "css";
    const refitted = fitter.fit(candidate, method, candidate, { tolerance: 1e-4, rival: Number.POSITIVE_INFINITY });
    if (refitted.admissible) return refitted;
    if (candidate.estimator === method) return candidate;
    // A fixed seasonal pattern sends the seasonal MA root to 1 whatever the other orders, and each refit is costly.
    search.refuse(candidate, !refitted.isSeasonallyInvertible(ROOT_MARGIN));
  }
  throw new FitError("no-admissible-arima", "no ARIMA model within the bounds is both stationary and invertible");
}

/** Fits given orders. The likelihood can have several local maxima, so it is maximised from more than one start. */
export function fitFixed(fitter: ArimaFitter, estimator: Estimator, orders: Orders): ArimaCandidate {
  const count = fitter.coefficientCount(orders);
  const exact = estimator === "ml" && likelihoodIsAffordable(fitter, orders);
  if ((exact ? fitter.observed : fitter.cssTerms(orders)) <= count) {
    throw new FitError("too-short", `the series is too short for ${count} coefficients at these orders`);
  }
  const conditional = fitter.fit(orders, "css", undefined, CONVERGED);
  let best = conditional;
  if (exact) {
    const starts: (ArimaCandidate | undefined)[] = [undefined];
    if (Number.isFinite(conditional.value)) starts.push(conditional);
    if (orders.p + orders.P > 0 && orders.q + orders.Q > 0) starts.push(...nestedStarts(fitter, orders));
    best = starts
      .map((start) => fitter.fit(orders, "ml", start, CONVERGED))
      .reduce((a, b) => (b.value < a.value ? b : a));
  }
  if (!Number.isFinite(best.value)) throw new FitError("arima-diverged", "the ARIMA fit diverged at these orders");
  return best;
}

/** The pure AR and pure MA models within a mixed one, and its two nearest smaller neighbours. */
function nestedStarts(fitter: ArimaFitter, orders: Orders): ArimaCandidate[] {
  const smaller = [
    { q: 0, Q: 0 },
    { p: 0, P: 0 },
    orders.p > 1 && { p: orders.p - 1 },
    orders.q > 1 && { q: orders.q - 1 },
  ];
  return smaller.flatMap((change) =>
    change ? fitter.fit({ ...orders, ...change }, "ml", undefined, { tolerance: 0.01 }) : [],
  );
}

/**
 * A step of the Kalman filter costs the square of its state, which long seasons and missing points enlarge.
 * With no point missing it runs only once, after the fit.
 */
function likelihoodIsAffordable(fitter: ArimaFitter, { p, q, P, Q }: Orders): boolean {
  const { d, D, season } = fitter.differences;
  const missing = fitter.length - fitter.observed;
  const maSpan = q + Q * season;
  const state = Math.max(maSpan, p + P * season + (missing > 0 ? d + D * season : 0));
  const restarts = 1 + missing;
  const settling = Math.min(fitter.length, restarts * 50 * maSpan) * maSpan ** 2;
  return settling + Math.min(fitter.length, restarts * state) * state ** 2 < (missing > 0 ? 5e8 : 4e9);
}
