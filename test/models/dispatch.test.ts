import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { seededRandom } from "../../shared/base/random.js";
import { fitPiece } from "../../shared/models/darima/family.js";
import { appendToModel, combinePieces, fitModel, forecastModel, planPieces } from "../../shared/models/dispatch.js";
import { modelNames } from "../../shared/models/families.js";

const ESTIMATED = ["auto", "darima", "arima", "ets", "holt-winters"];
const series = (length, value) => Float64Array.from({ length }, (_, t) => value(t));
const fit = (values, model, seasons = [12], more = {}) =>
  fitModel({ values: Float64Array.from(values), seasons }, { model, horizon: 14, ...more });

function noisy(length, signal, seed = 1) {
  const random = seededRandom(seed);
  return series(length, (t) => signal(t, random.normal(), random.uniform()));
}

function expectSound({ forecast: { mean, lower, upper }, fitted, model }, length) {
  expect(mean.every((value, step) => lower[0][step] <= value && value <= upper[0][step])).toBe(true);
  expect([...lower[0], ...upper[0], ...fitted()].every(Number.isFinite)).toBe(true);
  expect(fitted()).toHaveLength(length);
  const stored = JSON.parse(JSON.stringify(model));
  expect(Array.from(forecastModel(stored, { horizon: 14, levels: [] }).mean, (y) => y + 0)).toEqual(
    Array.from(mean, (y) => y + 0),
  );
}

describe.each(ESTIMATED)("%s", (model) => {
  test.each([
    ["Constant", () => 0],
    ["Constant", () => 7.3],
    ["Line", (t) => 1e6 - t / 3],
    ["Cycle[12]", (t) => 10 + Math.sin((Math.PI * t) / 6)],
    ["Cycle[7]", (t) => t % 7],
    ["Cycle[4] with drift", (t) => [5, 1, 8, 2][t % 4] + 0.1 * t],
  ])("continues an exact %s", (name, value) => {
    const values = series(50, value);
    const result = fit(values, model);
    expect([result.model.model, result.fallback.code]).toEqual([name, "exact-pattern"]);
    expect(result.fitted()).toEqual(values);
    for (const [step, mean] of result.forecast.mean.entries()) expect(mean).toBeCloseTo(value(50 + step), 7);
    expectSound(result, 50);
  });

  test.each([1, 2, 3, 4, 5])("gives %i points a simpler model", (length) => {
    const result = fit([3, 9, 4, 8, 1].slice(0, length), model);
    expect([result.model.model, result.fallback.code]).toEqual(["Naive", "short-series"]);
    expectSound(result, length);
  });

  test.each([
    ["thirty zeros and a jump", series(31, (t) => (t < 30 ? 0 : 50))],
    ["thirty zeros and a new level", noisy(36, (t, noise) => (t < 30 ? 0 : 50 + noise))],
    ["mostly zeros", noisy(80, (_t, _noise, chance) => (chance < 0.1 ? Math.ceil(500 * chance) : 0))],
    ["a collapse and a recovery", noisy(72, (t, noise) => (t > 40 && t < 50 ? 1e-4 : 50) * (1 + 0.05 * noise))],
  ])("stays plausible on %s", (_name, values) => {
    const result = fit(values, model);
    expectSound(result, values.length);
    expect(Math.max(...result.forecast.mean.map(Math.abs))).toBeLessThan(200);
    expect(Math.max(...result.forecast.upper[0])).toBeLessThan(1000);
  });

  test.each([1e9, 1e-9])("gives the same model in units of %d", (unit) => {
    const values = noisy(96, (t, noise) => 40 + 0.1 * t + 6 * Math.sin((Math.PI * t) / 6) + noise);
    const [plain, scaled] = [values, values.map((y) => y * unit)].map((own) => fit(own, model));
    expect(scaled.model.model).toBe(plain.model.model);
    expect(scaled.forecast.upper[0][13] / unit / plain.forecast.upper[0][13]).toBeCloseTo(1, 4);
  });
});

