// The two series, and the diagonal being searched: a run of pairs (x, y) at one lag, with positions counted from 0.
import { at, get, reserve, set } from "../common/memory";

/** The relative error of one rounding. */
export const ROUNDING: f64 = 1.1102230246251565e-16;
/** Loops over lanes may read or write this many elements past an array's end. */
const PADDING: i32 = 8;

let used: usize = 0;

export function releaseMemory(): void {
  used = 0;
}

export function allocate(bytes: usize): usize {
  const offset = used;
  used = (used + bytes + 63) & ~63;
  return reserve(used) + offset;
}

export function allocateDoubles(count: i32): usize {
  return allocate(((count + PADDING) as usize) << 3);
}

export class PreparedSeries {
  count: i32 = 0;
  /** Scaled by a power of two, which changes no correlation, so that products neither overflow nor vanish. */
  values: usize = 0;
  /** The values less their mean, with 0 for NaN. */
  centred: usize = 0;
  /** Running totals of `centred`, and of its squares. */
  sums: usize = 0;
  squares: usize = 0;
  /** For each position, the next one with another value (i32). */
  nextChange: usize = 0;
  /** The largest centred value, in magnitude. */
  peak: f64 = 0;

  allocate(count: i32): void {
    this.count = count;
    this.values = allocateDoubles(count);
    this.centred = allocateDoubles(count);
    this.sums = allocateDoubles(count);
    this.squares = allocateDoubles(count);
    this.nextChange = allocate((count as usize) << 2);
  }

  /** Fills the other arrays once `values` is written. */
  prepare(): void {
    this.accumulate(this.rescale());
    let change = this.count;
    for (let index = this.count - 1; index >= 0; index--) {
      if (get(this.values, index) !== get(this.values, index + 1)) change = index + 1;
      store<i32>(this.nextChange + ((index as usize) << 2), change);
    }
  }

  isFlat(from: i32, to: i32): bool {
    return load<i32>(this.nextChange + ((from as usize) << 2)) >= to;
  }

  /** Brings the largest value near 2^100, and returns the mean. */
  private rescale(): f64 {
    let largest: f64 = 0;
    for (let index = 0; index < this.count; index++) {
      if (abs(get(this.values, index)) > largest) largest = abs(get(this.values, index));
    }
    const exponent = ((reinterpret<u64>(largest) >> 52) as i32) - 1023;
    const factor = reinterpret<f64>(((min(100 - exponent, 1023) + 1023) as u64) << 52);
    let total: f64 = 0;
    let present = 0;
    for (let index = 0; index < this.count; index++) {
      const value = get(this.values, index) * factor;
      set(this.values, index, value);
      if (isNaN(value)) continue;
      total += value;
      present++;
    }
    return total / (max(present, 1) as f64);
  }

  private accumulate(mean: f64): void {
    let sum: f64 = 0;
    let squares: f64 = 0;
    let peak: f64 = 0;
    for (let index = 0; index <= this.count; index++) {
      set(this.sums, index, sum);
      set(this.squares, index, squares);
      const value = get(this.values, index);
      const centred = index === this.count || isNaN(value) ? 0 : value - mean;
      set(this.centred, index, centred);
      sum += centred;
      squares += centred * centred;
      if (abs(centred) > peak) peak = abs(centred);
    }
    this.peak = peak;
  }
}

// Static, because `new` would take memory that `reserve` hands out.
export const seriesA = changetype<PreparedSeries>(memory.data(offsetof<PreparedSeries>() as i32));
export const seriesB = changetype<PreparedSeries>(memory.data(offsetof<PreparedSeries>() as i32));

/** Where the diagonal starts in each series, and its number of points. */
export let aOffset: i32 = 0;
export let bOffset: i32 = 0;
export let points: i32 = 0;
/** 1 to look for positive correlations, -1 for negative ones. */
export let sign: f64 = 1;
export let minLength: i32 = 0;
export let maxLength: i32 = 0;

export function setDiagonal(aStart: i32, bStart: i32, count: i32): void {
  aOffset = aStart;
  bOffset = bStart;
  points = count;
}

export function setLengths(shortest: i32, longest: i32): void {
  minLength = shortest;
  maxLength = longest;
}

export function setSign(wanted: f64): void {
  sign = wanted;
}

export function xValues(): usize {
  return at(seriesA.values, aOffset);
}

export function yValues(): usize {
  return at(seriesB.values, bOffset);
}

export function isFlatX(start: i32, end: i32): bool {
  return seriesA.isFlat(aOffset + start, aOffset + end);
}

export function isFlatY(start: i32, end: i32): bool {
  return seriesB.isFlat(bOffset + start, bOffset + end);
}
