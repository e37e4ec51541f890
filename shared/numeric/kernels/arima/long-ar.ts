// Autoregressions of thousands of lags. Taps are stored oldest lag first, padded to a multiple of BLOCK.
import { at, set } from "../common/memory";
import { dot } from "./filters";

/** values[t] += Σ taps · (the `order` values before t), for `count` points from `values` on. */
export function runRecursion(values: usize, count: i32, taps: usize, order: i32): void {
  for (let t = 0; t < count; t++) set(values, t, load<f64>(at(values, t)) + dot(taps, at(values, t - order), order));
}

/** target[t] = Σ taps · (the `order` values before t) */
export function predictEach(target: usize, values: usize, count: i32, taps: usize, order: i32): void {
  for (let t = 0; t < count; t++) set(target, t, dot(taps, at(values, t - order), order));
}
