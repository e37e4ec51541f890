/** The true effects are those of the formulas in bench/support/effects.ts. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { DAYS, effectErrors, FORMULAS, HORIZON, seedsUpTo, shopDays } from "../../bench/support/effects.js";
import { forecast, predict } from "../../core.js";
import { longcast, scratchFolder } from "../support/cli.js";
import { runOf, SHOP } from "../support/viewer.js";

const sums = ({ baseline, effects }) =>
  baseline.map((base, step) => effects.reduce((sum, { values }) => sum + values[step], base));
const near = (values: number[]) => values.map((value) => expect.closeTo(value, 9));

test.each([
  ["additive", "auto", 1],
  ["additive", "arima", 1],
  ["additive", "darima", 1],
  ["multiplicative", "auto", 20],
  ["interaction", "auto", 20],
  ["interaction", "boosted", 20],
])("%s effects under %s, of %i series, are within a tenth of the truth", (kind, model, series) => {
  const [price, promotion, useless] = effectErrors(scratchFolder(), kind, [seedsUpTo(series)], model);
  expect(Math.max(price, promotion)).toBeLessThan(0.1);
  expect(useless).toBeLessThan(0.03);
});

test("a holiday's effect is its own, and predict explains as the fit did, by step or in totals", () => {
  const days = shopDays(FORMULAS.additive, 3);
  const [past, ahead] = [days.slice(0, DAYS), days.slice(DAYS)];
  const columns = (own) => ({
    price: own.map((day) => day.covariates[0]),
    promotion: own.map((day) => day.covariates[1]),
  });
  const holidays = Array.from({ length: 34 }, (_, at) => days[DAYS + 5 - 43 * at - (at % 3)].date);
  const values = past.map(({ sold, date }) => sold - 80 * Number(holidays.includes(date)));
  const options = { horizon: HORIZON, future: columns(ahead), explain: true };
  const fit = forecast(
    { values, times: past.map(({ date }) => date), covariates: columns(past) },
    { ...options, holidays },
  );
  const effect = fit.explanation.effects.at(-1);
  expect(effect.name).toBe("holidays");
  // A single day, learnt from 33 earlier ones.
  expect(Math.abs(effect.values[5] / -80 - 1)).toBeLessThan(0.15);
  expect(sums(fit.explanation)).toEqual(near(fit.mean));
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
