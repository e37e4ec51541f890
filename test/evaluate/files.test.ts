// Expected values: the definitions, worked by hand.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { MemoryStore } from "../../shared/store/memory.js";
import { evaluateInStore } from "../../shared/workflows/evaluate/files.js";
import { evaluateJob } from "../../shared/workflows/evaluate/job.js";
import { evaluate } from "../../shared/workflows/evaluate/library.js";
import { forecast } from "../../shared/workflows/forecast/library.js";
import { longcast, scratchFolder } from "../support/cli.js";

const table = (header, ...rows) => `${[header, ...rows].join("\n")}\n`;
const day = (number) => `2024-01-${String(number).padStart(2, "0")}`;
const daily = (id, first, values) => values.flatMap((y, at) => (y === null ? [] : `${id},${day(first + at)},${y}`));
const codes = ({ warnings }) => warnings.map(({ code }) => code);

const FILES = {
  // At lag 7 the scale is 14; at lag 1 it is 2.
  "train.csv": table("unique_id,ds,y", ...daily("a", 1, [2, 4, 6, 8, 10, 12, 14, 16, 18])),
  "actual.csv": table("unique_id,ds,y", ...daily("a", 10, [20, 22, null, 26, 28])),
  "forecast.csv": table(
    "unique_id,ds,forecast,forecast-lo-95,forecast-hi-95",
    ...daily("a", 10, ["21,19,23", "23,21,25", "25,23,27", "27,27,29"]),
  ),
};

async function run(files = {}, options = {}) {
  const store = new MemoryStore();
  for (const [key, text] of Object.entries({ ...FILES, ...files })) await store.put(key, text);
  return evaluateInStore(
    evaluateJob.parse({ forecast: "forecast.csv", actual: "actual.csv", train: "train.csv", ...options }),
    { inputs: store, work: new MemoryStore() },
  );
}

test("matches by time, scales at the first season, and reports what it could not score", async () => {
  const result = await run();
  expect(result).toMatchObject({
    matchedBy: "time",
    counts: { points: 3, unscored: 1 },
    series: [{ unique_id: "a", lag: 7 }],
  });
  expect(result.mean).toMatchObject({ mae: 1, mase: 1 / 14, coverage: 2 / 3, msis: (4 + 4 + 42) / 3 / 14 });
  expect(result.warnings[0].message).toMatch(/3 of 4.*--gaps ignore/);
  expect((await run({}, { season: [1] })).mean.mase).toBe(0.5);
});

test("--gaps matches by position, takes absent actuals as zero, or refuses them", async () => {
  expect(await run({}, { gaps: "ignore" })).toMatchObject({
    matchedBy: "position",
    counts: { points: 4 },
    mean: { mae: 1 },
  });
  expect((await run({}, { gaps: "zero" })).mean.mae).toBe(28 / 4);
  await expect(run({}, { gaps: "error" })).rejects.toThrow(/2024-01-12/);
});

test("a run's table is scored with the run's own --gaps ignore, unless told otherwise", async () => {
  const record = { state: "succeeded", files: ["forecast.csv"], job: { workflow: "forecast", gaps: "ignore" } };
  const files = { "run/forecast.csv": FILES["forecast.csv"], "run/run.json": JSON.stringify(record) };
  const result = await run(files, { forecast: "run" });
  expect(result.matchedBy).toBe("position");
  expect(result.notes.join()).toMatch(/Took --gaps ignore from the run/);
  expect((await run(files, { forecast: "run/forecast.csv", gaps: "fill" })).matchedBy).toBe("time");
});

test("actuals without times continue the history, whether or not they repeat it", async () => {
  const files = {
    "train.csv": table("y", 1, 3, 2),
    "forecast.csv": table("unique_id,ds,forecast", "other,4,5", "other,5,5"),
  };
  for (const actual of [table("y", 6, 8), table("y", 1, 3, 2, 6, 8)]) {
    expect((await run({ ...files, "actual.csv": actual })).mean).toMatchObject({ mae: 2, mase: 2 / 1.5, msis: null });
  }
});

test("a history that runs into the forecast is cut there", async () => {
  const result = await run({ "train.csv": FILES["train.csv"] + table(...daily("a", 10, [900, 5])) });
  expect(result.mean.mase).toBe(1 / 14);
  expect(codes(result)).toContain("history-cut");
});

