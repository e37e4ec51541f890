/** The rules on other inputs, and their opposites. Expected values are those of the generating processes. */
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { seededRandom } from "../../shared/base/random.js";
import { backtest } from "../../shared/workflows/backtest/library.js";
import { forecast } from "../../shared/workflows/forecast/library.js";
import { predict } from "../../shared/workflows/predict/library.js";
import { csvOf, rowsOf, runForecast } from "../forecast/support.js";
import { poisson } from "../pool/shops.js";
import { codesOf, datesFrom, farthest, monthsFrom, noisy } from "./support.js";

const monthOf = (time: string) => Number(time.slice(5, 7));

describe("what is not a fault is left alone", () => {
  test.each([16, 28, 52])("an off-season, after %i months", (months) => {
    const summer = (time: string) => (monthOf(time) >= 5 && monthOf(time) <= 9 ? 300 : 0);
    const result = forecast(noisy(monthsFrom(2019, months), summer), { horizon: 12 });
    expect(codesOf(result).filter((code) => ["discontinued", "launch", "outliers"].includes(code))).toEqual([]);
    if (months > 24) expect(result.mean[2]).toBeGreaterThan(200);
  });

  test("a week out of stock", () => {
    const result = forecast(
      noisy(datesFrom("2023-01-01", 200), (_, at) => (at >= 193 ? 0 : 80)),
      { horizon: 3 },
    );
    expect(codesOf(result)).not.toContain("discontinued");
  });

  test("a shop that a flag shows to be shut", () => {
    const data = noisy(datesFrom("2023-01-01", 200), (_, at) => (at >= 160 ? 0 : 80));
    const open = data.values.map((value) => value > 0);
    const { mean, intervals } = forecast(
      { ...data, covariates: { open } },
      { horizon: 2, future: { open: [false, true] } },
    );
    expect([mean[0], intervals[1].upper[0]]).toEqual([0, 0]);
    expect(farthest([mean[1]], [80])).toBeLessThan(0.05);
  });

  test.each([2, 3, 10])("a step, %i points from the end", (since) => {
    const result = forecast(
      noisy(monthsFrom(2019, 48), (_, at) => (at >= 48 - since ? 300 : 100)),
      { horizon: 1 },
    );
    expect(result.outliers).toBeUndefined();
    expect(result.mean[0]).toBeGreaterThan(230);
  });

  test.each([24, 48])("a yearly peak that is the last of %i points", (months) => {
    const result = forecast(
      noisy(monthsFrom(2019, months), (time) => (monthOf(time) === 12 ? 600 : 100)),
      { horizon: 12 },
    );
    expect(result.outliers).toBeUndefined();
    expect(result.mean[11]).toBeGreaterThan(months > 24 ? 550 : 300);
  });

  test("frequent promotions", () => {
    const { uniform } = seededRandom(3);
    const data = noisy(datesFrom("2023-01-01", 300), () => (uniform() < 0.08 ? 300 : 100));
    expect(codesOf(forecast(data, { horizon: 1 }))).toEqual([]);
  });

  test("plain counts, in forty tries", () => {
    const random = seededRandom(4);
    const times = datesFrom("2021-01-01", 100, 7);
    const codes = Array.from({ length: 40 }, (_, at) =>
      codesOf(forecast({ times, values: times.map(() => poisson(1 + at / 4, random)) }, { horizon: 1, season: [1] })),
    );
    expect(codes.flat()).toEqual([]);
  });
});

