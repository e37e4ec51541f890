import fc from "fast-check";
import { expect, test } from "vitest";
import { arimaPredictor, fitArima } from "../../shared/models/arima/family.js";
import { combineDarima, darimaPredictor, fitPiece, planDarima } from "../../shared/models/darima/family.js";
import { hourly, largestGap, simulate, standardErrors } from "../arima/support.js";

function fitDarima(history, options = {}) {
  return combineDarima(
    history,
    planDarima(history, options).pieces.map((piece) => fitPiece(piece, options)),
    options,
  );
}

const ahead = (model, horizon = 48, future?) => darimaPredictor.forecast(model, { horizon, levels: [95], future });
const codes = (fit) => fit.warnings.map(({ code }) => code);

/** A subseries of 100 points with the given autoregression. */
const piece = (index: number, taps: number[], sigma2: number) => ({
  start: 100 * index,
  length: 100,
  level: 0,
  arima: {
    order: [taps.length, 0, 0],
    seasonal: [0, 0, 0],
    season: 1,
    sigma2,
    coef: Object.fromEntries(taps.map((tap, j) => [`ar${j + 1}`, tap])),
  },
});

test("pieces cover the series once, in order, the last taking the rest", () => {
  const property = fc.property(
    fc.integer({ min: 1, max: 5000 }),
    fc.integer({ min: 1, max: 300 }),
    (length, subseries) => {
      const values = Float64Array.from({ length }, (_, t) => t);
      const { pieces } = planDarima({ values, seasons: [], missing: [length - 1] }, { subseries });
      expect(pieces.flatMap((piece) => [...piece.values])).toEqual([...values]);
      expect(pieces.flatMap(({ start, missing = [] }) => missing.map((t) => start + t))).toEqual([length - 1]);
      expect(pieces[0].values.length).toBe(Math.floor(length / pieces.length));
    },
  );
  fc.assert(property, { seed: 1, numRuns: 30 });
});

test("weights are T / variance, and the variance is T over their sum (the paper's equation 6)", () => {
  const history = { values: simulate(1, 200, []), seasons: [] };
  const fits = [piece(0, [0.2], 1), piece(1, [0.8], 3)];
  const dlsa = combineDarima(history, fits, { arOrder: 3 });
  expect(largestGap(dlsa.model.ar, [0.75 * 0.2 + 0.25 * 0.8, 0, 0])).toBeLessThan(1e-12);
  expect(dlsa.model.sigma2).toBeCloseTo(200 / (100 + 100 / 3), 12);
  expect(combineDarima(history, fits, { combine: "mean" }).model.ar[0]).toBeCloseTo(0.5, 12);
  expect(combineDarima(history, fits, { combine: "mean", halfLife: 100 }).model.ar[0]).toBeCloseTo(0.6, 12);
});

test("one subseries forecasts as its ARIMA model does", () => {
  const history = { values: simulate(2, 3000, [1.5, -0.5], [0.4]).map((v, t) => v + 0.3 * t), seasons: [] };
  const options = { order: [1, 1, 1], constant: "yes", estimator: "css", subseries: 1 } as const;
  const expected = arimaPredictor.forecast(fitArima(history, options).model, { horizon: 48, levels: [95] });
  const forecast = ahead(fitDarima(history, options).model);
  expect(largestGap(forecast.mean, expected.mean)).toBeLessThan(1e-6);
  expect(largestGap(standardErrors(forecast), standardErrors(expected))).toBeLessThan(1e-6);
});

test("a trend carries on, even at an AR order too short for the MA term", () => {
  const values = simulate(3, 4000, [1], [-0.8]).map((v, t) => 1e6 + 2 * t + v);
  const { model } = fitDarima({ values, seasons: [] }, { order: [0, 1, 1], constant: "yes", arOrder: 12 });
  expect(Math.abs(ahead(model).mean[47] - (values[3999] + 2 * 48))).toBeLessThan(15);
});

test("flat and nearly flat subseries are left out and reported", () => {
  const values = hourly(4, 4800).map((v, t) => (t < 800 ? 100 : t < 1600 ? 100 + v * 1e-7 : v));
  const fit = fitDarima({ values, seasons: [24] });
  expect(fit.subseries?.map(({ weight }) => weight > 0)).toEqual([false, false, true, true, true, true]);
  expect(codes(fit)).toEqual(["subseries-left-out", "subseries-left-out"]);
  // The noise has unit innovations, which seasonal differencing inflates a little.
  expect(fit.model.sigma2).toBeGreaterThan(0.8);
  expect(fit.model.sigma2).toBeLessThan(1.6);
});

test("a very quiet subseries has its weight capped", () => {
  const fits = Array.from({ length: 31 }, (_, k) => piece(k, [0.5], k === 0 ? 0.001 : 1));
  const fit = combineDarima({ values: simulate(1, 3100, []), seasons: [] }, fits, {});
  expect(fit.subseries?.[0].weight).toBeCloseTo(10 / 40, 12);
  expect(codes(fit)).toEqual(["weight-capped"]);
});

test("a variance that has outgrown the combined one is reported", () => {
  const fits = [1, 1, 1, 50].map((sigma2, k) => piece(k, [0.5], sigma2));
  expect(codes(combineDarima({ values: simulate(1, 400, []), seasons: [] }, fits, {}))).toEqual(["variance-outgrown"]);
  expect(codes(combineDarima({ values: simulate(1, 400, []), seasons: [] }, fits, {}, "calibrated"))).toEqual([]);
});

test("an explosive average of stable models is repaired", () => {
  // (1 - 0.9B)³ and (1 + 0.9B)³ average to 1 + 2.43B², whose roots are inside the unit circle.
  const fits = [piece(0, [2.7, -2.43, 0.729], 1), piece(1, [-2.7, -2.43, -0.729], 1)];
  const fit = combineDarima({ values: simulate(5, 200, []), seasons: [] }, fits, {});
  expect(codes(fit)).toEqual(["explosive-repaired"]);
  expect(Math.abs(ahead(fit.model, 3000).mean[2999])).toBeLessThan(1e-6);
});

test.each([
  [1, 0],
  [2, 0],
  [0, 1],
  [1, 1],
  [2, 1],
])("unit roots from d = %d, D = %d are not taken for an explosion", (d, D) => {
  const options = { order: [1, d, 0], seasonalOrder: [1, D, 0] };
  expect(codes(fitDarima({ values: hourly(6, 4000), seasons: [24] }, options))).toEqual([]);
});

test("covariates enter as in the paper's equation 7", () => {
  const driver = simulate(7, 4010, [0.5]);
  const values = simulate(8, 4000, [0.6]).map((noise, t) => 10 + 4 * driver[t] + noise / 10);
  const { model } = fitDarima({ values, seasons: [], covariates: [{ name: "driver", values: driver.slice(0, 4000) }] });
  const future = driver.slice(4000);
  expect(
    largestGap(
      ahead(model, 10, [{ name: "driver", values: future }]).mean,
      future.map((v) => 10 + 4 * v),
    ),
  ).toBeLessThan(0.3);
});

test("fitted values and append agree with one-step forecasts", () => {
  const values = hourly(9, 3000);
  const fit = fitDarima({ values, seasons: [24] }, { arOrder: 500 });
  const earlier = { ...fit.model, length: 2990, recent: [...values.slice(2490, 2990)] };
  const moved = darimaPredictor.append(earlier, { values: values.slice(2990, 2999) });
  expect(fit.fitted()[2999]).toBeCloseTo(ahead(moved, 1).mean[0], 9);
});
