import * as z from "zod";
import { METHODS } from "../../hierarchy/methods.js";
import { fileName, gapsOption, inputOptions } from "../options/input.js";
import { horizonOptions, modelChoice, modelOptions } from "../options/model.js";
import { nameOption } from "../options/name.js";
import { option } from "../options/option.js";
import { batchSizeOption, forecastOptions, levelsOption } from "../options/shared.js";

export const methodOptions = {
  method: option(z.enum(METHODS).default("wls"), { help: "how forecasts are made to add up" }),
  nonnegative: option(z.boolean().optional(), {
    help: "keep forecasts at or above zero; they still add up (default: where all models do)",
  }),
};

export const reconcileJob = z.strictObject({
  workflow: z.literal("reconcile"),
  input: option(fileName, { value: "FILE", help: "the bottom series, with or without their aggregates", file: true }),
  hierarchy: option(fileName.optional(), { value: "FILE", help: "a summing matrix or parent-child pairs", file: true }),
  levels: levelsOption,
  ...horizonOptions,
  ...methodOptions,
  base: option(fileName.optional(), {
    value: "FILE",
    help: "base forecasts made elsewhere (unique_id, ds, one forecast column and any intervals); no model is fitted",
    file: true,
  }),
  fitted: option(fileName.optional(), {
    value: "FILE",
    help: "the in-sample forecasts that go with --base (unique_id, ds, one forecast column, optional y)",
    file: true,
  }),
  baseColumn: option(z.string().min(1).max(1024).optional(), {
    value: "COL",
    help: "the column to take from --base and --fitted, if they hold several models",
  }),
  model: modelChoice,
  ...inputOptions,
  gaps: gapsOption,
  timezone: forecastOptions.timezone,
  ...modelOptions,
  format: forecastOptions.format,
  batchSize: batchSizeOption("nodes"),
  name: nameOption,
});

export type ReconcileJob = z.output<typeof reconcileJob>;
