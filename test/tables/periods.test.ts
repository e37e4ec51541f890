/** --every and --aggregate, against sums by brute force and the calendar of Intl. */
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { seededRandom } from "../../shared/base/random.js";
import { MemoryStore } from "../../shared/store/memory.js";
import { evaluateInStore } from "../../shared/workflows/evaluate/files.js";
import { forecast } from "../../shared/workflows/forecast/library.js";
import { parseJob } from "../../shared/workflows/job.js";
import { linesOf, rowsOf, runForecast, runPredict, shuffled, storeOf, TINY } from "../forecast/support.js";
import { day, effort, lines, range, read, refusal, view } from "./support.js";

const [HOUR, DAY] = [3_600_000, 86_400_000];
const START = Date.UTC(2024, 0, 1);
const stamp = (time) => new Date(time).toISOString().slice(0, 19);
const sum = (values) => values.reduce((total, value) => total + value, 0);
const jobOf = (options) => parseJob({ input: "in.csv", horizon: 1, ...options });
const gather = async (body, options) => view((await read(body, jobOf(options))).series);

/** Forty orders a day, from nine to five, in cents. */
function orders(days, seed = 1) {
  const random = seededRandom(seed);
  return days.flatMap((at) =>
    range(40).map(() => ({
      sku: `p${Math.floor(3 * random.uniform())}`,
      time: START + at * DAY + Math.floor((9 + 8 * random.uniform()) * 3600) * 1000,
      cents: 1 + Math.floor(9999 * random.uniform()),
    })),
  );
}
const listOf = (all) =>
  lines(
    "Order ID,sku,placed,amount",
    all.map(({ sku, time, cents }, at) => `A-${at},${sku},${stamp(time)},${cents / 100}`),
  );

function dailyTable(all, days) {
  const cents = (sku, at) =>
    sum(all.filter((one) => one.sku === sku && Math.floor((one.time - START) / DAY) === at).map((one) => one.cents));
  return lines(
    "sku,ds,y",
    ["p0", "p1", "p2"].flatMap((sku) => days.map((at) => `${sku},${day(at)},${cents(sku, at) / 100}`)),
  );
}

test("every aggregate and period agrees with brute force", async () => {
  const startOf = {
    day: (date) => date.setUTCHours(0),
    week: (date) => date.setUTCDate(date.getUTCDate() - ((date.getUTCDay() + 6) % 7)),
    month: (date) => date.setUTCDate(1),
    quarter: (date) => date.setUTCMonth(3 * Math.floor(date.getUTCMonth() / 3), 1),
    year: (date) => date.setUTCMonth(0, 1),
  };
  const resultOf = {
    sum,
    mean: (all) => sum(all) / all.length,
    max: (all) => Math.max(...all),
    last: (all) => all.at(-1),
    count: (all) => all.length,
  };
  const rows = fc.array(fc.tuple(fc.nat(1095), fc.integer({ min: -50, max: 50 })), { minLength: 1, maxLength: 60 });
  const choice = (object) => fc.constantFrom(...Object.keys(object));
  const property = fc.asyncProperty(rows, choice(startOf), choice(resultOf), async (some, every, aggregate) => {
    // Another series spans three whole years and the week that ends them.
    const span = range(1099).map((at) => `span,${day(at)},1`);
    const body = lines(
      "unique_id,ds,y",
      some.map(([at, y]) => `a,${day(at)},${y}`),
      span,
    );
    const { series } = await read(body, { every, aggregate, gaps: "keep" });
    const [{ values, ds }] = view(series);
    const periodOf = (at) => stamp(startOf[every](new Date(START + at * DAY))).slice(0, 10);
    const sorted = some.toSorted((a, b) => a[0] - b[0]);
    expect([ds[0], ds[values.length - 1]]).toEqual([periodOf(sorted[0][0]), periodOf(sorted.at(-1)[0])]);
    values.forEach((value, at) => {
      const own = sorted.filter(([time]) => periodOf(time) === ds[at]).map(([, y]) => y);
      if (own.length === 0) expect(value).toBeNaN();
      else expect(value).toBeCloseTo(resultOf[aggregate](own), 10);
    });
  });
  await fc.assert(property, { seed: 8, numRuns: 60 * effort });
});

test.each(["forecast", "backtest", "reconcile"])(
  "%s on orders gives the bytes of their daily table, in any order and on any route",
  async (workflow) => {
    const days = range(40).filter((at) => at !== 17);
    const all = orders(days);
    const options = {
      workflow,
      model: workflow === "backtest" ? ["ets"] : "ets",
      ...(workflow === "reconcile" && { levels: ["sku"] }),
    };
    const { tables } = await runForecast(dailyTable(all, range(40)), options);
    const small = await runForecast(listOf(all), { ...options, every: "day" });
    const large = await runForecast(listOf(shuffled(all, 2)), { ...options, every: "day" }, TINY);
    expect(small.tables).toMatchObject(tables);
    expect(large.tables).toEqual(small.tables);
    expect(large.labels.slice(0, 2)).toEqual(["reading", "gathering"]);
  },
);

