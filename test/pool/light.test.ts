/** What makes a large job quick. Expected values are the generator's own means, closed forms or brute force. */
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { seededRandom } from "../../shared/base/random.js";
import { mediansAround } from "../../shared/models/adjust/pattern.js";
import { fitLight, HALF_LIVES, leavesPattern } from "../../shared/models/auto/light.js";
import { fitModel, forecastModel, learnFrom } from "../../shared/models/dispatch.js";
import { fitSmoothing } from "../../shared/models/ets/smoothing.js";
import { selected } from "../../shared/numeric/summaries.js";
import { generate, meanError, wave } from "../auto/generate.js";

const meanAt = (seed, t) => 50 + seed + (4 + (seed % 5)) * wave(t + seed, 7);
const weekly = (seed) => ({
  values: generate(200, seed, (t, random) => meanAt(seed, t) + random.normal()),
  seasons: [7],
});
const OPTIONS = { model: "auto", horizon: 7 };

describe("light members", () => {
  const sample = Array.from({ length: 80 }, (_, seed) => weekly(seed + 1));
  const [small, large] = [80, 100_000].map((jobSeries) => learnFrom(sample, { ...OPTIONS, jobSeries }));
  const ownOf = (history) => fitModel(history, { ...OPTIONS, shared: large }).model.own;

  test("serve a large job that they suit, and never a small one", () => {
    expect(small.trees.light).toBeUndefined();
    expect(large.trees.light).toBe("steady");
    expect(large.reason).toContain("smoothing");
  });

  test("serve a large job of long series, though the search is affordable for only a few of its sample", () => {
    const long = Array.from({ length: 60 }, (_, seed) => ({
      values: generate(1900, seed + 1, (t, random) => meanAt(seed, t) + random.normal()),
      seasons: [7],
    }));
    const { trees } = learnFrom(long, { model: "auto", horizon: 400, jobSeries: 100_000 });
    expect(trees.light !== undefined || trees.mix.weight === 1).toBe(true);
  });

  test("forecast the mean to within a third of the noise", () => {
    const errors = [101, 102, 103, 104].map((seed) => {
      const { model } = fitModel(weekly(seed), { ...OPTIONS, shared: large });
      expect(model.own.reason).toContain("sample of the job");
      const { mean } = forecastModel(JSON.parse(JSON.stringify(model)), { horizon: 7, levels: [], shared: large });
      return meanError(
        generate(7, 0, (t) => meanAt(seed, 200 + t)),
        mean,
      );
    });
    expect(errors.reduce((sum, error) => sum + error) / errors.length).toBeLessThan(1 / 3);
  });

  test.each([
    ["a trend", (t) => 3 * t],
    ["another cycle", (t) => 20 * wave(t, 11)],
  ])("leave a series with %s to the full search", (_, extra) => {
    const history = { values: weekly(5).values.map((value, t) => value + extra(t)), seasons: [7] };
    expect(leavesPattern(history, fitLight(history, OPTIONS, HALF_LIVES.steady, ""))).toBe(true);
    expect(ownOf(history).reason).toContain("backtests");
  });
});

describe("smoothing by a grid", () => {
  // Muth (1960): a walk in noise is best smoothed with α = (√(q² + 4q) - q) / 2, and its errors have variance 1 / (1 - α).
  test.each([0.01, 0.1, 1])("is near the optimum at a signal-to-noise ratio of %d", (q) => {
    let level = 0;
    const values = generate(1000, 4, (_, random) => {
      level += Math.sqrt(q) * random.normal();
      return level + random.normal();
    });
    const alpha = (Math.sqrt(q * q + 4 * q) - q) / 2;
    const { model } = fitSmoothing({ values, seasons: [] });
    expect(Math.abs(Math.log(model.coef.alpha / alpha))).toBeLessThan(0.5);
    expect(Math.abs(model.sigma2 * (1 - alpha) - 1)).toBeLessThan(0.12);
  });

  test("takes no notice of what fills a gap", () => {
    const values = Float64Array.from({ length: 60 }, seededRandom(1).normal);
    const fit = (filling) => fitSmoothing({ values: values.with(30, filling), seasons: [], missing: [30] }).model;
    expect(fit(1e6)).toEqual(fit(0));
  });
});

describe("against sorting", () => {
  const numbers = fc.array(fc.integer({ min: -5, max: 5 }), { minLength: 1, maxLength: 40 });
  const ascending = (values) => Float64Array.from(values).sort();

  test("selection", () => {
    const property = fc.property(numbers, fc.nat(), (values, rank) => {
      expect(selected(Float64Array.from(values), rank % values.length)).toBe(ascending(values)[rank % values.length]);
    });
    fc.assert(property, { seed: 1 });
  });

  test("sliding medians, with gaps", () => {
    const property = fc.property(numbers, fc.integer({ min: 1, max: 7 }), (drawn, reach) => {
      const values = Float64Array.from(drawn, (value) => (value === 5 ? Number.NaN : value));
      const expected = values.map((_, at) => {
        const near = ascending(
          values.filter((value, t) => t !== at && Math.abs(t - at) <= reach && !Number.isNaN(value)),
        );
        return (near[(near.length - 1) >> 1] + near[near.length >> 1]) / 2;
      });
      expect(mediansAround(values, reach)).toEqual(expected);
    });
    fc.assert(property, { seed: 1 });
  });
});
