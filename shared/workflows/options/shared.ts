/** Options that several jobs take. */
import * as z from "zod";
import { MAX_COVARIATES } from "../../base/limits.js";
import { MAX_LEVEL_COLUMNS } from "../../hierarchy/limits.js";
import { fileName, gapsOption, inputOptions } from "./input.js";
import { horizonOptions, modelChoice, modelOptions } from "./model.js";
import { option } from "./option.js";
import { timezoneOption } from "./planning.js";

export const batchSizeOption = (units: string): z.ZodOptional<z.ZodInt> =>
  option(z.int().min(1).max(100_000).optional(), {
    value: "N",
    help: `the most ${units} in one task (default: a few seconds of work)`,
  });

export const levelsOption = option(z.array(z.string().min(1)).min(1).max(MAX_LEVEL_COLUMNS).optional(), {
  value: "COL,COL",
  help: "columns that group the series, in place of --hierarchy; nesting is inferred, or written OUTER/INNER",
});

/** All the options of a forecast. A backtest takes every one, and other jobs pick from them. */
export const forecastOptions = {
  input: option(fileName, {
    value: "FILE",
    help: "the table of series: CSV, Parquet, a workbook, JSON, or a folder or zip of them",
    file: true,
  }),
  ...horizonOptions,
  model: modelChoice,
  ...inputOptions,
  gaps: gapsOption,
  timezone: timezoneOption,
  ...modelOptions,
  covariates: option(z.array(z.string().min(1)).min(1).max(MAX_COVARIATES).optional(), {
    value: "A,B",
    help: "columns of numbers, text or flags that drive the values; a forecast needs their values ahead, in --future",
  }),
  static: option(z.array(z.string().min(1)).min(1).max(MAX_COVARIATES).optional(), {
    value: "A,B",
    help: "columns that describe a series, such as its store or brand, for the trees",
  }),
  future: option(fileName.optional(), { value: "FILE", help: "the covariates' values over the horizon", file: true }),
  format: option(z.enum(["csv", "parquet"]).default("csv"), { help: "the format of the forecast table" }),
  fitted: option(z.boolean().optional(), { help: "also write fitted values and residuals, as fitted.csv" }),
  batchSize: batchSizeOption("series or subseries"),
};

/** How the library treats a series' rows. */
export const rowOptions = { gaps: gapsOption, duplicates: inputOptions.duplicates, timezone: timezoneOption };

/** And how it makes them from the values that it is given. */
export const gatherOptions = {
  every: inputOptions.every,
  aggregate: inputOptions.aggregate,
  missing: inputOptions.missing,
};
