/** The truth is the generating formula's own Shapley values, worked out by hand for two covariates. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { forecast, predict } from "../../core.js";
import { seededRandom } from "../../shared/base/random.js";
import { longcast } from "../support/cli.js";
import { runOf, SHOP } from "../support/viewer.js";

const [DAYS, HORIZON] = [1500, 28];
const WEEK = [0.9, 0.95, 1, 1, 1.05, 1.2, 0.9];
const FORMULAS = {
  additive: (base, price, promotion) => base - 60 * (price - 2) + 40 * promotion,
  multiplicative: (base, price, promotion) => base * (price / 2) ** -1.2 * (1 + 0.4 * promotion),
  interaction: (base, price, promotion) => base - 60 * (price - 2) + promotion * (30 + 120 * (2 - price)),
};

/** The price is usually 2, and there is usually no promotion. */
function shop(formula, seed: number) {
  const random = seededRandom(seed);
  const each = (draw) => Array.from({ length: DAYS + HORIZON }, draw) as number[];
  const columns = {
    price: each(() => (random.uniform() < 0.6 ? 2 : [1.4, 1.6, 2.4][Math.floor(3 * random.uniform())])),
    promotion: each(() => Number(random.uniform() < 0.25)),
    useless: each(() => random.normal()),
  };
  const mean = (day: number, price = columns.price[day], promotion = columns.promotion[day]) =>
    formula(200 * WEEK[day % 7], price, promotion);
  const slice = (from: number, to?: number) =>
    Object.fromEntries(Object.entries(columns).map(([name, cells]) => [name, cells.slice(from, to)]));
  const days = Array.from({ length: DAYS }, (_, day) => day);
  const ahead = Array.from({ length: HORIZON }, (_, step) => DAYS + step);
  return {
    data: {
      values: days.map((day) => mean(day) + 4 * random.normal()),
      times: days.map((day) => new Date(Date.UTC(2020, 0, 1 + day))),
      covariates: slice(0, DAYS),
    },
    future: slice(DAYS),
    truth: [
      ahead.map((day) => (mean(day) - mean(day, 2) + mean(day, undefined, 0) - mean(day, 2, 0)) / 2),
      ahead.map((day) => (mean(day) - mean(day, undefined, 0) + mean(day, 2) - mean(day, 2, 0)) / 2),
    ],
  };
}

const size = (values: number[]) => values.reduce((sum, value) => sum + Math.abs(value), 0);
const sums = ({ baseline, effects }) =>
  baseline.map((base, step) => effects.reduce((sum, { values }) => sum + values[step], base));
const near = (values: number[]) => values.map((value) => expect.closeTo(value, 9));

test.each([
  ["additive", "auto"],
  ["additive", "arima"],
  ["additive", "darima"],
  ["multiplicative", "auto"],
  ["interaction", "auto"],
  ["interaction", "boosted"],
] as const)("%s effects under %s are within a tenth of the truth, and add up", (kind, model) => {
  const { data, future, truth } = shop(FORMULAS[kind], 7);
  const { mean, explanation } = forecast(data, { horizon: HORIZON, future, model, explain: true });
  const errors = truth.map(
    (own, at) => size(own.map((value, step) => value - explanation.effects[at].values[step])) / size(own),
  );
  const useless = size(explanation.effects[2].values) / size(truth[1]);
  if (process.env.SHOW) console.log(kind, model, errors, useless);
  expect(Math.max(...errors)).toBeLessThan(0.1);
  expect(useless).toBeLessThan(0.03);
  expect(sums(explanation)).toEqual(near(mean));
});

test("a holiday's effect is its own, and predict explains as the fit did, by step or in totals", () => {
  const { data, future } = shop(FORMULAS.additive, 3);
  const days = Array.from({ length: 34 }, (_, at) => DAYS + 5 - 43 * at - (at % 3));
  const holidays = days.map((day) => new Date(Date.UTC(2020, 0, 1 + day)).toISOString().slice(0, 10));
  const values = data.values.map((value, day) => value - 80 * Number(days.includes(day)));
  const options = { horizon: HORIZON, future, explain: true };
  const fit = forecast({ ...data, values }, { ...options, holidays });
  const effect = fit.explanation.effects.at(-1);
  expect(effect.name).toBe("holidays");
  expect(Math.abs(effect.values[5] / -80 - 1)).toBeLessThan(0.1);
  expect(predict(JSON.parse(JSON.stringify(fit.model)), options).explanation).toEqual(fit.explanation);
  const totals = predict(fit.model, { ...options, cumulative: true });
  expect(sums(totals.explanation)).toEqual(near(totals.mean));
});

test("explain.csv adds up to forecast.csv, and predict writes the same", () => {
  const run = runOf(`${SHOP} --explain`);
  const read = (file: string) => readFileSync(join(run, file), "utf8");
  const cells = (file: string) =>
    read(file)
      .trim()
      .split("\n")
      .slice(1)
      .map((line) => line.split(",").slice(2).map(Number));
  expect(read("explain.csv")).toMatch(/^unique_id,ds,baseline,price,promotion\n/);
  expect(cells("explain.csv").map(([base, price, promotion]) => base + price + promotion)).toEqual(
    near(cells("forecast.csv").map(([mean]) => mean)),
  );
  longcast(["predict", run, "--future", "examples/shop-plan.csv", "--explain", "--out", join(run, "../again")]);
  expect(read("../again/explain.csv")).toBe(read("explain.csv"));
  expect(longcast(`${SHOP} --explain`.split(" ")).stderr).toContain("--explain needs --out");
});
