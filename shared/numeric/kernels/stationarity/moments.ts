import { get } from "../common/memory";

export function meanOf(values: usize, length: i32): f64 {
  let sum: f64 = 0;
  for (let t = 0; t < length; t++) sum += get(values, t);
  return sum / length;
}

export function varianceOf(values: usize, length: i32): f64 {
  const mean = meanOf(values, length);
  let sum: f64 = 0;
  for (let t = 0; t < length; t++) sum += (get(values, t) - mean) * (get(values, t) - mean);
  return sum / length;
}
