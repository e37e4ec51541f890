// Expected values: means of small whole numbers, worked by hand.
import "./toy-family.js";
import { Command } from "commander";
import { expect, test } from "vitest";
import { addFlags } from "../../cli/flags.js";
import { MemoryStore } from "../../shared/store/memory.js";
import { backtest } from "../../shared/workflows/backtest/library.js";
import { evaluateInStore } from "../../shared/workflows/evaluate/files.js";
import { evaluateJob } from "../../shared/workflows/evaluate/job.js";
import { forecastJob } from "../../shared/workflows/forecast/job.js";
import { forecast } from "../../shared/workflows/forecast/library.js";
import { predict } from "../../shared/workflows/predict/library.js";
import { predictSeries } from "../../shared/workflows/predict/lookup.js";
import { reconcile } from "../../shared/workflows/reconcile/library.js";
import { csvOf, dailyRows, rowsOf, runForecast, runPredict, storeOf, TINY } from "../forecast/support.js";

const [a, b] = [
  [1, 5, 2, 8, 3, 9, 3, 1],
  [7, 2, 9, 4, 8, 1, 8, 9],
];
const table = csvOf([...dailyRows("a", a), ...dailyRows("b", b)]);
const newer = { "new.csv": csvOf([...dailyRows("a", [13], 8), ...dailyRows("b", [24], 8)]) };
const toy = { model: "toy", horizon: 1 };
const means = (text: string) => rowsOf(text).map(({ numbers }) => numbers[0]);

test.each([{}, TINY])("it forecasts, predicts and is evaluated, with sizes %j", async (sizes) => {
  const { tables, results } = await runForecast(table, toy, sizes);
  expect(means(tables["forecast.csv"])).toEqual([4, 6]);
  expect(means((await runPredict(results, { horizon: 1, append: "new.csv" }, newer)).table)).toEqual([5, 8]);
  expect((await predictSeries(results, { id: "b", horizon: 1, level: [] }))?.mean).toEqual([6]);
  const inputs = await storeOf({ ...newer, ...tables });
  const job = evaluateJob.parse({ forecast: "forecast.csv", actual: "new.csv" });
  expect((await evaluateInStore(job, { inputs, work: new MemoryStore() })).mean.mae).toBe((9 + 18) / 2);
});

test("it is backtested", async () => {
  const { tables } = await runForecast(table, { workflow: "backtest", model: ["toy"], horizon: 1, windows: 1 });
  expect(tables["forecasts.csv"]).toContain(`a,toy,2024-01-07,2024-01-08,1,${31 / 7},`);
});

test("it is reconciled, and again after new rows", async () => {
  const files = { "in.csv": table, "tree.csv": "parent,child\nall,a\nall,b\n" };
  const { tables, results } = await runForecast(files, { ...toy, workflow: "reconcile", hierarchy: "tree.csv" });
  expect(means(tables["forecast.csv"])).toEqual([4, 10, 6]);
  expect(means((await runPredict(results, { horizon: 1, append: "new.csv" }, newer)).table)).toEqual([5, 13, 8]);
});

test("it works in the library", () => {
  const { mean, model } = forecast(a, toy);
  expect([mean, predict(model, { horizon: 1, append: [13] }).mean]).toEqual([[4], [5]]);
  expect(backtest(a, { horizon: 1, windows: 1, model: ["toy"] }).models[0].mean.mae).toBe(31 / 7 - 1);
  const hierarchy = {
    pairs: [
      ["all", "a"],
      ["all", "b"],
    ],
  };
  expect(
    reconcile(
      [
        { id: "a", values: a },
        { id: "b", values: b },
      ],
      { ...toy, hierarchy },
    ).nodes[0].mean,
  ).toEqual([10]);
});

test("help, validation and warnings follow from its record", () => {
  const help = addFlags(new Command(), forecastJob).configureHelp({ helpWidth: 1000 }).helpInformation();
  expect(help).toMatch(/--model .*naive, toy/);
  expect(help).toMatch(/--allow-negative +auto, boosted, toy: /);
  expect(forecast(a, { ...toy, allowNegative: true }).warnings).toEqual([]);
  expect(forecast(a, { ...toy, order: [1, 0, 0] }).warnings).toMatchObject([{ code: "unused-option" }]);
  expect(() => forecast({ values: a, covariates: { x: b } }, toy)).toThrow("cannot be used by the toy model");
});
