/**
 * How far a window's errors move together: the variance of their sum, over what it would be if they were all one error.
 * It is 1 / steps for independent errors. A series' own member knows its noise, but not all that the future can do to
 * its level, so the holdout's figure is a floor for the member's.
 */
import { meanOf } from "../../numeric/summaries.js";
import { runningTotals, spreadOfResponses } from "../joint/law.js";
import { compact } from "../profile/profile.js";
import type { HeldForecast, Holdout } from "./holdout.js";

/** In mean absolute errors. A spike would otherwise count as an error that did not last. */
const LARGEST_ERROR = 3;
const HALVINGS = 12;

export function persistenceOf(
  { windows, actual, horizon }: Holdout,
  { centres, sizes }: HeldForecast,
): number | undefined {
  const errors = actual.map((value, row) => (value - centres[row]) / sizes[row]);
  const limit = LARGEST_ERROR * meanOf(errors.filter(Number.isFinite).map(Math.abs));
  let [sums, squares] = [0, 0];
  for (const { row, steps } of windows) {
    const own = errors.subarray(row, row + steps).map((error) => Math.max(-limit, Math.min(limit, error)));
    if (steps < horizon || own.includes(Number.NaN)) continue;
    sums += meanOf(own) ** 2;
    squares += meanOf(own.map((error) => error * error));
  }
  return horizon > 1 && squares > 0 ? compact(sums / squares) : undefined;
}

function persistenceOfResponses(responses: Float64Array): number {
  const variance = runningTotals(responses).reduce((sum, total) => sum + total * total, 0);
  return variance / spreadOfResponses(responses).reduce((sum, spread) => sum + spread) ** 2;
}

/** Moves the weights ψ toward a random walk's, until they have `wanted` persistence. They must cover the steps that it was measured on. */
export function withPersistence(responses: Float64Array, wanted: number, steps: number): Float64Array {
  const moved = (values: Float64Array, share: number): Float64Array =>
    values.map((response) => response + share * (1 - response));
  const measured = responses.subarray(0, steps);
  if (persistenceOfResponses(measured) >= wanted) return responses;
  let share = 0;
  for (let step = 0.5, round = 0; round < HALVINGS; round++, step /= 2) {
    if (persistenceOfResponses(moved(measured, share + step)) < wanted) share += step;
  }
  return moved(responses, share);
}
