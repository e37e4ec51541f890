import { type Random, seededRandom } from "../../shared/base/random.js";
import type { Clock, History } from "../../shared/models/model.js";

export const HOUR = 3_600_000;
export const DAY = 24 * HOUR;

export function generate(length: number, seed: number, value: (t: number, random: Random) => number) {
  const random = seededRandom(seed);
  return Float64Array.from({ length }, (_, t) => value(t, random));
}

/** x(t) = persistence · x(t - 1) + standard normal noise. */
export function autoregression(length: number, seed: number, persistence: number) {
  let last = 0;
  return generate(length, seed, (_, random) => {
    last = persistence * last + random.normal();
    return last;
  });
}

export const wave = (t: number, period: number) => Math.sin((2 * Math.PI * t) / period);

export function clockFrom(date: string, stepMs: number): Clock {
  const start = Date.parse(date);
  return { stepMs, wallTime: (position) => start + position * stepMs };
}

export function head(history: History, length: number): History {
  return { ...history, values: history.values.subarray(0, length) };
}

export function meanError(actual: ArrayLike<number>, forecast: Float64Array) {
  return forecast.reduce((sum, value, at) => sum + Math.abs(value - actual[at]), 0) / forecast.length;
}
