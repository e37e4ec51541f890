/** Lines up a forecast with its actuals and its history. */
import type { SourceFacts } from "../../engine/source/source.js";
import { positionOf } from "../../series/grid.js";
import { positionsByTime } from "../../series/match.js";
import type { RawSeries, Series, SeriesOptions } from "../../series/series.js";

export type MatchRule = "time" | "position";

/** Whether a table's times mean the same as those of the forecasts. */
export function haveSameTimes(forecasts: SourceFacts, { timeKind, numberedInHeader }: SourceFacts): boolean {
  return timeKind !== "none" && !numberedInHeader && forecasts.timeKind === timeKind;
}

/** The actual at each time of the forecast. One that is absent is NaN, or zero within the span of `zeroWithin`. */
export function actualsByTime(forecast: RawSeries, actual: Series | undefined, zeroWithin?: SourceFacts): Float64Array {
  const positions = actual && positionsByTime(actual.grid, forecast);
  const [first, last] = [zeroWithin?.start ?? Number.NaN, zeroWithin?.end?.time ?? Number.NaN];
  return forecast.times.map(
    (time, row) => actual?.values[positions?.[row] ?? -1] ?? (time >= first && time <= last ? 0 : Number.NaN),
  );
}

/** The actuals in order, from the first that is not part of the history. */
export function actualsByPosition(
  forecast: RawSeries,
  actual: Series | undefined,
  sameTimes: boolean,
  history?: Float64Array,
): Float64Array {
  const matched = new Float64Array(forecast.values.length).fill(Number.NaN);
  if (!actual) return matched;
  const { values } = actual;
  const repeatsHistory =
    history &&
    values.length >= history.length + matched.length &&
    history.every((value, t) => Object.is(value, values[t]));
  const first = repeatsHistory ? history.length : (sameTimes && pointsBefore(forecast, actual)) || 0;
  matched.set(values.subarray(first, first + matched.length));
  return matched;
}

/** A series up to the start of the forecast, since a file that goes on past it must not set the scale. */
export function historyBefore(forecast: RawSeries, train: Series, sameTimes: boolean): Float64Array {
  return train.values.subarray(0, (sameTimes && pointsBefore(forecast, train)) || undefined);
}

/** How many points precede the forecast, if it starts within the series. */
function pointsBefore({ times, offsets }: RawSeries, series: Series): number | undefined {
  const position = positionOf(series.grid, times[0], offsets?.[0]);
  return position !== undefined && position >= 0 && position < series.values.length ? position : undefined;
}

/** How to read actuals and history. Gaps are never filled, since a filled value is not something that happened. */
export function readingGaps(gaps: SeriesOptions["gaps"] = "fill"): SeriesOptions["gaps"] {
  return gaps === "fill" ? "keep" : gaps;
}
