// These are plain loops because the engine does not inline a typed array's own methods, which cost ten times as much.

export function meanOf(values: ArrayLike<number>): number {
  let sum = 0;
  for (let at = 0; at < values.length; at++) sum += values[at];
  return sum / values.length;
}

/** Interpolates between the order statistics of `sorted`; `share` runs from 0 to 1. */
export function quantileOf(sorted: ArrayLike<number>, share: number): number {
  const rank = share * (sorted.length - 1);
  const below = Math.floor(rank);
  return sorted[below] + (rank - below) * (sorted[Math.ceil(rank)] - sorted[below]);
}

export function medianOf(values: Float64Array): number {
  return quantileOf(values.slice().sort(), 0.5);
}

/** The mean of |values[t] - values[t - lag]| from position `from` on. */
export function meanAbsoluteChange(values: Float64Array, lag: number, from: number = lag): number {
  let sum = 0;
  for (let at = from; at < values.length; at++) sum += Math.abs(values[at] - values[at - lag]);
  return sum / (values.length - from);
}

export interface ValueRange {
  readonly low: number;
  readonly high: number;
}

export function rangeOf(values: Float64Array): ValueRange {
  let low = Infinity;
  let high = -Infinity;
  for (let at = 0; at < values.length; at++) {
    if (values[at] < low) low = values[at];
    if (values[at] > high) high = values[at];
  }
  return { low, high };
}

export function zerosIn(values: Float64Array): number {
  let zeros = 0;
  for (let at = 0; at < values.length; at++) zeros += Number(values[at] === 0);
  return zeros;
}

export function hasNegative(values: Float64Array): boolean {
  for (let at = 0; at < values.length; at++) if (values[at] < 0) return true;
  return false;
}

export function areWhole(values: Float64Array): boolean {
  for (let at = 0; at < values.length; at++) if (!Number.isInteger(values[at])) return false;
  return true;
}

/** The value that sorting would put at `rank`, by Hoare's selection. It reorders `values`, which must hold no NaN. */
export function selected(values: Float64Array, rank: number): number {
  for (let low = 0, high = values.length - 1; low < high; ) {
    const pivot = values[(low + high) >> 1];
    let left = low;
    let right = high;
    while (left <= right) {
      while (values[left] < pivot) left++;
      while (values[right] > pivot) right--;
      if (left > right) break;
      const moved = values[left];
      values[left++] = values[right];
      values[right--] = moved;
    }
    if (rank > right) low = left;
    if (rank < left) high = right;
  }
  return values[rank];
}

/** The positions below `count` that pass a test. */
export function positionsWhere(count: number, passes: (position: number) => boolean): Int32Array {
  const positions = new Int32Array(count);
  let found = 0;
  for (let at = 0; at < count; at++) if (passes(at)) positions[found++] = at;
  return positions.subarray(0, found);
}
