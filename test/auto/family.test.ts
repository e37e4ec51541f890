import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { coverage } from "../../shared/evaluate/measures.js";
import { combineAuto, fitAuto, planAuto } from "../../shared/models/auto/alone.js";
import { fitPiece } from "../../shared/models/darima/family.js";
import { appendToModel, fitModel, forecastModel } from "../../shared/models/dispatch.js";
import type { History, ModelOptions } from "../../shared/models/model.js";
import { decodePacket, encodePacket } from "../../shared/store/packet.js";
import { autoregression, clockFrom, DAY, generate, HOUR, head, meanError, wave } from "./generate.js";

const auto = (horizon: number, options = {}): ModelOptions => ({ model: "auto", horizon, ...options });
const stored = (history: History, options: ModelOptions) => JSON.parse(JSON.stringify(fitAuto(history, options).model));
const forecastOf = (history: History, horizon: number, options = {}) =>
  forecastModel(stored(history, auto(horizon, options)), { horizon, levels: [95], clock: history.clock });

const hourlyMean = (t: number) => 40 + 6 * wave(t, 24) - (Math.floor(t / 24) % 7 > 4 ? 5 : 0);
const hourly = (length: number, seed = 1): History => ({
  values: autoregression(length, seed, 0.8).map((noise, t) => hourlyMean(t) + noise),
  seasons: [24, 168],
  clock: clockFrom("2021-03-01", HOUR),
});
const monthly: History = {
  values: generate(120, 1, (t, random) => (100 + t) * (1 + 0.2 * wave(t, 12) + 0.03 * random.normal())),
  seasons: [12],
};

describe.each<[string, History]>([
  ["blend", monthly],
  ["blend", hourly(800)],
  ["calibrated-darima", hourly(5000)],
])("a %s", (family, history) => {
  const { values, clock } = history;
  const request = { horizon: 30, levels: [80, 95], clock };

  it("says what it is and why", () => {
    expect(stored(history, auto(12))).toMatchObject({ family, reason: expect.stringContaining("backtests") });
  });

  it.each([1e-9, 1e9])("is the same model on the series times %d", (factor) => {
    const scaled = { ...history, values: values.map((value) => value * factor) };
    expect(stored(scaled, auto(12)).model).toBe(stored(history, auto(12)).model);
    const [plain, other] = [forecastOf(history, 12), forecastOf(scaled, 12)];
    expect(
      meanError(
        plain.mean,
        other.mean.map((value) => value / factor),
      ),
    ).toBeLessThan(0.01);
    expect(
      meanError(
        plain.upper[0],
        other.upper[0].map((value) => value / factor),
      ),
    ).toBeLessThan(0.01);
  });

  it("has fitted values that are one-step forecasts", () => {
    const fitted = fitAuto(history, auto(12)).fitted();
    const naive = meanError(values.subarray(1), values.subarray(0, -1));
    expect(fitted).toHaveLength(values.length);
    expect(meanError(values, fitted)).toBeGreaterThan(0.1 * naive);
    expect(meanError(values, fitted)).toBeLessThan(0.85 * naive);
  });

  it("carries on unchanged when its own forecast is appended", () => {
    const model = stored(history, auto(12));
    const { mean } = forecastModel(model, request);
    const later = forecastModel(appendToModel(model, { values: mean.subarray(0, 7), clock }), {
      ...request,
      horizon: 23,
    });
    // Each member of a blend sees a small innovation, so only the long model is exact.
    expect(meanError(mean.subarray(7), later.mean)).toBeLessThan(family === "blend" ? 0.01 * mean[0] : 1e-9);
  });

  it("takes appended zeros and negative values, even if fitted on logarithms", () => {
    const model = appendToModel(stored(history, auto(12)), { values: Float64Array.of(0, -500), clock });
    expect(model).toMatchObject({ nonnegative: false });
    expect(forecastModel(model, request).mean.every(Number.isFinite)).toBe(true);
  });

  it("gives nested, finite intervals far beyond the horizon that it was fitted for", () => {
    const { mean, lower, upper } = forecastModel(stored(history, auto(2)), { ...request, horizon: 6000 });
    const isNested = (value: number, at: number) =>
      lower[1][at] <= lower[0][at] && lower[0][at] <= value && value <= upper[0][at] && upper[0][at] <= upper[1][at];
    expect(mean.every(isNested) && upper[1].every(Number.isFinite)).toBe(true);
  });
});

describe("a long series", () => {
  it("gives the same model whole as in pieces that travel in packets", () => {
    const history = hourly(5000);
    const plan = decodePacket<ReturnType<typeof planAuto>>(encodePacket(planAuto(history, auto(24))));
    const fits = plan.pieces.map((piece) => JSON.parse(JSON.stringify(fitPiece(piece, auto(24)))));
    const combined = combineAuto(history, plan.carry, fits, auto(24));
    expect(JSON.stringify(combined.model)).toBe(JSON.stringify(fitAuto(history, auto(24)).model));
    expect(combined.subseries).toHaveLength(6);
  });

  it.each([true, false])("returns to its true mean, and covers about 95 in 100 (clock: %s)", (hasClock) => {
    const all = hourly(12_000);
    const { mean, lower, upper } = forecastOf(head(hasClock ? all : { ...all, clock: undefined }, 8000), 4000);
    expect(
      meanError(
        generate(4000, 0, (t) => hourlyMean(8000 + t)),
        mean,
      ),
    ).toBeLessThan(0.4);
    expect(Math.abs(coverage(all.values.subarray(8000), lower[0], upper[0]) - 0.95)).toBeLessThan(0.025);
  });

  it("has wider intervals at the noisier time of day", () => {
    const values = generate(4800, 1, (t, random) => hourlyMean(t) - 40 + (t % 24 < 12 ? 1 : 4) * random.normal());
    const { lower, upper } = forecastOf({ ...hourly(1), values }, 24);
    expect((upper[0][18] - lower[0][18]) / (upper[0][6] - lower[0][6])).toBeGreaterThan(3);
  });

  // DARIMA's level is a moving average over up to about 100 steps, so the newest shift is not wholly taken up.
  it.each([
    [100, 6],
    [600, 3],
    [2000, 3],
  ])("stays near a level that it moved to %i steps ago", (age, tolerance) => {
    const history = hourly(8000);
    const values = history.values.map((value, t) => value + (t >= 8000 - age ? 25 : 0));
    const { mean } = forecastOf({ ...history, values }, 336);
    expect(
      meanError(
        generate(336, 0, (t) => hourlyMean(8000 + t) + 25),
        mean,
      ),
    ).toBeLessThan(tolerance);
  });
});

