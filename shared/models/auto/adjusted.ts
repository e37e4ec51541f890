import { mapForecast } from "../intervals.js";
import type { Clock, Forecast, ForecastRequest, Observations, StoredModel } from "../model.js";
import { type Profile, profileValues, withoutHolidays } from "../profile/profile.js";
import { predictorOf } from "../registry.js";

/** A model of what remains of a series after an optional logarithm and an optional seasonal pattern. */
export interface Adjusted<Remainder extends StoredModel = StoredModel> {
  /** The points seen so far, which is the position of the first forecast. */
  readonly length: number;
  readonly log?: boolean;
  /** The mean logarithm, taken out so that the series' unit cannot affect the choice of a constant. */
  readonly offset?: number;
  /** A pattern that repeats from the series' first point. */
  readonly cycle?: readonly number[];
  readonly profile?: Profile;
  readonly remainder: Remainder;
}

export type RemovedPattern = Pick<Adjusted, "offset" | "cycle" | "profile">;

/** The seasonal pattern at `count` points from position `from`; zeros if there is none. */
export function patternOf(model: RemovedPattern, clock: Clock | undefined, from: number, count: number): Float64Array {
  const { offset = 0, cycle, profile } = model;
  if (profile) return profileValues(profile, clock, from, count);
  const pattern = new Float64Array(count).fill(offset);
  if (cycle) for (let at = 0; at < count; at++) pattern[at] += cycle[(from + at) % cycle.length];
  return pattern;
}

/** The remainder's forecast plus the pattern, still in logarithms if the model takes them. */
export function forecastOnScale(model: Adjusted, request: ForecastRequest): Forecast {
  const removed = model.profile && request.withoutHolidays ? { profile: withoutHolidays(model.profile) } : model;
  const pattern = patternOf(removed, request.clock, model.length, request.horizon);
  const forecast = predictorOf(model.remainder).forecast(model.remainder, { ...request, smooth: true });
  return mapForecast(forecast, (value, step) => value + pattern[step]);
}

export function forecastAdjusted(model: Adjusted, request: ForecastRequest): Forecast {
  const forecast = forecastOnScale(model, request);
  return model.log ? mapForecast(forecast, boundedExp) : forecast;
}

export function appendAdjusted<Model extends Adjusted>(model: Model, observations: Observations): Model {
  const count = observations.values.length;
  const pattern = patternOf(model, observations.clock, model.length, count);
  const missing = new Set(observations.missing);
  let expected: Float64Array | undefined;
  const values = observations.values.map((value, at) => {
    if (!model.log) return value - pattern[at];
    if (value > 0) return Math.log(value) - pattern[at];
    // A value with no logarithm counts as a gap, and its forecast stands in for it.
    expected ??= forecastOnScale(model, { horizon: count, levels: [], clock: observations.clock }).mean;
    missing.add(at);
    return expected[at] - pattern[at];
  });
  const rest = { ...observations, values, missing: [...missing].sort((a, b) => a - b) };
  return {
    ...model,
    length: model.length + count,
    remainder: predictorOf(model.remainder).append(model.remainder, rest),
  };
}

/** Stays finite, even after a weighted sum, where a very distant forecast of logarithms would overflow. */
export function boundedExp(value: number): number {
  return Math.exp(Math.min(value, 700));
}
