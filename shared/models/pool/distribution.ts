/**
 * A forecast's distribution, from held-out errors in units of their predicted size. Their shape depends on how many
 * sizes the forecast stands above zero: a slow seller's errors pile up where it sells nothing.
 */

import { normalHalfWidth, normalQuantile } from "../../numeric/normal.js";
import { power } from "../../numeric/power.js";
import { meanOf, quantileOf } from "../../numeric/summaries.js";
import type { Floored } from "../auto/sign.js";
import type { Forecast } from "../model.js";
import { NormalEquations } from "../profile/normal-equations.js";
import { compact } from "../profile/profile.js";
import type { HeldForecast, Holdout } from "./holdout.js";
import { widthOf } from "./width.js";

/** Plain JSON. */
export interface Spread {
  /** Sizes are multiplied by the lead, counted from 1, to this power. */
  readonly growth: number;
  /** In ascending order of height. Between two of them, a forecast gets a mixture. */
  readonly shapes: readonly Shape[];
}

interface Shape {
  /** See heightOf. */
  readonly height: number;
  /** At each of PROBABILITIES. */
  readonly quantiles: readonly number[];
  readonly mean: number;
}

const TAIL = [0.005, 0.025, 0.05, 0.1, 0.2, 0.3, 0.4];
const PROBABILITIES = [...TAIL, 0.5, ...TAIL.map((share) => 1 - share).reverse()];
// Tuned on origins before the suite's test windows: see "How the constants were chosen" in docs/methods/boosted.md.
/** From this many sizes above zero, the floor no longer shapes the errors. */
const CLEAR_HEIGHT = 12;
const MOST_SHAPES = 8;
const ROWS_PER_SHAPE = 600;
/** The number of independent errors beyond a quantile at which it counts as much as the logistic law's. */
const ENOUGH_FOR_SHAPE = 3;
/** A shape with fewer zeros than this is centred: what bias the holdout shows is of its own time, and would not recur. */
const FEW_ZEROS = 0.05;
/** Each tail takes this share of its shape from the other. */
const MIRRORED = 0.25;

function heightOf(centre: number, size: number, { nonnegative }: Floored): number {
  return Math.log1p(nonnegative ? Math.min(CLEAR_HEIGHT, Math.max(0, centre) / size) : CLEAR_HEIGHT);
}

interface HeldError {
  readonly error: number;
  readonly size: number;
  readonly height: number;
  readonly isZero: boolean;
}

/** `windows` is the number of independent ones. With `isMean` the centres are means already, and stay as they are. */
export function fitSpread(
  holdout: Holdout,
  forecast: HeldForecast,
  supports: readonly Floored[],
  windows: number,
  isMean: boolean,
): Spread {
  const growth = growthOf(holdout, forecast);
  const errors: HeldError[] = [];
  for (const { series, row: first, steps } of holdout.windows) {
    const support = supports[series];
    for (let lead = 0; lead < steps; lead++) {
      const [actual, size] = [holdout.actual[first + lead], forecast.sizes[first + lead] * power(lead + 1, growth)];
      const centre = support.nonnegative ? Math.max(0, forecast.centres[first + lead]) : forecast.centres[first + lead];
      const error = (actual - centre) / size;
      if (Number.isFinite(error))
        errors.push({ error, size, height: heightOf(centre, size, support), isZero: actual === 0 });
    }
  }
  errors.sort((a, b) => a.height - b.height);
  // The steps of a window are far from independent, but neither are they one error.
  const worth = (windows * Math.sqrt(holdout.horizon)) / errors.length;
  const share = Math.max(ROWS_PER_SHAPE, errors.length / MOST_SHAPES);
  const width = widthOf(holdout, forecast, windows);
  const shapes: Shape[] = [];
  for (let from = 0, to = 0; from < errors.length; from = to) {
    to = errors.length - from < 1.5 * share ? errors.length : Math.ceil(from + share);
    while (errors[to]?.height === errors[to - 1].height) to++;
    shapes.push(shapeOf(errors.slice(from, to), worth * (to - from), width));
  }
  return { growth, shapes: isMean ? shapes.map((shape) => ({ ...shape, mean: 0 })) : shapes };
}

/** The slope of the log of the errors' root against the log of the lead. */
function growthOf({ windows, actual, horizon }: Holdout, { centres, sizes }: HeldForecast): number {
  const bands = Array.from({ length: Math.floor(Math.log2(horizon)) + 1 }, () => ({ roots: 0, leads: 0, count: 0 }));
  for (const { row, steps } of windows) {
    for (let lead = 0; lead < steps; lead++) {
      const root = Math.sqrt(Math.abs(actual[row + lead] - centres[row + lead]) / sizes[row + lead]);
      if (!Number.isFinite(root)) continue;
      const band = bands[Math.floor(Math.log2(lead + 1))];
      band.roots += root;
      band.leads += Math.log(lead + 1);
      band.count++;
    }
  }
  const equations = new NormalEquations(2, 1);
  for (const { roots, leads, count } of bands) {
    if (roots > 0)
      equations.add(Float64Array.of(1, leads / count), Float64Array.of(2 * Math.log(roots / count)), count);
  }
  return compact(Math.max(-0.2, Math.min(0.5, equations.solve(0)[1])));
}