test("an empty period is zero for sums and counts, and else a gap", async () => {
  const body = lines(
    "ds,y",
    [0, 0, 1, 3, 4].map((at) => `${day(at)},6`),
  );
  const valuesOf = async (options) => (await gather(body, { every: "day", ...options }))[0].values;
  expect(await valuesOf({})).toEqual([12, 6, 0, 6, 6]);
  expect(await valuesOf({ aggregate: "count" })).toEqual([2, 1, 0, 1, 1]);
  expect(await valuesOf({ aggregate: "mean" })).toEqual([6, 6, 6, 6, 6]);
  expect(await valuesOf({ gaps: "fill" })).toEqual([12, 6, 6, 6, 6]);
});

test("tickets are counted without a column of numbers, and the message says how", async () => {
  const body = lines(
    "ticket_id,created_at,closed_at,subject",
    orders(range(20)).map(({ time }, at) => `T${at},${stamp(time)},${stamp(time + DAY)},Help ${at}`),
  );
  expect(await refusal(body)).toMatch(/--every day --aggregate count/);
  expect(await gather(body, { every: "day", aggregate: "count" })).toMatchObject([
    { id: "count", values: range(20).map(() => 40) },
  ]);
});

test("seconds since 1970 under a name such as created_at are times", async () => {
  const body = lines(
    "y,created_at",
    orders(range(20)).map(({ time }) => `1,${Math.floor(time / 1000)}`),
  );
  expect(await gather(body, { every: "day" })).toMatchObject([{ values: range(20).map(() => 40) }]);
});

test("a choice of ids, a lone --aggregate and a table without dates are refused", async () => {
  const body = lines(
    "ds,store,product,sales",
    range(24).map((at) => `${day(at >> 2)},s${at % 2},p${at % 3},1`),
  );
  expect(await refusal(body, { every: "day" })).toMatch(/any of "store", "product".*--id none/);
  expect(() => jobOf({ aggregate: "mean" })).toThrow("needs --every");
  expect(await refusal(lines("y", 1, 2, 3), { every: "day" })).toMatch(/every needs dates/);
});

describe("periods follow --timezone", () => {
  // Berlin's clocks went back on 27 October 2024, so that day had 25 hours.
  const instants = range(4 * 121).map((at) => Date.UTC(2024, 9, 24, 22) + (at * HOUR) / 4);
  const local = new Intl.DateTimeFormat("sv", { timeZone: "Europe/Berlin", dateStyle: "short", timeStyle: "medium" });
  test.each([
    ["UTC", (time) => `${stamp(time)}Z`],
    ["seconds since 1970", (time) => time / 1000],
    ["local times", (time) => local.format(time)],
  ])("from %s", async (_name, write) => {
    const body = lines(
      "ds,y",
      instants.map((time) => `${write(time)},1`),
    );
    const [days] = await gather(body, { every: "day", timezone: "Europe/Berlin" });
    expect([days.ds[0], days.values]).toEqual(["2024-10-25", [96, 96, 100, 96, 96]]);
    const [hours] = await gather(body, { every: "hour", timezone: "Europe/Berlin" });
    expect([hours.values, hours.ds[121]]).toEqual([range(121).map(() => 4), "2024-10-30T00:00:00+01:00"]);
  });
});

