/** A trend is measured over at most this many recent points. */
const TREND_POINTS = 2000;
/** A point of the cycle that is missing for more cycles than this in a row no longer follows the level. */
const NEAR_CYCLES = 3;

export function positionsOfNaN(values: Float64Array): number[] {
  const positions: number[] = [];
  for (let at = 0; at < values.length; at++) if (Number.isNaN(values[at])) positions.push(at);
  return positions;
}

/**
 * Fills each NaN in place; at least one value must be present. A gap takes its shape from the same points of the cycles
 * around it, and its level from the values at its edges. A line plus a cycle is recovered exactly.
 */
export function fillGaps(values: Float64Array, seasons: readonly number[], missing = positionsOfNaN(values)): void {
  const usable = seasons.filter((season) => season > 1 && 2 * season <= values.length).sort((a, b) => a - b);
  const shapes = new Map<number, CycleShape>();
  const observed = values.slice();
  let hasNegative: boolean | undefined;
  const allows = (value: number): boolean => {
    if (value > 0) return true;
    hasNegative ??= observed.some((other) => other < 0);
    return hasNegative;
  };
  for (const from of missing) {
    if (!Number.isNaN(values[from])) continue;
    let to = from + 1;
    while (to < values.length && Number.isNaN(values[to])) to++;
    // The edges of a short gap already tell what kind of day it is; a long gap needs the longer cycle for that.
    const season = (to - from > usable[0] / 4 ? usable.at(-1) : usable[0]) ?? 1;
    const shape = shapes.get(season) ?? shapeOf(observed, missing, season, allows);
    shapes.set(season, shape);
    fillRun(values, from, to, shape);
  }
}

interface CycleShape {
  readonly season: number;
  /** The change from one cycle to the next. */
  readonly drift: number;
  /** The series with each point of the cycle interpolated by itself. */
  readonly values: Float64Array;
  /** For a point whose place in the cycle was long unobserved, how far away it last was and next is; 0 if never. */
  readonly distant: Map<number, readonly [before: number, after: number]>;
  /** Whether an estimate may stand: none goes to zero or below in a series that is never negative. */
  allows(value: number): boolean;
}

function shapeOf(
  observed: Float64Array,
  missing: readonly number[],
  season: number,
  allows: CycleShape["allows"],
): CycleShape {
  const shape = { season, drift: driftOf(observed, season), values: observed.slice(), distant: new Map(), allows };
  for (const at of missing) if (at < season || !Number.isNaN(shape.values[at - season])) interpolate(shape, at);
  // What is left is a point of the cycle that was never observed.
  const plain = { ...shape, season: 1, drift: 0, distant: new Map() };
  for (const at of missing) interpolate(plain, at);
  return shape;
}

/** The mean change over one cycle, or zero where it is within three standard errors of that. */
function driftOf(values: Float64Array, season: number): number {
  let count = 0;
  let sum = 0;
  let squares = 0;
  for (let at = Math.max(season, values.length - TREND_POINTS); at < values.length; at++) {
    const change = values[at] - values[at - season];
    if (Number.isNaN(change)) continue;
    count++;
    sum += change;
    squares += change * change;
  }
  const mean = sum / count;
  return count >= 2 && mean * mean * (count - 1) > 9 * (squares / count - mean * mean) ? mean : 0;
}

/** Fills the run of NaN that starts at `from`, a season apart: by a line between its ends, or by the drift from one. */
function interpolate({ values, season, drift, distant, allows }: CycleShape, from: number): void {
  const before = from - season;
  let after = from;
  while (after < values.length && Number.isNaN(values[after])) after += season;
  const known = before >= 0 ? before : after;
  if (known >= values.length) return;
  const isBetween = before >= 0 && after < values.length;
  const slope = isBetween ? (values[after] - values[before]) / (after - before) : drift / season;
  for (let at = from; at < after; at += season) {
    const value = values[known] + slope * (at - known);
    values[at] = allows(value) ? value : values[known];
    if (season > 1 && after - from > NEAR_CYCLES * season)
      distant.set(at, [before >= 0 ? before - at : 0, after < values.length ? after - at : 0]);
  }
}

function fillRun(values: Float64Array, from: number, to: number, shape: CycleShape): void {
  const left = deviationAt(shape, from - 1);
  const right = deviationAt(shape, to);
  const reach = Math.min(to - from, shape.season) + 1;
  for (let at = from; at < to; at++) {
    const beside = to - from < shape.season ? besideEdges(shape, at, from - 1, to) : undefined;
    if (beside !== undefined) {
      values[at] = beside;
      continue;
    }
    const usual = shape.values[at];
    const value = usual + left * Math.max(0, 1 - (at - from + 1) / reach) + right * Math.max(0, 1 - (to - at) / reach);
    values[at] = shape.allows(Math.min(value, usual)) ? value : usual;
  }
}

/**
 * A Saturday last seen years ago says nothing of today's level. So the point stands to the line between the edges of its
 * gap as it did then. Undefined where its own place in the cycle was seen lately.
 */
function besideEdges(
  { values, distant, allows }: CycleShape,
  at: number,
  left: number,
  right: number,
): number | undefined {
  const line = (shift: number): number => {
    const [from, to] = [values[left + shift] ?? values[right + shift], values[right + shift] ?? values[left + shift]];
    return from + ((to - from) * (at - left)) / (right - left);
  };
  const shifts = distant.get(at)?.filter((shift) => shift !== 0 && Number.isFinite(line(shift)));
  if (!shifts?.length) return undefined;
  const mean = (of: (shift: number) => number): number =>
    shifts.reduce((sum, shift) => sum + of(shift), 0) / shifts.length;
  const [own, edges] = [mean((shift) => values[at + shift]), mean(line)];
  const added = line(0) + own - edges;
  // What is below its neighbours keeps its share of them, and so its sign.
  const value = own >= 0 && own < edges && line(0) >= 0 ? (line(0) * own) / edges : added;
  return value === 0 || allows(value) ? value : own;
}

/** How far an observed value lies above what the neighbouring cycles suggest. */
function deviationAt({ values, season, drift }: CycleShape, at: number): number {
  if (season === 1 || at < 0 || at >= values.length) return 0;
  if (at < season) return values[at] - (values[at + season] - drift);
  if (at + season >= values.length) return values[at] - (values[at - season] + drift);
  return values[at] - (values[at - season] + values[at + season]) / 2;
}
