import { describe, expect, test } from "vitest";
import { seededRandom } from "../../shared/base/random.js";
import { meanOf } from "../../shared/numeric/summaries.js";
import { backtest } from "../../shared/workflows/backtest/library.js";
import { evaluate } from "../../shared/workflows/evaluate/library.js";
import { forecast } from "../../shared/workflows/forecast/library.js";
import { predict } from "../../shared/workflows/predict/library.js";
import { predictSeries } from "../../shared/workflows/predict/lookup.js";
import { reconcile } from "../../shared/workflows/reconcile/library.js";
import { csvOf, dailyRows, rowsOf, runForecast, runPredict, TINY, wavy } from "../forecast/support.js";
import { poisson } from "../pool/shops.js";
import { farthest, totalsOf } from "./support.js";

/** R's qnorm(0.975). */
const Z = 1.959964;
const spreadOf = ({ intervals: [, { lower, upper }] }) => upper.map((bound, step) => (bound - lower[step]) / (2 * Z));
const deviation = (values: number[]) => Math.sqrt(meanOf(values.map((value) => value ** 2)) - meanOf(values) ** 2);
const counts = (length: number, rate: number, seed: number) => {
  const random = seededRandom(seed);
  return Array.from({ length }, () => poisson(rate, random));
};

describe("totals", () => {
  test.each([
    ["auto", 365],
    ["auto", 2000],
    ["croston", 365],
  ])("%s on %i days of Poisson(2): the upper point of 28 days is near R's qpois(0.95, 56) = 69", (model, days) => {
    const points = [1, 2, 3].map(
      (seed) =>
        forecast(counts(days, 2, seed), { horizon: 28, model, cumulative: true, quantiles: [0.95] }).quantiles[0]
          .values[27],
    );
    expect(points.every(Number.isInteger)).toBe(true);
    // Croston's rate keeps moving, so it doubts more.
    const [least, most] = model === "auto" ? [66, 75] : [66, 90];
    expect(points.toSorted((a, b) => a - b)[1]).toSatisfy((point) => point >= least && point <= most);
  });

  test.each([
    ["naive", 400],
    ["auto", 400],
    ["auto", 2000],
  ])("%s on %i points of a random walk: the variance is h(h + 1)(2h + 1) / 6", (model, length) => {
    const { normal } = seededRandom(2);
    const walk = totalsOf(Array.from({ length }, normal)).map((value) => 500 + value);
    const exact = Array.from({ length: 20 }, (_, at) => Math.sqrt(((at + 1) * (at + 2) * (2 * at + 3)) / 6));
    expect(farthest(spreadOf(forecast(walk, { horizon: 20, model, cumulative: true })), exact)).toBeLessThan(0.2);
  });

  test.each([
    { model: "arima", order: [1, 1, 1] },
    { model: "arima", order: [2, 0, 0], seasonalOrder: [0, 1, 1] },
    { model: "darima", subseries: 2, arOrder: 30 },
    { model: "ets", etsForm: "AAdA" },
    { model: "ets", etsForm: "MAM" },
    { model: "theta", season: [1] },
  ])("%j: the spread is that of feeding the model its own simulated steps", (options) => {
    const totals = forecast(wavy(200, 3), { horizon: 10, season: [7], cumulative: true, ...options });
    const { normal } = seededRandom(1);
    const simulated = Array.from({ length: 500 }, () => {
      let [next, total] = [predict(totals.model, { horizon: 1 }), 0];
      for (let step = 0; step < 10; step++) {
        const value = next.mean[0] + spreadOf(next)[0] * normal();
        total += value;
        next = predict(next.model, { horizon: 1, append: [value] });
      }
      return total;
    });
    expect(Math.abs(spreadOf(totals)[9] / deviation(simulated) - 1)).toBeLessThan(0.1);
  });

  test.each([140, 1800])(
    "on %i points, they start as the steps do, sum their means, and agree with the paths",
    (length) => {
      const options = { horizon: 10, season: [7], quantiles: [0.1, 0.9], paths: 2000 };
      const steps = forecast(wavy(length, 4), options);
      const totals = predict(steps.model, { horizon: 10, quantiles: [0.1, 0.9], paths: 2000, cumulative: true });
      expect(farthest(totals.mean, totalsOf(steps.mean))).toBeLessThan(1e-12);
      expect(totals.quantiles.map(({ values }) => values[0])).toEqual(steps.quantiles.map(({ values }) => values[0]));
      expect(farthest(totals.paths[5], totalsOf(steps.paths[5]))).toBeLessThan(1e-12);
      for (const { paths, quantiles } of [steps, totals]) {
        for (const { quantile, values } of quantiles)
          expect(Math.abs(meanOf(paths.map((path) => Number(path[9] <= values[9]))) - quantile)).toBeLessThan(0.025);
      }
    },
  );

  test("a long horizon takes the transform, with the same paths", () => {
    const [short, long] = [200, 300].map(
      (horizon) => forecast(wavy(100, 1), { horizon, model: "ets", paths: 1 }).paths[0],
    );
    expect(farthest(long, short)).toBeLessThan(1e-9);
  });

  test("are what a backtest and an evaluation score", () => {
    const values = [10, 12, 11, 13, 12, 10, 14, 16];
    const options = { horizon: 2, cumulative: true };
    // The forecasts are 10 and 20, and the totals 14 and 30.
    expect(backtest(values, { ...options, windows: 1, model: ["naive"], paths: 4 }).models[0]).toMatchObject({
      mean: { mae: 7 },
      paths: [Array(4).fill([expect.any(Number), expect.any(Number)])],
    });
    const { mean } = forecast(values.slice(0, 6), { ...options, model: "naive" });
    expect(evaluate(mean, { actual: [14, 16], cumulative: true }).mean.mae).toBe(7);
  });
});

