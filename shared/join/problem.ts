/** What counts as a match. */
export interface JoinRules {
  readonly minLength: number;
  /** No limit if absent. */
  readonly maxLength?: number;
  /** Above 0 and at most 1. */
  readonly threshold: number;
  readonly sign: "positive" | "negative" | "both";
  /** In a self-join, the least distance between two starts. If absent, the two windows share no point. */
  readonly exclusion?: number;
}

/** Two series with NaN in their gaps; without `b`, one series joined with itself. */
export interface JoinProblem {
  readonly a: Float64Array;
  readonly b?: Float64Array;
  readonly rules: JoinRules;
  /** Asked between lags. */
  readonly signal?: Pick<AbortSignal, "throwIfAborted">;
}

/** The lags from `from` up to but not including `to`. A match's lag is its start in B less its start in A. */
export interface Band {
  readonly from: number;
  readonly to: number;
}

/** Correlations are compared and reported in whole units of this fraction, as in kernels/join/exact.ts. */
export const SCORE_UNITS = 1e12;

export function thresholdScore({ threshold }: JoinRules): number {
  return Math.max(1, Math.round(threshold * SCORE_UNITS));
}

export function signsOf({ sign }: JoinRules): readonly number[] {
  return sign === "both" ? [1, -1] : sign === "negative" ? [-1] : [1];
}

/** Every lag that can hold a match. A self-join takes only positive lags, and so each pair once. */
export function allLags({ a, b, rules }: JoinProblem): Band {
  const from = b ? rules.minLength - a.length : (rules.exclusion ?? rules.minLength);
  return { from, to: Math.max(from, (b ?? a).length - rules.minLength + 1) };
}

/** The pairs of points at a lag. */
export function pointsAt({ a, b = a }: JoinProblem, lag: number): number {
  return Math.min(a.length, b.length - lag) - Math.max(0, -lag);
}

export function longestAt(problem: JoinProblem, lag: number): number {
  const { maxLength = Number.POSITIVE_INFINITY, exclusion } = problem.rules;
  const longest = Math.min(maxLength, pointsAt(problem, lag));
  return problem.b || exclusion !== undefined ? longest : Math.min(longest, lag);
}
