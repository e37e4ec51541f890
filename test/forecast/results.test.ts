import { describe, expect, test } from "vitest";
import {
  csvOf,
  dailyRows,
  dayLabel,
  linesOf,
  rowsOf,
  runForecast,
  runPredict,
  shuffled,
  TINY,
  wavy,
} from "./support.js";

describe("the result tables", () => {
  test("a naive forecast has the closed form of a random walk", async () => {
    const run = await runForecast(csvOf(dailyRows("a", [1, 3, 1, 3, 1, 3])), { model: "naive", level: [95] });
    expect(run.files).toEqual(["forecast.csv", "models.jsonl", "summary.csv", "history.jsonl", "attention.csv"]);
    expect(run.tables["forecast.csv"]).toMatch(/^unique_id,ds,forecast,forecast-lo-95,forecast-hi-95\n/);
    // Every change is ±2, so the standard error at step h is 2√h.
    rowsOf(run.tables["forecast.csv"]).forEach(({ id, ds, numbers: [mean, lower, upper] }, step) => {
      expect([id, ds, mean]).toEqual(["a", dayLabel(6 + step), 3]);
      expect(upper - mean).toBeCloseTo(1.959964 * 2 * Math.sqrt(step + 1), 5);
      expect(mean - lower).toBeCloseTo(upper - mean, 10);
    });
    expect(run.resolved).toMatchObject({ id: "unique_id", time: "ds", value: "y", season: [7] });
  });

  test("a filled gap has a fitted value, and neither y nor a residual", async () => {
    const run = await runForecast(csvOf(dailyRows("a", [1, 4, "", 8, 5])), { model: "naive", fitted: true });
    const lines = run.tables["fitted.csv"].split("\n");
    expect(lines.slice(0, 4)).toEqual([
      "unique_id,ds,y,fitted,residual",
      "a,2024-01-01,1,1,0",
      "a,2024-01-02,4,1,3",
      "a,2024-01-03,,4,",
    ]);
    expect(lines[5]).toBe("a,2024-01-05,5,8,-3");
  });

  test("awkward ids stay text, and no formula is live", async () => {
    const ids = ["000123", "1e5", "Köln", "a/b", "__proto__", "<b>", "=1+1", "$array"];
    const csv = csvOf(ids.flatMap((id, at) => dailyRows(id, wavy(10, at))));
    for (const sizes of [{}, TINY]) {
      const { tables } = await runForecast(csv, { model: "naive", horizon: 1 }, sizes);
      expect(linesOf(tables["models.jsonl"]).map(({ unique_id }) => unique_id)).toEqual(ids.toSorted());
      expect(rowsOf(tables["forecast.csv"]).map(({ id }) => id)).toEqual(
        ids.toSorted().map((id) => id.replace("=", "'=")),
      );
    }
  });

  test("seasons are found in a series without times", async () => {
    expect(
      (await runForecast(csvOf(wavy(240, 1, 12).map(String), "y"), { model: "seasonal-naive" })).resolved.season,
    ).toEqual([12]);
  });
});

describe("failures", () => {
  const good = [0, 1, 2].flatMap((at) => dailyRows(`good${at}`, wavy(40, at)));

  test.each([[{}], [TINY]])("a series fails or falls back alone, counted by cause", async (sizes) => {
    const odd = [...dailyRows("empty1", ["", ""]), ...dailyRows("empty2", ["NA"]), ...dailyRows("short", [3, 1, 4])];
    const run = await runForecast(csvOf([...odd, ...good]), { model: "ets" }, sizes);
    expect(run.counts).toMatchObject({ series: 4, failures: 2, fallbacks: 1 });
    expect(run.failures).toMatchObject([{ code: "no-values", count: 2, series: ["empty1", "empty2"] }]);
    expect(run.fallbacks).toMatchObject([{ code: "short-series", count: 1, series: ["short"] }]);
    const alone = await runForecast(csvOf(good), { model: "ets" });
    expect(run.tables["forecast.csv"].startsWith(alone.tables["forecast.csv"])).toBe(true);
  });

  test("an option that suits no series is named", async () => {
    const options = { model: "arima", season: [1], order: [0, 0, 0], seasonalOrder: [1, 0, 0] };
    await expect(runForecast(csvOf(good), options)).rejects.toMatchObject({
      place: { field: "seasonalOrder" },
      message: expect.stringContaining("all 3 series failed"),
    });
  });

  test("if every series fails, the run fails with the cause", async () => {
    const csv = csvOf([...dailyRows("a", ["", ""]), ...dailyRows("b", ["", ""])]);
    await expect(runForecast(csv, { model: "naive", value: "y" })).rejects.toMatchObject({
      name: "InputError",
      message: expect.stringMatching(/no values|no numbers/),
    });
  });
});

