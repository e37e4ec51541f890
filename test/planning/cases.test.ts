/** Made-up inputs in the shape of public bug reports. The right values are those of the processes that made them. */
import { describe, expect, test } from "vitest";
import { farthest, runCase } from "./support.js";

const flat = (value: number, count = 12) => Array(count).fill(value);

describe("false certainty", () => {
  test("four small sales are no exact pattern", async () => {
    const { mean, lower, upper } = await runCase("short-exact", { horizon: 3 });
    expect(mean).toEqual([2, 2, 2]);
    expect(lower).toEqual([0, 0, 0]);
    expect(Math.min(...upper)).toBeGreaterThanOrEqual(4);
  });

  test.each(["short-line", "short-negative-bound"])("%s: a fallback keeps the sign rule", async (name) => {
    const { rows, lower, upper } = await runCase(name);
    expect(Math.min(...rows.flatMap(({ numbers }) => numbers))).toBe(0);
    expect(upper.every((bound, step) => bound > lower[step])).toBe(true);
  });

  test("filled points are no evidence", async () => {
    const { rows, notice, fallbacks } = await runCase("sparse-rows", { horizon: 3 });
    expect(fallbacks.map(({ code }) => code)).toEqual(["short-series"]);
    expect(rows.at(-1).numbers.slice(0, 2)).toEqual([2, 0]);
    expect(notice("mostly-gaps")).toMatchObject({ series: ["rare"], message: expect.stringContaining("--gaps zero") });
  });

  test.each(["auto", "arima"])("%s follows a covariate that gives the series exactly", async (model) => {
    const { mean } = await runCase("covariate-ignored", { horizon: 3, covariates: ["x"], model });
    expect(farthest(mean, [10, 20, 30])).toBeLessThan(1e-9);
  });
});

describe("a product's life", () => {
  test("a discontinued product stays so", async () => {
    const { mean, upper, notice } = await runCase("discontinued");
    expect([mean, upper]).toEqual([flat(0), flat(1)]);
    expect(notice("discontinued").message).toContain("14 points");
  });

  test("a closed city stays closed in a hierarchy", async () => {
    const options = { workflow: "reconcile", levels: ["state", "city"], gaps: "zero", horizon: 1 };
    const { rows } = await runCase("discontinued-reconcile", options);
    expect(rows.find(({ id }) => id === "A/y").numbers[0]).toBe(0);
    expect(Math.abs(rows.at(-1).numbers[0] - 150)).toBeLessThan(5);
  });

  test("an item whose rows stop is forecast from the table's end, or else reported", async () => {
    const { rows } = await runCase("sparse-ends", { gaps: "zero" });
    expect(rows.find(({ id }) => id === "gone")).toMatchObject({ ds: "2022-07-02", numbers: [0, 0, 0, 0, 1] });
    for (const gaps of ["fill", "ignore"])
      expect((await runCase("sparse-ends", { gaps })).notice("ends-differ").series).toContain("gone");
  });

  test("zeros before a launch do not hide the season", async () => {
    const { mean } = await runCase("leading-zeros");
    expect(farthest(mean, [400, 400, 450, 500, 525, 600, 700, 700, 550, 475, 400, 450])).toBeLessThan(0.12);
  });
});

