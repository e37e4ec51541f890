/** A stored model's forecast, and its effects, under its run's plan with some changes. */
import { isCategory, isQuantity } from "../../shared/base/categories.js";
import { InputError } from "../../shared/base/errors.js";
import { quoted } from "../../shared/base/wording.js";
import type { Forecast, SharedModel } from "../../shared/models/model.js";
import type { PlanChange, PlanView } from "../../shared/report/viewer-api.js";
import type { Column } from "../../shared/series/columns.js";
import { parseNumber } from "../../shared/tables/cells/number.js";
import type { ModelLine } from "../../shared/workflows/common/model-line.js";
import { predict } from "../../shared/workflows/predict/library.js";

type PlanCell = number | string;

export interface WhatIf {
  readonly forecast: Forecast;
  readonly times: readonly string[];
  readonly baseline: Float64Array;
  readonly effects: readonly { readonly label: string; readonly values: Float64Array }[];
  readonly covariates: PlanView["covariates"];
  readonly warnings: readonly string[];
}

export function forecastUnder(
  model: ModelLine,
  plan: readonly Column[],
  changes: readonly PlanChange[],
  request: { readonly horizon: number; readonly level: number[]; readonly shared?: SharedModel },
): WhatIf {
  const future = new Map(plan.map(({ name, values }) => [name, Array.from<PlanCell>(values)]));
  for (const change of changes) apply(change, future.get(change.name), plan, request.horizon);
  const made = predict(model, { ...request, future: Object.fromEntries(future), explain: true });
  const [lower, upper] = (["lower", "upper"] as const).map((side) =>
    made.intervals.map((interval) => Float64Array.from(interval[side])),
  );
  const { baseline = [], effects = [] } = made.explanation ?? {};
  return {
    forecast: { mean: Float64Array.from(made.mean), lower, upper },
    times: made.ds,
    baseline: Float64Array.from(baseline),
    effects: effects.map(({ name, values }) => ({ label: name, values: Float64Array.from(values) })),
    covariates: [...future].map(([name, cells]) => ({ name, range: rangeOf(cells) })),
    warnings: made.warnings.map(({ message }) => message),
  };
}

function apply(change: PlanChange, cells: PlanCell[] | undefined, plan: readonly Column[], horizon: number): void {
  const { name, from, to, by } = change;
  if (!cells) throw new InputError(`the model has no covariate ${quoted(name)}`);
  if (from > to || to >= horizon) throw new InputError("a change must start no later than it ends, within the horizon");
  const isText = plan.some((column) => column.name === name && column.values.some(isCategory));
  const value = typeof change.value === "string" ? (parseNumber(change.value, "point") ?? change.value) : change.value;
  if (by === "percent" && isText) throw new InputError(`${quoted(name)} is text, so it can only be set`);
  if (by === "percent" && typeof value === "string") throw new InputError(`${quoted(value)} is not a number`);
  for (let step = from; step <= to; step++) {
    const cell = cells[step];
    if (by === "value") cells[step] = value;
    else if (typeof cell === "number" && isQuantity(cell)) cells[step] = cell * (1 + Number(value) / 100);
  }
}

function rangeOf(cells: readonly PlanCell[]): [number, number] | undefined {
  if (cells.some((cell) => typeof cell === "string" || isCategory(cell))) return undefined;
  const numbers = (cells as number[]).filter(isQuantity).sort((a, b) => a - b);
  return numbers.length > 0 ? [numbers[0], numbers[numbers.length - 1]] : undefined;
}
