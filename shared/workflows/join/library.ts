import * as z from "zod";
import { InputError } from "../../base/errors.js";
import { isList, type Values } from "../../base/values.js";
import { checkProblem } from "../../join/check.js";
import { joinInMemory } from "../../join/join.js";
import type { Match } from "../../join/matches.js";
import { parseOptions } from "../options/parse.js";
import { conflictIn, matchOptions } from "./job.js";

export type { Match } from "../../join/matches.js";
export type { JoinJob } from "./job.js";

export interface JoinOptions {
  /** The shortest match, in points; at least 2. */
  readonly minLength: number;
  /** The longest match. No limit by default. */
  readonly maxLength?: number;
  /** The least Pearson correlation, above 0 and at most 1. */
  readonly threshold: number;
  /** "negative" finds correlations of -threshold or below. The default is "positive". */
  readonly sign?: "positive" | "negative" | "both";
  /**
   * "stretches", the default, gives the best match of each chain of overlapping matches at one lag, best first.
   * "all" gives every match, by lag.
   */
  readonly report?: "stretches" | "all";
  /** Keeps this many of the best stretches, skipping any that overlaps a better kept one in both series. */
  readonly top?: number;
  /** In a self-join, the least distance between two starts. By default the two windows share no point. */
  readonly exclusion?: number;
  /** More rows than this are refused. The default is 10,000,000. */
  readonly maxRows?: number;
}

const joinOptions = z.strictObject(matchOptions);

/**
 * Finds where two series move together, at every lag and length. Runs on the calling thread; `runJob` uses them all.
 * Values are equally spaced, and no match holds a gap. Throws an InputError for bad values or options.
 *
 * @example join(load, temperature, { minLength: 100, threshold: 0.9, top: 5 })
 */
export function join(a: Values, b: Values, options: JoinOptions): Match[];
/** Finds where a series repeats itself. Each pair comes once, the earlier window as A. */
export function join(series: Values, options: JoinOptions): Match[];
export function join(a: Values, second: Values | JoinOptions, third?: JoinOptions): Match[] {
  const selfJoin = third === undefined && !isList(second);
  const rules = parseOptions(joinOptions, (selfJoin ? second : third) ?? {});
  const conflict = conflictIn(rules, selfJoin);
  if (conflict) throw new InputError(`${conflict.field} ${conflict.message}`, { field: conflict.field });
  const problem = { a: toDoubles(a, "a"), b: selfJoin ? undefined : toDoubles(second, "b"), rules };
  checkProblem(problem, ["a", "b"]);
  return joinInMemory(problem, rules);
}

function toDoubles(values: unknown, name: string): Float64Array {
  if (values instanceof Float64Array) return values;
  if (!isList(values)) throw new InputError(`${name} must be a list of numbers`);
  return Float64Array.from(values, (value: unknown, position) => {
    if (typeof value === "number") return value;
    if (value === null || value === undefined) return Number.NaN;
    throw new InputError(`${name} has a value of type ${typeof value} at position ${position}, not a number`);
  });
}
