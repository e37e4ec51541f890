/** Files of many series with what followed them, and the command's forecasts of those. */
import { join } from "node:path";
import { mae, naiveScale } from "../../shared/evaluate/measures.js";
import type { Series } from "../../shared/series/series.js";
import { FolderStore } from "../../shared/store/folder.js";
import { readSeries } from "../../shared/tables/read.js";
import { dataFile } from "./data.js";
import { type Measurement, measureLongcast } from "./measure.js";

export interface Collection {
  readonly name: string;
  readonly file: string;
  readonly season: number;
  readonly horizon: number;
  /** In order of id. */
  readonly histories: readonly Float64Array[];
  readonly actuals: readonly Float64Array[];
  /** What each series' absolute error is divided by. */
  readonly scales: readonly number[];
}

async function read(path: string, value?: string): Promise<Series[]> {
  return (await readSeries(new FolderStore("."), path, { value })).series;
}

/** Errors are scaled as for MASE, or, without a season, left as they are. */
export async function readCollection(name: string, train: string, test: string, season: number): Promise<Collection> {
  const [histories, actuals] = (await Promise.all([read(train), read(test)])).map((all) =>
    all.map(({ values }) => values),
  );
  const scales = histories.map((values) => (season === 1 ? 1 : (naiveScale(values, season) ?? Number.NaN)));
  return { name, file: train, season, horizon: actuals[0].length, histories, actuals, scales };
}

export function tourism(): Promise<Collection> {
  return readCollection("Tourism", dataFile("tourism/tourism_train.csv"), dataFile("tourism/tourism_test.csv"), 12);
}

export function m4Hourly(): Promise<Collection> {
  return readCollection("M4 Hourly", dataFile("m4-hourly/Hourly-train.csv"), dataFile("m4-hourly/Hourly-test.csv"), 24);
}

/** Runs the built command on one thread. The forecasts are in order of id. */
export async function forecastCollection(
  collection: Collection,
  model: string,
  scratch: string,
): Promise<Measurement & { forecasts: Float64Array[] }> {
  const { name, file, season, horizon } = collection;
  const out = join(scratch, `${name} ${model}`);
  const flags = ["--model", model, "--season", season, "--horizon", horizon, "--workers", 1, "--out", out];
  const measurement = measureLongcast(["forecast", file, ...flags.map(String)]);
  return { ...measurement, forecasts: await readForecasts(collection, out) };
}

export async function readForecasts({ name, histories }: Collection, run: string): Promise<Float64Array[]> {
  const forecasts = (await read(join(run, "forecast.csv"), "forecast")).map(({ values }) => values);
  if (forecasts.length !== histories.length)
    throw new Error(`${name}: ${forecasts.length} of ${histories.length} series have a forecast`);
  return forecasts;
}

/** The mean scaled error. `positions` says which series the forecasts are of; by default, all. */
export function meanError(
  { actuals, scales }: Collection,
  forecasts: readonly ArrayLike<number>[],
  positions: readonly number[] = [...actuals.keys()],
): number {
  const errors = positions.map((series, at) => (mae(actuals[series], forecasts[at]) ?? Number.NaN) / scales[series]);
  return errors.reduce((sum, error) => sum + error) / errors.length;
}
