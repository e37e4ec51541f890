// The features of a covariate. A column is four addresses: its values and their sums, and then its bend's, or zeros.
import { get } from "../common/memory";
import { mean, now, put, RECENT_CYCLES, wholeCycles } from "./track";

export const COLUMN_BYTES: usize = 16;

/** How a covariate at the target differs from what it was where the lagged values come from. */
export function writeChanges(lead: i32, column: usize, seasons: usize, seasonCount: i32): void {
  const values = load<usize>(column);
  const sums = load<usize>(column, 4);
  const origin = now.origin;
  const target = origin + lead;
  const own = get(values, target);
  const usual = mean(sums, origin, now.window);
  put(own - usual);
  put(get(values, origin - 1) - usual);
  put(get(values, target - 1) - usual);
  put(mean(sums, target + 1, now.cycle) - usual);
  put(own - mean(sums, origin, now.reach));
  for (let index = 0; index < seasonCount; index++) {
    const period = load<i32>(seasons + 4 * (index as usize));
    const phase = target - wholeCycles(lead, period);
    put(phase >= now.from ? own - get(values, phase) : NaN);
    put(own - meanAtPhase(values, phase, period));
  }
  const bend = load<usize>(column, 8);
  if (bend === 0) return;
  const bendSums = load<usize>(column, 12);
  const usualBend = mean(bendSums, origin, now.window);
  const period = seasonCount > 0 ? load<i32>(seasons + 4 * (min(1, seasonCount - 1) as usize)) : 1;
  put(get(bend, target) - usualBend);
  put(get(bend, origin - 1) - usualBend);
  put(mean(bendSums, target + 1, now.cycle) - usualBend);
  put(get(bend, target) - meanAtPhase(bend, target - wholeCycles(lead, period), period));
}

function meanAtPhase(values: usize, phase: i32, period: i32): f64 {
  let count = 0;
  let total: f64 = 0;
  for (let position = phase; position >= now.from && count < RECENT_CYCLES; position -= period, count++)
    total += get(values, position);
  return total / (count as f64);
}

export function writeColumn(lead: i32, column: usize): void {
  const sums = load<usize>(column, 4);
  const target = now.origin + lead;
  put(get(load<usize>(column), target));
  put(mean(sums, target + 1, 4));
  put(mean(sums, now.origin, now.window));
}