describe("other shocks", () => {
  const weekly = (time: string) => (new Date(time).getUTCDay() % 6 === 0 ? 160 : 100);

  test.each([
    ["a spike", [70], 9],
    ["an outage", [80, 81, 82, 83, 84], 0],
    ["a last day not yet reported", [119], 0.05],
  ])("%s in daily data", (_, days, factor) => {
    const times = datesFrom("2023-01-02", 120);
    const result = forecast(
      noisy(times, (time, at) => weekly(time) * (days.includes(at) ? factor : 1)),
      { horizon: 7 },
    );
    expect(result.outliers.map(({ ds }) => ds)).toEqual(days.map((day) => times[day]));
    expect(farthest(result.mean, result.ds.map(weekly))).toBeLessThan(0.05);
  });

  test.each([
    [[20, 22, 21, 23, 190], "5"],
    [[20, 190, 22, 21, 23, 19, 24, 22, 20, 21, 23, 22], "2"],
  ])("a spike at either end of %j", (values, ds) => {
    const { mean, outliers } = forecast(values, { horizon: 1 });
    expect(outliers).toMatchObject([{ ds, y: 190 }]);
    expect(farthest(mean, [22])).toBeLessThan(0.1);
  });

  test("a spike among small counts", () => {
    const random = seededRandom(1);
    const values = Array.from({ length: 180 }, (_, at) => (at === 150 ? 60 : poisson(3, random)));
    expect(forecast(values, { horizon: 1 }).outliers).toMatchObject([{ ds: "151", y: 60 }]);
  });

  test("a slow seller's one bulk order", () => {
    const values = Array.from({ length: 90 }, (_, at) => (at === 85 ? 400 : (at * at) % 7 === 2 ? 1 + (at % 3) : 0));
    const { mean, outliers } = forecast(values, { horizon: 1 });
    expect(outliers).toEqual([{ ds: "86", y: 400, expected: 2 }]);
    expect(mean[0]).toBeLessThan(3);
  });

  test("a discontinued product revives when its sales are appended", () => {
    const { model } = forecast(
      noisy(monthsFrom(2019, 48), (_, at) => (at < 36 ? 100 : 0)),
      { horizon: 1 },
    );
    expect(predict(model, { horizon: 1, append: Array(6).fill(100) }).mean[0]).toBeGreaterThan(80);
  });
});

describe("holidays", () => {
  const thanksgivings = ["2021-11-25", "2022-11-24", "2023-11-23", "2024-11-28"];

  test("a country's have their own effects, and so have their neighbours, after an append too", () => {
    const after = thanksgivings.map((day) => datesFrom(day, 2)[1]);
    const expected = (time: string) => (thanksgivings.includes(time) ? 0 : after.includes(time) ? 400 : 100);
    const times = datesFrom("2021-01-01", 1050);
    const { model } = forecast(noisy(times, expected), { horizon: 5, country: "us" });
    const { ds, mean } = predict(model, { horizon: 9, append: noisy(datesFrom("2023-11-17", 373), expected) });
    expect(ds[4]).toBe("2024-11-28");
    expect(
      farthest(
        mean.map((value) => value + 100),
        ds.map((time) => expected(time) + 100),
      ),
    ).toBeLessThan(0.07);
  });

  test("one belongs to the month that holds it", () => {
    const easters = ["2013-03-31", "2014-04-20", "2015-04-05", "2016-03-27", "2017-04-16", "2018-04-01", "2019-04-21"];
    const holidays = [...easters, "2020-04-12", "2021-04-04", "2022-04-17", "2023-04-09", "2024-03-31"];
    const expected = (time: string) =>
      (holidays.some((day) => day.startsWith(time.slice(0, 7))) ? 180 : 100) + 4 * monthOf(time);
    const { ds, mean } = forecast(noisy(monthsFrom(2013, 132), expected), { horizon: 6, holidays });
    expect(farthest(mean, ds.map(expected))).toBeLessThan(0.08);
  });

  test("a series without dates cannot use them, and says so", () => {
    expect(codesOf(forecast([4, 6, 5, 7, 5, 6, 8], { horizon: 1, country: "US" }))).toEqual(["holidays-unused"]);
  });

  test("one spike on a holiday's eve is a shock, and no effect", () => {
    const data = noisy(datesFrom("2023-01-01", 300), (time) => (time === "2023-07-03" ? 900 : 100));
    expect(codesOf(forecast(data, { horizon: 1, country: "US" }))).toEqual(["outliers"]);
  });

  test("a region adds its own", () => {
    const expected = (time: string) => (time.endsWith("-08-15") ? 40 : 100);
    const data = noisy(datesFrom("2023-01-01", 590), expected);
    const [saarland, germany] = ["DE-SL", "DE"].map((country) => forecast(data, { horizon: 3, country }).mean[2]);
    expect(farthest([saarland, germany], [40, 100])).toBeLessThan(0.1);
  });
});

