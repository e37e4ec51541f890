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
