/**
 * Whether a stored model still fits its series: Page's cumulative sums of its one-step errors on the points appended
 * since its fit, in units of its own standard error.
 */

import { normalHalfWidth } from "../numeric/normal.js";
import { excludedPoints } from "./adjust/exclusion.js";
import { stretchOf } from "./auto/stretch.js";
import { isDiscontinued } from "./croston/family.js";
import type { ForecastRequest, Observations, StoredModel } from "./model.js";
import { responsesOf } from "./registry.js";
import { appendToModel, forecastModel } from "./stored.js";

/** Plain JSON. The evidence that forecasts are too low, too high, or too sure. */
export interface Watch {
  readonly low: number;
  readonly high: number;
  readonly sure: number;
}

// Set by the run lengths of normal errors, which test/forecast/staleness.test.ts checks: no false alarm in 90,000
// points, and a true one after 4 points of a large shift, or 6 of two standard errors.
/** Each error counts by what it has beyond this much: for its sign, and for its size. */
const SLACK = { signed: 0.75, size: 1.6 };
const ALARM = 7;
/** No error counts for more, so that one spike raises no alarm. */
const LARGEST = 3;
/** Of a long stretch of new points, only the last so many are judged. */
const MOST_JUDGED = 200;
/** A model of n points errs more than it expects to, by about this many over n. */
const OVERFITTING = 20;
const LEVEL = 95;

const CALM: Watch = { low: 0, high: 0, sure: 0 };

/** `model` has seen `length` points, and none of `added`. Undefined while there is no evidence. */
export function watched(
  model: StoredModel & { readonly watch?: Watch },
  length: number,
  added: Observations,
  shared: ForecastRequest["shared"],
): Watch | undefined {
  const count = added.values.length;
  const passed = Math.max(0, count - MOST_JUDGED);
  const points = { ...added, seasons: [] };
  const start = passed > 0 ? appendToModel(model, stretchOf(points, 0, passed)) : model;
  let { low, high, sure } = (passed === 0 && model.watch) || CALM;
  for (const error of standardErrors(start, length + passed, stretchOf(points, passed, count), shared)) {
    const z = Math.max(-LARGEST, Math.min(LARGEST, error / (1 + OVERFITTING / length)));
    low = Math.max(0, low + z - SLACK.signed);
    high = Math.max(0, high - z - SLACK.signed);
    // A model that allowed for no error, as that of a constant or of a product that had ended, is wrong at the first.
    sure = Math.max(0, sure + (Number.isFinite(error) ? Math.abs(z) - SLACK.size : 2 * ALARM));
  }
  const rounded = (sum: number): number => Math.round(100 * sum) / 100;
  return low + high + sure > 0 ? { low: rounded(low), high: rounded(high), sure: rounded(sure) } : undefined;
}

/** What is wrong, in a few words; undefined for a model that is sound. */
export function staleness({ low, high, sure }: Watch = CALM): string | undefined {
  if (Math.max(low, high) > ALARM) return `its forecasts kept coming out too ${low > high ? "low" : "high"}`;
  return sure > ALARM ? "its errors were far larger than it allowed for" : undefined;
}

/**
 * From one forecast of all the points. Its error at step h is Σ ψⱼ εₕ₋ⱼ, which gives each one-step error ε in turn:
 * exactly for a linear model, and nearly for the others.
 */
function standardErrors(
  model: StoredModel,
  length: number,
  { values, missing = [], covariates: future, clock }: Observations,
  shared: ForecastRequest["shared"],
): number[] {
  const horizon = values.length;
  const request = { horizon, levels: [LEVEL], future, clock, shared, smooth: true };
  const { mean, lower, upper, certain = [] } = forecastModel(model, request);
  const responses = horizon > 1 ? responsesOf(model, request) : [1];
  const excluded = excludedPoints(model.adjustments?.exclusion?.dates ?? [], clock, length, horizon);
  const unjudged = new Set([...missing, ...certain, ...excluded]);
  const innovations = new Float64Array(horizon);
  const errors: number[] = [];
  for (let step = 0, variance = 0; step < horizon; step++) {
    variance += responses[step] ** 2;
    if (unjudged.has(step)) continue;
    const width = isDiscontinued(model) ? 0 : Math.max(upper[0][step] - mean[step], mean[step] - lower[0][step]);
    const deviation = width / normalHalfWidth(LEVEL);
    const gap = values[step] - mean[step];
    const isRounding = Math.abs(gap) <= 1e-9 * Math.abs(values[step]);
    let error = isRounding ? 0 : (gap / deviation) * Math.sqrt(variance);
    for (let lag = 1; lag <= step; lag++) error -= responses[lag] * innovations[step - lag];
    if (Number.isFinite(error)) innovations[step] = error;
    if (!Number.isNaN(error)) errors.push(error);
  }
  return errors;
}
