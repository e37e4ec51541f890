/** Where two features meet. Expected values are worked by hand from the naive models, unless a test names another source. */
import { readFileSync } from "node:fs";
import { parquetReadObjects } from "hyparquet";
import { describe, expect, test } from "vitest";
import { backtest } from "../../shared/workflows/backtest/library.js";
import { forecast } from "../../shared/workflows/forecast/library.js";
import { parseJob } from "../../shared/workflows/job.js";
import { predict } from "../../shared/workflows/predict/library.js";
import { reconcile } from "../../shared/workflows/reconcile/library.js";
import {
  csvOf,
  dailyRows,
  dayLabel,
  rowsOf,
  runForecast,
  runPredict,
  shuffled,
  TINY,
  wavy,
} from "../forecast/support.js";

const example = (name: string) => readFileSync(`examples/${name}.csv`, "utf8");
const firsts = (table: string) => rowsOf(table).map(({ id, ds, numbers }) => [id, ds, numbers[0]]);
const naive = { model: "naive", horizon: 1 };
const TREE = "parent,child\nall,a\nall,b\n";
const reconciled = (rows: string[], options = {}) =>
  runForecast(
    { "in.csv": csvOf(rows), "tree.csv": TREE },
    { ...naive, workflow: "reconcile", hierarchy: "tree.csv", ...options },
  );
const appended = (run, text: string, options = {}) =>
  runPredict(run.results, { horizon: 1, append: "new.csv", ...options }, { "new.csv": text });

describe("appending to a reconcile run", () => {
  const rows = [...dailyRows("a", [1, 3, 2, 4]), ...dailyRows("b", [10, 30, 20, 40])];

  test("the aggregates are summed, as if they had been given", async () => {
    const files = { "in.csv": example("sales"), "tree.csv": example("regions") };
    const run = await runForecast(files, { workflow: "reconcile", hierarchy: "tree.csv", model: "ets" });
    const sums = new Map();
    for (const { id, ds, numbers } of rowsOf(example("sales-2024"))) {
      for (const key of [`all,${ds}`, `${id.split("-")[0]},${ds}`]) sums.set(key, (sums.get(key) ?? 0) + numbers[0]);
    }
    const { table, warnings } = await appended(run, example("sales-2024"));
    expect(table).toBe((await appended(run, `${example("sales-2024")}${[...sums].join("\n")}\n`)).table);
    // South's tea outgrows its 95% bounds for most of the year.
    expect([rowsOf(table)[0].ds, warnings]).toMatchObject(["2025-01-01", [{ code: "refitted" }]]);
  });

  test.each(["fill", "zero"])("rows that name no series are refused, with gaps %s", async (gaps) => {
    const run = await reconciled(rows, { gaps });
    await expect(appended(run, `ds,y\n${dayLabel(4)},5\n`, { series: "a" })).rejects.toThrow(
      /new\.csv: has no id column/,
    );
  });

  test("a bottom series with no rows is refused, or is zero if an absent row means that", async () => {
    const text = csvOf(dailyRows("a", [5], 4));
    await expect(appended(await reconciled(rows), text)).rejects.toThrow('not in the data: "b"');
    const { table } = await appended(await reconciled(rows, { gaps: "zero" }), text);
    expect(firsts(table)).toEqual([
      ["a", dayLabel(5), 5],
      ["all", dayLabel(5), 5],
      ["b", dayLabel(5), 0],
    ]);
  });

  test("one series' gap does not hide the others' new values from the total", async () => {
    const text = csvOf([...dailyRows("a", [5, 6], 4), ...dailyRows("b", [50], 4), ...dailyRows("new", [9], 4)]);
    const { table, warnings } = await appended(await reconciled(rows), text);
    expect(firsts(table).map(([, , mean]) => mean)).toEqual([6, 56, 50]);
    expect(warnings).toMatchObject([
      { code: "gaps-filled", series: ["b"] },
      { code: "no-model", series: ["new"] },
    ]);
  });

  test.each([
    ["joined labels", "region,shop", ["N,x", "N,y", "S,z"], "N/x"],
    ["labels that need their column's name", "region,shop", ["1,1", "1,2", "2,1", "2,2"], "region=1/shop=1"],
    ["ids of their own", "region,unique_id", ["N,x", "N,y", "S,z"], "x"],
  ])("a run by --levels takes rows with %s", async (_, header, labels, firstLeaf) => {
    const tableOf = (values, day) =>
      csvOf(
        labels.flatMap((id) => dailyRows(id, values, day)),
        `${header},ds,y`,
      );
    const levels = header.split(",").filter((name) => name !== "unique_id");
    const run = await runForecast(tableOf([1, 3, 2], 0), { ...naive, workflow: "reconcile", levels });
    const table = firsts((await appended(run, tableOf([7], 3))).table);
    expect(table).toContainEqual(["Total", dayLabel(4), 7 * labels.length]);
    expect(table).toContainEqual([firstLeaf, dayLabel(4), 7]);
  });
});

