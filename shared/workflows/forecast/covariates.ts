/** Which jobs may have covariates, and the covariates' values over the horizon. */
import { InputError } from "../../base/errors.js";
import { quoted } from "../../base/wording.js";
import type { ModelName } from "../../models/families.js";
import type { Covariate } from "../../models/model.js";
import { positionOf, type TimeGrid, timeLabels } from "../../series/grid.js";
import type { RawSeries } from "../../series/series.js";
import type { Store } from "../../store/store.js";
import type { InputPlan, ReadOptions } from "../../tables/read.js";
import { findId, fragmentsAt, type SortedRows } from "./shuffle/rows.js";
import { planSideTable, type SideLayout } from "./sources.js";

const REGRESSION_MODELS: readonly ModelName[] = ["auto", "arima", "darima"];
const TIMES_SHOWN = 3;

/** Refuses covariates and future values that do not go together, or with the model. */
export function checkCovariates(model: ModelName, names: readonly string[] | undefined, hasFuture: boolean): void {
  const refuse = (field: string, reason: string): never => {
    throw new InputError(`${field} ${reason}`, { field });
  };
  if (!names?.length) {
    if (hasFuture) refuse("future", "is of use only with covariates; name the columns to regress on");
    return;
  }
  if (!REGRESSION_MODELS.includes(model)) {
    refuse("covariates", `cannot be used by the ${model} model; choose one of ${REGRESSION_MODELS.join(", ")}`);
  }
  const repeated = names.find((name, at) => names.indexOf(name) !== at);
  if (repeated !== undefined) refuse("covariates", `names ${quoted(repeated)} twice`);
  if (!hasFuture) refuse("future", `is required: the forecast needs ${names.join(", ")} over the horizon`);
}

export function planFuture(
  store: Store,
  key: string,
  options: ReadOptions,
  covariates: readonly string[],
  chunkRows?: number,
): Promise<InputPlan> {
  return planSideTable(store, key, options, { covariates, covariatesOnly: true, value: undefined }, chunkRows);
}

export interface FutureTable extends SideLayout {
  readonly file: string;
  readonly names: readonly string[];
  readonly rows: SortedRows;
}

/** Where a series ends. */
export interface SeriesEnd {
  readonly id: string;
  readonly grid: TimeGrid;
  readonly length: number;
}

/** A series' covariates over the horizon. Throws an InputError that names the column and times of any it lacks. */
export function futureCovariates(table: FutureTable, series: SeriesEnd, horizon: number): Covariate[] {
  const { file, names, rows } = table;
  const at = table.shared && rows.ids.length === 1 ? 0 : findId(rows, series.id);
  const future = names.map((name) => ({ name, values: new Float64Array(horizon).fill(Number.NaN) }));
  const byTime =
    table.layout.timeKind !== "none" && (table.layout.timeKind === "count" || series.grid.step.unit !== "count");
  let order = 0;
  for (const fragment of at === undefined ? [] : fragmentsAt(rows, at)) {
    for (let row = 0; row < fragment.values.length; row++, order++) {
      const position = byTime
        ? positionOf(series.grid, fragment.times[row], fragment.offsets?.[row])
        : series.length + order;
      const step = position === undefined ? -1 : position - series.length;
      if (step >= 0 && step < horizon) copyRow(fragment, row, future, step);
    }
  }
  for (const { name, values } of future) {
    if (!values.every(Number.isFinite)) throw new InputError(describeLack(series, values), { file, column: name });
  }
  return future;
}

function copyRow(fragment: RawSeries, row: number, future: readonly Covariate[], step: number): void {
  future.forEach(({ name, values }, column) => {
    const value = fragment.covariates[column][row];
    if (Number.isNaN(value)) return;
    if (!Number.isNaN(values[step]) && values[step] !== value) {
      const place = { file: fragment.file, line: fragment.lines[row], column: name };
      throw new InputError("repeats an earlier time of its series with another value", place);
    }
    values[step] = value;
  });
}

function describeLack({ id, grid, length }: SeriesEnd, values: Float64Array): string {
  const lacking = timeLabels(grid, length, values.length).filter((_, step) => !Number.isFinite(values[step]));
  const rest = lacking.length > TIMES_SHOWN ? ` and ${lacking.length - TIMES_SHOWN} more, up to ${lacking.at(-1)}` : "";
  return `series ${quoted(id)} has no future value at ${lacking.slice(0, TIMES_SHOWN).join(", ")}${rest}`;
}
