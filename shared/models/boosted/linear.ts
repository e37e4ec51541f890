/** A robust ridge regression for each band of leads. It follows the trends and slopes that trees can only step along. */

import { kernelBase64 } from "../../generated/linear-kernel.js";
import { allocateIn, lazyKernel } from "../../numeric/wasm.js";
import { NormalEquations } from "../profile/normal-equations.js";
import { compact } from "../profile/profile.js";
import type { ExampleRows, TrainingRows } from "./examples.js";

/** kernels/linear/ describes each function. */
const kernel = lazyKernel<{
  workspace(bytes: number): number;
  boundTerms(rows: number, count: number, width: number, terms: number, largest: number, sizes: number): void;
  multiplyRows(rows: number, count: number, width: number, factors: number, out: number): void;
  sumProducts(rows: number, count: number, width: number, weights: number, weighted: number, out: number): void;
}>(kernelBase64);
const KERNEL_BLOCK_ROWS = 64;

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
  const { length: count } = rows;
  const terms = examples.linearFeatures + 1;
  const width = 8 * Math.ceil((terms + 1) / 8);
  const { boundTerms, multiplyRows, sumProducts, memory } = kernel();
  const at = allocateIn(kernel(), {
    rows: 4 * width * count,
    sizes: 8 * count,
    errors: 8 * count,
    factors: 4 * width,
    weighted: 4 * width * KERNEL_BLOCK_ROWS,
    products: 8 * width * width,
  });
  copyRows(examples, rows, width, new Float32Array(memory.buffer, at.rows, width * count).fill(0));
  boundTerms(at.rows, count, width, terms - 1, LARGEST_TERM, at.sizes);
  const [sizes, errors] = [at.sizes, at.errors].map((address) => new Float64Array(memory.buffer, address, count));
  const products = new Float64Array(memory.buffer, at.products, width * width);
  // A row's product with these is its error.
  const factors = new Float32Array(memory.buffer, at.factors, width).fill(0).fill(-1, terms, terms + 1);
  let weights: Float64Array = new Float64Array(terms);
  for (let round = 0; round < (squared ? 1 : ROUNDS); round++) {
    factors.set(weights);
    multiplyRows(at.rows, count, width, at.factors, at.errors);
    const total = weighErrors(errors, sizes, squared ? undefined : round);
    sumProducts(at.rows, count, width, at.errors, at.weighted, at.products);
    const equations = new NormalEquations(terms, 1);
    equations.addProducts((one, other) => products[Math.max(one, other) * width + Math.min(one, other)]);
    // Few rows for each term need more shrinking.
    weights = equations.solve(total * Math.max(RIDGE, terms / (10 * count + 1)) + 1e-6);
  }
  return Array.from(weights, compact);
}

/** Each row's terms, the constant and then the target. */
function copyRows(examples: TrainingRows, rows: readonly number[], width: number, out: Float32Array): void {
  const { values, features, linearFeatures, targets } = examples;
  for (let at = 0; at < rows.length; at++) {
    const first = rows[at] * features;
    out.set(values.subarray(first, first + linearFeatures), at * width);
    out[at * width + linearFeatures] = 1;
    out[at * width + linearFeatures + 1] = targets[rows[at]];
  }
}

/**
 * Replaces each row's error by its weight, and returns their sum. In a `round` of reweighting, that makes the squared
 * error an absolute one. `sizes` are the mean squares of the rows' terms.
 */
function weighErrors(errors: Float64Array, sizes: Float64Array, round: number | undefined): number {
  let total = 0;
  for (let row = 0; row < errors.length; row++) {
    const error = Math.abs(errors[row]);
    const size = sizes[row];
    const spread =
      round === undefined ? 1 : round === 0 ? 1 + size + (error * error) / 4 : Math.max(SMALL_RESIDUAL, error);
    errors[row] = 1 / (spread * (1 + LEVERAGE * size));
    total += errors[row];
  }
  return total;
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
