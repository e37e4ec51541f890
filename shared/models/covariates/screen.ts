/** A quick test of which covariates have a linear effect, by cross-validation over the whole of each history. */
import type { History } from "../model.js";
import { NormalEquations } from "../profile/normal-equations.js";
import { type Coding, encode } from "./coding.js";

const FOLDS = 4;
/** Each fold takes this many stretches of the history, so that a rare event falls in several folds. */
const STRETCHES = 4;
const MOST_SERIES = 100;
const MOST_POINTS = 10_000;
const MOST_CHOSEN = 10;
/** A covariate must lower the log of the squared error by this much, and by LEAST_EVIDENCE over the number of points. */
const LEAST_GAIN = 0.01;
const LEAST_EVIDENCE = 6;
/** Taking off this share of the previous change leaves errors that are nearer independent. */
const PERSISTENCE = 0.6;

/** The products of a series' columns with each other, the values last, summed within each fold. */
interface Products {
  readonly folds: readonly Float64Array[];
  readonly width: number;
  readonly points: number;
}

/** Adds the covariate that helps most, while any does. Each series has coefficients of its own. */
export function screenCovariates(histories: readonly History[], codings: readonly Coding[]): string[] {
  const stride = Math.ceil(histories.length / MOST_SERIES);
  const sources = encode(codings, histories[0].covariates).map(({ source }) => source);
  const all = histories.filter((_, at) => at % stride === 0).map((history) => productsOf(history, codings));
  const points = all.reduce((sum, products) => sum + products.points, 0);
  const lossOf = (names: readonly string[]): number => {
    const columns = [...sources.keys()].filter((column) => names.includes(sources[column]));
    return all.reduce((sum, products) => sum + products.points * Math.log(errorShare(products, columns)), 0) / points;
  };
  const chosen: string[] = [];
  for (let loss = 0; chosen.length < MOST_CHOSEN; ) {
    const trials = codings
      .filter(({ name }) => !chosen.includes(name))
      .map(({ name }) => ({ name, loss: lossOf([...chosen, name]) }));
    const [best] = trials.sort((a, b) => a.loss - b.loss);
    if (!(loss - best?.loss > Math.max(LEAST_GAIN, LEAST_EVIDENCE / points))) break;
    chosen.push(best.name);
    loss = best.loss;
  }
  return codings.map(({ name }) => name).filter((name) => chosen.includes(name));
}

/** Of changes over a season, in which the seasonal pattern cancels. */
function productsOf({ values, covariates, seasons, missing }: History, codings: readonly Coding[]): Products {
  const lag = seasons.findLast((season) => season <= values.length / 4) ?? 1;
  const persistence = lag > 1 ? PERSISTENCE : 0;
  const columns = [...encode(codings, covariates).map((column) => column.values), values];
  const width = columns.length;
  const folds = Array.from({ length: FOLDS }, () => new Float64Array(width * width));
  const filled = new Set(missing);
  const from = Math.max(lag + 1, values.length - MOST_POINTS);
  const row = new Float64Array(width);
  let points = 0;
  for (let at = from; at < values.length; at++) {
    if (filled.has(at) || filled.has(at - lag)) continue;
    for (const [index, cells] of columns.entries()) {
      row[index] = cells[at] - cells[at - lag] - persistence * (cells[at - 1] - cells[at - 1 - lag]);
    }
    const fold = folds[Math.floor((FOLDS * STRETCHES * (at - from)) / (values.length - from)) % FOLDS];
    for (let i = 0; i < width; i++)
      for (let j = 0; j < width && row[i] !== 0; j++) fold[i * width + j] += row[i] * row[j];
    points++;
  }
  return { folds, width, points };
}

/** The squared error on each fold of a regression fitted to the others, as a share of that with no covariates. */
function errorShare({ folds, width }: Products, columns: readonly number[]): number {
  const last = width - 1;
  let [error, plain] = [0, 0];
  for (const held of folds) {
    const equations = new NormalEquations(columns.length, 1);
    for (const fold of folds)
      if (fold !== held) equations.addProducts((i, j) => fold[columns[i] * width + (columns[j] ?? last)]);
    const weights = equations.solve(0);
    plain += held[last * width + last];
    error += held[last * width + last];
    for (const [i, row] of columns.entries()) {
      error -= 2 * weights[i] * held[row * width + last];
      for (const [j, column] of columns.entries()) error += weights[i] * weights[j] * held[row * width + column];
    }
  }
  return plain > 0 && Number.isFinite(error) ? Math.max(1e-9, error / plain) : 1;
}