describe("a time zone", () => {
  const local = new Intl.DateTimeFormat("sv-SE", {
    timeZone: "America/New_York",
    dateStyle: "short",
    timeStyle: "medium",
  });
  const instants = Array.from({ length: 800 }, (_, at) => new Date(Date.UTC(2023, 9, 5, at)));
  const load = (label: string) => (label.slice(11, 13) === "08" ? 200 : 50);
  const walls = instants.map((instant) => local.format(instant));
  const { values } = noisy(walls, load);
  const spellings = { UTC: instants.map((instant) => instant.toISOString()), local: walls };

  test.each([700, 750, 751, 790])("times in UTC and local times agree, from %i points on", (count) => {
    const [utc, naive] = Object.values(spellings).map((times) =>
      forecast(
        { times: times.slice(0, count), values: values.slice(0, count) },
        { horizon: 90, timezone: "America/New_York" },
      ),
    );
    // Of a repeated hour's first reading alone, the clock cannot say which it is, and the earlier is taken.
    expect([naive.ds, naive.mean]).toEqual([utc.ds, utc.mean]);
    expect(utc.ds.map(Date.parse)).toEqual(utc.ds.map((_, step) => Date.UTC(2023, 9, 5, count + step)));
    expect(utc.ds[89]).toMatch(/-05:00$/);
    expect(farthest(utc.mean, utc.ds.map(load))).toBeLessThan(0.06);
  });

  test.each(Object.keys(spellings))("rows in %s times are appended across the change", (spelling) => {
    const part = (from: number, to: number) => ({
      times: spellings[spelling].slice(from, to),
      values: values.slice(from, to),
    });
    const options = { horizon: 30, model: "seasonal-naive", timezone: "America/New_York" };
    const { ds, mean } = predict(forecast(part(0, 700), options).model, { horizon: 30, append: part(700, 760) });
    expect({ ds, mean }).toEqual((({ ds, mean }) => ({ ds, mean }))(forecast(part(0, 760), options)));
  });

  test("every node of a hierarchy follows it", async () => {
    const rows = ["a", "b"].flatMap((id) => walls.slice(0, 700).map((time, at) => `${id},${time},${values[at]}`));
    const files = { "in.csv": csvOf(rows), "pairs.csv": "parent,child\nall,a\nall,b\n" };
    const job = {
      workflow: "reconcile",
      hierarchy: "pairs.csv",
      horizon: 70,
      model: "ets",
      timezone: "America/New_York",
    };
    const made = rowsOf((await runForecast(files, job)).tables["forecast.csv"]).filter(({ id }) => id === "all");
    expect(
      farthest(
        made.map(({ numbers }) => numbers[0]),
        made.map(({ ds }) => 2 * load(ds)),
      ),
    ).toBeLessThan(0.06);
  });

  test("dates stay dates", () => {
    expect(
      forecast(
        noisy(datesFrom("2024-03-01", 30), () => 9),
        { horizon: 1, timezone: "Europe/Berlin" },
      ).ds,
    ).toEqual(["2024-03-31"]);
  });
});

describe("excluded dates", () => {
  const times = datesFrom("2023-01-01", 120);
  const changed = (from: number, to: number, factor: number) =>
    noisy(times, (_, at) => (at >= from && at < to ? factor * 100 : 100));

  test.each([
    ["auto", 0, 30],
    ["ets", 50, 80],
    ["arima", 100, 120],
  ])("change no forecast of %s, from day %i to %i", (model, from, to) => {
    const options = { horizon: 7, model, exclude: [`${times[from]}..${times[to - 1]}`] };
    const [low, high] = [0.7, 5].map((factor) => forecast(changed(from, to, factor), options).mean);
    expect(low).toEqual(high);
    expect(farthest(low, Array(7).fill(100))).toBeLessThan(0.06);
  });

  test("are neither appended nor scored", () => {
    const exclude = ["2023-04-29..2023-05-02"];
    const { model } = forecast(changed(0, 0, 1), { horizon: 1, model: "naive", exclude });
    expect(predict(model, { horizon: 1, append: [900, 900] }).mean[0]).toBeLessThan(120);
    const { models } = backtest(changed(118, 120, 9), { horizon: 7, windows: 1, model: ["ets"], exclude });
    expect(models[0].mean.mae).toBeLessThan(10);
  });
});

