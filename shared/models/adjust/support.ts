/** What a series' own history says of the values that it can take. */
import { areWhole, meanAbsoluteChange, selected } from "../../numeric/summaries.js";
import { floorAfter, flooredValues, floorFor } from "../auto/sign.js";
import { holdingMean, mapForecast } from "../intervals.js";
import type { Forecast, History, ModelOptions } from "../model.js";
import { compact } from "../profile/profile.js";
import type { Adjustment, Layer } from "./layer.js";

export interface Support {
  readonly nonnegative?: boolean;
  /** Small counts, whose bounds are whole numbers. */
  readonly counts?: boolean;
  /** The least distance from a forecast to a high bound; absent for a series with no noise. */
  readonly grain?: number;
}

/** Whole numbers are counts if one is zero, or most are below this. */
const SMALL_COUNT = 10;
/** From this level an interval has some width, since the chance of a change is itself an estimate. */
const DOUBTING_LEVEL = 95;
/** As a share of the mean change. */
const GRAIN = 0.01;

function supportOf({ values, missing }: History, { allowNegative }: Pick<ModelOptions, "allowNegative">): Support {
  const floor = floorFor(values, allowNegative);
  const filled = new Set(missing);
  const observed = filled.size > 0 ? values.filter((_, at) => !filled.has(at)) : values;
  const isSmall = (): boolean => observed.includes(0) || selected(observed.slice(), observed.length >> 1) < SMALL_COUNT;
  return { ...floor, ...(floor.nonnegative && areWhole(observed) && isSmall() && { counts: true }) };
}

export function supportFor(history: History, options: ModelOptions, isExact: boolean): Adjustment<Support> {
  const support = supportOf(history, options);
  const grain = compact(GRAIN * (meanAbsoluteChange(history.values, 1) || Math.abs(history.values[0]) || 1));
  const stored = isExact || !Number.isFinite(grain) ? support : { ...support, grain };
  return { stored, restore: (fitted) => flooredValues(support, fitted) };
}

/** 9.999999999 is 10, and its bounds must not be stretched down to 9. */
function lessRounding(mean: number): number {
  return Math.abs(mean - Math.round(mean)) < 1e-9 * mean ? Math.round(mean) : mean;
}

function withLeastWidth(forecast: Forecast, levels: readonly number[], { counts, grain }: Support): Forecast {
  if (!grain) return forecast;
  const certain = new Set(forecast.certain);
  const least = forecast.mean.map((mean, step) =>
    certain.has(step) ? mean : counts ? Math.floor(mean) + 1 : mean + grain,
  );
  const upper = forecast.upper.map((bounds, at) =>
    levels[at] < DOUBTING_LEVEL ? bounds : bounds.map((bound, step) => Math.max(bound, least[step])),
  );
  return { ...forecast, upper };
}

export const supportLayer: Layer<Support> = {
  forecast(stored, request, inner) {
    const { nonnegative, counts } = stored;
    const raw = inner(request);
    const floored = nonnegative ? mapForecast(raw, (value) => Math.max(0, value)) : raw;
    const shaped = counts
      ? { ...mapForecast(floored, Math.round), mean: floored.mean.map(lessRounding), whole: true }
      : floored;
    const { levels, unstretched } = request;
    return unstretched ? shaped : withLeastWidth(holdingMean(shaped, levels), levels, stored);
  },

  append(stored, observations) {
    const { values, missing } = observations;
    const filled = new Set(missing);
    const isBroken = stored.counts && values.some((value, at) => (value < 0 || value % 1 > 0) && !filled.has(at));
    return [{ ...stored, ...floorAfter(stored, values), ...(isBroken && { counts: false }) }, observations];
  },
};
