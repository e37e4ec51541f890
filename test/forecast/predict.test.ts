import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { modelNames } from "../../shared/models/families.js";
import { countGrid } from "../../shared/series/grid.js";
import { MemoryStore } from "../../shared/store/memory.js";
import { longcast, scratchFolder } from "../support/cli.js";
import { csvOf, dailyRows, dayLabel, rowsOf, runForecast, runPredict, wavy } from "./support.js";

const values = { a: wavy(70, 1), b: wavy(70, 2) };
const days = (from: number, to: number) =>
  Object.entries(values).flatMap(([id, own]) => dailyRows(id, own.slice(from, to), from));
const means = (table: string) => rowsOf(table).map(({ id, ds, numbers }) => [id, ds, numbers[0]]);
const appended = (run, rows: string[], options = {}) =>
  runPredict(run, { append: "new.csv", ...options }, { "new.csv": csvOf(rows) });

test.each(modelNames())("%s: the run's own horizon gives the run's bytes, levels included", async (model) => {
  const run = await runForecast(csvOf(days(0, 70)), { model, horizon: 10, level: [50, 99] });
  expect((await runPredict(run.results, { horizon: 10 })).table).toBe(run.tables["forecast.csv"]);
});

describe("appending", () => {
  const seasonal = { model: "seasonal-naive" };

  test("moves the origin, as a run on all the rows would", async () => {
    const { results } = await runForecast(csvOf(days(0, 60)), seasonal);
    const whole = await runForecast(csvOf(days(0, 70)), seasonal);
    expect(means((await appended(results, days(60, 70).reverse())).table)).toEqual(means(whole.tables["forecast.csv"]));
  });

  test.each(["arima", "ets", "auto"])(
    "%s: in two steps, in one, or with rows already seen, is the same",
    async (model) => {
      const { results } = await runForecast(csvOf(days(0, 60)), { model });
      const once = await appended(results, days(60, 70));
      const twice = await appended((await appended(results, days(60, 61))).results, days(61, 70));
      const overlapping = await appended(results, days(0, 70));
      expect(overlapping.table).toBe(once.table);
      expect(overlapping.warnings).toMatchObject([{ code: "already-seen", count: 2 }]);
      const expected = rowsOf(once.table).map((row) => ({
        ...row,
        numbers: row.numbers.map((x) => expect.closeTo(x, 8)),
      }));
      expect(rowsOf(twice.table)).toEqual(expected);
    },
  );

  test.each([
    ["fill", [values.a[55], values.a[56], values.a[57], values.a[58], values.a[59], values.a[53], 99]],
    ["zero", [values.a[55], values.a[56], values.a[57], values.a[58], values.a[59], 0, 99]],
    ["ignore", [values.a[54], values.a[55], values.a[56], values.a[57], values.a[58], values.a[59], 99]],
  ])("a gap follows the run's rule, %s", async (gaps, week) => {
    const { results } = await runForecast(csvOf(days(0, 60)), { ...seasonal, gaps });
    const { table } = await appended(results, dailyRows("a", [99], 61), { series: "a", horizon: 7 });
    expect(means(table)).toEqual(week.map((value, step) => ["a", dayLabel(62 + step), value]));
  });

  test("the forecast takes the offset of the last appended row", async () => {
    const hours = (list: string[]) => list.map((time, at) => `a,2024-03-${time},${at + 1}`);
    const before = hours(["30T22:00:00+01:00", "30T23:00:00+01:00", "31T00:00:00+01:00"]);
    const { results } = await runForecast(csvOf(before), { model: "naive" });
    const { table, warnings } = await appended(results, hours(["31T01:00:00+01:00", "31T03:00:00+02:00"]), {
      horizon: 1,
    });
    expect([means(table), warnings]).toEqual([[["a", "2024-03-31T04:00:00+02:00", 2]], []]);
  });

  test("a bare column continues a series without times", async () => {
    const { results } = await runForecast("y\n1.5\n2.5\n1.5\n", { model: "naive" });
    const { table } = await runPredict(results, { append: "new.csv", horizon: 1 }, { "new.csv": "7.5\n8.5\n" });
    expect(means(table)).toEqual([["y", "6", 8.5]]);
  });

  test("series with no new rows, and rows with no model, are reported", async () => {
    const { results } = await runForecast(csvOf(days(0, 60)), seasonal);
    const { warnings } = await appended(results, [...dailyRows("a", [1], 60), ...dailyRows("z", [1], 60)], {
      refit: "no",
    });
    expect(warnings).toMatchObject([
      { code: "nothing-appended", series: ["b"] },
      { code: "no-model", series: ["z"] },
    ]);
  });

  test.each([
    [{}, dailyRows("z", [1, 2], 60), /none of the run's series/],
    [{}, ["a,2024-03-01T12:00:00,5"], /between two of its model's steps/],
    [{ gaps: "error" }, dailyRows("a", [1], 62), /2 missing values.*2024-03-01/],
  ])("bad rows are refused", async (options, rows, message) => {
    const { results } = await runForecast(csvOf(days(0, 60)), { ...seasonal, ...options });
    await expect(appended(results, rows)).rejects.toThrow(message);
  });
});

const WITHOUT_COEFFICIENTS = {
  unique_id: "a",
  family: "arima",
  series: { grid: countGrid(), length: 9 },
  formatVersion: 1,
};

test.each([
  [{}, /is not a run/],
  [{ "run.json": "{" }, /run\.json.*damaged/],
  [{ "run.json": '{"formatVersion":1,"state":"running"}' }, /has not finished/],
  [{ "models.jsonl": '{"formatVersion":2}\n' }, /formatVersion 2/],
  [{ "models.jsonl": JSON.stringify(WITHOUT_COEFFICIENTS) }, /model of series "a" seems damaged/],
  [{ "models.jsonl": '{"unique_id":"a","mod' }, /models\.jsonl.*damaged/],
])("a folder that holds %j is refused", async (files, message) => {
  const run = new MemoryStore();
  for (const [key, text] of Object.entries(files)) await run.put(key, text);
  await expect(runPredict(run, {})).rejects.toMatchObject({
    name: "InputError",
    message: expect.stringMatching(message),
  });
});

test("the command prints the table, writes a file or a folder, and leaves nothing after bad input", () => {
  const cwd = scratchFolder();
  const run = (words: string) => longcast(words.split(" "), { cwd });
  const read = (file: string) => readFileSync(join(cwd, file), "utf8");
  writeFileSync(join(cwd, "in.csv"), csvOf(days(0, 60)));
  writeFileSync(join(cwd, "new.csv"), csvOf(days(60, 70)));
  writeFileSync(join(cwd, "other.csv"), csvOf(dailyRows("z", [1, 2])));
  expect(run("forecast in.csv --horizon 3 --model ets --out run").status).toBe(0);

  expect(run("predict run --horizon 3")).toMatchObject({ status: 0, stdout: read("run/forecast.csv") });
  expect(run("predict run --horizon 3 --append new.csv --out next").status).toBe(0);
  expect(run("predict next --horizon 3 --out table.csv").status).toBe(0);
  expect(read("table.csv")).toBe(read("next/forecast.csv"));
  expect(rowsOf(read("table.csv"))[0].ds).toBe(dayLabel(70));

  expect(run("predict run --horizon 3 --out run")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("--overwrite"),
  });
  expect(run("predict run --horizon 3 --append other.csv --out bad")).toMatchObject({ status: 2, stdout: "" });
  expect(existsSync(join(cwd, "bad"))).toBe(false);
});
