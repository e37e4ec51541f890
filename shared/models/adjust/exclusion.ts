/** Dates that the user said to leave out. They become gaps. */
import { refuseField } from "../../base/errors.js";
import { counted } from "../../base/wording.js";
import { dayOf, dayRangeOf } from "../../series/calendar.js";
import { fillGaps } from "../../series/fill.js";
import type { Clock, History } from "../model.js";
import type { Adjustment, Layer } from "./layer.js";

export interface Exclusion {
  /** The points seen. */
  readonly length: number;
  /** As the option writes them. */
  readonly dates: readonly string[];
}

/** Among `count` points from position `from`, those whose own date is in a range, counted from there. */
export function excludedPoints(
  dates: readonly string[],
  clock: Clock | undefined,
  from: number,
  count: number,
): number[] {
  if (dates.length === 0) return [];
  if (!clock) refuseField("exclude", "needs a series with dates");
  const ranges = dates.flatMap((text) => [dayRangeOf(text) ?? []]);
  const points: number[] = [];
  for (let at = 0; at < count; at++) {
    const day = dayOf(clock.wallTime(from + at));
    if (ranges.some(([first, last]) => day >= first && day <= last)) points.push(at);
  }
  return points;
}

/** The history with more gaps, all filled afresh from what is left. Undefined if nothing is. */
export function withGaps(history: History, points: readonly number[]): History | undefined {
  const missing = [...new Set([...(history.missing ?? []), ...points])].sort((a, b) => a - b);
  if (missing.length === history.values.length) return undefined;
  const values = history.values.slice();
  for (const at of missing) values[at] = Number.NaN;
  fillGaps(values, history.seasons, missing);
  return { ...history, values, missing };
}

export function exclusionFor(history: History, dates: readonly string[] = []): Adjustment<Exclusion> | undefined {
  if (dates.length === 0) return undefined;
  const { length } = history.values;
  const points = excludedPoints(dates, history.clock, 0, length);
  const stored = { length, dates };
  if (points.length === 0) return { stored };
  const message = `left out ${counted(points.length, "point")} that --exclude names`;
  return {
    stored,
    history: withGaps(history, points) ?? refuseField("exclude", "leaves no value to fit a model to"),
    warnings: [{ code: "excluded", message }],
  };
}

export const exclusionLayer: Layer<Exclusion> = {
  forecast: (_, request, inner) => inner(request),
  append(stored, observations) {
    const values = observations.values.slice();
    for (const at of excludedPoints(stored.dates, observations.clock, stored.length, values.length))
      values[at] = Number.NaN;
    return [
      { ...stored, length: stored.length + values.length },
      { ...observations, values },
    ];
  },
};