test("any series gets a sound forecast from any model", () => {
  const value = fc.oneof(
    fc.constant(0),
    fc.integer({ min: -3, max: 9 }),
    fc.double({ min: -1e12, max: 1e12, noNaN: true }),
  );
  const values = fc.array(value, { minLength: 1, maxLength: 40, size: "max" });
  const property = fc.property(
    values,
    fc.constantFrom(...modelNames()),
    fc.constantFrom([], [4], [12]),
    (own, model, seasons) => expectSound(fit(own, model, seasons), own.length),
  );
  fc.assert(property, { seed: 2, numRuns: 300 });
});

test("sparse counts that repeat once are not taken for a cycle", () => {
  expect(fit([0, 0, 0, 0, 2, 0, 0, 0, 0, 0, 2, 0, 0], "ets", []).fallback).toBeUndefined();
});

test("a pattern that breaks in appended values gets intervals again", () => {
  const model = appendToModel(
    fit(
      series(20, (t) => 2 * t),
      "ets",
    ).model,
    { values: Float64Array.of(43) },
  );
  const { mean, upper } = forecastModel(model, { horizon: 1, levels: [95] });
  expect(mean[0]).toBe(45);
  expect(upper[0][0]).toBeCloseTo(45 + 1.959964 * 3, 5);
});

test("baselines and fixed orders stay what was asked, even on an exact line", () => {
  const line = series(36, (t) => t);
  expect(fit(line, "naive").forecast.mean[13]).toBe(35);
  expect(fit(line, "seasonal-naive").forecast.mean[13]).toBe(25);
  const walk = fit(line, "arima", [], { order: [0, 1, 0], constant: "no" });
  expect([walk.model.model, walk.forecast.mean[13]]).toEqual(["ARIMA(0,1,0)", 35]);
});

test("baseline intervals widen with each cycle", () => {
  // The errors at lag 2 are 3, 4 and 0, so the variance is 25 / 3 for each cycle ahead.
  const { mean, upper } = fit([1, 2, 4, 6, 4], "seasonal-naive", [2]).forecast;
  expect([...mean.subarray(0, 3)]).toEqual([6, 4, 6]);
  expect(upper[0][1] - 4).toBeCloseTo(1.959964 * Math.sqrt(25 / 3), 5);
  expect(upper[0][2] - 6).toBeCloseTo(1.959964 * Math.sqrt(50 / 3), 5);
});

test("a model that cannot be fitted falls back, and says why", () => {
  const values = noisy(18, (_, noise) => noise);
  expect(fit(values, "holt-winters")).toMatchObject({
    model: { model: "SeasonalNaive[12]" },
    fallback: { code: "short-series" },
  });
  expect(fit(values, "seasonal-naive", [])).toMatchObject({
    model: { model: "Naive" },
    fallback: { code: "no-season" },
  });
  expect(fit(values, "ets", [], { etsForm: "MNN" })).toMatchObject({
    model: { family: "ets" },
    fallback: { code: "not-positive" },
  });
});

test("a forecast that overflows falls back", () => {
  const result = fit(
    noisy(40, (_, noise) => 1e200 * noise),
    "ets",
    [],
  );
  expect(result.model.model).toBe("Naive");
  expectSound(result, 40);
});

test.each(["darima", "auto"])("%s in pieces is the same as whole", (model) => {
  const history = { values: noisy(4200, (t, noise) => 20 + 3 * Math.sin((Math.PI * t) / 2) + noise), seasons: [4] };
  const options = { model, horizon: 8, shared: null };
  const { pieces, carry } = planPieces(history, options);
  const combined = combinePieces(
    history,
    carry,
    pieces.map((piece) => fitPiece(piece, options)),
    options,
  );
  const whole = fitModel(history, options);
  expect(pieces.length).toBeGreaterThan(1);
  expect([combined.model, combined.forecast]).toEqual([whole.model, whole.forecast]);
  expect(planPieces({ ...history, values: series(4200, (t) => t % 4) }, options)).toBeUndefined();
});

test("an unknown family is refused", () => {
  expect(() => forecastModel({ family: "constructor", model: "?" }, { horizon: 1, levels: [] })).toThrow(
    /no model family/,
  );
});
