// One series at one origin, as the features read it. models/boosted/features.ts sets all of this.
import { get } from "../common/memory";

export class Context {
  /** See Design. `brief` is a quarter of the first season or so, and `cycle` the whole of it, within the window. */
  window: i32 = 0;
  reach: i32 = 0;
  season: i32 = 0;
  brief: i32 = 0;
  cycle: i32 = 0;
  /** The addresses of a Track's arrays of doubles. */
  values: usize = 0;
  sums: usize = 0;
  changes: usize = 0;
  seasonalChanges: usize = 0;
  zeros: usize = 0;
  lastNonzero: usize = 0;
  /** The number of points known, and the first position that may be read. */
  origin: i32 = 0;
  from: i32 = 0;
  level: f64 = 0;
  scale: f64 = 0;
  unit: f64 = 0;
  /** Where the next feature goes. */
  out: usize = 0;
}

export const now = changetype<Context>(memory.data(offsetof<Context>(), 8));

export function put(feature: f64): void {
  store<f32>(now.out, feature as f32);
  now.out += 4;
}

/** Over the `count` points before `end`, or as many as there are once the first `skip` are left out. */
export function mean(sums: usize, end: i32, count: i32, skip: i32 = 0): f64 {
  const start = max(now.from + skip, end - count);
  return end > start ? (get(sums, end) - get(sums, start)) / ((end - start) as f64) : NaN;
}

export function value(position: i32): f64 {
  return position >= now.from ? (get(now.values, position) - now.level) * now.unit : NaN;
}

export function meanValue(end: i32, count: i32): f64 {
  return (mean(now.sums, end, count) - now.level) * now.unit;
}

/** How far back the latest known point lies that has the target's phase. */
export function wholeCycles(lead: i32, period: i32): i32 {
  return (lead / period + 1) * period;
}

/** Tuned with the trees. A Design's reach allows for so many cycles. */
export const CYCLES = 8;
export const RECENT_CYCLES = 4;
export const MOST_GROWTH: f64 = 3;
