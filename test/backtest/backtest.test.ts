import fc from "fast-check";
import { expect, test } from "vitest";
import { seededRandom } from "../../shared/base/random.js";
import { MemoryStore } from "../../shared/store/memory.js";
import { backtest } from "../../shared/workflows/backtest/library.js";
import { forecast } from "../../shared/workflows/forecast/library.js";
import { parseJob } from "../../shared/workflows/job.js";
import { runInProcess } from "../support/in-process.js";

function seasonal(length, seed) {
  const random = seededRandom(seed);
  return Array.from({ length }, (_, t) => 50 + 0.2 * t + 8 * Math.sin((Math.PI * t) / 2) + random.normal());
}

async function run(series, options) {
  const stores = { inputs: new MemoryStore(), results: new MemoryStore(), work: new MemoryStore() };
  const rows = Object.entries(series).flatMap(([id, values]) => values.map((y, t) => `${id},${t + 1},${y ?? ""}\n`));
  await stores.inputs.put("in.csv", `unique_id,ds,y\n${rows.join("")}`);
  const record = await runInProcess(parseJob({ workflow: "backtest", input: "in.csv", ...options }), stores);
  const text = async (key) => new TextDecoder().decode(await stores.results.get(key));
  const read = async (key) => {
    const [header, ...lines] = (await text(key))
      .trimEnd()
      .split("\n")
      .map((line) => line.split(","));
    return lines.map((cells) => Object.fromEntries(header.map((name, at) => [name, cells[at]])));
  };
  return { record, read, text };
}

test("scores the baselines on a line as the closed forms say", () => {
  // On y = t, naive is off by the step, seasonal naive by 4 in its first cycle, and the scale is 4.
  const line = Array.from({ length: 30 }, (_, t) => t + 1);
  const { cutoffs, models } = backtest(line, { horizon: 3, windows: 4, step: 2, season: [4], model: ["naive"] });
  expect(cutoffs).toEqual(["21", "23", "25", "27"]);
  expect(models.map(({ model, mean }) => [model, mean.mase])).toEqual([
    ["naive", 0.5],
    ["seasonal-naive", 1],
  ]);
  expect(models[0].byStep.map(({ rmse }) => rmse)).toEqual([1, 2, 3]);
});

test("each window gets the forecast of the rows before it, gaps at the origin included", async () => {
  const gaps = fc.array(fc.integer({ min: 0, max: 46 }), { maxLength: 12 });
  const property = fc.asyncProperty(fc.nat(), gaps, fc.constantFrom([4], undefined), async (seed, absent, season) => {
    const values = seasonal(48, seed).map((y, t) => (t === 43 || absent.includes(t) ? null : y));
    const rows = await (await run({ a: values }, { horizon: 4, windows: 2, model: ["ets"], season })).read(
      "forecasts.csv",
    );
    for (const model of ["ets", "seasonal-naive"]) {
      const own = rows.filter((row) => row.model === model && row.cutoff === "44").map((row) => Number(row.forecast));
      expect(own).toEqual(forecast(values.slice(0, 44), { horizon: 4, model, season }).mean);
    }
  });
  await fc.assert(property, { seed: 4, numRuns: 12 });
});

test("the tables agree with the library, however the windows are cut into tasks", async () => {
  const series = { a: seasonal(60, 1), b: seasonal(40, 2) };
  const options = { horizon: 5, windows: 3, season: [4], model: ["ets", "naive"], level: [80, 95] };
  const [whole, cut] = [await run(series, options), await run(series, { ...options, batchSize: 1 })];
  const expected = Object.values(series).map((values) => backtest(values, options).models);
  expect(await cut.text("forecasts.csv")).toBe(await whole.text("forecasts.csv"));
  for (const { read, record } of [whole, cut]) {
    const [ets, , benchmark] = await read("backtest.csv");
    expect(record.counts).toEqual({ series: 2, windows: 6, models: 3 });
    expect(Number(ets.msis)).toBeCloseTo((expected[0][0].mean.msis + expected[1][0].mean.msis) / 2, 10);
    expect(Number(ets.relative_mase)).toBeCloseTo(ets.mase / benchmark.mase, 10);
    expect(Number((await read("by-series.csv"))[4].mase)).toBeCloseTo(expected[1][1].mean.mase, 10);
    const step = (await read("by-horizon.csv"))[2];
    expect(Number(step.mae)).toBeCloseTo((expected[0][0].byStep[2].mae + expected[1][0].byStep[2].mae) / 2, 10);
  }
  expect(await whole.text("report.html")).toContain("MASE by step of the horizon");
});

test("short and flat series are reported, and the rest go on", async () => {
  const series = { flat: Array(30).fill(3), good: seasonal(40, 1), short: seasonal(12, 2), tiny: [1, 2] };
  const { record, text } = await run(series, { horizon: 6, windows: 3, season: [4], model: ["ets"] });
  expect(record.failures).toMatchObject([{ code: "too-short", series: ["tiny"] }]);
  expect(record.warnings).toContainEqual(expect.objectContaining({ code: "fewer-windows", series: ["short"] }));
  expect(record.warnings).toContainEqual(expect.objectContaining({ code: "no-scale", series: ["flat"] }));
  expect(await text("by-series.csv")).toContain("flat,ets,3,,,0,0,0,0,1\n");
});

test("refuses a backtest that can score nothing", async () => {
  await expect(run({ a: [1, 2, 3] }, { horizon: 6 })).rejects.toThrow(/needs 8 points/);
  const impossible = { horizon: 2, season: [1], model: ["arima"], seasonalOrder: [1, 0, 0] };
  await expect(run({ a: seasonal(40, 1) }, impossible)).rejects.toThrow(/needs a season/);
});
