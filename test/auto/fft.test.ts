import fc from "fast-check";
import { expect, it } from "vitest";
import { autocorrelation, crossCorrelation } from "../../shared/numeric/fft.js";
import { generate } from "./generate.js";

const noise = (length: number, seed: number) => generate(length, seed, (_, random) => random.normal());
const dot = (a: Float64Array, b: Float64Array) => a.reduce((sum, value, at) => sum + value * (b[at] ?? 0), 0);

it("slides a query along a series as plain dot products do", () => {
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 60 }), fc.integer({ min: 0, max: 2500 }), (short, long) => {
      const [query, series] = [noise(short, 1), noise(long, 2)];
      const products = crossCorrelation(query, series);
      expect(products).toHaveLength(Math.max(0, long - short + 1));
      expect(products.every((product, start) => Math.abs(product - dot(query, series.subarray(start))) < 1e-9)).toBe(
        true,
      );
    }),
    { seed: 1, numRuns: 25 },
  );
});

it("gives the autocorrelations of the definition", () => {
  const values = noise(100, 3);
  autocorrelation(values, 60).forEach((correlation, lag) => {
    expect(correlation).toBeCloseTo(dot(values, values.subarray(lag)) / dot(values, values), 12);
  });
});