function shapeOf(group: readonly HeldError[], independent: number, width: number): Shape {
  const sorted = Float64Array.from(group, ({ error }) => error).sort();
  const median = quantileOf(sorted, 0.5);
  const isFloored = group.filter(({ isZero }) => isZero).length >= FEW_ZEROS * group.length;
  const shift = isFloored ? 0 : median;
  // The logistic law's quantile is s · log(p / (1 - p)).
  const logistic = (quantileOf(sorted, 0.9) - quantileOf(sorted, 0.1)) / (2 * Math.log(9));
  const quantiles = PROBABILITIES.map((probability) => {
    const seen = quantileOf(sorted, probability);
    if (isFloored) return seen;
    const beyond = independent * Math.min(probability, 1 - probability);
    const trust = beyond / (beyond + ENOUGH_FOR_SHAPE);
    const mirrored = median - quantileOf(sorted, 1 - probability);
    const own = (1 - MIRRORED) * (seen - median) + MIRRORED * mirrored;
    return median - shift + width * (trust * own + (1 - trust) * logistic * Math.log(probability / (1 - probability)));
  }).sort((a, b) => a - b);

  const limits = [quantileOf(sorted, 0.001), quantileOf(sorted, 0.999)];
  return {
    height: compact(meanOf(group.map(({ height }) => height))),
    quantiles: quantiles.map(compact),
    mean: compact(meanError(group, limits, isFloored, independent)),
  };
}

/** The mean error, less the median unless it is floored. Large series count for more, as they do in a total. */
function meanError(
  group: readonly HeldError[],
  [low, high]: readonly number[],
  isFloored: boolean,
  independent: number,
): number {
  const errors = group.map(({ error, size }) => ({ error: Math.max(low, Math.min(high, error)), weight: size }));
  errors.sort((a, b) => a.error - b.error);
  const total = errors.reduce((sum, { weight }) => sum + weight, 0);
  const mean = errors.reduce((sum, { error, weight }) => sum + (weight / total) * error, 0);
  let middle = 0;
  for (let below = errors[0].weight; below < total / 2; ) below += errors[++middle].weight;
  const skew = mean - errors[middle].error;
  // A skew that could be chance moves the mean less.
  const variance = errors.reduce((sum, { error, weight }) => sum + ((weight / total) * (error - mean)) ** 2, 0);
  const chance = (variance * errors.length) / independent;
  const kept = skew * (Math.max(0, 1 - chance / skew ** 2) || 0);
  return isFloored ? mean : kept;
}

/** Linear in the normal quantile z between the known ones, and beyond them along the last stretch. */
function quantileAt({ quantiles }: Shape, z: number, knots: readonly number[]): number {
  const found = knots.findIndex((knot) => knot >= z);
  const upper = found < 0 ? knots.length - 1 : Math.max(1, found);
  const share = (z - knots[upper - 1]) / (knots[upper] - knots[upper - 1]);
  return quantiles[upper - 1] + share * (quantiles[upper] - quantiles[upper - 1]);
}

/** The growth stops at `lastLead`, the last that the holdout had. */
export function applySpread(
  { growth, shapes }: Spread,
  { centres, sizes }: HeldForecast,
  support: Floored,
  levels: readonly number[],
  lastLead: number,
): Forecast {
  const knots = PROBABILITIES.map(normalQuantile);
  const floor = support.nonnegative ? 0 : Number.NEGATIVE_INFINITY;
  const grown = sizes.map((size, lead) => size * power(Math.min(lead, lastLead) + 1, growth));
  const places = centres.map((centre, step) => {
    const height = heightOf(centre, grown[step], support);
    const upper = shapes.findIndex((shape) => shape.height >= height);
    if (upper <= 0) return upper < 0 ? shapes.length - 1 : 0;
    return upper - (shapes[upper].height - height) / (shapes[upper].height - shapes[upper - 1].height);
  });
  const read = (byShape: readonly number[]): Float64Array =>
    centres.map((centre, step) =>
      Math.max(
        floor,
        Math.max(floor, centre) + grown[step] * quantileOf(byShape, places[step] / Math.max(1, shapes.length - 1)),
      ),
    );
  const bound = (z: number): Float64Array => read(shapes.map((shape) => quantileAt(shape, z, knots)));
  const widths = levels.map(normalHalfWidth);
  return {
    mean: read(shapes.map((shape) => shape.mean)),
    lower: widths.map((z) => bound(-z)),
    upper: widths.map(bound),
  };
}
