/** Text, flags and holes in a small table. Expected values are the generator's own effects. */
import { describe, expect, test } from "vitest";
import { seededRandom } from "../../shared/base/random.js";
import { forecast } from "../../shared/workflows/forecast/library.js";
import { csvOf, dayLabel, rowsOf, runForecast } from "../forecast/support.js";

const DAYS = 120;

/** `cells[0]` is the usual cell. The future has each in turn. */
async function effectsOf(cells, effects, options, future = cells) {
  const random = seededRandom(4);
  const rows = Array.from({ length: DAYS }, (_, day) => {
    const kind = random.uniform() < 0.6 ? 0 : 1 + Math.floor(random.uniform() * (cells.length - 1));
    return [dayLabel(day), (50 + effects[kind] + 0.3 * random.normal()).toFixed(2), cells[kind]].join();
  });
  const files = {
    "in.csv": csvOf(rows, "ds,y,x"),
    f: csvOf(
      future.map((cell, step) => `${dayLabel(DAYS + step)},${cell}`),
      "ds,x",
    ),
  };
  const run = await runForecast(files, { horizon: future.length, covariates: ["x"], future: "f", ...options });
  return {
    effects: rowsOf(run.tables["forecast.csv"]).map(({ numbers }) => numbers[0] - 50),
    codes: run.warnings.map(({ code }) => code),
  };
}

const near = (numbers) => numbers.map((number) => expect.closeTo(number, 0));

describe.each(["auto", "arima", "darima"])("%s", (model) => {
  test.each([
    ["words", ["none", "flyer", "tv"], [0, 5, 12]],
    ["true and false", ["FALSE", "True"], [0, 8]],
    ["a name or nothing", ["", "Easter", "Match"], [0, -6, 9]],
    ["1 or nothing", ["", "1"], [0, 7]],
    ["codes that mix a digit and letters", ["0", "a", "b"], [0, 4, -9]],
  ])("reads %s", async (_, cells, effects) => {
    expect((await effectsOf(cells, effects, { model })).effects).toEqual(near(effects));
  });

  test("fills an empty future cell from its neighbours, and a flag's with the usual value", async () => {
    expect(await effectsOf([10, 12, 14], [0, 2, 4], { model }, [10, "", 14])).toEqual({
      effects: near([0, 2, 4]),
      codes: ["future-filled"],
    });
    expect(await effectsOf([0, 1], [0, 8], { model }, [1, "", 1])).toEqual({
      effects: near([8, 0, 8]),
      codes: ["future-filled"],
    });
  });

  test("holds a far value, with a warning", async () => {
    const { effects, codes } = await effectsOf([10, 12, 14], [0, 2, 4], { model }, [1400]);
    expect(codes).toEqual(["covariate-far"]);
    expect(effects[0]).toBeGreaterThan(4);
    expect(effects[0]).toBeLessThan(17);
  });
});

test("a word among measurements is refused with its line, in the past and the future", async () => {
  await expect(effectsOf([10.5, 12.5, "tbc"], [0, 2, 4], {})).rejects.toThrow(
    /in.csv.*line \d+.*"tbc" is not a number/,
  );
  await expect(effectsOf([10.5, 12.5], [0, 2], {}, ["tbc"])).rejects.toThrow(/line 2.*"tbc" is not a number/);
});

describe("the default on one short series", () => {
  const random = seededRandom(5);
  const values = Array.from({ length: DAYS }, () => 20 + random.normal());

  test("gives the forecast that it would without a column of noise, or one that is empty", () => {
    const covariates = { noise: values.map(() => random.normal()), empty: values.map(() => null) };
    const result = forecast({ values, covariates }, { horizon: 2, future: { noise: [2, -2], empty: [null, null] } });
    expect(result.mean).toEqual(forecast(values, { horizon: 2 }).mean);
    expect(result.model.reason).toMatch(/"noise".*did not help/);
  });

  test("gives zero for a flag that has always meant zero, but not for one that once did not", () => {
    const shut = values.map((_, day) => day % 31 === 9);
    const sales = values.map((value, day) => (shut[day] ? 0 : value));
    const made = (history) =>
      forecast({ values: history, covariates: { shut } }, { horizon: 2, future: { shut: [true, false] } });
    expect(made(sales).mean).toEqual([0, expect.closeTo(20, 0)]);
    expect(made(sales.with(9, 18)).intervals[1].upper[0]).toBeGreaterThan(0);
  });
});

test("a static column may be part of the id, and one that changes gets a warning", async () => {
  const rows = [1, 2].flatMap((store) =>
    [3, 5, 4, 8].map((y, day) => `${store},tea,${dayLabel(day)},${y},${day > 2 ? "old" : "new"}`),
  );
  const table = csvOf(rows, "store,item,ds,y,age");
  const run = await runForecast(table, { id: "store,item", static: ["store", "age"] });
  expect(run.warnings).toMatchObject([{ code: "static-varies", series: ["1/tea", "2/tea"] }]);
  await expect(runForecast(table, { static: ["brand"] })).rejects.toThrow(/no column.*"brand"/);
});
