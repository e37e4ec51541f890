// Where a polynomial's roots lie, without finding them.
import { at, get, set } from "../common/memory";
import { MAX_PARAMETERS, maTaps, p, period, q, seasonalArTaps, seasonalMaTaps, seasonalP, seasonalQ } from "./problem";

/** Past this season the margin on a seasonal factor stops growing: 1.01^168 would hold its coefficient under 0.19. */
const LONGEST_MARGIN_SEASON = 24;
const MAX_FACTOR = 25;

const copy = memory.data(MAX_PARAMETERS * 8, 16);
const system = memory.data(MAX_FACTOR * (MAX_FACTOR + 1) * 8, 16);

/** Whether all roots of 1 + Σ taps[j-1] z^j lie beyond `radius`, by Levinson's step-down. `work` holds `count` doubles. */
export function rootsBeyond(taps: usize, count: i32, radius: f64, work: usize): bool {
  let power: f64 = 1;
  for (let j = 0; j < count; j++) {
    power *= radius;
    set(work, j, get(taps, j) * power);
  }
  for (let order = count - 1; order >= 0; order--) {
    const reflection = get(work, order);
    if (!(abs(reflection) < 1)) return false;
    const scale = 1 / (1 - reflection * reflection);
    for (let i = 0, j = order - 1; i <= j; i++, j--) {
      const low = get(work, i);
      const high = get(work, j);
      set(work, i, (low - reflection * high) * scale);
      set(work, j, (high - reflection * low) * scale);
    }
  }
  return true;
}

function seasonalRootsBeyond(taps: usize, count: i32, radius: f64): bool {
  return count === 0 || rootsBeyond(taps, count, Math.pow(radius, min(period, LONGEST_MARGIN_SEASON)), copy);
}

export function arRootsBeyond(vector: usize, radius: f64): bool {
  return rootsBeyond(vector, p, radius, copy) && seasonalRootsBeyond(seasonalArTaps(vector), seasonalP, radius);
}

export function maRootsBeyond(vector: usize, radius: f64): bool {
  return rootsBeyond(maTaps(vector), q, radius, copy) && seasonalMaRootsBeyond(vector, radius);
}

export function seasonalMaRootsBeyond(vector: usize, radius: f64): bool {
  return seasonalRootsBeyond(seasonalMaTaps(vector), seasonalQ, radius);
}

/** Moves a factor's roots outward, by a tenth at a time, until they are outside the unit circle. */
export function shrinkUntilStable(taps: usize, count: i32): void {
  for (let round = 0; round < 50 && !rootsBeyond(taps, count, 1.0001, copy); round++) {
    let power: f64 = 1;
    for (let j = 0; j < count; j++) {
      power *= 0.9;
      set(taps, j, get(taps, j) * power);
    }
  }
}

/**
 * Reflects an MA factor's roots out of the unit circle, which leaves the exact likelihood as it was. This is
 * Wilson's (1969) Newton iteration for the invertible polynomial with the same autocovariances.
 */
export function makeInvertible(taps: usize, count: i32): bool {
  if (rootsBeyond(taps, count, 1, copy)) return false;
  const size = count + 1;
  const wanted = at(copy, MAX_FACTOR);
  const factor = copy;
  set(factor, 0, 1);
  memory.copy(at(factor, 1), taps, count << 3);
  for (let k = 0; k < size; k++) set(wanted, k, autocovariance(factor, size, k));
  memory.fill(factor, 0, size << 3);
  set(factor, 0, Math.sqrt(get(wanted, 0)));
  // With a root on the circle each round only halves the error.
  for (let round = 0; round < 24; round++) {
    for (let k = 0; k < size; k++) {
      const row = at(system, k * (size + 1));
      for (let j = 0; j < size; j++)
        set(row, j, (j + k < size ? get(factor, j + k) : 0) + (j >= k ? get(factor, j - k) : 0));
      set(row, size, get(wanted, k) + autocovariance(factor, size, k));
    }
    solve(size, factor);
  }
  for (let j = 0; j < count; j++) set(taps, j, get(factor, j + 1) / get(factor, 0));
  return true;
}

function autocovariance(factor: usize, size: i32, lag: i32): f64 {
  let sum: f64 = 0;
  for (let j = lag; j < size; j++) sum += get(factor, j) * get(factor, j - lag);
  return sum;
}

/** Gauss-Jordan elimination on `system`, whose last column is the right-hand side. */
function solve(size: i32, solution: usize): void {
  const width = size + 1;
  for (let k = 0; k < size; k++) {
    let pivot = k;
    for (let i = k + 1; i < size; i++)
      if (abs(get(system, i * width + k)) > abs(get(system, pivot * width + k))) pivot = i;
    for (let j = k; j < width; j++) {
      const held = get(system, k * width + j);
      set(system, k * width + j, get(system, pivot * width + j));
      set(system, pivot * width + j, held);
    }
    for (let i = 0; i < size; i++) {
      if (i === k) continue;
      const ratio = get(system, i * width + k) / get(system, k * width + k);
      for (let j = k; j < width; j++)
        set(system, i * width + j, get(system, i * width + j) - ratio * get(system, k * width + j));
    }
  }
  for (let k = 0; k < size; k++) set(solution, k, get(system, k * width + size) / get(system, k * width + k));
}
