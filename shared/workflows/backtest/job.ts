import * as z from "zod";
import { MAX_HORIZON, MAX_LEVELS } from "../../base/limits.js";
import { modelNames } from "../../models/families.js";
import { fileName, gapsOption, inputOptions } from "../options/input.js";
import { horizonOptions, modelOptions, percentLevel } from "../options/model.js";
import { option } from "../options/option.js";

const MAX_WINDOWS = 10_000;

export const windowOptions = {
  horizon: horizonOptions.horizon,
  windows: option(z.int().min(1).max(MAX_WINDOWS).default(3), { value: "N", help: "past origins to forecast from" }),
  step: option(z.int().min(1).max(MAX_HORIZON).optional(), {
    value: "N",
    help: "steps between origins (default: the horizon)",
  }),
  model: option(z.array(z.enum(modelNames())).min(1).max(modelNames().length).default(["auto"]), {
    value: "a,b",
    help: `models to compare with seasonal-naive, from ${modelNames().join(", ")}`,
  }),
  level: option(z.array(percentLevel).min(1).max(MAX_LEVELS).default([95]), {
    value: "80,95",
    help: "interval levels, in percent; 95 is scored if present, or else the highest",
  }),
};

export const backtestJob = z.strictObject({
  workflow: z.literal("backtest"),
  input: option(fileName, {
    value: "FILE",
    help: "the table of series: CSV, Parquet, or a folder of them",
    file: true,
  }),
  ...windowOptions,
  ...inputOptions,
  gaps: gapsOption,
  ...modelOptions,
  batchSize: option(z.int().min(1).max(100_000).optional(), {
    value: "N",
    help: "the most windows in one task (default: a few seconds of work)",
  }),
});

export type BacktestJob = z.output<typeof backtestJob>;