test("quantiles are scored by pinball loss", () => {
  const quantiles = [{ quantile: 0.9, values: [12, 12] }];
  // 0.1 · 2 over, and 0.9 · 4 short, on a scale of 2.
  expect(evaluate({ mean: [10, 10], quantiles }, { actual: [10, 16], train: [8, 10, 8] }).quantiles).toEqual([
    { quantile: 0.9, pinball: expect.closeTo(1.9, 12), scaledPinball: expect.closeTo(0.95, 12), coverage: 0.5 },
  ]);
});

describe("in a job", () => {
  const table = csvOf([
    ...dailyRows("a", wavy(60, 1)),
    ...dailyRows("b", counts(60, 0.5, 2)),
    ...dailyRows("c", counts(60, 3, 3)),
  ]);
  const files = { "in.csv": table, "pairs.csv": "parent,child\nall,a\nall,few\nfew,b\nfew,c\n" };
  const options = { horizon: 5, cumulative: true, paths: 7, quantiles: [0.9], max: 55 };

  test.each([{}, { workflow: "reconcile", hierarchy: "pairs.csv" }])(
    "%j: tasks change no byte, and the run repeats it",
    async (job) => {
      const run = await runForecast(files, { ...options, ...job });
      expect(run.tables["paths.csv"]).toMatch(/^unique_id,ds,path,value\na,2024-03-01,1,/);
      const small = await runForecast(files, { ...options, ...job, batchSize: 1 }, TINY);
      const again = await runPredict(run.results, { horizon: 5 });
      const paths = new TextDecoder().decode(await again.results.get("paths.csv"));
      expect([small.tables["paths.csv"], paths, again.table]).toEqual([
        run.tables["paths.csv"],
        run.tables["paths.csv"],
        run.tables["forecast.csv"],
      ]);
      const answer = await predictSeries(run.results, { id: "b", ...options, level: [80, 95] });
      expect(answer.paths.flat()).toEqual(
        rowsOf(paths)
          .filter(({ id }) => id === "b")
          .map(({ numbers }) => numbers[1]),
      );
      const capped = rowsOf((await runPredict(run.results, { horizon: 5, cumulative: false, max: 40 })).table);
      expect(Math.max(...capped.filter(({ id }) => id === "a").flatMap(({ numbers }) => numbers))).toBe(40);
    },
  );

  test.each(["wls", "shrink", "bottom-up", "top-down"])(
    "%s: each path adds up, keeps its limits, and has the quantiles",
    (method) => {
      const series = [wavy(80, 1), wavy(80, 2), counts(80, 2, 3)].map((values, at) => ({ id: "abc"[at], values }));
      const hierarchy = { pairs: [..."abc"].map((id) => ["all", id]) };
      const { nodes } = reconcile(series, {
        hierarchy,
        method,
        horizon: 4,
        season: [7],
        paths: 1500,
        quantiles: [0.9],
        max: 70,
      });
      const [all, ...parts] = nodes.map(({ paths }) => paths.flat());
      expect(
        farthest(
          all,
          all.map((_, at) => parts[0][at] + parts[1][at] + parts[2][at]),
        ),
      ).toBeLessThan(1e-12);
      expect(parts.flat().every((value) => value >= 0 && value <= 70)).toBe(true);
      expect(parts[2].every(Number.isInteger)).toBe(true);
      for (const { paths, quantiles } of nodes.slice(0, 3))
        expect(Math.abs(meanOf(paths.map((path) => Number(path[3] <= quantiles[0].values[3]))) - 0.9)).toBeLessThan(
          0.04,
        );
    },
  );
});