describe("covariates", () => {
  // y = 10 + 3 · price + a little noise, so a forecast must follow the future price.
  const priceAt = (id: string, day: number) => ((day * 7 + id.charCodeAt(0)) % 11) + 1;
  const ids = [..."abcdef"];
  const history = ids.flatMap((id, at) =>
    wavy(60, at, 1).map(
      (noise, day) => `${id},${dayLabel(day)},${10 + 3 * priceAt(id, day) + (noise - 50) / 100},${priceAt(id, day)},1`,
    ),
  );
  const futureRows = (days: number[]) =>
    ids.flatMap((id) => days.map((day) => `${id},${dayLabel(day)},${priceAt(id, day)},1`));
  const filesWith = (future: string[], header = "unique_id,ds,price,one") => ({
    "in.csv": csvOf(history, "unique_id,ds,y,price,one"),
    "future.csv": csvOf(future, header),
  });
  const options = { model: "arima", season: [1], value: "y", covariates: ["price"], future: "future.csv" };

  test("future values are matched by id and date, on either route and in predict", async () => {
    const files = filesWith(shuffled(futureRows([58, 59, 60, 61, 62, 63]), 1));
    const run = await runForecast(files, options);
    rowsOf(run.tables["forecast.csv"]).forEach(({ id, numbers }, row) => {
      expect(numbers[0]).toBeCloseTo(10 + 3 * priceAt(id, 60 + (row % 3)), 1);
    });
    expect((await runForecast(files, options, TINY)).tables).toEqual(run.tables);
    expect((await runPredict(run.results, { future: "future.csv" }, files)).table).toBe(run.tables["forecast.csv"]);
    await expect(runPredict(run.results, {})).rejects.toThrow(/future is required.*price/);

    const newer = {
      ...files,
      "new.csv": csvOf([`a,${dayLabel(60)},${10 + 3 * priceAt("a", 60)},${priceAt("a", 60)}`], "unique_id,ds,y,price"),
    };
    const { table } = await runPredict(run.results, { future: "future.csv", append: "new.csv", series: "a" }, newer);
    expect(rowsOf(table).at(-1).numbers[0]).toBeCloseTo(10 + 3 * priceAt("a", 63), 1);
  });

  test.each([[{}], [TINY]])("a future table without ids serves every series", async (sizes) => {
    const run = await runForecast(
      filesWith(
        [60, 61, 62].map((day) => `${dayLabel(day)},5`),
        "ds,price",
      ),
      options,
      sizes,
    );
    expect(run.counts.series).toBe(6);
    for (const { numbers } of rowsOf(run.tables["forecast.csv"])) expect(numbers[0]).toBeCloseTo(25, 1);
  });

  test.each([[{}], [TINY]])("lacking future values are refused, naming the column and dates", async (sizes) => {
    const future = futureRows([60, 61, 62]).filter((row) => !/^d,2024-03-0[23]/.test(row));
    await expect(runForecast(filesWith(future), options, sizes)).rejects.toThrow(
      'future.csv, column "price": series "d" has no future value at 2024-03-02, 2024-03-03',
    );
  });

  test("a constant covariate is dropped with a warning", async () => {
    const run = await runForecast(filesWith(futureRows([60, 61, 62])), { ...options, covariates: ["price", "one"] });
    expect(run.warnings).toMatchObject([{ count: 6, message: expect.stringContaining("one") }]);
    expect(rowsOf(run.tables["forecast.csv"])[0].numbers[0]).toBeCloseTo(10 + 3 * priceAt("a", 60), 1);
  });

  test.each([
    [{ model: "ets" }, /covariates cannot be used by the ets model/],
    [{ future: undefined }, /future is required/],
    [{ covariates: undefined }, /future is of use only with covariates/],
    [{ covariates: ["price", "price"] }, /names "price" twice/],
  ])("%j is refused", async (change, message) => {
    await expect(runForecast(filesWith(futureRows([60])), { ...options, ...change })).rejects.toThrow(message);
  });
});
