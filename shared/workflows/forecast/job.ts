import * as z from "zod";
import { MAX_COVARIATES } from "../../base/limits.js";
import { fileName, gapsOption, inputOptions } from "../options/input.js";
import { horizonOptions, modelChoice, modelOptions } from "../options/model.js";
import { option } from "../options/option.js";

export const futureOption = option(fileName.optional(), {
  value: "FILE",
  help: "the covariates' values over the horizon",
  file: true,
});

export const forecastJob = z.strictObject({
  workflow: z.literal("forecast").default("forecast"),
  input: option(fileName, {
    value: "FILE",
    help: "the table of series: CSV, Parquet, or a folder of them",
    file: true,
  }),
  ...horizonOptions,
  model: modelChoice,
  ...inputOptions,
  gaps: gapsOption,
  ...modelOptions,
  covariates: option(z.array(z.string().min(1)).min(1).max(MAX_COVARIATES).optional(), {
    value: "A,B",
    help: "columns to regress on; needs --future",
  }),
  future: futureOption,
  format: option(z.enum(["csv", "parquet"]).default("csv"), { help: "the format of the forecast table" }),
  fitted: option(z.boolean().optional(), { help: "also write fitted values and residuals, as fitted.csv" }),
  batchSize: option(z.int().min(1).max(100_000).optional(), {
    value: "N",
    help: "the most series or subseries in one task (default: a few seconds of work)",
  }),
});

export type ForecastJob = z.output<typeof forecastJob>;
