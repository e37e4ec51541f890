/** The limits that the user gave. */
import { mapForecast } from "../intervals.js";
import type { History } from "../model.js";
import type { Adjustment, Layer } from "./layer.js";

export interface Limits {
  readonly min?: number;
  readonly max?: number;
}

export interface Bounds extends Limits {
  /** The least and the greatest value observed. */
  readonly seen?: readonly [number, number];
}

/** The approach to a limit takes at most this share of the range seen, so a distant limit changes nothing. */
const LONGEST_APPROACH = 0.25;

export function boundsFor({ values }: History, { min, max }: Limits): Adjustment<Bounds> | undefined {
  if (min === undefined && max === undefined) return undefined;
  const seen = widened([values[0], values[0]], values);
  const stored = { min, max, seen };
  const beyond = seen.find((value) => value < (min ?? value) || value > (max ?? value));
  const message = `the history has ${beyond}, outside --min and --max; the forecast is held within them`;
  return {
    stored,
    restore: (fitted) => fitted.map(limiter(stored)),
    warnings: beyond === undefined ? [] : [{ code: "history-out-of-bounds", message }],
  };
}

function widened([low, high]: readonly [number, number], values: Float64Array): [number, number] {
  for (let at = 0; at < values.length; at++) {
    if (values[at] < low) low = values[at];
    if (values[at] > high) high = values[at];
  }
  return [low, high];
}

/** Rises with its argument, so quantiles stay quantiles. A limit that the history has reached is a plain cut. */
function limiter({ min = -Infinity, max = Infinity, seen }: Bounds, whole = false): (value: number) => number {
  const [low, high] = seen ?? [min, max];
  const longest = whole || !seen ? 0 : Math.min(LONGEST_APPROACH * (high - low), (max - min) / 2);
  const [below, above] = [low - min, max - high].map((room) => Math.max(0, Math.min(longest, room)) || 0);
  // It starts with a slope of 1, and never reaches `room`.
  const eased = (excess: number, room: number): number => (room * excess) / Math.hypot(room, excess);
  return (value) => {
    if (value > max - above) return Math.min(max, max - above + eased(value - max + above, above));
    return value < min + below ? Math.max(min, min + below - eased(min + below - value, below)) : value;
  };
}

export const boundsLayer: Layer<Bounds> = {
  forecast(stored, request, inner) {
    const forecast = inner(request);
    return mapForecast(forecast, limiter(stored, forecast.whole));
  },
  append: (stored, observations) => [
    { ...stored, seen: stored.seen && widened(stored.seen, observations.values) },
    observations,
  ],
};