describe("with --gaps zero, a series ends with its table", () => {
  const rows = [...dailyRows("a", wavy(70, 1)), ...dailyRows("b", [4, 5, 6, 7, 8, 9, 8, 7, 6, 5])];
  const zero = { ...naive, gaps: "zero" };

  test.each([{}, TINY])("in a forecast, with sizes %j", async (sizes) => {
    const { tables, warnings } = await runForecast(csvOf(rows), zero, sizes);
    expect(firsts(tables["forecast.csv"])[1]).toEqual(["b", dayLabel(70), 0]);
    expect(warnings[0]).toMatchObject({ code: "ends-early", series: ["b"] });
  });

  test("in a backtest, a reconciliation and an append", async () => {
    const { tables } = await runForecast(csvOf(rows), { ...zero, workflow: "backtest", model: ["naive"], windows: 1 });
    expect(tables["forecasts.csv"]).toContain(`b,naive,${dayLabel(68)},${dayLabel(69)},0,0,`);
    expect(firsts((await reconciled(rows, zero)).tables["base.csv"])[2]).toEqual(["b", dayLabel(70), 0]);
    const run = await runForecast(csvOf([...dailyRows("a", [1, 2]), ...dailyRows("b", [3, 4])]), zero);
    const { table } = await appended(run, csvOf(dailyRows("a", [5, 6], 2)));
    expect(firsts(table)).toEqual([
      ["a", dayLabel(4), 6],
      ["b", dayLabel(4), 0],
    ]);
  });

  test("a weekly series stops at its last week within the table", async () => {
    const weekly = Array.from({ length: 9 }, (_, week) => `w,${dayLabel(7 * week)},3`);
    const { tables } = await runForecast(csvOf([...rows, ...weekly]), zero);
    expect(firsts(tables["forecast.csv"])[2]).toEqual(["w", dayLabel(70), 0]);
  });

  test("a series that stopped before the clocks changed shows the others' times", async () => {
    const stamp = (day) => `${dayLabel(day)}T00:00:00+0${day > 90 ? 2 : 1}:00`;
    const days = (id, count) => Array.from({ length: count }, (_, day) => `${id},${stamp(80 + day)},1`);
    const { tables } = await runForecast(csvOf([...days("a", 20), ...days("b", 9)]), zero);
    expect(rowsOf(tables["forecast.csv"]).map(({ ds }) => ds)).toEqual([stamp(100), stamp(100)]);
  });

  test("one mistyped year does not move the others' end, and stops a sum", async () => {
    const mistyped = [...rows, "a,2042-03-11,5"];
    expect(firsts((await runForecast(csvOf(mistyped), zero)).tables["forecast.csv"])[1]).toEqual([
      "b",
      dayLabel(70),
      0,
    ]);
    await expect(reconciled(mistyped, zero)).rejects.toThrow(/"b" ends at 2024-03-10, .* before "a"/);
  });
});

describe("times with a fraction", () => {
  const rows = wavy(12, 1).map((y, at) => `a,${2020 + at / 4},${y}`);
  const typed = async ({ results }, key) => parquetReadObjects({ file: (await results.get(key)).buffer });
  const parquet = { model: "naive", format: "parquet" };

  test("are numbers in Parquet, even if the first is whole, in every job", async () => {
    const run = await runForecast(csvOf(rows), parquet);
    const both = [...rows, ...rows.map((row) => row.replace("a", "b"))];
    for (const one of [
      run,
      await runPredict(run.results, { format: "parquet" }),
      await reconciled(both, { ...parquet, horizon: 3 }),
    ]) {
      expect((await typed(one, "forecast.parquet")).slice(0, 3).map(({ ds }) => ds)).toEqual([2023, 2023.25, 2023.5]);
    }
    const tested = await runForecast(csvOf(rows), { ...parquet, workflow: "backtest", model: ["naive"], windows: 1 });
    expect((await typed(tested, "forecasts.parquet"))[0]).toMatchObject({ cutoff: 2022, ds: 2022.25 });
  });

  test("make the whole column numbers, whichever task meets them", async () => {
    const whole = wavy(12, 2).map((y, at) => `A,${2000 + at},${y}`);
    const run = await runForecast(csvOf([...whole, ...rows]), { ...parquet, horizon: 2, batchSize: 1 });
    expect((await typed(run, "forecast.parquet")).map(({ ds }) => ds)).toEqual([2012, 2013, 2023, 2023.25]);
  });
});

