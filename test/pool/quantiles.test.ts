import fc from "fast-check";
import { expect, test } from "vitest";
import { modelNames } from "../../shared/models/families.js";
import { forecast } from "../../shared/workflows/forecast/library.js";
import { reconcileBase } from "../../shared/workflows/reconcile/library.js";
import { csvOf, dailyRows, runForecast, runPredict, wavy } from "../forecast/support.js";

const QUANTILES = [0.001, 0.025, 0.1, 0.3, 0.5, 0.7, 0.9, 0.975, 0.999];

function expectOrdered({ quantiles, intervals }) {
  const [at80, at95] = intervals;
  expect([2, 6, 1, 7].map((at) => quantiles[at].values)).toEqual([at80.lower, at80.upper, at95.lower, at95.upper]);
  for (const step of at80.lower.keys()) {
    const column = quantiles.map(({ values }) => values[step]);
    expect(column.every(Number.isFinite)).toBe(true);
    expect(column).toEqual(column.toSorted((a, b) => a - b));
  }
}

test.each(modelNames())("%s: quantiles never cross, and are the bounds of the intervals", (model) => {
  const point = fc.oneof(
    fc.constant(0),
    fc.integer({ min: 0, max: 9 }),
    fc.double({ min: -50, max: 1e4, noNaN: true }),
  );
  const property = fc.property(
    fc.array(point, { minLength: 2, maxLength: 70, size: "max" }),
    fc.boolean(),
    (points, counts) => {
      const values = counts ? points.map((value) => Math.abs(Math.round(value)) % 3) : points;
      expectOrdered(forecast(values, { horizon: 9, model, season: [4], quantiles: QUANTILES }));
    },
  );
  fc.assert(property, { seed: 2, numRuns: 25 });
});

test("a random walk's are those of the normal law", () => {
  // Every change is 2 in size, and R's qnorm(0.75) is 0.6744898.
  const { quantiles } = forecast([10, 12, 14, 12, 14, 12, 10], { horizon: 4, model: "naive", quantiles: [0.75] });
  expect(quantiles).toEqual([
    { quantile: 0.75, values: [1, 2, 3, 4].map((lead) => expect.closeTo(10 + 0.6744898 * 2 * Math.sqrt(lead), 5)) },
  ]);
});

test("reconciled quantiles do not cross a skewed base interval", () => {
  const base = ["all", "a", "b"].map((id, at) => {
    const mean = at === 0 ? 21 : 10;
    return { id, mean: [mean], intervals: [{ level: 80, lower: [mean - 1], upper: [mean + 9] }] };
  });
  const hierarchy = {
    pairs: [
      ["all", "a"],
      ["all", "b"],
    ],
  };
  for (const node of reconcileBase(base, { hierarchy, method: "ols", quantiles: QUANTILES }).nodes) expectOrdered(node);
});

test("their columns follow the intervals', and predict keeps them", async () => {
  const run = await runForecast(csvOf(dailyRows("a", wavy(40, 1))), { level: [80], quantiles: [0.975, 0.07] });
  const table = run.tables["forecast.csv"];
  expect(table).toMatch(/^unique_id,ds,forecast,forecast-lo-80,forecast-hi-80,forecast-q-97.5,forecast-q-7\n/);
  expect((await runPredict(run.results, {})).table).toBe(table);
});

test.each([[[90]], [[0]], [[1]], [[0.5, 0.5]]])("%j is refused by name", (quantiles) => {
  expect(() => forecast([1, 2, 4], { horizon: 1, quantiles })).toThrow(/^quantiles must/);
});
