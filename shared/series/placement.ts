/** Finds the step of strictly ascending times, and the position of each on its grid. */
import { DAY, HOUR, MEAN_MONTH, MINUTE, modulo, SECOND, WEEK } from "./calendar.js";
import { everyMonth, greatestDivisor, monthPatterns, openingPattern } from "./patterns.js";
import { advance, type EvenStep, type Step, stepsBetween } from "./step.js";

export interface Placement {
  readonly step: Step;
  /** The time of position 0. */
  readonly origin: number;
  /** Absent where row i is at position i. */
  readonly positions?: Float64Array;
  /** How many times were moved to the nearest point of the grid. */
  readonly moved?: number;
}

/** The times fit no grid. `step` is the usual one, and `strayRow` the first row that breaks it. */
export interface Misfit {
  readonly step: Step;
  readonly strayRow: number;
}

/** Below this many points, a series that is regular by itself may still follow the input's step. */
const FEW_POINTS = 8;
/** The share of a grid that rows must cover for it to be believed over another. */
const DENSE = 0.7;
/** Above this share there is no room for closed days or hours. */
const NEARLY_FULL = 0.97;
/** A time may be moved by this share of a step. */
export const JITTER = 0.25;
const ROUND_STEPS = [SECOND, MINUTE, HOUR].flatMap((unit) =>
  [1, 2, 3, 4, 5, 6, 10, 12, 15, 20, 30].map((n) => n * unit),
);

function lengthOf({ positions }: Placement, rows: number): number {
  return positions ? positions[rows - 1] + 1 : rows;
}

export function isDense(placement: Placement | Misfit, rows: number): placement is Placement {
  return "origin" in placement && rows >= DENSE * lengthOf(placement, rows);
}

/** `shared` is the step of the whole input. A series takes it if its own times say too little, and lie on it. */
export function placeTimes(times: Float64Array, unit: EvenStep["unit"], shared?: Step): Placement | Misfit {
  const rows = times.length;
  // Finding opening hours anew for each series is slow, and a series with few rows would find narrower ones.
  const scheduled = shared?.unit === "opening" ? placeOn(shared, times) : undefined;
  if (scheduled && isDense(scheduled, rows)) return scheduled;
  const own = rows > 1 ? ownPlacement(times, unit) : undefined;
  if (own && rows >= FEW_POINTS && isDense(own, rows)) return own;
  const borrowed = shared && placeOn(shared, times);
  if (!own) return borrowed ?? { step: { unit, size: unit === "count" ? 1 : DAY }, origin: times[0] };
  if (!borrowed) return own;
  return !borrowed.positions || rows === 2 || !isDense(own, rows) ? borrowed : own;
}

function ownPlacement(times: Float64Array, unit: EvenStep["unit"]): Placement | Misfit {
  const size = times[1] - times[0];
  const monthly = unit === "millisecond" && size >= 4 * WEEK ? everyMonth(times) : undefined;
  if (monthly) return { step: monthly, origin: times[0] };
  const nearlyEven = placeNearlyEven({ unit, size }, times);
  if (nearlyEven && (unit === "count" || size < 4 * WEEK)) return nearlyEven;
  const even = nearlyEven?.positions ? undefined : nearlyEven;

  const distances = new Float64Array(times.length - 1);
  let least = Number.POSITIVE_INFINITY;
  for (let at = 0; at < distances.length; at++) {
    distances[at] = times[at + 1] - times[at];
    if (distances[at] < least) least = distances[at];
  }
  const months = unit === "millisecond" && least >= 13 * DAY ? monthPatterns(times) : undefined;
  const calendar = (months?.sameDay && placeOn(months.sameDay, times)) ?? even;
  const other = months?.others
    .map((step) => placeOn(step, times))
    .find((found) => found && isDense(found, times.length));
  return calendar ?? other ?? unevenPlacement(times, unit, distances, least, months?.usualDay);
}

/** The first row from `from` on that is not `size` after the one before it, or else the number of rows. */
export function nextBreak(times: Float64Array, size: number, from: number): number {
  let row = from;
  while (row < times.length && times[row] - times[row - 1] === size) row++;
  return row;
}

/** The usual case, in one pass: an even step from which few rows or none are absent. */
function placeNearlyEven(step: EvenStep, times: Float64Array): Placement | undefined {
  const rows = times.length;
  const origin = times[0];
  if (NEARLY_FULL * ((times[rows - 1] - origin) / step.size + 1) > rows) return undefined;
  let isFull = true;
  for (let row = nextBreak(times, step.size, 2); row < rows; row = nextBreak(times, step.size, row + 1)) {
    if ((times[row] - times[row - 1]) % step.size !== 0) return undefined;
    isFull = false;
  }
  return isFull ? { step, origin } : { step, origin, positions: evenPositions(times, step.size) };
}

function evenPositions(times: Float64Array, size: number): Float64Array {
  const positions = new Float64Array(times.length);
  for (let row = 1; row < times.length; row++) positions[row] = Math.round((times[row] - times[0]) / size);
  return positions;
}

