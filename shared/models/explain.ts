/**
 * Why a forecast is what it is. The baseline is the model's forecast with every covariate at its usual value and no
 * holiday, and the rest is shared among them by Shapley values. It asks only for forecasts, so it serves every family.
 */
import { isHole, isQuantity } from "../base/categories.js";
import { shapleyValues } from "../numeric/shapley.js";
import type { Coding } from "./covariates/coding.js";
import { runningTotals } from "./joint/law.js";
import type { Covariate, Forecast, ForecastRequest, StoredModel } from "./model.js";
import type { PooledModel } from "./pool/predictor.js";
import { forecastModel } from "./stored.js";

export interface Explanation {
  readonly baseline: Float64Array;
  /** For each covariate, and then for the holidays if they were asked for. */
  readonly effects: readonly Float64Array[];
}

export interface Reference {
  /** For each covariate. Models of earlier releases lack them. */
  readonly usual?: readonly number[];
  readonly holidays?: boolean;
}

/** The value that it has most of the time; or else, of numbers their mean, and of texts the commonest. */
export function usualValue({ values }: Pick<Covariate, "values">): number {
  // Boyer and Moore's vote finds the only value that can have a majority.
  let [leader, lead, count, numbers, sum] = [0, 0, 0, 0, 0];
  for (let at = 0; at < values.length; at++) {
    const value = values[at];
    if (Number.isNaN(value)) continue;
    if (lead === 0) leader = value;
    lead += value === leader ? 1 : -1;
    count++;
    if (!isQuantity(value)) continue;
    numbers++;
    sum += value;
  }
  let votes = 0;
  for (let at = 0; at < values.length; at++) if (values[at] === leader) votes++;
  if (2 * votes >= count && !(isHole(leader) && isVaried(values))) return leader;
  if (numbers > 0) return sum / numbers;
  const counts = new Map<number, number>();
  for (const value of values) if (!Number.isNaN(value)) counts.set(value, (counts.get(value) ?? 0) + 1);
  return [...counts].reduce((most, next) => (next[1] > most[1] ? next : most))[0];
}

/** Among numbers that vary, an empty cell is a hole, and no value of its own. */
function isVaried(values: Float64Array): boolean {
  const first = values.find(isQuantity);
  return values.some((value) => isQuantity(value) && value !== first);
}

/** `forecast` is the model's own for `request`. Under `cumulative`, the parts are totals too. */
export function explainForecast(
  model: StoredModel,
  request: ForecastRequest,
  forecast: Forecast,
  reference: Reference,
): Explanation {
  const { horizon, clock, shared, future = [] } = request;
  const usual = future.map(({ name }, at) =>
    new Float64Array(horizon).fill(reference.usual?.[at] ?? usualIn(model, name)),
  );
  const differs = future.map(({ values }, at) => usual[at].some((value, step) => value !== values[step]));
  const players = [...differs, Boolean(reference.holidays)].flatMap((plays, at) => (plays ? at : []));
  const values = shapleyValues(players.length, (present) => {
    const isOn = (factor: number): boolean => present[players.indexOf(factor)] ?? true;
    const mixed = future.map((covariate, at) => (isOn(at) ? covariate : { ...covariate, values: usual[at] }));
    return forecastModel(model, {
      horizon,
      levels: [],
      clock,
      shared,
      future: mixed,
      withoutHolidays: !isOn(future.length),
    }).mean;
  });
  const effects = Array.from({ length: future.length + Number(reference.holidays ?? false) }, (_, factor) => {
    const steps = values[players.indexOf(factor)] ?? new Float64Array(horizon);
    return request.cumulative ? runningTotals(steps) : steps;
  });
  return {
    baseline: forecast.mean.map((mean, step) => effects.reduce((rest, own) => rest - own[step], mean)),
    effects,
  };
}

/** From what an older model kept of a covariate. The oldest kept nothing, and their effects are measured from zero. */
function usualIn(model: StoredModel, name: string): number {
  const { recent, own = model } = model as Partial<PooledModel>;
  const kept = recent?.covariates.find((covariate) => covariate.name === name)?.values;
  if (kept) return usualValue({ values: Float64Array.from(kept, (value) => value ?? Number.NaN) });
  const coding: Coding | undefined = own.coding?.covariates.find((one) => one.name === name);
  return coding?.numbers?.usual ?? coding?.categories?.[0] ?? 0;
}
