import * as z from "zod";
import { DEFAULT_MAX_ROWS, MAX_POINTS, MAX_TOP } from "../../join/limits.js";
import { fileName, inputOptions } from "../options/input.js";
import { nameOption } from "../options/name.js";
import { option } from "../options/option.js";

const windowLength = () => z.int().min(2);
const name = () => z.string().max(1024).optional();

/** What to look for and what to report: all the options of the library's `join`. */
export const matchOptions = {
  minLength: option(windowLength(), { value: "L", help: "the shortest match, in points" }),
  maxLength: option(windowLength().optional(), { value: "M", help: "the longest match (default: no limit)" }),
  threshold: option(
    z
      .number()
      .max(1)
      .refine((value) => value > 0, "must be above 0; for negative correlations, give its size and --sign negative"),
    { value: "R", help: "the least Pearson correlation, above 0 and at most 1" },
  ),
  sign: option(z.enum(["positive", "negative", "both"]).default("positive"), {
    help: "negative finds correlations of -R or below",
  }),
  report: option(z.enum(["stretches", "all"]).default("stretches"), {
    help: "the best match of each chain of overlapping matches at one lag, or every match",
  }),
  top: option(z.int().min(1).max(MAX_TOP).optional(), {
    value: "K",
    help: "keep the K best stretches, skipping any that overlaps a better one in both series",
  }),
  exclusion: option(z.int().min(1).max(MAX_POINTS).optional(), {
    value: "N",
    help: "in a self-join, the least distance between two starts (default: the two windows share no point)",
  }),
  maxRows: option(z.int().min(1).default(DEFAULT_MAX_ROWS), {
    value: "N",
    help: "stop if the result would have more rows",
  }),
};

type MatchOptions = z.output<z.ZodObject<typeof matchOptions>>;

/** The first option that contradicts another, and why. */
export function conflictIn(options: MatchOptions, selfJoin: boolean): { field: string; message: string } | undefined {
  if (options.maxLength !== undefined && options.maxLength < options.minLength) {
    return {
      field: "maxLength",
      message: `must be at least --min-length (${options.minLength}), not ${options.maxLength}`,
    };
  }
  if (options.top !== undefined && options.report === "all") {
    return { field: "top", message: "ranks stretches, so it cannot be used with --report all" };
  }
  if (options.exclusion !== undefined && !selfJoin) {
    return { field: "exclusion", message: "applies only when one series is joined with itself" };
  }
  return undefined;
}

export const joinJob = z
  .strictObject({
    workflow: z.literal("join"),
    input: option(fileName, { value: "FILE", help: "the table that holds series A", file: true }),
    other: option(fileName.optional(), {
      value: "FILE",
      help: "the table that holds series B (default: join A with itself)",
      file: true,
    }),
    ...matchOptions,
    series: option(name(), { value: "ID", help: "series A, if its table holds several" }),
    otherSeries: option(name(), { value: "ID", help: "series B, from the second table or else the first" }),
    ...inputOptions,
    value: option(name(), { value: "COL", help: "the column to compare (default: inferred)" }),
    otherValue: option(name(), {
      value: "COL",
      help: "the column of series B, in the second table or else the first (default: as --value)",
    }),
    gaps: option(z.enum(["skip", "fill", "zero", "ignore", "error"]).default("skip"), {
      help: "skip leaves out the windows that hold an absent value; ignore takes rows as consecutive",
    }),
    taskSize: option(z.int().min(1).optional(), {
      value: "N",
      help: "the lags in one task (default: about a second of work)",
    }),
    name: nameOption,
  })
  .superRefine((job, context) => {
    const conflict = conflictIn(job, (job.other ?? job.otherSeries ?? job.otherValue) === undefined);
    if (conflict) context.addIssue({ code: "custom", path: [conflict.field], message: conflict.message });
  });

export type JoinJob = z.output<typeof joinJob>;
