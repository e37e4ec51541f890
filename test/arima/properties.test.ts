import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { seededRandom } from "../../shared/base/random.js";
import { arimaPredictor, fitArima } from "../../shared/models/arima/family.js";
import { kpss, seasonalStrength } from "../../shared/models/arima/stationarity.js";
import { hourly, largestGap, simulate, standardErrors } from "./support.js";

const seeded = { seed: 1, numRuns: 25 };
const ahead = (model, horizon = 12) => arimaPredictor.forecast(model, { horizon, levels: [95] });
const plain = (values: Float64Array) => ({ values, seasons: [] });

describe("tests for differencing", () => {
  const wobble = Float64Array.from({ length: 100 }, (_, i) => Math.sin((i + 1) ** 2) + (i + 1) / 40 + ((i + 1) % 4));

  // R: t <- 1:100; y <- ts(sin(t^2) + t/40 + t %% 4, frequency = 4)
  test("seasonal strength matches R's forecast:::seas.heuristic(y)", () => {
    expect(seasonalStrength(wobble, 4)).toBeCloseTo(0.83902306, 6);
  });

  test("KPSS matches R's urca::ur.kpss(y, use.lag = 2)", () => {
    expect(kpss(wobble)).toBeCloseTo(2.36263624, 6);
  });
});

describe("conditional sum of squares", () => {
  test("the variance is that of the multiplied-out recursion, by brute force", () => {
    const order = fc.integer({ min: 0, max: 6 });
    const seasonal = fc.integer({ min: 0, max: 3 });
    const property = fc.property(
      fc.nat(),
      order,
      order,
      seasonal,
      seasonal,
      fc.integer({ min: 2, max: 9 }),
      (seed, p, q, P, Q, m) => {
        const values = simulate(seed, 400 + (seed % 9), [0.5], [0.3]);
        const { model } = fitArima(
          { values, seasons: [m] },
          { order: [p, 0, q], seasonalOrder: [P, 0, Q], estimator: "css" },
        );
        const tap = (name, j, sign) => (j === 0 ? 1 : sign * model.coef[name + j]);
        const e = new Float64Array(values.length);
        for (let t = p + P * m; t < values.length; t++) {
          let sum = 0;
          for (let k = 0; k <= P; k++) {
            for (let j = 0; j <= p; j++)
              sum += tap("ar", j, -1) * tap("sar", k, -1) * (values[t - j - k * m] - model.coef.intercept);
          }
          for (let k = 0; k <= Q; k++) {
            for (let j = k === 0 ? 1 : 0; j <= q; j++)
              sum -= tap("ma", j, 1) * tap("sma", k, 1) * (e[t - j - k * m] ?? 0);
          }
          e[t] = sum;
        }
        const variance = e.reduce((sum, residual) => sum + residual ** 2, 0) / (values.length - p - q - P - Q - 1);
        expect(model.sigma2 / variance).toBeCloseTo(1, 6);
      },
    );
    fc.assert(property, seeded);
  });
});

