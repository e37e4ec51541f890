import * as z from "zod";
import { MAX_AR_ORDER, MAX_HORIZON, MAX_LEVELS, MAX_QUANTILES, MAX_SEASON, MAX_SUBSERIES } from "../../base/limits.js";
import type { Notice } from "../../base/notices.js";
import { allFamilies, modelNames } from "../../models/families.js";
import type { TuningOption } from "../../models/model.js";
import { flagOf, option } from "./option.js";
import { boundOptions, countryOption, excludeOption, jointOptions } from "./planning.js";

export const percentLevel = z
  .number()
  .gt(0)
  .lt(100)
  .refine((level) => level >= 1, "is in percent: write 95, not 0.95");

export const levelList = z
  .array(percentLevel)
  .max(MAX_LEVELS)
  .refine((levels) => new Set(levels).size === levels.length, "must not repeat a level");

/** A quantile nearer than this to 0 or 1 rests on no evidence. */
const RAREST = 1e-6;

export const quantileList = z
  .array(z.number().refine((share) => share >= RAREST && share <= 1 - RAREST, "must lie between 0 and 1, such as 0.9"))
  .max(MAX_QUANTILES)
  .refine((shares) => new Set(shares.map(percentOf)).size === shares.length, "must not repeat a quantile");

export function percentOf(share: number): number {
  return Number((100 * share).toFixed(10));
}

export const horizonOptions = {
  horizon: option(z.int().min(1).max(MAX_HORIZON), { value: "H", help: "steps to forecast" }),
  level: option(levelList.default([80, 95]), { value: "80,95", help: "interval levels, in percent" }),
  quantiles: option(quantileList.optional(), { value: "0.1,0.5,0.9", help: "also forecast these quantiles" }),
  ...jointOptions,
  ...boundOptions,
};

export const modelName = z.enum(modelNames());
export const modelChoice = option(modelName.default("auto"), { help: "the model" });

const orders = (largest: number, differences: number) =>
  z
    .array(z.int().min(0).max(largest))
    .length(3)
    .refine((order) => order[1] <= differences, `allows at most ${differences} differences`)
    .optional();

const seasonOption = option(z.array(z.int().min(1).max(MAX_SEASON)).min(1).max(4).optional(), {
  value: "24[,168]",
  help: "seasonal periods in steps; 1 for none (default: inferred)",
});

/** The options that only some families use. */
export const tuningOptions = {
  estimator: option(z.enum(["css", "ml"]).optional(), {
    help: "conditional sum of squares or exact likelihood (default: ml for arima, css for darima)",
  }),
  order: option(orders(24, 3), { value: "p,d,q", help: "fixed ARIMA orders (default: searched)" }),
  seasonalOrder: option(orders(4, 2), { value: "P,D,Q", help: "fixed seasonal ARIMA orders" }),
  constant: option(z.enum(["auto", "yes", "no"]).optional(), {
    help: "an ARIMA mean (no differences) or drift (one) (default: auto)",
  }),
  maxOrder: option(orders(24, 3), { value: "p,d,q", help: "bounds of the ARIMA search (default: 5,2,5)" }),
  maxSeasonalOrder: option(orders(4, 2), { value: "P,D,Q", help: "seasonal bounds of the search (default: 2,1,2)" }),
  search: option(z.enum(["stepwise", "exhaustive"]).optional(), { help: "the ARIMA search (default: stepwise)" }),
  subseries: option(z.int().min(1).max(MAX_SUBSERIES).optional(), {
    value: "K",
    help: "pieces of a long series (default: from its length and season)",
  }),
  arOrder: option(z.int().min(1).max(MAX_AR_ORDER).optional(), {
    value: "N",
    help: "lags of DARIMA's combined model (default: from the length and season)",
  }),
  combine: option(z.enum(["dlsa", "mean"]).optional(), { help: "how subseries are weighted (default: dlsa)" }),
  overlap: option(z.number().min(0).max(0.9).optional(), {
    value: "SHARE",
    help: "the share of each subseries that the one before also covers (default: 0)",
  }),
  halfLife: option(z.number().positive().optional(), {
    value: "STEPS",
    help: "halve a subseries' weight for each this many steps of age (default: no decay)",
  }),
  etsForm: option(
    z
      .string()
      .regex(/^[AMZ](N|Ad?|Z)[NAMZ]$/, "must be error, trend and season letters, such as ANN, MAdM or ZZA")
      .optional(),
    { value: "ZZZ", help: "ETS error (A, M), trend (N, A, Ad) and season (N, A, M); Z chooses" },
  ),
  holidays: option(z.array(z.iso.date("must be dates such as 2024-12-25")).max(10_000).optional(), {
    value: "DATE,DATE",
    help: "past and future holidays",
  }),
  country: countryOption,
  allowNegative: option(z.boolean().optional(), {
    help: "let auto and boosted go below zero on a history that never does",
  }),
  crossSeries: option(z.enum(["auto", "no"]).optional(), {
    help: "whether series learn from each other; no keeps each forecast independent of the rest (default: auto)",
  }),
} satisfies Record<TuningOption, z.ZodType>;

export const modelOptions = { season: seasonOption, exclude: excludeOption, ...tuningOptions };

/** The models that use an option; undefined for one that does not depend on the model. */
export function modelsUsing(field: string): string[] | undefined {
  if (!["covariates", "static"].includes(field) && !(field in tuningOptions)) return undefined;
  const users = allFamilies().filter(({ takesCovariates, learn, options }) =>
    field === "covariates" ? takesCovariates : field === "static" ? learn : options.includes(field as TuningOption),
  );
  return users.map(({ name }) => name);
}

/** Names the options that were given and that none of `models` uses. */
export function unusedOptions(options: object, models: readonly string[]): Notice[] {
  const unused = Object.entries(options).flatMap(([field, value]) => {
    const users = modelsUsing(field);
    const isGiven = value !== undefined && value !== false && !(Array.isArray(value) && value.length === 0);
    if (!isGiven || !users || users.some((name) => models.includes(name))) return [];
    return `${flagOf(field)} is for ${users.join(", ")}`;
  });
  const user = models.length === 0 ? "forecasts made elsewhere" : models.join(" or ");
  return unused.length === 0 ? [] : [{ code: "unused-option", message: `not used by ${user}: ${unused.join("; ")}` }];
}
