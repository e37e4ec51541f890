import { InputError } from "../base/errors.js";
import { MAX_PAIRS, MAX_POINTS } from "./limits.js";
import type { JoinProblem } from "./problem.js";

/** Refuses a problem that is too large or cannot have a match. `names` say what to call the two series. */
export function checkProblem({ a, b, rules }: JoinProblem, names: readonly [string, string]): void {
  checkSeries(a, rules.minLength, names[0]);
  if (b) checkSeries(b, rules.minLength, names[1]);
  else if (rules.minLength + (rules.exclusion ?? rules.minLength) > a.length) {
    const apart = rules.exclusion === undefined ? "that do not overlap" : `that start ${rules.exclusion} apart`;
    throw new InputError(
      `${names[0]} has ${a.length} points, too few for two windows of ${rules.minLength} ${apart}: lower --min-length or --exclusion`,
    );
  }
  const pairs = b ? a.length * b.length : a.length ** 2 / 2;
  if (pairs > MAX_PAIRS) {
    const [asked, limit] = [pairs, MAX_PAIRS].map((count) => count.toExponential(1));
    throw new InputError(
      `the join would compare ${asked} pairs of points, and the limit is ${limit}: shorten a series`,
    );
  }
}

function checkSeries(values: Float64Array, minLength: number, name: string): void {
  if (values.length < minLength) {
    throw new InputError(`${name} has ${values.length} points, fewer than --min-length ${minLength}`);
  }
  if (values.length > MAX_POINTS) {
    throw new InputError(`${name} has ${values.length} points, and a join takes at most ${MAX_POINTS}`);
  }
  for (const infinity of [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY]) {
    const position = values.indexOf(infinity);
    if (position >= 0) throw new InputError(`${name} is infinite at position ${position}; use NaN for a missing value`);
  }
}
