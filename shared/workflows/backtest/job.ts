import * as z from "zod";
import { MAX_HORIZON } from "../../base/limits.js";
import { modelNames } from "../../models/families.js";
import { horizonOptions, levelList, modelName } from "../options/model.js";
import { nameOption } from "../options/name.js";
import { option } from "../options/option.js";
import { boundOptions, jointOptions } from "../options/planning.js";
import { batchSizeOption, forecastOptions } from "../options/shared.js";

const MAX_WINDOWS = 10_000;

export const windowOptions = {
  horizon: horizonOptions.horizon,
  windows: option(z.int().min(1).max(MAX_WINDOWS).default(3), { value: "N", help: "past origins to forecast from" }),
  step: option(z.int().min(1).max(MAX_HORIZON).optional(), {
    value: "N",
    help: "steps between origins (default: the horizon)",
  }),
  model: option(z.array(modelName).min(1).max(modelNames().length).default(["auto"]), {
    value: "a,b",
    help: "models to compare with seasonal-naive",
  }),
  level: option(levelList.min(1).default([95]), {
    value: "80,95",
    help: "interval levels, in percent; 95 is scored if present, or else the highest",
  }),
  quantiles: horizonOptions.quantiles,
  ...jointOptions,
  ...boundOptions,
};

export const backtestJob = z.strictObject({
  workflow: z.literal("backtest"),
  ...forecastOptions,
  ...windowOptions,
  future: option(forecastOptions.future, {
    value: "FILE",
    help: "not needed: each window takes its covariates from the table itself",
    file: true,
  }),
  batchSize: batchSizeOption("windows"),
  name: nameOption,
});

export type BacktestJob = z.output<typeof backtestJob>;
