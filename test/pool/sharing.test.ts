/** Jobs whose series learn together. Expected values are the generator's own means. */
import { describe, expect, test } from "vitest";
import { seededRandom } from "../../shared/base/random.js";
import { forecast } from "../../shared/workflows/forecast/library.js";
import { predict } from "../../shared/workflows/predict/library.js";
import { predictSeries } from "../../shared/workflows/predict/lookup.js";
import {
  csvOf,
  dailyRows,
  dayLabel,
  linesOf,
  rowsOf,
  runForecast,
  runPredict,
  shuffled,
  storeOf,
  TINY,
  wavy,
} from "../forecast/support.js";
import { between, futureOf, poisson, shopRows, tableOf } from "./shops.js";

const [DAYS, HORIZON] = [150, 7];
const rows = shopRows(24, DAYS + 2 * HORIZON);
const [past, ahead] = [between(rows, 0, DAYS), between(rows, DAYS, DAYS + HORIZON)];
const SHARED = {
  horizon: HORIZON,
  value: "y",
  covariates: ["price", "deal", "open", "noise"],
  static: ["size"],
  level: [80],
};
const JOB = { ...SHARED, future: "future.csv" };
const filesOf = (history = past, future = ahead) => ({ "in.csv": tableOf(history), "future.csv": futureOf(future) });
const meansOf = (table) => rowsOf(table).map(({ numbers }) => numbers[0]);
const codesOf = ({ warnings }) => warnings.map(({ code }) => code);
const totalOf = (numbers) => numbers.reduce((sum, number) => sum + number, 0);
const errorOf = (table, truth) =>
  totalOf(meansOf(table).map((mean, at) => Math.abs(mean - truth[at].mean))) / totalOf(truth.map(({ mean }) => mean));

describe.each(["auto", "boosted"])("%s", async (model) => {
  const run = await runForecast(filesOf(), { ...JOB, model });
  const table = run.tables["forecast.csv"];
  const again = (future, options = {}, files = {}) =>
    runPredict(
      run.results,
      { horizon: HORIZON, future: "future.csv", ...options },
      { "future.csv": futureOf(future), ...files },
    );
  const withFirst = (change) => ahead.map((row, at) => (at === 0 ? { ...row, open: true, ...change } : row));

  test("learns prices, text and flags, leaves out noise, and says so", () => {
    expect(errorOf(table, ahead)).toBeLessThan(0.08);
    const { reason, evidence, closures, trees } = JSON.parse(run.tables["shared.json"]);
    expect(trees.learner.design.covariates.map(({ name }) => name).join()).toMatch(/^price,deal(,open)?$/);
    expect(closures).toEqual([{ name: "open", value: 0 }]);
    expect(evidence.gains.each.price).toBeGreaterThan(0.5);
    expect(reason).toMatch(/"noise" did not help/);
    expect(run.notes.at(-1)).toContain(reason);
  });

  test("gives exactly zero where the shop is shut, and its 80% interval covers about that", () => {
    const made = rowsOf(table).map(({ numbers }, at) => ({ numbers, ...ahead[at] }));
    const shut = made.filter(({ open }) => !open).flatMap(({ numbers }) => numbers);
    expect(new Set(shut)).toEqual(new Set([0]));
    const covered = made.filter(({ y, numbers: [, lower, upper] }) => lower <= y && y <= upper).length / made.length;
    expect(Math.abs(covered - 0.8)).toBeLessThan(0.12);
  });

  test("row order, batch size and the route change no byte", async () => {
    const other = await runForecast(
      filesOf(shuffled(past, 1), shuffled(ahead, 2)),
      { ...JOB, model, batchSize: 5 },
      TINY,
    );
    expect(other.labels).toEqual(expect.arrayContaining(["sampling", "learning", "fitting"]));
    expect(other.tables).toEqual(run.tables);
  });

  test("predict repeats the run, and follows a changed future", async () => {
    expect((await again(ahead)).table).toBe(table);
    const [cheap, dear] = await Promise.all(
      [2.1, 2.9].map(async (price) => meansOf((await again(withFirst({ price }))).table)),
    );
    // The first shop is small, so its sales go with 1 / price.
    expect(cheap[0] / dear[0] / (2.9 / 2.1)).toBeCloseTo(1, 0.6);
    expect(cheap.slice(HORIZON)).toEqual(meansOf(table).slice(HORIZON));
  });

  test("an empty cell, an unknown text and a far value get sane forecasts and warnings", async () => {
    const usual = meansOf((await again(withFirst({ price: 2.5, deal: "none" }))).table)[0];
    const cases = {
      "future-filled": { price: "" },
      "covariate-unseen": { deal: "radio" },
      "covariate-far": { price: 2500 },
    };
    for (const [code, change] of Object.entries(cases)) {
      const result = await again(withFirst({ price: 2.5, deal: "none", ...change }));
      expect(codesOf(result)).toEqual([code]);
      expect(Math.abs(Math.log(meansOf(result.table)[0] / usual))).toBeLessThan(Math.log(2.5));
    }
    await expect(again(ahead.slice(1))).rejects.toThrow(/shop00.*no future value at 2024-05-30/);
  });

  test("appended rows move the trees on, and the new run keeps them", async () => {
    const later = between(rows, DAYS + HORIZON, DAYS + 2 * HORIZON);
    const moved = await again(later, { append: "new.csv" }, { "new.csv": tableOf(ahead) });
    expect(errorOf(moved.table, later)).toBeLessThan(0.08);
    const next = await runPredict(moved.results, { horizon: HORIZON, future: "f" }, { f: futureOf(later) });
    expect([next.table, next.warnings]).toEqual([moved.table, []]);
  });

  test("a line forecasts by itself with a warning, and as the run did with shared.json", async () => {
    const [line] = linesOf(run.tables["models.jsonl"]);
    const own = ahead.slice(0, HORIZON);
    const future = Object.fromEntries(SHARED.covariates.map((name) => [name, own.map((row) => row[name])]));
    const options = { horizon: HORIZON, level: [80], future };
    const alone = predict(line, options);
    expect(codesOf(alone)).toEqual(["shared-absent"]);
    expect(totalOf(alone.mean) / totalOf(own.map(({ mean }) => mean))).toBeCloseTo(1, 0);
    const expected = meansOf(table).slice(0, HORIZON);
    expect(predict(line, { ...options, shared: JSON.parse(run.tables["shared.json"]) }).mean).toEqual(expected);
    expect((await predictSeries(run.results, { ...options, id: line.unique_id })).mean).toEqual(expected);
    const copied = await storeOf({ "models.jsonl": run.tables["models.jsonl"] });
    const result = await runPredict(copied, { horizon: HORIZON, future: "f" }, { f: futureOf(ahead) });
    expect(codesOf(result)).toEqual(["shared-absent"]);
  });

  test("a backtest window sees none of its future, and equals a forecast of the cut table", async () => {
    const changed = [...past, ...ahead.map((row) => ({ ...row, y: 7 * row.y + 1, size: "huge" }))];
    const tested = await runForecast(tableOf(changed), { ...SHARED, workflow: "backtest", model: [model], windows: 1 });
    const lines = tested.tables["forecasts.csv"].split("\n").map((line) => line.split(","));
    const numbers = lines.filter((cells) => cells[1] === model).map((cells) => cells.slice(5).map(Number));
    expect(numbers).toEqual(rowsOf(table).map((row) => row.numbers));
  });
});

