import { power } from "../../numeric/power.js";
import { meanOf } from "../../numeric/summaries.js";
import { NormalEquations } from "./normal-equations.js";
import type { FoldedTable } from "./table.js";
import { type Design, designOf, type Terms } from "./terms.js";

/** The half-lives, in rows, of the weights that a fit gives the past. */
export interface RollingOptions {
  readonly halfLife: number;
  /** The level that all slots share may follow the data faster than their shape does. */
  readonly levelHalfLife: number;
  /** Fits the changes from row to row, which keeps a wandering level out of the coefficients. Excludes a trend. */
  readonly differenced: boolean;
}

/** The regression as it stood after the first `end` rows. */
export interface Snapshot {
  readonly end: number;
  /** A line of slots for each term. */
  readonly coefficients: Float64Array;
  readonly levels: Float64Array;
}

/** Only settles terms, such as a rare holiday, that the rows so far do not show. */
const RIDGE = 1e-6;

/** The coefficients change slowly, so snapshots closer than this share of the rows so far reuse them. */
const REFIT_SHARE = 0.03;

/** Fits every slot in one pass over the rows, taking a snapshot at each of `ends` (ascending). */
export function rollRegression(
  table: FoldedTable,
  design: Design,
  options: RollingOptions,
  ends: readonly number[],
): Snapshot[] {
  return withLevels(table, design, options, rollShapes(table, design, options, ends));
}

export function fitAllRows(table: FoldedTable, terms: Terms, options: RollingOptions): Snapshot {
  return rollRegression(table, designOf(terms, table.rows), options, [table.rows.length])[0];
}

/** Everything of a snapshot that does not depend on the level's half-life. */
export interface ShapeFit {
  readonly end: number;
  readonly coefficients: Float64Array;
  /** The mean change per row, where changes were fitted. */
  readonly drift: number;
}

export function rollShapes(
  table: FoldedTable,
  design: Design,
  options: RollingOptions,
  ends: readonly number[],
): ShapeFit[] {
  const size = design.width * table.slots;
  const equations = new NormalEquations(design.width + 1, table.slots);
  let solution: Float64Array = new Float64Array(0);
  let fitted = 1;
  return ends.map((end, index) => {
    if (index === 0 || index === ends.length - 1 || end - fitted >= REFIT_SHARE * Math.min(end, 2 * options.halfLife)) {
      addRows(equations, table, design, options, fitted, end);
      solution = equations.solve(RIDGE);
      fitted = end;
    }
    const drift = options.differenced ? meanOf(solution.subarray(size)) : 0;
    return { end, coefficients: solution.subarray(0, size), drift };
  });
}

function addRows(
  equations: NormalEquations,
  table: FoldedTable,
  design: Design,
  options: RollingOptions,
  from: number,
  to: number,
): void {
  const { slots, weights, robustWeights } = table;
  const carried = options.differenced ? 1 : 0;
  const terms = new Float64Array(design.width + 1).fill(1);
  const values = new Float64Array(slots);
  const decay = power(0.5, 1 / options.halfLife);
  equations.discount(power(decay, to - from));
  for (let row = to - 1, recency = 1; row >= from; row--, recency *= decay) {
    difference(terms, design.values, row, design.width, carried);
    difference(values, table.values, row, slots, carried);
    // The ridge would pull on a large constant, so the values are taken about the first row.
    for (let slot = 0; slot < slots; slot++) values[slot] -= (1 - carried) * table.values[slot];
    equations.add(
      terms,
      values,
      recency * Math.min(weights[row], weights[row - carried]) * (robustWeights ? robustWeights[row] : 1),
    );
  }
}

export function withLevels(
  table: FoldedTable,
  design: Design,
  options: RollingOptions,
  shapes: readonly ShapeFit[],
): Snapshot[] {
  const { slots } = table;
  const slow = new ExponentialMeans(table, design, options.halfLife);
  const fast = new ExponentialMeans(table, design, options.levelHalfLife);
  return shapes.map(({ end, coefficients, drift }) => {
    const recent = fast.levelsAt(end, coefficients);
    if (slots === 1) return { end, coefficients, levels: recent };
    const levels = slow.levelsAt(end, coefficients);
    const shift = meanOf(recent) - meanOf(levels);
    // A drift must not pass for a ramp within each row.
    for (let slot = 0; slot < slots; slot++) levels[slot] += shift - drift * ((slot + 0.5) / slots - 0.5);
    return { end, coefficients, levels };
  });
}

function difference(target: Float64Array, source: Float64Array, row: number, width: number, share: number): void {
  for (let at = 0; at < width; at++) target[at] = source[row * width + at] - share * source[(row - 1) * width + at];
}

/** Exponentially weighted means of the terms and the values, from which the level under any coefficients follows. */
class ExponentialMeans {
  private readonly terms: Float64Array;
  private readonly values: Float64Array;
  private readonly decay: number;
  private weight = 0;
  private row = 0;

  constructor(
    private readonly table: FoldedTable,
    private readonly design: Design,
    halfLife: number,
  ) {
    this.terms = new Float64Array(design.width);
    this.values = new Float64Array(table.slots);
    this.decay = power(0.5, 1 / halfLife);
  }

  levelsAt(end: number, coefficients: Float64Array): Float64Array {
    const { terms, values, table, design } = this;
    for (; this.row < end; this.row++) {
      this.weight = this.decay * this.weight + table.weights[this.row];
      const gain = table.weights[this.row] / this.weight;
      approach(terms, design.values, this.row * terms.length, gain);
      approach(values, table.values, this.row * values.length, gain);
    }
    const levels = values.slice();
    for (let term = 0; term < terms.length; term++) {
      for (let slot = 0; slot < levels.length; slot++)
        levels[slot] -= terms[term] * coefficients[term * levels.length + slot];
    }
    return levels;
  }
}

function approach(means: Float64Array, source: Float64Array, from: number, gain: number): void {
  for (let at = 0; at < means.length; at++) means[at] += gain * (source[from + at] - means[at]);
}

/** The fitted value of one slot in one row of a design. */
export function valueAt(
  fit: Pick<Snapshot, "coefficients" | "levels">,
  design: Design,
  row: number,
  slot: number,
): number {
  const { coefficients, levels } = fit;
  const { width, values } = design;
  let sum = levels[slot];
  for (let term = 0; term < width; term++)
    sum += values[row * width + term] * coefficients[term * levels.length + slot];
  return sum;
}