describe("an empty value at the end of appended rows is a gap", () => {
  const options = { horizon: 4, season: [4], model: "seasonal-naive" };
  const inSteps = (model, steps, gaps) =>
    steps.reduce((last, append) => predict(last.model, { horizon: 4, append, gaps }), { model });

  test.each([
    ["fill", [4, 10, 2, 30]],
    ["zero", [4, 10, 0, 30]],
    ["ignore", [3, 4, 10, 30]],
  ])("without times, under %s", (gaps, mean) => {
    const { model } = forecast([5, 6, 7, 8, 1, 2, 3, 4], options);
    for (const steps of [[[10, null, 30]], [[10, null], [30]], [[10], [null], [30]]]) {
      expect(inSteps(model, steps, gaps).mean).toEqual(mean);
    }
  });

  test("with times, the forecast starts after it, as a new forecast's would", async () => {
    const run = await runForecast(csvOf(dailyRows("a", [1, 2, 3])), naive);
    expect(firsts((await appended(run, csvOf(dailyRows("a", [7, ""], 3)))).table)).toEqual([["a", dayLabel(5), 7]]);
  });

  test("a pattern that breaks gets the same intervals in one step or two", () => {
    const { model } = forecast(Array(12).fill(105), { horizon: 1 });
    // The errors are 0, 3 and -4, and 1.2815515655446 is R's qnorm(0.9).
    const upper = expect.closeTo(104 + 1.2815515655446 * Math.sqrt(25 / 3), 9);
    for (const steps of [[[105, 108, 104]], [[105, 108], [104]]])
      expect(inSteps(model, steps, "fill").intervals[0].upper[0]).toEqual(upper);
  });
});

test("in a large file of mixed steps, a short series' step does not depend on the order of the rows", async () => {
  const series = (name, count, length, step) =>
    Array.from(
      { length: count * length },
      (_, row) => `${name}${Math.floor(row / length)},${dayLabel(step * (row % length))},${row % 9}`,
    );
  const [daily, weekly, short] = [series("d", 150, 400, 1), series("w", 200, 300, 7), series("short", 1, 2, 14)];
  const orders = [
    [...daily, ...weekly, ...short],
    [...weekly, ...short, ...daily],
    shuffled([...daily, ...weekly, ...short], 1),
  ];
  const tables = new Set();
  for (const [at, rows] of orders.entries()) {
    const sizes = at === 2 ? { rowsInSplit: 0, rowsPerScan: 20_000 } : {};
    tables.add((await runForecast(csvOf(rows), naive, sizes)).tables["forecast.csv"]);
  }
  expect(tables.size).toBe(1);
});

describe("an option that the model does not use", () => {
  const values = wavy(40, 1);
  const rows = [...dailyRows("a", values), ...dailyRows("b", wavy(40, 2))];
  const unused = ({ warnings }) =>
    warnings.filter(({ code }) => code === "unused-option").map(({ message }) => message);

  test.each([
    ["arima", { holidays: ["2024-01-06"] }, "not used by arima: --holidays is for auto, boosted"],
    [
      "ets",
      { order: [1, 1, 1], overlap: 0 },
      "not used by ets: --order is for auto, darima, arima; --overlap is for auto, darima",
    ],
  ])("is named, in every job with %s, and changes nothing", async (model, extra, message) => {
    const options = { model, horizon: 2, ...extra };
    const hierarchy = { pairs: [["all", "a"]] };
    const run = await runForecast(csvOf(rows), options);
    const results = [
      run,
      await runForecast(csvOf(rows), { ...options, workflow: "backtest", model: [model] }),
      await reconciled(rows, options),
      forecast(values, options),
      backtest(values, { ...options, model: [model] }),
      reconcile([{ id: "a", values }], { ...options, hierarchy }),
    ];
    expect(results.map(unused)).toEqual(results.map(() => [message]));
    expect(run.tables).toEqual((await runForecast(csvOf(rows), { model, horizon: 2 })).tables);
  });

  test("is not named if one of a backtest's models uses it", () => {
    expect(unused(backtest(values, { horizon: 2, model: ["ets", "arima"], order: [1, 0, 0] }))).toEqual([]);
  });
});

describe("a backtest", () => {
  test.each(["forecast", "backtest", "reconcile"])("refuses a repeated level, as %s does", (workflow) => {
    expect(() => parseJob({ workflow, input: "a", horizon: 1, level: [95, 95] })).toThrow("level must not repeat");
  });

  test("takes covariates from the table, and none of a window's values", async () => {
    const price = (day) => (day * 5) % 9;
    const tableOf = (last) =>
      csvOf(
        wavy(80, 1).map((y, day) => `a,${dayLabel(day)},${day < 76 ? y - 20 * price(day) : last},${price(day)}`),
        "unique_id,ds,y,price",
      );
    const options = {
      workflow: "backtest",
      horizon: 4,
      windows: 2,
      model: ["arima"],
      covariates: ["price"],
      future: "in.csv",
    };
    const [one, other] = [await runForecast(tableOf(0), options), await runForecast(tableOf(999), options)];
    const lines = ({ tables }) =>
      tables["forecasts.csv"]
        .split("\n")
        .filter((line) => line.includes("arima"))
        .map((line) => line.split(","));
    expect(lines(other).map((cells) => cells.slice(5))).toEqual(lines(one).map((cells) => cells.slice(5)));
    // The price moves y by up to 160, and the noise by about 1.
    for (const cells of lines(one).slice(0, 4)) expect(Math.abs(cells[4] - cells[5])).toBeLessThan(6);
    expect(one.warnings).toMatchObject([{ code: "future-unused" }]);
  });
});
