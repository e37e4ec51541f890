/** Reads a table of forecasts in the Nixtla layout: a column NAME, with bounds in NAME-lo-95 and NAME-hi-95. */
import { InputError } from "../../base/errors.js";
import { listed, quoted } from "../../base/wording.js";
import type { Engine, FileSource } from "../../engine/engine.js";
import type { IdRows } from "../../engine/source/source.js";
import { orderRows } from "../../series/order.js";
import type { RawSeries } from "../../series/series.js";
import { planColumns } from "../../tables/plan.js";

const BOUND = /^(.*)-(lo|hi|q)-(\d+(?:\.\d+)?)$/;
/** Columns that other tools write beside their forecasts. */
const NOT_A_FORECAST = /^(y|residuals?|cutoff|index|unnamed: 0|column ?1|)$/i;
const CHOICES_SHOWN = 20;

/** The column that the user named, if any, and the flag that names one. */
export interface ColumnChoice {
  readonly column?: string;
  readonly flag: string;
}

/** The forecasts become the values, and the columns that `others` picks the covariates. */
export function readForecastFile(
  engine: Engine,
  file: string,
  choice: ColumnChoice,
  others: (column: string, names: readonly string[]) => readonly string[],
): Promise<FileSource> {
  const pick = (names: string[]): string[] => {
    const column = forecastColumn(names, file, choice);
    return [column, ...others(column, names)];
  };
  return engine.read((inputs, cutting) => planColumns(inputs, file, pick, cutting));
}

function forecastColumn(names: readonly string[], file: string, { column, flag }: ColumnChoice): string {
  if (names.includes(column ?? "forecast")) return column ?? "forecast";
  const candidates = names.filter((name) => !BOUND.test(name) && (names.length === 1 || !NOT_A_FORECAST.test(name)));
  // Longcast's own fitted.csv goes with any name of a model.
  if (candidates.length === 1 && (column === undefined || candidates[0] === "fitted")) return candidates[0];
  const problem = column === undefined ? "has no single forecast column" : `has no column ${quoted(column)}`;
  const choices = listed(candidates.length > 0 ? candidates : names, CHOICES_SHOWN);
  throw new InputError(`${problem}; name one of ${choices} with ${flag}`, { file });
}

/** The intervals that a forecast column has. */
export function intervalColumns(column: string, names: readonly string[]): { level: number; bounds: string[] }[] {
  const bounds = names.flatMap((name) => {
    const [, of, side, level] = BOUND.exec(name) ?? [];
    return of === column && Number(level) > 0 && Number(level) < 100 ? { name, side, level: Number(level) } : [];
  });
  return bounds.flatMap(({ name, side, level }) => {
    const upper = side === "lo" && bounds.find((other) => other.side === "hi" && other.level === level);
    return upper ? { level, bounds: [name, upper.name] } : [];
  });
}

/** The probability of a column such as forecast-q-90; undefined for any other. */
export function quantileOfColumn(name: string, column?: string): number | undefined {
  const [, of, side, percent] = BOUND.exec(name) ?? [];
  const isQuantile = side === "q" && of === (column ?? of) && Number(percent) > 0 && Number(percent) < 100;
  return isQuantile ? Number(`${percent}e-2`) : undefined;
}

/** One series' rows of such a table, in order of time. */
export function forecastRowsOf({ fragments, facts }: IdRows): RawSeries {
  return orderRows(fragments, facts, "error", []);
}
