import { normalHalfWidth } from "../../numeric/normal.js";
import type { DarimaModel } from "../darima/family.js";
import { mapForecast } from "../intervals.js";
import type { Predictor, StoredModel } from "../model.js";
import { type Profile, profileValues } from "../profile/profile.js";
import { responsesOf } from "../registry.js";
import { type Adjusted, appendAdjusted, boundedExp, forecastOnScale } from "./adjusted.js";
import { type Calibration, distances } from "./calibration.js";
import { type Floored, floorAfter, flooredForecast } from "./sign.js";

/** The usual size of the remainder by time of day and year, and its mean over the history. */
export interface ErrorScale {
  readonly profile: Profile;
  readonly mean: number;
}

/** A bound lies at DARIMA's standard error, times the relative error scale at that time, times a calibrated distance. */
export interface LongModel extends StoredModel, Adjusted<DarimaModel>, Floored {
  readonly family: "calibrated-darima";
  readonly reason: string;
  /** The error scale, which only a steady series has. Stored models fix the name. */
  readonly spread?: ErrorScale;
  readonly calibration: Calibration;
}

/** Harmonics can undershoot a quiet season, even below zero. */
const LEAST_SCALE = 0.2;
const ANY_LEVEL = 95;

/** Values of the error scale's profile as multiples of its mean. */
export function relativeScales({ mean }: ErrorScale, sizes: Float64Array): Float64Array {
  return sizes.map((size) => (mean > 0 ? Math.max(LEAST_SCALE, size / mean) : 1));
}

export const longPredictor: Predictor<LongModel> = {
  forecast(model, request) {
    const { horizon, levels, clock } = request;
    const { spread: errorScale, calibration } = model;
    const { mean, upper } = forecastOnScale(model, { ...request, levels: [ANY_LEVEL] });
    const relative =
      errorScale && relativeScales(errorScale, profileValues(errorScale.profile, clock, model.length, horizon));
    const width = normalHalfWidth(ANY_LEVEL);
    const unit = mean.map((value, step) => ((upper[0][step] - value) / width) * (relative?.[step] ?? 1));
    const bounds = (side: "below" | "above", sign: number): Float64Array[] =>
      levels.map((level) =>
        distances(calibration, side, level, horizon).map((distance, step) => mean[step] + sign * distance * unit[step]),
      );
    const forecast = { mean, lower: bounds("below", -1), upper: bounds("above", 1) };
    return flooredForecast(model, model.log ? mapForecast(forecast, boundedExp) : forecast);
  },

  append(model, observations) {
    return { ...appendAdjusted(model, observations), ...floorAfter(model, observations.values) };
  },

  responses: ({ remainder }, request) => responsesOf(remainder, request),
};
