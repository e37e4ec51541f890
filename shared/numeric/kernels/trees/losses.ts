// The sizes of residuals, which are floats.

export function sumOfSizes(residuals: usize, rows: usize, squared: bool): f64 {
  let sum: f64 = 0;
  for (const end = residuals + 4 * rows; residuals < end; residuals += 4) {
    const size = abs(load<f32>(residuals)) as f64;
    sum += squared ? size * size : size;
  }
  return sum;
}

export function largestSize(residuals: usize, rows: usize): f32 {
  let largest: f32 = 0;
  for (const end = residuals + 4 * rows; residuals < end; residuals += 4) {
    if (abs(load<f32>(residuals)) > largest) largest = abs(load<f32>(residuals));
  }
  return largest;
}