test("with --cross-series no, a series gets the forecast that it would alone", async () => {
  const long = shopRows(2, 520 + HORIZON);
  const [history, future] = [between(long, 0, 520), between(long, 520, 999)];
  const run = await runForecast(filesOf(history, future), { ...JOB, static: undefined, crossSeries: "no" });
  const columns = (some) => Object.fromEntries(SHARED.covariates.map((name) => [name, some.map((row) => row[name])]));
  const own = history.slice(0, 520);
  const data = { values: own.map(({ y }) => y), times: own.map(({ day }) => dayLabel(day)), covariates: columns(own) };
  const options = { horizon: HORIZON, future: columns(future.slice(0, HORIZON)) };
  const alone = forecast(data, options);
  expect(alone.model.shared.trees).toBeDefined();
  expect(meansOf(run.tables["forecast.csv"]).slice(0, HORIZON)).toEqual(alone.mean);
  expect(run.files).not.toContain("shared.json");
  const stored = predict(JSON.parse(JSON.stringify(alone.model)), options);
  expect([stored.mean, stored.warnings]).toEqual([alone.mean, []]);
});

test("a hierarchy learns from its nodes, adds up, and is forecast again from its run", async () => {
  const ids = Array.from({ length: 12 }, (_, at) => `s${at}`);
  const files = {
    "in.csv": csvOf(ids.flatMap((id, at) => dailyRows(id, wavy(130, at)))),
    tree: csvOf(
      ids.map((id) => `all,${id}`),
      "parent,child",
    ),
  };
  const run = await runForecast(files, {
    workflow: "reconcile",
    hierarchy: "tree",
    model: "boosted",
    quantiles: [0.1, 0.5],
  });
  const [total, ...parts] = rowsOf(run.tables["forecast.csv"]).filter(({ ds }) => ds === dayLabel(130));
  expect(total.numbers[0]).toBeCloseTo(totalOf(parts.map(({ numbers }) => numbers[0])), 8);
  expect(total.numbers[5]).toBe(total.numbers[1]);
  expect(run.files).toContain("shared.json");
  expect((await runPredict(run.results, {})).table).toBe(run.tables["forecast.csv"]);
});

test.each([1, 60])("slow sellers (%i) get their mean as the forecast, and zero as the median", async (count) => {
  const made = [];
  // One draw's last weeks can stand three standard errors from the mean, so a panel is drawn four times.
  for (const seed of count > 1 ? [1, 2, 3, 4] : [3]) {
    const random = seededRandom(seed);
    const sales = () => Array.from({ length: 200 }, () => poisson(0.3, random));
    const series = Array.from({ length: count }, (_, at) => dailyRows(`s${at}`, sales()));
    const run = await runForecast(csvOf(series.flat()), { horizon: 14, level: [], quantiles: [0.1, 0.5, 0.9] });
    made.push(...rowsOf(run.tables["forecast.csv"]).map(({ numbers }) => numbers));
  }
  const average = (column) => totalOf(made.map((numbers) => numbers[column])) / made.length;
  // Poisson with mean 0.3: 74% are 0, and 96% at most 1.
  expect(Math.abs(average(0) - 0.3)).toBeLessThan(count > 1 ? 0.02 : 0.1);
  expect([average(1), average(2), average(3)]).toEqual([0, expect.closeTo(0, 1), expect.closeTo(1, 1)]);
  expect(made.flatMap((numbers) => numbers.slice(1)).every(Number.isInteger)).toBe(true);
});

test("a few short series learn nothing, in no extra round, and boosted falls back where it cannot learn", async () => {
  const run = await runForecast(csvOf(["a", "b"].flatMap((id, at) => dailyRows(id, wavy(60, at)))), {});
  expect([run.labels, run.files]).toEqual([
    ["fitting"],
    ["forecast.csv", "models.jsonl", "summary.csv", "history.jsonl", "attention.csv"],
  ]);
  expect(forecast([3, 1, 4, 1, 5, 9, 2], { horizon: 2, model: "boosted" }).fallback.code).toBe("too-little-to-learn");
});
