/** The parts of the learner. Expected values are the generator's own means and weights. */
import { expect, test } from "vitest";
import { seededRandom } from "../../shared/base/random.js";
import { fitNaive } from "../../shared/models/baselines/family.js";
import { fitLinear } from "../../shared/models/boosted/linear.js";
import { fitModel, learnFrom } from "../../shared/models/dispatch.js";
import { holdoutOf, withoutOverlaps } from "../../shared/models/pool/holdout.js";
import { ownForecasts } from "../../shared/models/pool/own-forecasts.js";
import { clockFrom, DAY, generate, wave } from "../auto/generate.js";
import { poisson } from "./shops.js";

test.each([1, 6, 7, 21])("the linear start finds %i weights, through missing terms and wild targets", (terms) => {
  const random = seededRandom(terms);
  const [rows, features] = [3001, terms + 2];
  const weights = Array.from({ length: terms }, () => random.normal() / Math.sqrt(terms));
  const values = Float32Array.from({ length: rows * features }, () => (random.uniform() < 0.1 ? NaN : random.normal()));
  const clean = Float32Array.from({ length: rows }, (_, row) =>
    weights.reduce((sum, weight, term) => sum + weight * (values[row * features + term] || 0), 0.5),
  );
  const fit = (targets, squared) =>
    fitLinear({ rows, features, linearFeatures: terms, values, targets, leads: new Int32Array(rows) }, 1, squared);
  const expected = [...weights, 0.5].map((weight) => expect.closeTo(weight, 1));
  expect(fit(clean, true).weights[0]).toEqual(expected);
  const wild = clean.map((target, row) => (row % 20 === 0 ? target + 80 : target));
  expect(fit(wild, false).weights[0]).toEqual(expected);
});

test("noisy sales get their weekly and yearly shape from the whole history", () => {
  const meanAt = (seed, t) => 6 * (1 + 0.4 * wave(t + seed, 7)) * (1 + 0.4 * wave(t + 37 * seed, 365.25));
  const [length, horizon] = [1500, 28];
  const sample = Array.from({ length: 60 }, (_, seed) => ({
    values: generate(length, seed + 1, (t, random) => poisson(meanAt(seed, t), random)),
    seasons: [7],
    clock: clockFrom("2019-01-01", DAY),
  }));
  const options = { model: "boosted", horizon };
  const shared = learnFrom(sample, options);
  const squares = sample.flatMap((history, seed) =>
    Array.from(
      fitModel(history, { ...options, shared }).forecast.mean,
      (value, step) => (value - meanAt(seed, length + step)) ** 2,
    ),
  );
  // The mean of the last eight weeks' same weekday would have a variance of 6 / 8, before any yearly drift.
  expect(squares.reduce((sum, square) => sum + square) / squares.length).toBeLessThan(6 / 8 / 2);
});

const walks = (count) =>
  Array.from({ length: count }, (_, seed) => ({
    values: generate(900, seed + 1, (t, random) => t + random.normal()),
    seasons: [],
  }));

test("fewer windows keep each row beside its own actual", () => {
  const holdout = holdoutOf(walks(2), 12);
  const { windows, actual } = withoutOverlaps(holdout);
  expect(windows.length).toBeLessThan(holdout.windows.length / 2);
  for (const { series, origin, steps, row } of windows)
    expect(actual.subarray(row, row + steps)).toEqual(holdout.series[series].actual.subarray(origin, origin + steps));
});

test.each([
  [12, true, 4],
  [12, false, 12],
  [4, true, 4],
])("of %i series, where beaten in the first heat is %s, %i are fitted", (count, beaten, expected) => {
  const holdout = holdoutOf(walks(count), 5);
  const entrant = { fit: fitNaive, covariates: [], isBeaten: () => beaten };
  const { centres } = ownForecasts(holdout, { cost: () => 1 }, entrant, { model: "auto", horizon: 5 });
  const fitted = holdout.windows.filter(({ row }) => !Number.isNaN(centres[row])).map(({ series }) => series);
  expect(new Set(fitted).size).toBe(expected);
});