describe("a period that is covered in part", () => {
  const readings = (times) =>
    lines(
      "ds,y",
      times.map((time) => `${stamp(time)},1`),
    );
  const weekdays = range(89).filter((at) => at % 7 < 5);
  const shop = orders(range(30));
  test.each([
    [
      "orders from noon to noon",
      listOf(shop.filter(({ time }) => time > START + 12 * HOUR && time < START + 29.5 * DAY)),
      "day",
      1,
      29,
    ],
    ["orders in opening hours", listOf(shop), "day", 0, 30],
    ["hours that lack the last", readings(range(239).map((at) => START + at * HOUR)), "day", 0, 9],
    ["days from a Wednesday", readings(range(28).map((at) => START + (at + 2) * DAY)), "week", 7, 28],
    ["weekdays to Friday 29 March", readings(weekdays.map((at) => START + at * DAY)), "month", 0, 91],
    ["months to May", readings(range(5).map((at) => Date.UTC(2024, at, 1))), "quarter", 0, 91],
    ["months to June", readings(range(6).map((at) => Date.UTC(2024, at, 1))), "quarter", 0, 182],
  ])("is left out, and a whole one kept: %s", async (_name, body, every, first, next) => {
    const [{ ds }] = await gather(body, { every, id: "none" });
    expect([ds[0], ds.at(-2)]).toEqual([day(first), day(next)]);
  });

  test("is named in a note, and in the library's warnings", async () => {
    const times = range(60).map((at) => stamp(START + at * HOUR));
    expect(
      (
        await read(
          lines(
            "ds,y",
            times.map((time) => `${time},1`),
          ),
          { every: "day" },
        )
      ).notes.at(-1),
    ).toMatch(/^Left out the last day, 2024-01-03/);
    const { mean, ds, warnings } = forecast(
      { times, values: times.map(() => 1) },
      { every: "day", horizon: 1, model: "naive" },
    );
    expect([mean, ds, warnings[0].code]).toEqual([[24], ["2024-01-03"], "partial-period"]);
  });

  test("a mistyped year makes no decades of zeros", async () => {
    const { series, warnings } = await read(
      listOf([...shop, { ...shop[0], time: Date.UTC(2204, 0, 1) }]),
      jobOf({ every: "day", id: "none" }),
    );
    expect([series[0].values.length, warnings[0].code]).toEqual([30, "stray-times"]);
  });
});

test("covariates are gathered too, in the past and the future", async () => {
  const rows = (days) =>
    days.flatMap((at) =>
      [8, 16].map(
        (hour) =>
          `${stamp(START + at * DAY + hour * HOUR)},${50 - 2 * (at % 5) + (at % 2)},${(at % 5) + (hour - 12) / 4},${at % 4 || hour === 8 ? "no deal" : "sale"}`,
      ),
    );
  const daily = (days) =>
    days.map((at) => `${day(at)},${100 - 4 * (at % 5) + 2 * (at % 2)},${at % 5},${at % 4 ? "no deal" : "sale"}`);
  const run = async (write, more) =>
    (
      await runForecast(
        {
          "in.csv": lines("ds,y,price,promo", write(range(60))),
          future: lines("ds,y,price,promo", write([60, 61, 62])),
        },
        { model: "arima", covariates: ["price", "promo"], future: "future", ...more },
      )
    ).tables;
  expect(await run(rows, { every: "day" })).toMatchObject(await run(daily, {}));
});

describe("a stored run takes raw orders", () => {
  const all = orders(range(33));
  const between = (from, to) => all.filter(({ time }) => time >= START + from * DAY && time < START + to * DAY);
  const fit = (to, more = {}) => runForecast(listOf(between(0, to)), { model: "naive", every: "day", ...more });
  const append = (run, rows) => runPredict(run.results, { append: "new" }, { new: listOf(rows) });
  const meansOf = (table) => rowsOf(table).map(({ id, ds, numbers }) => [id, ds, numbers[0]]);

  test.each([{}, { id: "none" }, { aggregate: "count" }, { workflow: "reconcile", levels: ["sku"], method: "ols" }])(
    "a day at a time, with %j",
    async (more) => {
      const twice = await append(await append(await fit(30, more), between(30, 31)), between(31, 32));
      expect(meansOf(twice.table)).toEqual(meansOf((await fit(32, more)).tables["forecast.csv"]));
      expect(twice.warnings).toEqual([]);
    },
  );

  test("a product without orders sold nothing", async () => {
    const { table } = await append(
      await fit(30),
      between(30, 31).filter(({ sku }) => sku !== "p1"),
    );
    expect(meansOf(table)[3]).toEqual(["p1", day(31), 0]);
  });

  test("half a day is no slump, whether it ends one file or starts the next", async () => {
    const run = await fit(30.5);
    await expect(append(run, between(30.5, 31))).rejects.toThrow("covers no whole day");
    const { warnings, results } = await append(run, between(30.5, 32));
    expect(warnings.map(({ code }) => code)).toEqual(["partial-period"]);
    expect(linesOf(String(Buffer.from(await results.get("models.jsonl"))))[0].series.length).toBe(32);
    expect((await append(run, between(30, 32))).warnings).toEqual([]);
  });

  test("and is scored against them", async () => {
    const { tables, results } = await fit(30);
    const files = {
      "run/run.json": await results.get("run.json"),
      "run/periods.json": tables["periods.json"],
      "run/forecast.csv": tables["forecast.csv"],
    };
    const score = async (actual) =>
      (
        await evaluateInStore(
          { forecast: "run", actual: "a" },
          { inputs: await storeOf({ ...files, a: actual }), work: new MemoryStore() },
        )
      ).mean;
    const scores = await score(listOf(between(30, 33)));
    expect(scores.mae).toBeGreaterThan(0);
    expect(scores).toEqual(await score(dailyTable(all, [30, 31, 32])));
  });
});
