import { readdirSync, readFileSync } from "node:fs";
import { seededRandom } from "../../shared/base/random.js";
import { DAY, rowsOf, runForecast } from "../forecast/support.js";

const FOLDER = new URL("../fixtures/series/", import.meta.url);
const FILES = Object.fromEntries(readdirSync(FOLDER).map((name) => [name, readFileSync(new URL(name, FOLDER))]));

/** Runs a job on one of the sample files. */
export async function runCase(name: string, options: object = {}) {
  const input = name.includes(".") ? name : `${name}.csv`;
  const future = "covariates" in options ? { future: `${name}-future.csv` } : {};
  const run = await runForecast(FILES, { input, horizon: 12, ...future, ...options });
  const rows = rowsOf(run.tables["forecast.csv"]);
  const column = (at: number) => rows.map(({ numbers }) => numbers[at]);
  const notice = (code: string) => run.warnings.find((warning) => warning.code === code);
  return { ...run, rows, mean: column(0), lower: column(3), upper: column(4), column, notice };
}

export const datesFrom = (first: string, count: number, days = 1) =>
  Array.from({ length: count }, (_, at) => new Date(Date.parse(first) + at * days * DAY).toISOString().slice(0, 10));

export const monthsFrom = (year: number, count: number) =>
  Array.from({ length: count }, (_, at) => new Date(Date.UTC(year, at, 1)).toISOString().slice(0, 10));

/** A series on these times, with 3% of noise. */
export function noisy(times: string[], expected: (time: string, at: number) => number, seed = 1) {
  const { normal } = seededRandom(seed);
  return { times, values: times.map((time, at) => expected(time, at) * (1 + 0.03 * normal())) };
}

/** The largest relative distance between two lists. */
export const farthest = (found: number[], wanted: number[]) =>
  Math.max(...wanted.map((value, at) => Math.abs(found[at] / value - 1)));

export const codesOf = ({ warnings }) => warnings.map(({ code }) => code);
export const totalsOf = (values: number[]) =>
  values.map((_, step) => values.slice(0, step + 1).reduce((a, b) => a + b));