describe.each([
  ["short", 900],
  ["long", 6000],
])("a %s hourly series", (_, length) => {
  it("uses a covariate that has a daily cycle of its own", () => {
    const heat = autoregression(length + 48, 7, 0.9).map((value, t) => value + 3 * wave(t + 5, 24));
    const history = hourly(length);
    const values = history.values.map((value, t) => value + 4 * heat[t]);
    const model = stored(
      { ...history, values, covariates: [{ name: "heat", values: heat.subarray(0, length) }] },
      auto(48),
    );
    const future = [{ name: "heat", values: heat.subarray(length) }];
    const { mean } = forecastModel(model, { horizon: 48, levels: [], clock: history.clock, future });
    expect(
      meanError(
        generate(48, 0, (t) => hourlyMean(length + t) + 4 * heat[length + t]),
        mean,
      ),
    ).toBeLessThan(1.5);
  });

  it("carries the effect of past holidays to a coming one", () => {
    const history = hourly(length);
    const coming = Math.ceil(length / 168) * 7 + 2;
    const days = [3, 15, 22, coming];
    const holidays = days.map((day) => new Date(history.clock.wallTime(24 * day)).toISOString().slice(0, 10));
    const values = history.values.map((value, t) => value - (days.includes(Math.floor(t / 24)) ? 15 : 0));
    const { mean } = forecastOf({ ...history, values }, 300, { holidays });
    const expected = generate(24, 0, (t) => hourlyMean(24 * coming + t) - 15);
    expect(meanError(expected, mean.subarray(24 * coming - length, 24 * coming - length + 24))).toBeLessThan(3);
  });

  it("stays at or above zero if its history does, unless allowed below", () => {
    const history = { ...hourly(length), values: hourly(length).values.map((value) => Math.max(0, value - 40)) };
    expect(Math.min(...forecastOf(history, 48).lower[0])).toBe(0);
    expect(Math.min(...forecastOf(history, 48, { allowNegative: true }).lower[0])).toBeLessThan(0);
  });
});

describe("awkward series", () => {
  it("warns that holidays need timestamps", () => {
    const { warnings } = fitAuto(monthly, auto(6, { holidays: ["2024-01-01"] }));
    expect(warnings.map(({ code }) => code)).toContain("holidays-unused");
  });

  it.each([52, 168, 288, 365])("continues a season of %i from three cycles", (period) => {
    const truth = (t: number) => 30 + 8 * wave(t, period) + 3 * wave(t, period / 3);
    const values = generate(3 * period, 1, (t, random) => truth(t) + random.normal());
    const { mean } = forecastOf({ values, seasons: [period], seasonsGiven: true }, period);
    expect(
      meanError(
        generate(period, 0, (t) => truth(3 * period + t)),
        mean,
      ),
    ).toBeLessThan(0.8);
  });

  it("forecasts the mean, not zero, for mostly zeros", () => {
    const values = generate(200, 1, (_, random) => (random.uniform() < 0.2 ? 5 : 0));
    const { mean } = forecastOf({ values, seasons: [7], clock: clockFrom("2024-01-01", DAY) }, 14);
    expect(meanError(new Float64Array(14).fill(1), mean)).toBeLessThan(0.5);
  });

  it.each<[string, Float64Array]>([
    ["thirty zeros, then a jump", generate(31, 0, (t) => (t < 30 ? 0 : 100))],
    [
      "a collapse to near zero and back",
      generate(72, 1, (t, random) => (t > 55 && t < 66 ? 1e-6 : 100) * (1 + 0.05 * random.normal())),
    ],
    ["a long flat line with one spike", generate(6000, 0, (t) => (t === 5000 ? 100 : 1))],
  ])("gives plausible forecasts after %s", (_, values) => {
    const { mean, upper } = fitModel({ values, seasons: [12] }, auto(12)).forecast;
    expect(Math.min(...mean)).toBeGreaterThanOrEqual(0);
    expect(Math.max(...mean)).toBeLessThan(250);
    expect(Math.max(...upper[0])).toBeLessThan(1500);
  });

  it("gives finite, ordered forecasts and fitted values for any short series", () => {
    const points = fc.array(fc.oneof(fc.constant(0), fc.integer({ min: -5, max: 1000 })), {
      minLength: 6,
      maxLength: 60,
    });
    fc.assert(
      fc.property(
        points,
        fc.constantFrom([], [4], [12], [7, 14]),
        fc.integer({ min: 1, max: 40 }),
        (values, seasons, horizon) => {
          const fit = fitModel({ values: Float64Array.from(values), seasons }, auto(horizon));
          const { mean, lower, upper } = fit.forecast;
          expect(mean.every((value, at) => lower[0][at] <= value && value <= upper[0][at])).toBe(true);
          expect(fit.fitted().every(Number.isFinite)).toBe(true);
        },
      ),
      { seed: 1, numRuns: 60 },
    );
  });
});