test.each([
  [{ min: 5, max: 1 }, /^min must not be above --max/],
  [{ country: "Germny" }, /^country "Germny" is not a known .* DE \(Germany\)/],
  [{ country: "DE-Bayer" }, /^country .* DE-BY/],
  [{ country: "constructor" }, /^country .* not a known/],
  [{ timezone: "Europe/Berln" }, /^timezone .* nearest are Europe\/Berlin/],
  [{ exclude: ["2020-01-01..2030-01-01"] }, /^exclude leaves no value/],
  [{ exclude: ["2024-02-30"] }, /^exclude must be dates/],
  [{ exclude: ["2024-02-02..2024-02-01"] }, /^exclude must be dates/],
  [{ paths: 10_000, horizon: 1000 }, /^paths asks for too much/],
  [{ cumulative: true, horizon: 20_000 }, /^cumulative needs a horizon/],
])("%j is refused by name", (options, message) => {
  expect(() =>
    forecast(
      noisy(datesFrom("2023-01-01", 30), () => 9),
      { horizon: 1, ...options },
    ),
  ).toThrow(message);
});

test.each(["auto", "croston"])("%s is never absurd on short, sparse, spiky and dying series", (model) => {
  const shape = fc.record({
    seed: fc.nat(),
    length: fc.oneof(fc.integer({ min: 2, max: 8 }), fc.integer({ min: 9, max: 120 })),
    level: fc.constantFrom(0.05, 0.4, 2, 30),
    unit: fc.constantFrom(1, 1, 0.37),
    spikes: fc.constantFrom(0, 0.03),
    alive: fc.constantFrom(1, 0.9, 0.5),
    fades: fc.boolean(),
    days: fc.constantFrom(1, 7),
    max: fc.constantFrom(undefined, 5000),
    cumulative: fc.boolean(),
  });
  const property = fc.property(shape, ({ seed, length, level, unit, spikes, alive, fades, days, max, cumulative }) => {
    const random = seededRandom(seed);
    const values = Array.from({ length }, (_, at) => {
      const rate = at >= alive * length ? 0 : level * (fades ? 1 - at / length : 1);
      return unit * poisson(rate, random) * (random.uniform() < spikes ? 40 : 1);
    });
    const options = {
      horizon: 6,
      model,
      max,
      cumulative,
      paths: 3,
      quantiles: [0.01, 0.025, 0.3, 0.5, 0.9, 0.975, 0.99],
    };
    const { mean, quantiles, intervals, paths, fallback } = forecast(
      { values, times: datesFrom("2022-01-03", length, days) },
      options,
    );
    const spread = [...quantiles.flatMap((one) => one.values), ...paths.flat()];
    expect([...mean, ...spread].every((value) => value >= 0 && value <= (cumulative ? 6 : 1) * (max ?? 1e5))).toBe(
      true,
    );
    if (unit === 1 && level < 3) expect(spread.every(Number.isInteger)).toBe(true);
    for (const step of mean.keys()) {
      const column = quantiles.map((one) => one.values[step]);
      expect(column).toEqual(column.toSorted((a, b) => a - b));
      if (fallback?.code !== "exact-pattern")
        expect(intervals[1].upper[step]).toBeGreaterThan(intervals[1].lower[step]);
    }
  });
  fc.assert(property, { seed: 5, numRuns: 150 * Number(process.env.LONGCAST_FUZZ ?? 1) });
});
