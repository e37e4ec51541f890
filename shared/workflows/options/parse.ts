import type * as z from "zod";
import { InputError, refuseField } from "../../base/errors.js";
import { emptyIsZero, type GatherOptions } from "../../series/periods/rule.js";
import { checkTogether } from "./planning.js";

/** Checks options against a schema. The InputError's reason starts with the field's name, and its place holds it. */
export function parseOptions<Schema extends z.ZodType>(schema: Schema, value: unknown): z.output<Schema> {
  const result = schema.safeParse(value, { reportInput: true, jitless: true });
  if (result.success) {
    checkTogether(result.data as object);
    return withGapRule(result.data, value);
  }
  const { issues } = result.error;
  // A mistyped name also makes the real one look absent; the mistyped one is the better clue.
  const issue = issues.find(({ code }) => code === "unrecognized_keys") ?? issues[0];
  if (issue.code === "unrecognized_keys") {
    const field = [...issue.path, issue.keys[0]].join(".");
    throw new InputError(`${field} is not an option`, { field });
  }
  const field = issue.path.filter((part) => typeof part === "string").join(".");
  throw new InputError(`${field || "the job"} ${explain(issue)}`, field ? { field } : {});
}

/** Where periods are sums or counts, one without rows is zero, unless `gaps` was given. */
function withGapRule<Options>(options: Options, given: unknown): Options {
  const { every, aggregate } = options as GatherOptions;
  if (aggregate !== undefined && every === undefined)
    refuseField("aggregate", "needs --every, for the periods to gather rows into");
  return emptyIsZero({ every, aggregate }) && (given as { gaps?: unknown }).gaps === undefined
    ? { ...options, gaps: "zero" }
    : options;
}

const TYPE_NAMES: Record<string, string> = {
  int: "a whole number",
  array: "a list",
  object: "an object",
  string: "text",
};

function explain(issue: z.core.$ZodIssue): string {
  const got = `, not ${JSON.stringify(issue.input)?.slice(0, 60)}`;
  if (issue.input === undefined && issue.code !== "custom") return "is required";
  switch (issue.code) {
    case "invalid_type":
      return `must be ${TYPE_NAMES[issue.expected] ?? `a ${issue.expected}`}${got}`;
    case "invalid_value":
      return `must be one of ${issue.values.join(", ")}${got}`;
    case "too_small":
      return bound(issue, issue.inclusive ? "at least" : "above", issue.minimum) + got;
    case "too_big":
      return bound(issue, issue.inclusive ? "at most" : "below", issue.maximum) + got;
    default:
      return issue.message;
  }
}

function bound(issue: { origin: string; exact?: boolean }, relation: string, limit: number | bigint): string {
  if (issue.origin === "array") return `must have ${issue.exact ? "exactly" : relation} ${limit} values`;
  return issue.origin === "string" ? `must have ${relation} ${limit} characters` : `must be ${relation} ${limit}`;
}