describe("the search", () => {
  test.each([1e9, 1e-9])("a series times %d gets the same model, rescaled", (factor) => {
    const property = fc.property(fc.nat(), fc.constantFrom(60, 300), (seed, length) => {
      const values = hourly(seed, length);
      const [one, other] = [1, factor].map(
        (scale) => fitArima({ values: values.map((v) => v * scale), seasons: [24] }, {}).model,
      );
      expect(other.model).toBe(one.model);
      expect(
        largestGap(
          ahead(other).mean.map((v) => v / factor),
          ahead(one).mean,
        ),
      ).toBeLessThan(1e-3);
    });
    fc.assert(property, { ...seeded, numRuns: 8 });
  });

  test("a fit does not depend on what was fitted before it", () => {
    const history = { values: hourly(1, 300), seasons: [24] };
    const first = fitArima(history, {}).model;
    fitArima({ values: hourly(2, 2000).map((v) => v ** 9), seasons: [7], missing: [3, 900] }, {});
    expect(fitArima(history, {}).model).toEqual(first);
  });

  test("keeps within its bounds", () => {
    const orders = (options) => {
      const { model } = fitArima({ values: hourly(3, 500), seasons: [24] }, { estimator: "css", ...options });
      return [...model.order, ...model.seasonal];
    };
    const bounds = [1, 0, 0, 1, 0, 0];
    const exceeds = (found) => found.some((order, i) => order > bounds[i]);
    expect(exceeds(orders({}))).toBe(true);
    expect(exceeds(orders({ maxOrder: bounds.slice(0, 3), maxSeasonalOrder: bounds.slice(3) }))).toBe(false);
  });

  test("the exhaustive search finds the AICc that fitting every order finds", () => {
    const history = plain(simulate(5, 140, [0.1, 0.1, -0.6]));
    const { model } = fitArima(history, { search: "exhaustive", maxOrder: [3, 0, 0], constant: "no" });
    const each = [0, 1, 2, 3].map((p) => fitArima(history, { order: [p, 0, 0], constant: "no" }).model.aicc as number);
    expect(model.aicc).toBeCloseTo(Math.min(...each), 2);
  });

  test("does not end on a trivial model when the good starts are refused", () => {
    // A sawtooth of period 7 has variance 4; a model that catches its first harmonic leaves under 2.
    const property = fc.property(fc.nat(), fc.integer({ min: 50, max: 400 }), (seed, length) => {
      const random = seededRandom(seed);
      const values = Float64Array.from({ length }, (_, t) => (t % 7) + random.uniform() / 2);
      expect(fitArima(plain(values), {}).model.sigma2).toBeLessThan(2);
    });
    fc.assert(property, seeded);
  });

  test.each([52, 168, 365])("a season of %d is followed by Fourier terms", (period) => {
    const cycle = (t) => 50 + 10 * Math.sin((2 * Math.PI * t) / period) + 4 * Math.cos((6 * Math.PI * t) / period);
    const values = simulate(4, 4 * period + 9, []).map((noise, t) => cycle(t) + noise / 4);
    const { model } = fitArima({ values, seasons: [period] }, {});
    const truth = Array.from({ length: period }, (_, step) => cycle(values.length + step));
    expect(model.model).toContain("Fourier");
    expect(largestGap(ahead(model, period).mean, truth)).toBeLessThan(1);
  });
});

describe("stored models", () => {
  test("AR(1) follows its closed form, before and after an append with a gap at its end", () => {
    const { model } = fitArima(plain(simulate(6, 80, [0.6])), { order: [1, 0, 0] });
    const { ar1, intercept } = model.coef;
    const moved = arimaPredictor.append(model, { values: Float64Array.of(1, 3, 99), missing: [2] });
    const forecast = ahead(moved, 5);
    const steps = [2, 3, 4, 5, 6];
    expect(
      largestGap(
        forecast.mean,
        steps.map((h) => intercept + ar1 ** h * (3 - intercept)),
      ),
    ).toBeLessThan(1e-9);
    const errors = steps.map((h) => Math.sqrt((model.sigma2 * (1 - ar1 ** (2 * h))) / (1 - ar1 ** 2)));
    expect(largestGap(standardErrors(forecast), errors)).toBeLessThan(1e-8);
  });

  test("appending a model's own forecasts leaves its later forecasts as they were", () => {
    const property = fc.property(fc.nat(), fc.constantFrom("css", "ml"), (seed, estimator) => {
      const options = { order: [1, 0, 1], seasonalOrder: [0, 1, 1], constant: "yes", estimator } as const;
      const { model } = fitArima({ values: hourly(seed, 150), seasons: [24] }, options);
      const { mean } = ahead(model, 40);
      const moved = arimaPredictor.append(JSON.parse(JSON.stringify(model)), { values: mean.slice(0, 30) });
      expect(largestGap(ahead(moved, 10).mean, mean.slice(30))).toBeLessThan(1e-7);
    });
    fc.assert(property, { ...seeded, numRuns: 8 });
  });

  test("a random walk's fitted values are the values before", () => {
    const values = simulate(7, 30, [1]);
    const fitted = fitArima(plain(values), { order: [0, 1, 0] }).fitted();
    expect(largestGap(fitted, [values[0], ...values.slice(0, -1)])).toBeLessThan(1e-12);
  });
});

describe("covariates", () => {
  test("constant and collinear ones are dropped with a warning, whatever the units of the rest", () => {
    const driver = simulate(8, 200, [0.3]);
    const values = simulate(9, 200, [0.5]).map((noise, t) => 5 + 3 * driver[t] + noise / 10);
    const covariates = [
      { name: "fixed", values: driver.map(() => 7) },
      { name: "driver", values: driver.map((v) => 1e6 + v / 1000) },
      { name: "twice", values: driver.map((v) => 2e6 + v / 500) },
    ];
    const { model, warnings } = fitArima({ values, seasons: [], covariates }, {});
    expect(model.covariates?.map(({ name }) => name)).toEqual(["driver"]);
    expect(model.coef.driver / 3000).toBeCloseTo(1, 2);
    expect(warnings).toEqual([{ code: "covariate-dropped", message: expect.stringContaining('"fixed", "twice"') }]);
  });
});
