import type { Packed } from "./charts.js";

/**
 * At most `budget` positions (4 or more) of `values`, from `from` up to `to`, that draw like all of them: the two ends,
 * and the lowest and highest point of each bucket between. No spike is lost.
 */
export function thin(values: Float64Array, budget: number, from = 0, to: number = values.length): number[] {
  const kept: number[] = [];
  if (to - from <= budget) {
    for (let position = from; position < to; position++) kept.push(position);
    return kept;
  }
  const width = Math.ceil((to - from - 2) / Math.floor((budget - 2) / 2));
  kept.push(from);
  for (let start = from + 1; start < to - 1; start += width) {
    keepExtremes(values, start, Math.min(start + width, to - 1), kept);
  }
  kept.push(to - 1);
  return kept;
}

function keepExtremes(values: Float64Array, start: number, end: number, kept: number[]): void {
  let low = start;
  while (low < end - 1 && Number.isNaN(values[low])) low++;
  let high = low;
  for (let position = low + 1; position < end; position++) {
    const value = values[position];
    if (value < values[low]) low = position;
    else if (value > values[high]) high = position;
  }
  kept.push(Math.min(low, high));
  if (low !== high) kept.push(Math.max(low, high));
}

/** The positions in any of the lists, in order. */
export function union(lists: readonly (readonly number[])[]): number[] {
  return [...new Set(lists.flat())].sort((a, b) => a - b);
}

export function pack(values: Float64Array): Packed {
  return Buffer.from(values.buffer, values.byteOffset, values.byteLength).toString("base64");
}

/** Packs `values[position - offset]` for each position; one that is out of range gives a gap. */
export function packAt(values: Float64Array, positions: readonly number[], offset = 0): Packed {
  const picked = new Float64Array(positions.length);
  for (let index = 0; index < positions.length; index++) {
    const value = values[positions[index] - offset];
    // NaN has many bit patterns, and the page must be the same bytes everywhere.
    picked[index] = Number.isFinite(value) ? value : Number.NaN;
  }
  return pack(picked);
}