describe("shocks", () => {
  test("a last spike is listed, and is in the interval but not the median", async () => {
    const { column, upper, tables } = await runCase("last-spike", { quantiles: [0.5] });
    expect(farthest(column(5), flat(23))).toBeLessThan(0.12);
    expect(Math.min(...upper)).toBeGreaterThan(180);
    expect(tables["outliers.csv"]).toMatch(/^unique_id,ds,y,expected\ny,2020-03-29,190,2[234][.\d]*\n$/);
  });

  test("one spike does not return a year later", async () => {
    expect(farthest((await runCase("last-spike-monthly")).mean, flat(100))).toBeLessThan(0.05);
  });

  test("a lockdown does not blow up the interval", async () => {
    // The truth peaks at 1,782, and R's bounds at 1,911 and 2,256.
    const peak = Math.max(...(await runCase("covid-interval")).upper);
    expect(peak).toBeGreaterThan(1782);
    expect(peak).toBeLessThan(2256);
  });

  test.each([{}, { exclude: ["2020-03-01..2021-03-31"] }])(
    "nor bias the forecast years later (%j)",
    async (options) => {
      const truth = [1059, 1062, 1197, 1333, 1403, 1607, 1879, 1883, 1483, 1283, 1083, 1221];
      expect(farthest((await runCase("covid-bias", options)).mean, truth)).toBeLessThan(0.05);
    },
  );

  test("a share approaches its limit", async () => {
    const { mean, lower, upper } = await runCase("percent", { max: 100 });
    expect(Math.max(...upper)).toBeLessThan(100);
    expect(mean).toEqual([...new Set(mean)].sort((a, b) => a - b));
    expect(mean[11]).toBeGreaterThan(99.5);
    expect(upper.every((bound, step) => bound > lower[step])).toBe(true);
  });
});

describe("the calendar", () => {
  const easters = ["2018-04-01", "2019-04-21", "2020-04-12", "2021-04-04", "2022-04-17", "2023-04-09", "2024-03-31"];

  test.each([
    ["easter-weekly", { holidays: easters, horizon: 20 }, "2024-03-25", 1000, 500],
    ["easter-weekly", { country: "DE", horizon: 20 }, "2024-03-25", 1000, 500],
    ["christmas-weekly", {}, "2021-12-20", 600, 200],
  ])("%s with %j peaks in the right week alone", async (name, options, week, peak, usual) => {
    const { rows, mean } = await runCase(name, options);
    expect(
      farthest(
        mean,
        rows.map(({ ds }) => (ds === week ? peak : usual)),
      ),
    ).toBeLessThan(0.07);
  });

  test("a month's last day is doubled, even on 29 February", async () => {
    const { rows, mean } = await runCase("month-end", { horizon: 47 });
    expect(rows[45].ds).toBe("2024-02-29");
    expect(farthest([mean[45], mean[38]], [600, 300])).toBeLessThan(0.05);
  });

  test.each(["auto", "ets", "seasonal-naive"])("%s follows the local clock after it has changed", async (model) => {
    const { rows, mean } = await runCase("dst-after", { horizon: 24, model });
    expect(rows[8].ds).toBe("2024-04-03T08:00:00+02:00");
    expect(farthest(mean.slice(7, 10), [50, 210, 150])).toBeLessThan(0.1);
  });

  test("a Parquet file's zone is followed into the future", async () => {
    const { rows } = await runCase("dst-zone.parquet", { horizon: 71 });
    expect(rows.slice(25, 27).map(({ ds }) => ds)).toEqual(["2024-03-31T01:00:00+01:00", "2024-03-31T03:00:00+02:00"]);
    expect(rows.filter(({ numbers }) => numbers[0] > 190).map(({ ds }) => ds)).toEqual([
      "2024-03-30T08:00:00+01:00",
      "2024-03-31T08:00:00+02:00",
      "2024-04-01T08:00:00+02:00",
    ]);
  });
});

describe("covariates", () => {
  test.each(["boolean", "categorical"])("%s is read and used", async (name) => {
    const { mean } = await runCase(name, { horizon: 14, covariates: ["promo"] });
    // The only promotion is at step 13.
    expect(mean[12] / mean[5]).toBeGreaterThan(1.4);
    expect(mean[11] / mean[4]).toBeCloseTo(1, 1);
  });

  test.each(["auto", "arima"])("%s names every dropped column", async (model) => {
    const { notice } = await runCase("covariate-list", { horizon: 3, covariates: ["a", "b"], model });
    expect(notice("covariate-dropped").message).toContain('"a", "b"');
  });

  test.each(["auto", "arima"])("%s does not say that it dropped one that it uses", async (model) => {
    const { notice, tables } = await runCase("covariate-false-warning", { horizon: 3, covariates: ["x"], model });
    expect(notice("covariate-dropped") !== undefined && tables["models.jsonl"].includes('"name":"x","weight"')).toBe(
      false,
    );
  });
});
