/** explain.csv, and the same for the library. */
import { columnsOf, type Output, resultTable } from "../../engine/sink/outputs.js";
import { type Explanation, explainForecast } from "../../models/explain.js";
import type { ForecastRequest } from "../../models/model.js";
import { clockOf } from "../../series/grid.js";
import type { ModelLine } from "./model-line.js";
import type { SeriesForecast } from "./outputs.js";

/** What a forecast is explained by. */
export interface Factors {
  readonly covariates?: readonly string[];
  readonly holidays?: boolean;
}

export interface ExplainedRow extends Pick<SeriesForecast, "id" | "times">, Explanation {}

/** A forecast as a baseline and the effects that are added to it. */
export interface ForecastExplanation {
  readonly baseline: number[];
  /** One for each covariate, and then `holidays` if the model was given any. */
  readonly effects: { readonly name: string; readonly values: number[] }[];
}

export function effectNames({ covariates = [], holidays }: Factors): string[] {
  const own = holidays ? ["holidays"] : [];
  const taken = ["unique_id", "ds", "baseline", ...own];
  return [...covariates.map((name) => (taken.includes(name) ? `${name} (covariate)` : name)), ...own];
}

export function explainTable(factors: Factors = {}): Output<ExplainedRow> {
  const columns = [
    ...columnsOf("text", "unique_id"),
    ...columnsOf("time", "ds"),
    ...columnsOf("number", "baseline", ...effectNames(factors)),
  ];
  return resultTable("explain", "csv", columns, ({ id, times, baseline, effects }) => [
    id,
    times,
    baseline,
    ...effects,
  ]);
}

/** `made` is the line's forecast for `request`. */
export function explainLine(
  line: ModelLine,
  request: ForecastRequest,
  made: SeriesForecast,
  { holidays }: Factors,
): ExplainedRow {
  const { grid, usual } = line.series;
  return {
    id: made.id,
    times: made.times,
    ...explainForecast(line, { ...request, clock: clockOf(grid) }, made.forecast, { usual, holidays }),
  };
}

export function explanationOf({ baseline, effects }: Explanation, factors: Factors): ForecastExplanation {
  return {
    baseline: Array.from(baseline),
    effects: effectNames(factors).map((name, at) => ({ name, values: Array.from(effects[at]) })),
  };
}