function unevenPlacement(
  times: Float64Array,
  unit: EvenStep["unit"],
  distances: Float64Array,
  least: number,
  usualDay: Step | undefined,
): Placement | Misfit {
  const rows = times.length;
  const finest = placeOn({ unit, size: least }, times) ?? placeOnDivisor(times, unit, distances);
  if (finest && rows >= NEARLY_FULL * lengthOf(finest, rows)) return finest;
  const median = distances.toSorted()[(distances.length - 1) >> 1];
  const opening = finest && unit === "millisecond" ? openingPattern(times, finest.step.size) : undefined;
  const scheduled = opening && placeOn(opening, times);
  // One stray row makes the finest grid finer, and most of it empty; the usual distance then explains nearly all rows.
  const usual = distances.filter((distance) => distance % median === 0).length / distances.length;
  const hasStrays = usual < 1 && usual >= 0.75 && rows >= FEW_POINTS;
  if (scheduled && (!hasStrays || rows >= 0.8 * lengthOf(scheduled, rows))) return scheduled;
  if (finest?.step.size === median) return finest;

  const step: EvenStep = { unit, size: unit === "count" ? countStep(times, median) : roundStep(median) };
  const nearly = (usualDay && snapToMonths(usualDay, times, median)) ?? snapTo(step, times);
  if (nearly) return nearly;
  const natural = finest && (finest.step.size === least || unit === "count" || finest.step.size % DAY === 0);
  if (natural && !hasStrays) return scheduled ?? finest;
  const strayRow = distances.findIndex((distance) => distance % median !== 0) + 1;
  return { step: usualDay && median >= 4 * WEEK ? usualDay : { unit, size: median }, strayRow };
}

function placeOnDivisor(times: Float64Array, unit: EvenStep["unit"], distances: Float64Array): Placement | undefined {
  return distances.every(Number.isInteger) ? placeOn({ unit, size: greatestDivisor(distances) }, times) : undefined;
}

/** Undefined unless every time lies exactly on the grid that starts at the first. */
export function placeOn(step: Step, times: Float64Array): Placement | undefined {
  const origin = times[0];
  const positions = new Float64Array(times.length);
  for (let row = 0; row < times.length; row++) {
    positions[row] = stepsBetween(step, origin, times[row]);
    if (advance(step, origin, positions[row]) !== times[row]) return undefined;
  }
  return positions[times.length - 1] === times.length - 1 ? { step, origin } : { step, origin, positions };
}

/** Times that are each a little off an even grid, as a logger's are. */
function snapTo(step: EvenStep, times: Float64Array): Placement | undefined {
  const { size } = step;
  const residual = (time: number, origin: number): number => modulo(time - origin + size / 2, size) - size / 2;
  const residuals = times.map((time) => residual(time, times[0])).sort();
  const centre = times[0] + residuals[residuals.length >> 1];
  const isRound = step.unit === "millisecond" && size <= DAY && Math.abs(residual(centre, 0)) <= size / 50;
  const origin = isRound ? centre - residual(centre, 0) : centre;
  if (times.some((time) => Math.abs(residual(time, origin)) > JITTER * size)) return undefined;
  return snapped(step, origin, times, step.unit === "count" ? size / 50 : 0);
}

function snapToMonths(step: Step, times: Float64Array, median: number): Placement | undefined {
  const isMonthly = Math.abs(median / (step.size * MEAN_MONTH) - 1) < 0.15;
  return isMonthly ? snapped(step, advance(step, times[0], 0), times, 0) : undefined;
}

/** Moves smaller than `rounding` come from how the times were printed, and are not counted. */
function snapped(step: Step, origin: number, times: Float64Array, rounding: number): Placement | undefined {
  const positions = times.map((time) => stepsBetween(step, origin, time));
  const moved = times.filter((time, row) => Math.abs(advance(step, origin, positions[row]) - time) > rounding).length;
  const placement = { step, origin, positions, moved };
  const distinct = positions.every((position, row) => (row === 0 ? position === 0 : position > positions[row - 1]));
  return distinct && (moved === 0 || times.length >= 5) && isDense(placement, times.length) ? placement : undefined;
}

function roundStep(distance: number): number {
  const candidates = [Math.round(distance / DAY) * DAY, ...ROUND_STEPS];
  const nearest = candidates.reduce((best, size) =>
    Math.abs(size - distance) < Math.abs(best - distance) ? size : best,
  );
  return Math.abs(nearest - distance) <= 0.1 * distance ? nearest : distance;
}

/** Fractional counts such as 1998.083 are rounded when printed, so their step comes from the whole span. */
function countStep(times: Float64Array, median: number): number {
  if (Number.isInteger(median)) return median;
  let steps = 0;
  for (let row = 1; row < times.length; row++) steps += Math.round((times[row] - times[row - 1]) / median);
  const size = (times[times.length - 1] - times[0]) / steps;
  const perUnit = Math.round(1 / size);
  return Math.abs(perUnit * size - 1) * steps < 0.02 ? 1 / perUnit : size;
}
