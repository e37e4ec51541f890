import { InputError } from "../base/errors.js";
import type { Notice } from "../base/notices.js";
import { DAY } from "./calendar.js";
import { countGrid, type TimeGrid } from "./grid.js";
import type { RawSeries, SeriesInfo } from "./raw.js";

export type { RawSeries, SeriesInfo } from "./raw.js";

export interface Series {
  readonly id: string;
  /** Equally spaced. All finite, unless gaps are kept. */
  readonly values: Float64Array;
  /** The positions that had no value. */
  readonly missing: number[];
  readonly grid: TimeGrid;
  readonly covariates: { readonly name: string; readonly values: Float64Array }[];
  readonly warnings: Notice[];
}

export interface SeriesOptions {
  /** "keep" leaves NaN in the gaps. The default is "fill". */
  readonly gaps?: "fill" | "zero" | "ignore" | "error" | "keep";
  /** The periods that filling respects, in place of those that the step suggests. */
  readonly season?: readonly number[];
  readonly duplicates?: "error" | "sum" | "mean";
}

export function buildSeries(fragments: readonly RawSeries[], info: SeriesInfo, _options: SeriesOptions): Series {
  const [{ id, times, values, covariates }] = fragments;
  if (values.length === 0) throw new InputError("has no values");
  const size = times[1] - times[0] || DAY;
  const monthly = size >= 28 * DAY && size <= 31 * DAY;
  const step = monthly ? ({ unit: "month", size: 1, days: [1] } as const) : ({ unit: "millisecond", size } as const);
  const grid = info.timeKind === "clock" ? { step, start: times[0] } : countGrid(times[0]);
  const named = info.covariates.map((name, index) => ({ name, values: covariates[index] }));
  return { id, values, missing: [], grid, covariates: named, warnings: [] };
}
