// Expected values: R 4.2's forecast::Arima (forecast 8.20), from fixtures/make-r-fits.R.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { arimaPredictor, fitArima } from "../../shared/models/arima/family.js";
import { standardErrors } from "./support.js";

const cases = JSON.parse(readFileSync(new URL("./fixtures/r-fits.json", import.meta.url), "utf8"));
const relativeGap = (ours, theirs) => Math.max(...theirs.map((value, i) => Math.abs(ours[i] / value - 1)));

test("the fixtures hold at least 30 likelihood fits", () => {
  expect(cases.filter(({ estimator }) => estimator === "ml").length).toBeGreaterThanOrEqual(30);
});

test.each(cases)("($order)($seasonal)[$season] by $estimator matches R (case %#)", (r) => {
  const { length } = r.values;
  const covariates = (from, to?) =>
    r.covariates.map(({ name, values }) => ({ name, values: Float64Array.from(values.slice(from, to)) }));
  const { model } = fitArima(
    {
      // A poor filler on purpose: it must not matter.
      values: Float64Array.from(r.values, (value) => value ?? 20),
      missing: r.values.flatMap((value, t) => (value === null ? t : [])),
      seasons: [r.season],
      covariates: covariates(0, length),
    },
    { order: r.order, seasonalOrder: r.seasonal, estimator: r.estimator, constant: r.drift ? "yes" : "auto" },
  );
  const forecast = arimaPredictor.forecast(model, { horizon: 14, levels: [95], future: covariates(length) });

  expect(Math.abs(model.loglik - r.loglik)).toBeLessThan(0.01);
  expect(Object.keys(model.coef)).toEqual(Object.keys(r.coef));
  expect(relativeGap(forecast.mean, r.mean)).toBeLessThan(0.001);
  expect(relativeGap(standardErrors(forecast), r.standardError)).toBeLessThan(0.001);
  if (r.estimator === "ml") expect(Math.abs((model.aicc as number) - r.aicc)).toBeLessThan(0.02);
});
