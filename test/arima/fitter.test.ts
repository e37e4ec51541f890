import { expect, test } from "vitest";
import { ArimaFitter } from "../../shared/models/arima/fitter.js";
import { psiWeights } from "../../shared/models/darima/autoregression.js";
import { largestGap, simulate } from "./support.js";

const orders = (p: number, q: number, Q = 0) => ({ p, q, P: 0, Q, constant: false });
const load = (values: Float64Array) => new ArimaFitter(values, [], { d: 0, D: 0, season: 4 }, [], orders(3, 3, 1));
const CONVERGED = { tolerance: 1e-6 };

test("a candidate's residuals are those of its own recursion, whatever was fitted since", () => {
  const values = simulate(1, 200, [0.6], [0.4]);
  const fitter = load(values);
  const first = fitter.fit(orders(1, 0), "css", undefined, CONVERGED);
  first.evaluate("css");
  fitter.fit(orders(2, 2), "ml", undefined, CONVERGED);
  const expected = values.map((value, t) => (t === 0 ? 0 : value + first.parameters[0] * values[t - 1]));
  expect(largestGap(first.residuals(), expected)).toBeLessThan(1e-12);
});

test("a candidate tests its own roots, whatever was fitted since", () => {
  const fitter = load(simulate(2, 2000, [], [0, 0, 0, 0.5]));
  const seasonal = fitter.fit(orders(0, 0, 1), "css", undefined, CONVERGED);
  const plain = fitter.fit(orders(1, 0), "css", undefined, CONVERGED);
  // The roots of 1 + 0.5 z^4 lie at 2^(1/4) = 1.19, and an autoregression has no MA root.
  expect([1.1, 1.3].map(seasonal.isSeasonallyInvertible)).toEqual([true, false]);
  expect(plain.isInvertible(1.3)).toBe(true);
  expect([1.1, 1.3].map(seasonal.isInvertible)).toEqual([true, false]);
});

test("a filter's output stays the same after other passes", () => {
  const fitter = load(simulate(3, 30, [0.5], [0.9]));
  const candidate = fitter.fit(orders(1, 1), "ml", undefined, CONVERGED);
  const read = ({ errors, state, covariance }) => [...errors, ...state, covariance(0, 0)];
  const output = candidate.filter();
  const before = read(output);
  fitter.fit(orders(3, 3, 1), "ml", undefined, CONVERGED).filter();
  expect(read(output)).toEqual(before);
  candidate.residuals();
  expect(read(candidate.filter())).toEqual(before);
});

test("a model that is not stationary has no filter", () => {
  const fitter = load(simulate(4, 50, []).map((noise, t) => 1.2 ** t + noise));
  fitter.fit(orders(0, 1), "ml", undefined, CONVERGED).filter();
  expect(fitter.fit(orders(1, 0), "css", undefined, CONVERGED).filter()).toBeUndefined();
});

test.each([
  ["another series", () => load(simulate(6, 80, []))],
  ["a long autoregression", () => psiWeights([0.5], 10)],
])("every handle throws once the kernel has been given %s", (_, takeOver) => {
  const fitter = load(simulate(5, 100, [0.5], [0.3]));
  const candidate = fitter.fit(orders(1, 1), "ml", undefined, CONVERGED);
  const output = candidate.filter();
  takeOver();
  for (const use of [
    () => fitter.fit(orders(1, 0), "css", undefined, CONVERGED),
    () => candidate.isInvertible(1),
    () => candidate.isSeasonallyInvertible(1),
    () => candidate.evaluate("ml"),
    () => candidate.filter(),
    () => candidate.residuals(),
    () => output.covariance(0, 0),
  ]) {
    expect(use).toThrow("another series");
  }
});
