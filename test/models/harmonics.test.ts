import { expect, test } from "vitest";
import { HarmonicBasis } from "../../shared/numeric/harmonics.js";
import { largestGap, simulate } from "../arima/support.js";

test("projection matches the sums that define it", () => {
  const values = simulate(1, 13, []);
  const sum = (f: (angle: number) => number) =>
    values.reduce((total, value, t) => total + (3 * value * f((2 * Math.PI * 5 * (40 + t)) / 13)) / 7, 0);
  const { cosine, sine } = new HarmonicBasis(13).project(values, 5, { from: 40, times: 3, over: 7 });
  expect(largestGap([cosine, sine], [sum(Math.cos), sum(Math.sin)])).toBeLessThan(1e-12);
});

test.each([2, 7, 12])("the mean and the harmonics of a cycle of %d add up to it", (period) => {
  const cycle = simulate(period, period, []);
  const basis = new HarmonicBasis(period);
  const rebuilt = new Float64Array(period).fill(cycle.reduce((sum, value) => sum + value) / period);
  for (let k = 1; 2 * k <= period; k++) {
    basis.add(rebuilt, k, basis.project(cycle, k, { from: 5, over: period }), {
      from: 5,
      times: basis.multiplicity(k),
    });
  }
  expect(largestGap(rebuilt, cycle)).toBeLessThan(1e-12);
});
