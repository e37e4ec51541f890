// Kernels work on raw addresses of doubles, so nothing is allocated or bounds-checked while they run.

/** Element `index` of the array of doubles at `array`. */
export function get(array: usize, index: i32): f64 {
  return load<f64>(array + ((index as usize) << 3));
}

export function set(array: usize, index: i32, value: f64): void {
  store<f64>(array + ((index as usize) << 3), value);
}

/** The address of element `index`; a negative index looks back. */
export function at(array: usize, index: i32): usize {
  return array + ((index as usize) << 3);
}

/** Grows memory to hold `bytes` of working space, and returns where that space starts (aligned for SIMD). */
export function reserve(bytes: usize): usize {
  const start = (__heap_base + 63) & ~63;
  const missingPages = (((start + bytes) >> 16) as i32) + 1 - memory.size();
  if (missingPages > 0 && memory.grow(missingPages) < 0) unreachable();
  return start;
}
