/** Reads a table of forecasts in the Nixtla layout. */

import { InputError } from "../../base/errors.js";
import { listed, quoted } from "../../base/wording.js";
import type { Engine, FileSource } from "../../engine/engine.js";
import { planColumns } from "../../tables/plan.js";
import { BOUND } from "./forecast-columns.js";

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
