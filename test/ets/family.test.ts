import fc from "fast-check";
import { expect, test } from "vitest";
import { seededRandom } from "../../shared/base/random.js";
import { rmse } from "../../shared/evaluate/measures.js";
import { etsPredictor, fitEts, fitHoltWinters } from "../../shared/models/ets/family.js";

function noisy(length, signal, seed = 1) {
  const random = seededRandom(seed);
  return Float64Array.from({ length }, (_, t) => signal(t, random.normal()));
}

const wave = (t, period) => Math.sin((2 * Math.PI * t) / period);
const ahead = (model, horizon) => etsPredictor.forecast(model, { horizon, levels: [95] });
const growing = noisy(144, (t, noise) => (50 + 2 * t) * (1 + 0.3 * wave(t, 12)) * (1 + 0.02 * noise));

test("finds the form that generated a series", () => {
  expect(fitEts({ values: growing, seasons: [12] }, {}).model.model).toBe("ETS(M,A,M)[12]");
  expect(fitEts({ values: noisy(200, (_, noise) => noise), seasons: [12] }, {}).model.model).toBe("ETS(A,N,N)");
});

test("Z leaves only its own letter to choose", () => {
  expect(fitEts({ values: growing, seasons: [12] }, { etsForm: "ANZ" }).model.model).toBe("ETS(A,N,A)[12]");
  expect(fitEts({ values: growing, seasons: [12] }, { etsForm: "AAM" }).model.model).toBe("ETS(A,A,M)[12]");
});

test("multiplicative forms need positive values", () => {
  const history = { values: growing.with(5, 0), seasons: [12] };
  expect(fitEts(history, {}).model.form).toMatchObject({ error: "A", season: "A" });
  expect(() => fitEts(history, { etsForm: "MNN" })).toThrow(/above zero/);
});

test("a change of unit rescales the forecast and changes nothing else", () => {
  const property = fc.property(fc.nat(), fc.constantFrom(1e9, 1e-9), (seed, unit) => {
    const values = noisy(72, (t, noise) => 30 + (seed % 3) * 0.2 * t + (seed % 4) * wave(t, 12) + noise, seed);
    const [plain, scaled] = [1, unit].map(
      (by) => fitEts({ values: values.map((y) => y * by), seasons: [12] }, {}).model,
    );
    expect(scaled.model).toBe(plain.model);
    expect(ahead(scaled, 12).upper[0][11] / unit / ahead(plain, 12).upper[0][11]).toBeCloseTo(1, 5);
  });
  fc.assert(property, { seed: 1, numRuns: 40 });
});

test("a large offset does not hide the signal", () => {
  const values = noisy(96, (t, noise) => 5 * wave(t, 12) + 0.5 * noise);
  const [plain, offset] = [0, 1e9].map((by) => fitEts({ values: values.map((y) => y + by), seasons: [12] }, {}).model);
  expect(ahead(offset, 3).mean[2] - 1e9).toBeCloseTo(ahead(plain, 3).mean[2], 2);
});

test.each([52, 168, 288, 365])("a season of %i is learnt from three cycles, without their noise", (period) => {
  const signal = (t) => 100 + 0.01 * t + 10 * wave(t, period) + 4 * wave(3 * t, period);
  const values = noisy(3 * period, (t, noise) => signal(t) + 2 * noise);
  const truth = Float64Array.from({ length: period }, (_, step) => signal(3 * period + step));
  for (const fit of [fitEts, fitHoltWinters]) {
    // The mean of three cycles would be off by 2 / sqrt(3) = 1.15.
    expect(rmse(truth, ahead(fit({ values, seasons: [period] }, {}).model, period).mean)).toBeLessThan(1);
  }
});

test("keeps a plain season that has only three cycles", () => {
  const values = noisy(36, (t, noise) => 50 + 10 * wave(t, 12) + 3 * noise);
  expect(fitEts({ values, seasons: [12] }, {}).model.form.season).not.toBe("N");
});

test("filled values have no say in the fit", () => {
  const [first, second] = [150, 190].map((filled) =>
    fitEts({ values: growing.with(70, filled), missing: [70], seasons: [12] }, { etsForm: "MAM" }),
  );
  expect(first.model.loglik).toBeCloseTo(second.model.loglik, 4);
  expect(first.fitted()[71]).toBeCloseTo(second.fitted()[71], 2);
});

test("fitted values outlast later fits, and give back the stored variance", () => {
  const fit = fitHoltWinters({ values: growing, seasons: [12] }, {});
  fitEts({ values: noisy(5000, (_, noise) => noise), seasons: [] }, {});
  expect(fit.model.model).toBe("HoltWinters[12]");
  // Alpha, beta, gamma, level, slope and eleven seasonal states were estimated.
  expect((rmse(growing, fit.fitted()) ** 2 * 144) / (144 - 16) / fit.model.sigma2).toBeCloseTo(1, 9);
});

test("append follows the smoothing equations", () => {
  const model = {
    family: "ets",
    form: { error: "A", trend: "A", season: "A" },
    coef: { alpha: 0.5, beta: 0.25, gamma: 0.125 },
    states: { level: 10, slope: 2, season: [1, 3, -4] },
    sigma2: 1,
  };
  // The forecast is 13, so 21 is an error of 8; the missing value after it is no error.
  const moved = etsPredictor.append(model, { values: Float64Array.of(21, 999), missing: [1] });
  expect(moved.states).toEqual({ level: 20, slope: 4, season: [-4, 2, 3] });
  expect(moved.coef).toEqual(model.coef);
});

test("a winner that explodes yields to the next form", () => {
  const values = noisy(60, (t, noise) => (t < 56 ? 10 + 0.01 * noise : 10 + 4 ** (t - 55)));
  const history = { values: values.with(0, 0), seasons: [] };
  expect(ahead(fitEts(history, { etsForm: "AAN", horizon: 12 }).model, 12).mean[11]).toBeGreaterThan(2000);
  const { model } = fitEts(history, { horizon: 12 });
  expect(model.reason).toMatch(/exploded/);
  expect(ahead(model, 12).mean[11]).toBeLessThan(800);
});

test("says when it leaves out a season, or finds none", () => {
  const short = fitEts({ values: growing.subarray(0, 20), seasons: [12] }, {});
  expect([short.model.form.season, short.warnings[0].code]).toEqual(["N", "season-left-out"]);
  const holt = fitHoltWinters({ values: growing, seasons: [] }, {});
  expect([holt.model.model, holt.warnings[0].code]).toEqual(["Holt", "no-season"]);
});
