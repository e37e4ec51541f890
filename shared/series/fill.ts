/**
 * Fills each NaN in place; at least one value must be present. A gap takes its shape from the same points of the cycles
 * around it, and its level from the values at its edges. A line plus a cycle is recovered exactly.
 */
export function fillGaps(values: Float64Array, seasons: readonly number[]): void {
  const usable = seasons.filter((season) => season > 1 && 2 * season <= values.length).sort((a, b) => a - b);
  const shapes = new Map<number, Shape>();
  const observed = values.slice();
  const canBeNegative = observed.some((value) => value < 0);
  for (let from = 0; from < values.length; from++) {
    if (!Number.isNaN(values[from])) continue;
    let to = from + 1;
    while (to < values.length && Number.isNaN(values[to])) to++;
    // The edges of a short gap already tell what kind of day it is; a long gap needs the longer cycle for that.
    const season = (to - from > usable[0] / 4 ? usable.at(-1) : usable[0]) ?? 1;
    const shape = shapes.get(season) ?? shapeOf(observed, season, canBeNegative);
    shapes.set(season, shape);
    fillRun(values, from, to, shape, canBeNegative);
    from = to;
  }
}

interface Shape {
  readonly season: number;
  /** The change from one cycle to the next. */
  readonly drift: number;
  /** The series with each point of the cycle interpolated by itself. */
  readonly values: Float64Array;
}

function shapeOf(observed: Float64Array, season: number, canBeNegative: boolean): Shape {
  const values = observed.slice();
  const drift = driftOf(observed, season);
  let complete = true;
  for (let phase = 0; phase < season; phase++)
    complete = interpolate(values, phase, season, drift, canBeNegative) && complete;
  if (!complete) interpolate(values, 0, 1, 0, canBeNegative);
  return { season, drift, values };
}

/** The mean change over one cycle, or zero where it is within three standard errors of that. */
function driftOf(values: Float64Array, season: number): number {
  let count = 0;
  let sum = 0;
  let squares = 0;
  for (let at = season; at < values.length; at++) {
    const change = values[at] - values[at - season];
    if (Number.isNaN(change)) continue;
    count++;
    sum += change;
    squares += change * change;
  }
  const mean = sum / count;
  return count >= 2 && mean * mean * (count - 1) > 9 * (squares / count - mean * mean) ? mean : 0;
}

/** Draws lines through every `stride`-th value, continued by `drift` at the ends. False if there is no such value. */
function interpolate(
  values: Float64Array,
  first: number,
  stride: number,
  drift: number,
  canBeNegative: boolean,
): boolean {
  const extend = (known: number, at: number): number => {
    const value = values[known] + (drift * (at - known)) / stride;
    return value > 0 || canBeNegative ? value : values[known];
  };
  let known = -1;
  for (let at = first; at < values.length; at += stride) {
    if (Number.isNaN(values[at])) continue;
    for (let gap = known < 0 ? first : known + stride; gap < at; gap += stride) {
      values[gap] =
        known < 0 ? extend(at, gap) : values[known] + ((values[at] - values[known]) * (gap - known)) / (at - known);
    }
    known = at;
  }
  if (known < 0) return false;
  for (let gap = known + stride; gap < values.length; gap += stride) values[gap] = extend(known, gap);
  return true;
}

function fillRun(values: Float64Array, from: number, to: number, shape: Shape, canBeNegative: boolean): void {
  const left = surpriseAt(shape, from - 1);
  const right = surpriseAt(shape, to);
  const reach = Math.min(to - from, shape.season) + 1;
  for (let at = from; at < to; at++) {
    const level = left * Math.max(0, 1 - (at - from + 1) / reach) + right * Math.max(0, 1 - (to - at) / reach);
    const value = shape.values[at] + level;
    const crossesZero = !canBeNegative && (value <= 0 || shape.values[at] === 0);
    values[at] = crossesZero ? shape.values[at] : value;
  }
}

/** How far an observed value lies above what the neighbouring cycles suggest. */
function surpriseAt({ values, season, drift }: Shape, at: number): number {
  if (season === 1 || at < 0 || at >= values.length) return 0;
  if (at < season) return values[at] - (values[at + season] - drift);
  if (at + season >= values.length) return values[at] - (values[at - season] + drift);
  return values[at] - (values[at - season] + values[at + season]) / 2;
}
