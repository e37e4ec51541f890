/**
 * A day is 23 or 25 hours long when the clocks change, which would put every daily pattern out of step. So the model
 * sees the series by the local clock: a repeated hour once, and a skipped hour as a gap.
 */
import { HOUR } from "../../series/calendar.js";
import { fillGaps, positionsOfNaN } from "../../series/fill.js";
import type { Clock, Covariate, History, Observations } from "../model.js";
import type { Adjustment, Layer } from "./layer.js";

export interface LocalClock {
  /** What the clock showed at the first point. */
  readonly start: number;
  /** The points seen, and the places on the local clock that they reach. */
  readonly length: number;
  readonly places: number;
}

/** A larger jump is of rows that were skipped and taken as consecutive, and not of the clock. */
const LARGEST_CHANGE = 2 * HOUR;

function localClock({ start }: Pick<LocalClock, "start">, { stepMs }: Clock): Clock {
  return { stepMs, wallTime: (place) => start + place * stepMs };
}

/** For the next `count` points, their places after those seen. A place that was seen already is negative. */
function placesAhead({ start, length, places }: LocalClock, clock: Clock, count: number): Int32Array {
  return new Int32Array(count).map(
    (_, at) => Math.round((clock.wallTime(length + at) - start) / clock.stepMs) - places,
  );
}

function reachOf(places: Int32Array): number {
  return places.reduce((most, place) => Math.max(most, place + 1), 0);
}

/** A place gets the last of its points. */
function byPlace(values: Float64Array, places: Int32Array, count: number): Float64Array {
  const placed = new Float64Array(count).fill(Number.NaN);
  for (let at = 0; at < places.length; at++) if (places[at] >= 0) placed[places[at]] = values[at];
  return placed;
}

function covariatesByPlace(covariates: readonly Covariate[] | undefined, places: Int32Array): Covariate[] | undefined {
  const points = byPlace(Float64Array.from(places.keys()), places, reachOf(places));
  for (let place = points.length - 2; place >= 0; place--)
    if (Number.isNaN(points[place])) points[place] = points[place + 1];
  return covariates?.map(({ name, values }) => ({ name, values: points.map((at) => values[at]) }));
}

function observedByPlace<Points extends Observations>(points: Points, places: Int32Array, clock: Clock): Points {
  const values = byPlace(points.values, places, reachOf(places));
  const filled = (points.missing ?? []).map((at) => places[at]).filter((place) => place >= 0);
  const missing = [...new Set([...filled, ...positionsOfNaN(values)])].sort((a, b) => a - b);
  return { ...points, values, missing, covariates: covariatesByPlace(points.covariates, places), clock };
}

export function localClockFor(history: History): Adjustment<LocalClock> | undefined {
  const { clock, values, seasons } = history;
  if (!clock?.shifts || seasons.length === 0) return undefined;
  const start = clock.wallTime(0);
  const places = placesAhead({ start, length: 0, places: 0 }, clock, values.length);
  if (places.some((place, at) => place < 0 || Math.abs(place - at) * clock.stepMs > LARGEST_CHANGE)) return undefined;
  const local = observedByPlace(history, places, localClock({ start }, clock));
  fillGaps(local.values, seasons);
  return {
    stored: { start, length: values.length, places: local.values.length },
    history: local,
    restore: (fitted) => Float64Array.from(places, (place) => fitted[place]),
  };
}

export const localClockLayer: Layer<LocalClock> = {
  forecast(stored, request, inner) {
    const { clock, horizon, future } = request;
    if (!clock) return inner(request);
    const places = placesAhead(stored, clock, horizon).map((place) => Math.max(0, place));
    const local = {
      horizon: reachOf(places),
      clock: localClock(stored, clock),
      future: covariatesByPlace(future, places),
    };
    const { mean, lower, upper, ...rest } = inner({ ...request, ...local });
    const byStep = (values: Float64Array): Float64Array => Float64Array.from(places, (place) => values[place]);
    return { ...rest, mean: byStep(mean), lower: lower.map(byStep), upper: upper.map(byStep) };
  },

  append(stored, observations) {
    const { clock, values } = observations;
    const places = clock && placesAhead(stored, clock, values.length);
    const local = places ? observedByPlace(observations, places, localClock(stored, clock)) : observations;
    return [{ ...stored, length: stored.length + values.length, places: stored.places + local.values.length }, local];
  },
};
