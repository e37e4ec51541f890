/** One origin of one series: what could be known there, and how each model did. */
import type { Notice } from "../../base/notices.js";
import { naiveScale } from "../../evaluate/measures.js";
import { type Scores, score } from "../../evaluate/scores.js";
import { type CheckedFit, fitModel } from "../../models/dispatch.js";
import type { ModelName } from "../../models/families.js";
import type { Forecast, ModelOptions } from "../../models/model.js";
import { fillGaps } from "../../series/fill.js";
import { defaultSeasons, gridFrom } from "../../series/grid.js";
import type { Series, SeriesOptions } from "../../series/series.js";
import { historyOf, requestOf } from "../forecast/history.js";
import type { BacktestJob } from "./job.js";

export type Settings = Pick<BacktestJob, "horizon" | "windows" | "step" | "model" | "level" | "season" | "gaps"> &
  Omit<ModelOptions, "model">;

export const BENCHMARK: ModelName = "seasonal-naive";
const FEWEST_KNOWN = 2;

export interface Window {
  /** The position of the first point forecast. */
  readonly origin: number;
  /** NaN in gaps. */
  readonly actual: Float64Array;
  /** The divisor of MASE and MSIS, from the points before the origin. */
  readonly scale: number | null;
  /** In the order of modelsOf. */
  readonly trials: readonly { readonly fit: CheckedFit; readonly scores: Scores }[];
}

export function modelsOf({ model }: Settings): ModelName[] {
  return [...new Set([...model, BENCHMARK])];
}

export function scoredLevel({ level }: Settings): number {
  return level.includes(95) ? 95 : Math.max(...level);
}

/** The forecast and the bounds that are scored. */
export function scoredPart(forecast: Forecast, settings: Settings): Record<"mean" | "lower" | "upper", Float64Array> {
  const at = settings.level.indexOf(scoredLevel(settings));
  return { mean: forecast.mean, lower: forecast.lower[at], upper: forecast.upper[at] };
}

/** Filling looks both ways, so gaps stay open when a series is read, and each window fills its own past. */
export function withOpenGaps<Options extends SeriesOptions>(options: Options): Omit<Options, "gaps"> & SeriesOptions {
  return { ...options, gaps: options.gaps === "fill" ? "keep" : options.gaps };
}

/** The origins that have a past to fit and an actual to score, earliest first. The last window ends with the series. */
export function originsOf({ values }: Series, { horizon, windows, step = horizon }: Settings): number[] {
  let earliest = 0;
  for (let known = 0; known < FEWEST_KNOWN && earliest < values.length; earliest++) {
    if (!Number.isNaN(values[earliest])) known++;
  }
  const last = values.findLastIndex(Number.isFinite) + 1 - horizon;
  const origins: number[] = [];
  for (let origin = last; origin >= earliest && origin > last - windows * step; origin -= step) {
    if (values.subarray(origin, origin + horizon).some(Number.isFinite)) origins.push(origin);
  }
  return origins.reverse();
}

/** What a series loses in a backtest. */
export function noticesOf(series: Series, origins: readonly number[], { windows }: Settings): Notice[] {
  const gaps = {
    code: "gaps-filled",
    message: "missing values are not scored, and are filled from each window's past",
  };
  const fewer = {
    code: "fewer-windows",
    message: `only ${origins.length} of ${windows} windows have the data they need`,
  };
  return [
    ...series.warnings,
    ...(series.missing.length > 0 ? [gaps] : []),
    ...(origins.length < windows ? [fewer] : []),
  ];
}

export function tooShort({ values }: Series, { horizon }: Settings): Notice {
  const message = `a backtest needs ${horizon + FEWEST_KNOWN} points for a horizon of ${horizon}, and the series has ${values.length}`;
  return { code: "too-short", message };
}

export function runWindow(series: Series, origin: number, settings: Settings): Window {
  const past = pastOf(series, origin, settings);
  const history = historyOf(past, settings);
  const request = requestOf(past, settings);
  const actual = series.values.subarray(origin, origin + settings.horizon);
  const scale = naiveScale(
    series.values.subarray(0, origin),
    settings.season?.includes(1) ? 1 : (history.seasons[0] ?? 1),
  );
  const trials = modelsOf(settings).map((model) => {
    const fit = fitModel(history, { ...settings, model }, request);
    return {
      fit,
      scores: score({ actual, ...scoredPart(fit.forecast, settings) }, scoredLevel(settings), scale).scores,
    };
  });
  return { origin, actual, scale, trials };
}

/** The series as `forecast` would have built it from the rows before the origin. */
function pastOf(series: Series, origin: number, { season }: Settings): Series {
  const first = series.values.findIndex(Number.isFinite);
  const values = series.values.slice(first, origin);
  const missing = series.missing.filter((at) => at > first && at < origin).map((at) => at - first);
  const restarts = series.grid.restarts?.filter(({ position }) => position < origin);
  const known = { ...series.grid, restarts: restarts?.length ? restarts : undefined };
  const grid = first > 0 ? gridFrom(known, first) : known;
  if (missing.length > 0) fillGaps(values, season ?? defaultSeasons(grid));
  return { ...series, values, missing, grid };
}
