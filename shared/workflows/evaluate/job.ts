import * as z from "zod";
import { fileName, gapsOption, inputOptions } from "../options/input.js";
import { modelOptions, percentLevel } from "../options/model.js";
import { option } from "../options/option.js";
import { levelsOption } from "../options/shared.js";

export const scoringOptions = {
  level: option(percentLevel.optional(), { value: "95", help: "the interval to score (default: 95)" }),
  season: option(modelOptions.season.unwrap().optional(), {
    value: "LAG",
    help: "the lag that scales MASE and MSIS (default: the first inferred season, or else 1)",
  }),
  cumulative: option(z.boolean().optional(), {
    help: "the forecasts are totals from the first step on (default: as the run's were)",
  }),
  gaps: option(gapsOption.unwrap().optional(), {
    help: "an absent actual is left out (fill), zero, or an error; ignore matches rows by position, not time (default: the run's, or fill)",
  }),
};

/** Scores a table of forecasts. The options for reading apply to `actual` and `train`. */
export const evaluateJob = z.strictObject({
  forecast: option(fileName, { value: "FORECAST_FILE", help: "a table of forecasts, or a run's folder", file: true }),
  actual: option(fileName, { value: "FILE", help: "what happened", file: true }),
  train: option(fileName.optional(), { value: "FILE", help: "the history, which scales MASE and MSIS", file: true }),
  ...scoringOptions,
  column: option(z.string().min(1).max(1024).optional(), {
    value: "COL",
    help: "the forecast column, if the table holds several models",
  }),
  base: option(fileName.optional(), {
    value: "FILE",
    help: "other forecasts to score beside these (default: a reconcile run's base forecasts)",
    file: true,
  }),
  hierarchy: option(fileName.optional(), {
    value: "FILE",
    help: "a summing matrix or parent-child pairs, to report by level (default: a reconcile run's own)",
    file: true,
  }),
  levels: levelsOption,
  ...inputOptions,
});

export type EvaluateJob = z.output<typeof evaluateJob>;
