/** What a planner knows of a series, and wants from its forecast. */
import * as z from "zod";
import { refuseField } from "../../base/errors.js";
import { MAX_JOINT_HORIZON, MAX_PATHS, MAX_SERIES_PATH_VALUES } from "../../base/limits.js";
import { nearest } from "../../base/suggest.js";
import { counted, quoted } from "../../base/wording.js";
import { dayRangeOf } from "../../series/calendar.js";
import { findZone } from "../../series/zone.js";
import { countriesNear } from "../common/holidays.js";
import { option } from "./option.js";

/** Text that must be a known name. `near` is undefined for one, and otherwise lists the nearest. */
function knownName(kind: string, near: (name: string) => readonly string[] | undefined): z.ZodString {
  return z.string().superRefine((name, context) => {
    const names = near(name.slice(0, 100));
    const message = `${quoted(name)} is not a known ${kind}; the nearest are ${names?.join(", ")}`;
    if (names) context.addIssue({ code: "custom", message });
  });
}

function zonesNear(name: string): string[] | undefined {
  // Only later versions of Node take an offset for a zone, and a run must not depend on that.
  if (!/^[+-]/.test(name) && findZone(name)) return undefined;
  return nearest(name, ["UTC", ...Intl.supportedValuesOf("timeZone")], (zone) => [zone, ...zone.split("/").slice(-1)]);
}

export const timezoneOption = option(knownName("time zone", zonesNear).optional(), {
  value: "ZONE",
  help: "the clock that the series follows, past and future, such as Europe/Berlin (default: a Parquet file's)",
});

export const countryOption = option(knownName("country or region", countriesNear).optional(), {
  value: "CODE",
  help: "add the public holidays of a country or region, such as US or DE-BY",
});

export const excludeOption = option(
  z
    .array(z.string().refine(dayRangeOf, "must be dates in order, such as 2020-03-01..2021-03-31, or single dates"))
    .max(1000)
    .optional(),
  { value: "FROM..TO", help: "dates, inclusive, that say nothing about the future" },
);

export const explainOption = option(z.boolean().optional(), {
  help: "split each forecast into a baseline and the effects of covariates and holidays, as explain.csv",
});

export const boundOptions = {
  min: option(z.number().optional(), { value: "X", help: "no step's forecast, quantile or path goes below this" }),
  max: option(z.number().optional(), { value: "X", help: "no step's forecast, quantile or path goes above this" }),
};

export const jointOptions = {
  cumulative: option(z.boolean().optional(), {
    help: "forecast the total from the first step to each, with its own intervals and quantiles",
  }),
  paths: option(z.int().min(1).max(MAX_PATHS).optional(), {
    value: "N",
    help: "also draw this many seeded sample paths for each series, as paths.csv",
  }),
};

/** Refuses options that are valid alone, but not together. */
export function checkTogether(options: object): void {
  const { min, max, horizon, cumulative, paths } = options as Record<string, number | undefined>;
  if (min !== undefined && max !== undefined && min > max)
    refuseField("min", `must not be above --max, as ${min} is above ${max}`);
  if (horizon === undefined || !(cumulative || paths)) return;
  if (horizon > MAX_JOINT_HORIZON)
    refuseField(
      cumulative ? "cumulative" : "paths",
      `needs a horizon of at most ${counted(MAX_JOINT_HORIZON, "step")}`,
    );
  checkPathValues({ horizon, paths }, 1, MAX_SERIES_PATH_VALUES);
}

export function checkPathValues(
  { horizon, paths = 0 }: { readonly horizon: number; readonly paths?: number },
  forecasts: number,
  limit: number,
): void {
  if (paths * horizon * forecasts <= limit) return;
  const size = `${counted(paths, "path")} of ${counted(horizon, "step")} for ${counted(forecasts, "series", "series")}`;
  refuseField("paths", `asks for too much: ${size} is past the limit of ${counted(limit, "value")}`);
}
