/** Lines up a forecast with its actuals and its history. */
import { positionOf, timeAt } from "../../series/grid.js";
import type { Series, SeriesOptions } from "../../series/series.js";
import type { ForecastRows } from "./forecasts.js";

/** Series whose gaps are NaN, unless the options said otherwise. */
export interface Observed {
  readonly series: readonly Series[];
  /** The table has times or counts of its own, rather than just an order. */
  readonly timed: boolean;
}

export type MatchRule = "time" | "position";

/** The first and last time of a table, as in RawSeries.times. */
export type Span = readonly [number, number];

/** Whether a forecast's times mean the same as a series'. */
export function shareTimes(forecast: ForecastRows, series: Series, timed: boolean): boolean {
  return timed && forecast.timeKind === (series.grid.step.unit === "count" ? "count" : "clock");
}

export function spanOf({ series }: Observed): Span {
  let first = Infinity;
  let last = -Infinity;
  for (const { grid, values } of series) {
    first = Math.min(first, timeAt(grid, 0));
    last = Math.max(last, timeAt(grid, values.length - 1));
  }
  return [first, last];
}

/** The actual at each time of the forecast. One that is absent is NaN, or zero within `zeroSpan`. */
export function actualsByTime(
  { times, offsets }: ForecastRows,
  actual: Series | undefined,
  zeroSpan?: Span,
): Float64Array {
  return times.map((time, row) => {
    const value = actual?.values[positionOf(actual.grid, time, offsets?.[row]) ?? -1];
    return value ?? (zeroSpan && time >= zeroSpan[0] && time <= zeroSpan[1] ? 0 : Number.NaN);
  });
}

/** The actuals in order, from the first that is not part of the history. */
export function actualsByPosition(
  forecast: ForecastRows,
  actual: Series | undefined,
  timed: boolean,
  history?: Float64Array,
): Float64Array {
  const matched = new Float64Array(forecast.mean.length).fill(Number.NaN);
  if (!actual) return matched;
  const { values } = actual;
  const repeatsHistory =
    history &&
    values.length >= history.length + matched.length &&
    history.every((value, t) => Object.is(value, values[t]));
  const first = repeatsHistory ? history.length : (pointsBefore(forecast, actual, timed) ?? 0);
  matched.set(values.subarray(first, first + matched.length));
  return matched;
}

/** A series up to the start of the forecast, since a file that goes on past it must not set the scale. */
export function historyBefore(forecast: ForecastRows, train: Series, timed: boolean): Float64Array {
  return train.values.subarray(0, pointsBefore(forecast, train, timed) || undefined);
}

/** How many points precede the forecast, if it starts within the series. */
function pointsBefore(forecast: ForecastRows, series: Series, timed: boolean): number | undefined {
  if (!shareTimes(forecast, series, timed)) return undefined;
  const position = positionOf(series.grid, forecast.times[0], forecast.offsets?.[0]);
  return position !== undefined && position >= 0 && position < series.values.length ? position : undefined;
}

/** Finds series by id. Where the forecast and the table each hold a single series, they match whatever their ids. */
export function finder<Item extends { readonly id: string }>(
  items: readonly Item[],
  forecasts: number,
): (id: string) => Item | undefined {
  if (items.length === 1 && forecasts === 1) return () => items[0];
  const byId = new Map(items.map((item) => [item.id, item]));
  return (id) => byId.get(id);
}

/** How to read actuals and history. Gaps are never filled, since a filled value is not something that happened. */
export function readingGaps(gaps: SeriesOptions["gaps"] = "fill"): SeriesOptions["gaps"] {
  return gaps === "fill" ? "keep" : gaps;
}
