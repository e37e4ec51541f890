// Arithmetic on T = v128 (two doubles at once) or T = f64, so that each formula is written once for both.
import { at } from "../common/memory";

function laneCount<T>(): i32 {
  return (sizeof<T>() >> 3) as i32;
}

function fill<T>(value: f64): T {
  if (isVector<T>()) return f64x2.splat(value) as T;
  else return value as T;
}

/** Elements from `index` on. */
function adjacent<T>(array: usize, index: i32): T {
  return load<T>(at(array, index));
}

/** Element `first` and, if there is a lane for it, element `second`. */
function gather<T>(array: usize, first: i32, second: i32): T {
  if (isVector<T>()) return v128.load64_lane(at(array, second), v128.load64_zero(at(array, first)), 1) as T;
  else return load<T>(at(array, first));
}

function pair<T>(first: i32, second: i32): T {
  if (isVector<T>()) return f64x2.convert_low_i32x4_s(i32x4.replace_lane(i32x4.splat(first), 1, second)) as T;
  else return first as f64 as T;
}

function add<T>(a: T, b: T): T {
  if (isVector<T>()) return f64x2.add(a as v128, b as v128) as T;
  else return ((a as f64) + (b as f64)) as T;
}

function sub<T>(a: T, b: T): T {
  if (isVector<T>()) return f64x2.sub(a as v128, b as v128) as T;
  else return ((a as f64) - (b as f64)) as T;
}

function mul<T>(a: T, b: T): T {
  if (isVector<T>()) return f64x2.mul(a as v128, b as v128) as T;
  else return ((a as f64) * (b as f64)) as T;
}

function div<T>(a: T, b: T): T {
  if (isVector<T>()) return f64x2.div(a as v128, b as v128) as T;
  else return ((a as f64) / (b as f64)) as T;
}

function magnitude<T>(a: T): T {
  if (isVector<T>()) return f64x2.abs(a as v128) as T;
  else return abs(a as f64) as T;
}

function lesser<T>(a: T, b: T): T {
  if (isVector<T>()) return f64x2.pmin(a as v128, b as v128) as T;
  else return ((b as f64) < (a as f64) ? b : a) as T;
}

function greater<T>(a: T, b: T): T {
  if (isVector<T>()) return f64x2.pmax(a as v128, b as v128) as T;
  else return ((a as f64) < (b as f64) ? b : a) as T;
}

function root<T>(a: T): T {
  if (isVector<T>()) return f64x2.sqrt(a as v128) as T;
  else return sqrt(a as f64) as T;
}

/** `value` in the lanes where `test` is above 0, and 0 in the others. */
function where<T>(test: T, value: T): T {
  if (isVector<T>()) return v128.and(f64x2.gt(test as v128, f64x2.splat(0)), value as v128) as T;
  else return ((test as f64) > 0 ? (value as f64) : 0) as T;
}

/** A bit for each lane in which a > b. */
function above<T>(a: T, b: T): i32 {
  if (isVector<T>()) return i64x2.bitmask(f64x2.gt(a as v128, b as v128));
  else return ((a as f64) > (b as f64)) as i32;
}

// Exported in a list, because the compiler warns of v128 in a function declared with `export`.
export { above, add, adjacent, div, fill, gather, greater, laneCount, lesser, magnitude, mul, pair, root, sub, where };
