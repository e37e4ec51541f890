/** A robust ridge regression for each band of leads. It follows the trends and slopes that trees can only step along. */

import { dot, zeroBlock } from "../../numeric/block.js";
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

/** A missing feature counts as the level. Returns the terms' mean square. */
function readTerms({ values, features }: ExampleRows, row: number, terms: Float64Array): number {
  let squares = 0;
  for (let at = 0; at < terms.length - 1; at++) {
    const value = values[row * features + at];
    terms[at] = Math.abs(value) <= LARGEST_TERM ? value : Number.isNaN(value) ? 0 : Math.sign(value) * LARGEST_TERM;
    squares += terms[at] * terms[at];
  }
  return squares / (terms.length - 1);
}

function termsFor({ linearFeatures }: ExampleRows): Float64Array {
  return new Float64Array(linearFeatures + 1).fill(1);
}

/** Least absolute errors, nearly, by reweighted least squares. */
export function fitLinear(examples: TrainingRows, horizon: number): LinearModel {
  const bands = Array.from({ length: Math.min(horizon, BANDS) }, (): number[] => []);
  for (let row = 0; row < examples.rows; row++) {
    const rows = bands[bandOf(examples.leads[row], horizon)];
    if (rows.length < ROWS_PER_BAND) rows.push(row);
  }
  return { horizon, weights: bands.map((rows) => fitBand(examples, rows)) };
}

function fitBand(examples: TrainingRows, rows: readonly number[]): number[] {
  const terms = termsFor(examples);
  // Each row holds the terms and then the target, times the root of its weight.
  const weighted = zeroBlock(rows.length, terms.length + 1);
  let weights: Float64Array | undefined;
  for (let round = 0; round < ROUNDS; round++) {
    let total = 0;
    for (let at = 0, cell = 0; at < rows.length; at++) {
      const size = readTerms(examples, rows[at], terms);
      const target = examples.targets[rows[at]];
      const spread = weights
        ? Math.max(SMALL_RESIDUAL, Math.abs(target - dot(weights, terms)))
        : 1 + size + target ** 2 / 4;
      const root = 1 / Math.sqrt(spread * (1 + LEVERAGE * size));
      for (let term = 0; term < terms.length; term++) weighted.values[cell++] = root * terms[term];
      weighted.values[cell++] = root * target;
      total += root * root;
    }
    const products = dotProducts(columnsOf(weighted), columnsOf(weighted), { symmetric: true });
    const equations = new NormalEquations(terms.length, 1);
    equations.addProducts((term, column) => products.values[term * products.columns + column]);
    // Few rows for each term need more shrinking.
    weights = equations.solve(total * Math.max(RIDGE, terms.length / (10 * rows.length + 1)) + 1e-6);
  }
  return Array.from(weights as Float64Array, compact);
}

/** Writes its forecast into each row's last place. */
export function applyLinear({ horizon, weights }: LinearModel, examples: ExampleRows): Float32Array {
  const { rows, features, values, leads } = examples;
  const bands = weights.map((band) => Float64Array.from(band));
  const terms = termsFor(examples);
  const forecasts = new Float32Array(rows);
  for (let row = 0; row < rows; row++) {
    readTerms(examples, row, terms);
    forecasts[row] = dot(bands[bandOf(leads[row], horizon)], terms);
    values[(row + 1) * features - 1] = forecasts[row];
  }
  return forecasts;
}
