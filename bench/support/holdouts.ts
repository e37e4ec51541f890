/** The public data sets as histories and what followed them, and the scoring of a model on those. */
import { readFileSync } from "node:fs";
import { coverage, mase, msis, naiveScale } from "../../shared/evaluate/measures.js";
import { stretchOf } from "../../shared/models/auto/stretch.js";
import { fitModel } from "../../shared/models/dispatch.js";
import type { History, ModelOptions } from "../../shared/models/model.js";
import { meanOf } from "../../shared/numeric/summaries.js";
import { countGrid, timeLabels } from "../../shared/series/grid.js";
import type { Series } from "../../shared/series/series.js";
import { FolderStore } from "../../shared/store/folder.js";
import { readSeries } from "../../shared/tables/read.js";
import { historyOf } from "../../shared/workflows/common/fitting.js";
import { dataFile } from "./data.js";

export interface Holdout {
  readonly history: History;
  /** One value for each step of the horizon; NaN where none was recorded. */
  readonly actual: Float64Array;
  /** The lag of the naive forecast that scales MASE and MSIS. */
  readonly lag: number;
}

/** The intervals are at 95%. */
export interface Score {
  readonly mase: number;
  readonly msis: number;
  readonly coverage: number;
}

export type Choice = Omit<ModelOptions, "horizon">;

export function scoreOf({ history, actual, lag }: Holdout, choice: Choice): Score {
  const horizon = actual.length;
  const { forecast } = fitModel(history, { ...choice, horizon }, { horizon, levels: [95], clock: history.clock });
  const known = (values: Float64Array): Float64Array => values.filter((_, step) => !Number.isNaN(actual[step]));
  const [seen, mean, lower, upper] = [actual, forecast.mean, forecast.lower[0], forecast.upper[0]].map(known);
  const recorded = history.values.slice();
  for (const at of history.missing ?? []) recorded[at] = Number.NaN;
  const scale = naiveScale(recorded, lag);
  return {
    mase: mase(seen, mean, scale) ?? Number.NaN,
    msis: msis(seen, lower, upper, 95, scale) ?? Number.NaN,
    coverage: coverage(seen, lower, upper) ?? Number.NaN,
  };
}

export function meanScore(scores: readonly Score[]): Score {
  const mean = (measure: keyof Score): number => meanOf(scores.map((score) => score[measure]));
  return { mase: mean("mase"), msis: mean("msis"), coverage: mean("coverage") };
}

export function scoreAll(holdouts: readonly Holdout[], choice: Choice): Score {
  return meanScore(holdouts.map((holdout) => scoreOf(holdout, choice)));
}

/** The same series as it stood `back` points earlier, with the `horizon` points that came next. */
export function earlier({ history, lag }: Holdout, back: number, horizon: number): Holdout {
  const origin = history.values.length - back;
  const actual = history.values.slice(origin, origin + horizon);
  for (const at of history.missing ?? []) if (at >= origin && at < origin + horizon) actual[at - origin] = Number.NaN;
  return { history: stretchOf(history, 0, origin), actual, lag };
}

/** 24 hours from a numbered origin. Twenty origins, 18 days and 5 hours apart, cover a year's weekdays and hours. */
export function dayAheadOf(hourly: Holdout, origin: number): Holdout {
  return earlier(hourly, 24 + origin * (18 * 24 + 5), 24);
}

/** A series with no timestamps, whose last `horizon` points are held out. */
export function countedHoldout(values: Float64Array, horizon: number, lag: number, season?: number[]): Holdout {
  const series: Series = {
    id: "",
    values: values.subarray(0, -horizon),
    missing: [],
    grid: countGrid(),
    covariates: [],
    warnings: [],
  };
  return { history: historyOf(series, { season }), actual: values.subarray(-horizon), lag };
}

/** One zone of GEFCom2017, and the first 2,880 hours of 2017, matched by timestamp. */
export async function gefcomHoldout(zone: string): Promise<Holdout> {
  const [series] = await read("gefcom2017", `${zone}_train.csv`);
  const demandAt = new Map(
    rowsOf(`gefcom2017/${zone}_test.csv`).map(([demand, time]) => [time.replace(" ", "T"), Number(demand)]),
  );
  const labels = timeLabels(series.grid, series.values.length, 2880);
  const actual = Float64Array.from(labels, (label) => demandAt.get(label.slice(0, 19)) ?? Number.NaN);
  return { history: historyOf(series, {}), actual, lag: 24 };
}

export function m4Holdouts(): Holdout[] {
  const [train, test] = ["train", "test"].map((part) =>
    rowsOf(`m4-hourly/Hourly-${part}.csv`).map((row) => row.slice(1).map(Number.parseFloat).filter(Number.isFinite)),
  );
  return train.map((values, at) => countedHoldout(Float64Array.from([...values, ...test[at]]), 48, 24));
}

export async function tourismHoldouts(): Promise<Holdout[]> {
  const [train, test] = await Promise.all(["train", "test"].map((part) => read("tourism", `tourism_${part}.csv`)));
  return train.map((series, at) => ({ history: historyOf(series, {}), actual: test[at].values, lag: 12 }));
}

async function read(folder: string, file: string): Promise<Series[]> {
  return (await readSeries(new FolderStore(dataFile(folder)), file, {})).series;
}

function rowsOf(file: string): string[][] {
  const [, ...lines] = readFileSync(dataFile(file), "utf8").replaceAll('"', "").trim().split(/\r?\n/);
  return lines.map((line) => line.split(","));
}
