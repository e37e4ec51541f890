/** A naive model of a random walk has the walk's steps for its one-step errors, so the right answers are known. */
import { expect, test } from "vitest";
import { seededRandom } from "../../shared/base/random.js";
import { fitModel } from "../../shared/models/dispatch.js";
import { staleness, watched } from "../../shared/models/staleness.js";
import { appendToModel } from "../../shared/models/stored.js";

const LENGTH = 5000;
const random = seededRandom(1);
const walkOf = (steps, start = 0) => {
  let level = start;
  return Float64Array.from(steps, (step) => {
    level += step;
    return level;
  });
};
const history = walkOf(Array.from({ length: LENGTH }, random.normal));
const { model } = fitModel({ values: history, seasons: [] }, { model: "naive", horizon: 1 });
const watchOf = (steps) => watched(model, LENGTH, { values: walkOf(steps, history.at(-1)) });

test("many points at once give the sums that one at a time does", () => {
  const values = walkOf(
    Array.from({ length: 12 }, () => 1 + random.normal()),
    history.at(-1),
  );
  let stepped = model;
  for (const [at, value] of values.entries()) {
    const added = { values: Float64Array.of(value) };
    stepped = { ...appendToModel(stepped, added), watch: watched(stepped, LENGTH + at, added) };
  }
  expect(stepped.watch.low).toBeGreaterThan(1);
  expect(watched(model, LENGTH, { values }).low).toBeCloseTo(stepped.watch.low, 1);
});

test("a sound model raises no alarm in 3,000 looks, nor does one spike", () => {
  const alarms = Array.from({ length: 3000 }, () => staleness(watchOf(Array.from({ length: 30 }, random.normal))));
  expect(alarms.filter(Boolean)).toEqual([]);
  expect(staleness(watchOf([0, 1000, -1000, 0]))).toBeUndefined();
});

test.each([
  [10, 4, /too low/],
  [-2, 6, /too high/],
])("errors of %i standard errors raise it at the %ith", (error, count, fault) => {
  expect(staleness(watchOf(Array(count - 1).fill(error)))).toBeUndefined();
  expect(staleness(watchOf(Array(count).fill(error)))).toMatch(fault);
});

test("large errors of both signs raise it, and only the recent ones count", () => {
  const wild = Array.from({ length: 8 }, (_, at) => (at % 2 ? 9 : -9));
  expect(staleness(watchOf([...Array(500).fill(0), ...wild]))).toMatch(/far larger/);
  expect(staleness(watchOf([...wild, ...Array(20).fill(0)]))).toBeUndefined();
});
