// Arithmetic on a "pack": two doubles (v128), or one (f64) in the scalar build. Branches on the type fold away.

export function plus<T>(a: T, b: T): T {
  if (isVector<T>()) return f64x2.add(a, b);
  else return a + b;
}

export function minus<T>(a: T, b: T): T {
  if (isVector<T>()) return f64x2.sub(a, b);
  else return a - b;
}

export function times<T>(a: T, b: T): T {
  if (isVector<T>()) return f64x2.mul(a, b);
  else return a * b;
}

export function splat<T>(value: f64): T {
  if (isVector<T>()) return f64x2.splat(value);
  else return value;
}

export function total<T>(pack: T): f64 {
  if (isVector<T>()) return f64x2.extract_lane(pack, 0) + f64x2.extract_lane(pack, 1);
  else return pack;
}

/** Element `index` of an array of pairs. The exact likelihood runs two models at once, one in each lane. */
export function getPair(array: usize, index: i32): v128 {
  return v128.load(array + ((index as usize) << 4));
}

export function setPair(array: usize, index: i32, value: v128): void {
  v128.store(array + ((index as usize) << 4), value);
}

export function pairOf(first: f64, second: f64): v128 {
  return f64x2.replace_lane(f64x2.splat(first), 1, second);
}

export function laneOf(pair: v128, lane: i32): f64 {
  return lane === 0 ? f64x2.extract_lane(pair, 0) : f64x2.extract_lane(pair, 1);
}
