/** A robust ridge regression for each band of leads. It follows the trends and slopes that trees can only step along. */

import { type Block, zeroBlock } from "../../numeric/block.js";
import { columnsOf, dotProducts } from "../../numeric/product.js";
import { NormalEquations } from "../profile/normal-equations.js";
import { compact } from "../profile/profile.js";
import type { ExampleRows, TrainingRows } from "./examples.js";

/** Plain JSON. */
export interface LinearModel {
  /** The leads that the bands divide. Later ones use the last band. */
  readonly horizon: number;
  /** For each band, a weight for each linear feature, and then the constant. */
  readonly weights: readonly (readonly number[])[];
}

// Tuned on origins before the suite's test windows: see "How the constants were chosen" in docs/methods/boosted.md.
const BANDS = 4;
const ROWS_PER_BAND = 6000;
const ROUNDS = 2;
/** As a share of the rows' total weight. */
const RIDGE = 0.003;
/** Residuals smaller than this, in scales, weigh alike. */
const SMALL_RESIDUAL = 0.2;
/** Discounts rows whose features are large. */
const LEVERAGE = 0.05;
const LARGEST_TERM = 100;

/** Early leads differ most from each other, so the bands lie between equal and geometric. */
function bandOf(lead: number, horizon: number): number {
  const bands = Math.min(horizon, BANDS);
  return Math.min(bands - 1, Math.floor((bands * (Math.log(lead + 1) / Math.log(horizon + 1) + lead / horizon)) / 2));
}

/** The band of each lead up to the horizon. Any later one is in the last. */
function bandsUpTo(horizon: number): Uint8Array {
  return new Uint8Array(horizon + 1).map((_, lead) => bandOf(lead, horizon));
}

/** A missing feature counts as the level. */
function termOf(value: number): number {
  return Math.abs(value) <= LARGEST_TERM ? value : Number.isNaN(value) ? 0 : Math.sign(value) * LARGEST_TERM;
}

/** Least absolute errors, nearly, by reweighted least squares; or with `squared`, least squares, which aims at the mean. */
export function fitLinear(examples: TrainingRows, horizon: number, squared = false): LinearModel {
  const bands = Array.from({ length: Math.min(horizon, BANDS) }, (): number[] => []);
  const bandAt = bandsUpTo(horizon);
  for (let row = 0; row < examples.rows; row++) {
    const rows = bands[bandAt[examples.leads[row]]];
    if (rows.length < ROWS_PER_BAND) rows.push(row);
  }
  return { horizon, weights: bands.map((rows) => fitBand(examples, rows, squared)) };
}

function fitBand(examples: TrainingRows, rows: readonly number[], squared: boolean): number[] {
  const terms = examples.linearFeatures + 1;
  // Each row holds the terms, the constant and then the target.
  const [plain, weighted] = [zeroBlock(rows.length, terms + 1), zeroBlock(rows.length, terms + 1)];
  const sizes = Float64Array.from(rows, (row, at) => readRow(examples, row, plain.values, at * (terms + 1)));
  let weights: Float64Array | undefined;
  for (let round = 0; round < (squared ? 1 : ROUNDS); round++) {
    let total = 0;
    for (let at = 0; at < rows.length; at++)
      total += weighRow(plain, at, sizes[at], squared ? 1 : spreadOf(plain, at, sizes[at], weights), weighted.values);
    const products = dotProducts(columnsOf(weighted), columnsOf(weighted), { symmetric: true });
    const equations = new NormalEquations(terms, 1);
    equations.addProducts((term, column) => products.values[term * products.columns + column]);
    // Few rows for each term need more shrinking.
    weights = equations.solve(total * Math.max(RIDGE, terms / (10 * rows.length + 1)) + 1e-6);
  }
  return Array.from(weights as Float64Array, compact);
}

/** Returns the terms' mean square. */
function readRow(
  { values, features, linearFeatures, targets }: TrainingRows,
  row: number,
  out: Float64Array,
  at: number,
): number {
  let squares = 0;
  for (let feature = 0; feature < linearFeatures; feature++) {
    const term = termOf(values[row * features + feature]);
    out[at + feature] = term;
    squares += term * term;
  }
  out[at + linearFeatures] = 1;
  out[at + linearFeatures + 1] = targets[row];
  return squares / linearFeatures;
}

/** What a row's squared error is divided by, to make it an absolute one. */
function spreadOf({ values, columns }: Block, row: number, size: number, weights?: Float64Array): number {
  const first = row * columns;
  let error = values[first + columns - 1];
  if (!weights) return 1 + size + (error * error) / 4;
  for (let term = 0; term < weights.length; term++) error -= weights[term] * values[first + term];
  return Math.max(SMALL_RESIDUAL, Math.abs(error));
}

/** Writes a row times the root of its weight, and returns the weight. */
function weighRow({ values, columns }: Block, row: number, size: number, spread: number, out: Float64Array): number {
  const first = row * columns;
  const root = 1 / Math.sqrt(spread * (1 + LEVERAGE * size));
  for (let at = first; at < first + columns; at++) out[at] = root * values[at];
  return root * root;
}

const PACKED = new WeakMap<LinearModel, { bands: Float64Array[]; bandAt: Uint8Array }>();

/** Writes its forecast into each row's last place. */
export function applyLinear(model: LinearModel, { rows, features, values, leads }: ExampleRows): Float32Array {
  const { horizon, weights } = model;
  const packed = PACKED.get(model) ?? {
    bands: weights.map((band) => Float64Array.from(band)),
    bandAt: bandsUpTo(horizon),
  };
  PACKED.set(model, packed);
  const forecasts = new Float32Array(rows);
  for (let row = 0; row < rows; row++) {
    forecasts[row] = forecastOf(packed.bands[packed.bandAt[Math.min(leads[row], horizon)]], values, row * features);
    values[(row + 1) * features - 1] = forecasts[row];
  }
  return forecasts;
}

function forecastOf(weights: Float64Array, values: Float32Array, first: number): number {
  const terms = weights.length - 1;
  let sum = 0;
  for (let term = 0; term < terms; term++) sum += weights[term] * termOf(values[first + term]);
  return sum + weights[terms];
}
