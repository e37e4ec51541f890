// Expected values: the definitions, worked by hand.
import fc from "fast-check";
import { expect, test } from "vitest";
import { naiveScale } from "../../shared/evaluate/measures.js";
import { meanScores, score } from "../../shared/evaluate/scores.js";

test("scores a small example", () => {
  const outcomes = {
    actual: [10, 0, 20, Number.NaN],
    mean: [12, 0, 15, 1],
    lower: [8, -1, 12, 0],
    upper: [14, 1, 18, 2],
  };
  const { scores, points, zeroActuals } = score(outcomes, 80, 2);
  expect([points, zeroActuals]).toEqual([3, 1]);
  expect(scores.mase).toBeCloseTo(7 / 3 / 2, 12);
  expect(scores.msis).toBeCloseTo((6 + 2 + (6 + 10 * 2)) / 3 / 2, 12);
  expect(scores.smape).toBeCloseTo((400 / 22 + 0 + 1000 / 35) / 3, 12);
  expect(scores.mape).toBeCloseTo((20 + 25) / 2, 12);
  expect(scores.rmse).toBeCloseTo(Math.sqrt(29 / 3), 12);
  expect(scores.coverage).toBe(2 / 3);
});

test("the scale skips pairs with a gap, and is null where there is nothing to scale by", () => {
  expect(naiveScale([1, 5, 3, Number.NaN, 7, 2], 2)).toBe(3);
  expect(naiveScale([4, 4, 4], 1)).toBeNull();
  expect(naiveScale([1, 2], 2)).toBeNull();
});

test("a mean leaves out what is undefined", () => {
  const all = [score({ actual: [0], mean: [1] }, 95, null), score({ actual: [4], mean: [1] }, 95, 2)];
  expect(meanScores(all.map(({ scores }) => scores))).toMatchObject({ mase: 1.5, mape: 75, mae: 2, coverage: null });
});

test("a measure is finite or null, whatever the numbers", () => {
  const property = fc.property(fc.array(fc.tuple(fc.double(), fc.double(), fc.double())), (rows) => {
    const [actual, mean, bound] = [0, 1, 2].map((column) => rows.map((row) => row[column]));
    const { scores } = score({ actual, mean, lower: bound, upper: bound }, 95, naiveScale(bound, 1));
    return Object.values(scores).every((value) => value === null || Number.isFinite(value));
  });
  fc.assert(property, { seed: 1 });
});