test("series are matched by id, and undefined measures are null and counted", async () => {
  const result = await run({
    "train.csv": FILES["train.csv"] + table(...daily("__proto__", 1, Array(9).fill(0))),
    "actual.csv": FILES["actual.csv"] + table(...daily("__proto__", 10, [0]), ...daily("unforecast", 10, [1])),
    "forecast.csv":
      FILES["forecast.csv"] + table(...daily("__proto__", 10, ["0,0,0"]), ...daily("unseen", 10, ["1,0,2"])),
  });
  expect(result.series[0]).toMatchObject({ unique_id: "__proto__", mase: null, mape: null, smape: 0, zeroActuals: 1 });
  expect(result).toMatchObject({ mean: { mase: 1 / 14, mae: 0.5 }, undefinedCounts: { mase: 1, mape: 1, rmse: 0 } });
  expect(codes(result)).toEqual(expect.arrayContaining(["no-scale", "no-actuals", "no-forecast"]));
});

test("takes another tool's column, and asks when there are several", async () => {
  const files = {
    "forecast.csv": table("unique_id,ds,ETS,ETS-lo-80,ETS-hi-80,Theta", ...daily("a", 10, ["23,21,25,20"])),
  };
  await expect(run(files)).rejects.toThrow(/"ETS", "Theta" with --column/);
  expect((await run(files, { column: "ETS", level: 80, season: [1] })).mean).toMatchObject({
    mae: 3,
    msis: 7,
    coverage: 0,
  });
  await expect(run(files, { column: "ETS", level: 90 })).rejects.toThrow(/no 90% interval/);
});

test("refuses actuals of other times or other series", async () => {
  await expect(run({ "actual.csv": FILES["train.csv"] })).rejects.toThrow(/runs from 2024-01-01 to 2024-01-09/);
  const others = table("unique_id,ds,y", ...daily("b", 10, [1]), ...daily("c", 10, [1]));
  await expect(run({ "actual.csv": others })).rejects.toThrow(/ids such as "b"/);
});

test("reports a hierarchy by level beside its base forecasts, summing the actuals of aggregates", async () => {
  const forecasts = (total, a, b) =>
    table("unique_id,ds,forecast", ...daily("total", 10, total), ...daily("a", 10, a), ...daily("b", 10, b));
  const files = {
    "tree.csv": table("parent,child", "total,a", "total,b"),
    "actual.csv": table("unique_id,ds,y", ...daily("a", 10, [10, 10]), ...daily("b", 10, [0, 10])),
    "forecast.csv": forecasts([12, 22], [11, 11], [1, 11]),
    "base.csv": forecasts([15, 30], [12, 12], [0, 14]),
  };
  const { levels, base } = await run(files, { train: undefined, hierarchy: "tree.csv", base: "base.csv" });
  expect(levels).toMatchObject([
    { series: 1, zeroActuals: 0, mean: { mape: 15 }, base: { mape: 50 } },
    { series: 2, zeroActuals: 1, mean: { mape: 10 }, base: { mape: 30 } },
  ]);
  expect(base.mae).toBeCloseTo((7.5 + 2 + 2) / 3, 12);
});

test("the library scores a forecast's own result, or plain numbers", () => {
  const train = { values: [2, 4, 6], times: [1, 2, 3].map(day) };
  const result = forecast(train, { horizon: 3, model: "naive" });
  const actual = { values: [7, 9], times: [5, 6].map(day) };
  expect(evaluate(result, { actual, train, season: [1] })).toMatchObject({
    matchedBy: "time",
    mean: { mase: 1, coverage: 1 },
  });
  expect(evaluate([1, 2], { actual: [2, null] }).mean).toMatchObject({ mae: 1, mase: null });
  expect(() => evaluate([1], { actual: ["x"] })).toThrow(/^actual/);
});

test("the command prints JSON or a table, and exits 2 on bad input", () => {
  const cwd = scratchFolder();
  for (const [name, text] of Object.entries(FILES)) writeFileSync(join(cwd, name), text);
  const args = ["evaluate", "forecast.csv", "--actual", "actual.csv", "--train", "train.csv"];
  expect(JSON.parse(longcast([...args, "--json"], { cwd }).stdout).mean.mase).toBe(1 / 14);
  expect(longcast(args, { cwd }).stdout).toMatch(/^Series +MASE.*\na +0\.071/);
  expect(longcast(args.with(3, "absent.csv"), { cwd })).toMatchObject({ status: 2, stdout: "" });
});
