import * as z from "zod";
import { fileName, inputOptions } from "../options/input.js";
import { horizonOptions, levelList, quantileList } from "../options/model.js";
import { nameOption } from "../options/name.js";
import { option } from "../options/option.js";
import { boundOptions, excludeOption, explainOption, jointOptions, timezoneOption } from "../options/planning.js";
import { forecastOptions } from "../options/shared.js";

/** A forecast from the models that a run stored. */
export const predictJob = z.strictObject({
  workflow: z.literal("predict"),
  run: option(fileName, { value: "RUN", help: "the run whose models are used" }),
  horizon: option(horizonOptions.horizon.optional(), { value: "H", help: "steps to forecast (default: the run's)" }),
  level: option(levelList.optional(), {
    value: "80,95",
    help: "interval levels, in percent (default: those of the run)",
  }),
  quantiles: option(quantileList.optional(), {
    value: "0.1,0.5,0.9",
    help: "also forecast these quantiles (default: those of the run)",
  }),
  cumulative: option(jointOptions.cumulative, {
    help: "forecast the total from the first step to each (default: as the run did)",
  }),
  paths: option(jointOptions.paths, {
    value: "N",
    help: "also draw this many sample paths (default: as the run did, into a folder)",
  }),
  ...boundOptions,
  exclude: option(excludeOption, {
    value: "FROM..TO",
    help: "dates, inclusive, to leave out of what is appended, beside the run's",
  }),
  timezone: option(timezoneOption, {
    value: "ZONE",
    help: "the clock that times with offsets follow from here on (default: the run's)",
  }),
  append: option(fileName.optional(), {
    value: "FILE",
    help: "newer observations to forecast from",
    file: true,
  }),
  refit: option(z.enum(["auto", "no"]).optional(), {
    help: "whether new series, and those whose models have gone stale, are fitted (default: auto)",
  }),
  future: forecastOptions.future,
  sheet: option(inputOptions.sheet, {
    value: "NAME",
    help: "the sheet of a workbook to append (default: the run's, or the only one)",
  }),
  missing: option(inputOptions.missing, { value: "-999,M", help: "values that mean no reading (default: the run's)" }),
  series: option(z.string().optional(), { value: "ID", help: "forecast only this series" }),
  format: forecastOptions.format,
  explain: option(explainOption, { help: "also write explain.csv (default: as the run did, into a folder)" }),
  name: nameOption,
});

export type PredictJob = z.output<typeof predictJob>;
