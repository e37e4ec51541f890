import fc from "fast-check";
import { inverse, Matrix } from "ml-matrix";
import { describe, expect, it } from "vitest";
import { hierarchyFromMatrix, summingRow } from "../../shared/hierarchy/from-matrix.js";
import { hierarchyFromPairs } from "../../shared/hierarchy/from-pairs.js";
import { METHODS } from "../../shared/hierarchy/methods.js";
import { reconcileForecasts } from "../../shared/hierarchy/reconcile.js";
import { columnsOf, dotProducts, rowsOf } from "../../shared/numeric/product.js";
import {
  covarianceFor,
  meanSquaresOf,
  projector,
  randomCase,
  relativeError,
  sampleCovariance,
  toBlock,
  toMatrix,
} from "./dense.js";

const PROJECTIONS = ["wls", "ols", "structural", "shrink"];
const forSeeds = (numRuns, check) => fc.assert(fc.property(fc.nat(), check), { seed: 6, numRuns });
const column = (values) => toBlock(Matrix.columnVector(values));
const pair = hierarchyFromPairs([
  ["total", "a"],
  ["total", "b"],
]);

it("multiplies as ml-matrix does, across tile borders", () => {
  const { random } = randomCase(1);
  const a = Matrix.rand(70, 261, { random: random.normal });
  const b = Matrix.rand(261, 67, { random: random.normal });
  const rows = rowsOf(toBlock(a));
  expect(relativeError(dotProducts(rows, columnsOf(toBlock(b))), a.mmul(b))).toBeLessThan(1e-14);
  expect(relativeError(dotProducts(rows, rows, { symmetric: true }), a.mmul(a.transpose()))).toBeLessThan(1e-14);
});

describe.each(PROJECTIONS)("%s", (method) => {
  it.each([
    ["with fewer residuals than nodes", 6, {}],
    ["with more residuals than nodes", 60, {}],
    ["by conjugate gradients", 12, { factorWork: -1 }],
  ])("equals the dense formula %s", (_, periods, budgets) => {
    forSeeds(20, (seed) => {
      const { hierarchy, summing, residuals, mean, base } = randomCase(seed, { periods });
      const expected = projector(summing, covarianceFor(method, summing, residuals)).mmul(mean);
      const result = reconcileForecasts(hierarchy, base(), { method, budgets });
      expect(relativeError(result.mean, expected)).toBeLessThan(1e-10);
    });
  });

  it("finds the best nonnegative forecasts of all choices of series to hold at zero", () => {
    forSeeds(15, (seed) => {
      const { hierarchy, summing, residuals, mean, base } = randomCase(seed, { leaves: 5, level: 0.3, horizon: 2 });
      const covariance = covarianceFor(method, summing, residuals);
      const best = [0, 1].map((step) => bestNonnegative(summing, covariance, mean.getColumnVector(step)));
      const result = reconcileForecasts(hierarchy, base(), { method, nonnegative: true });
      expect(relativeError(result.mean, new Matrix(best).transpose())).toBeLessThan(1e-9);
      expect(result.notices).toEqual([]);
    });
  });

  it.each([6, 60])("carries the covariance of base errors through the projection (%i residuals)", (periods) => {
    forSeeds(5, (seed) => {
      const { hierarchy, summing, residuals, errors, base } = randomCase(seed, { periods });
      const map = projector(summing, covarianceFor(method, summing, residuals));
      const correlation = sampleCovariance(residuals.clone().center("row").scale("row"));
      const expected = [0, 1, 2].map((step) => {
        const scaled = map.clone().mulRowVector(errors.getColumn(step));
        return scaled.mmul(correlation).mmul(scaled.transpose()).diag().map(Math.sqrt);
      });
      const result = reconcileForecasts(hierarchy, { ...base(), errors: toBlock(errors) }, { method });
      expect(relativeError(result.errors, new Matrix(expected).transpose())).toBeLessThan(1e-9);
      expect(result.notices).toEqual([]);
    });
  });

  it.each([1e-9, 1e9])("rescales with data times %d", (scale) => {
    const { hierarchy, residuals, mean, base } = randomCase(3, { level: 0.3 });
    const settings = { method, nonnegative: true };
    const expected = toMatrix(reconcileForecasts(hierarchy, base(), settings).mean).mul(scale);
    residuals.mul(scale);
    mean.mul(scale);
    expect(relativeError(reconcileForecasts(hierarchy, base(), settings).mean, expected)).toBeLessThan(1e-10);
  });
});

function bestNonnegative(summing, covariance, base) {
  const precision = inverse(covariance);
  const distance = (candidate) => Matrix.sub(candidate, base).dot(precision.mmul(Matrix.sub(candidate, base)));
  let best = Matrix.zeros(summing.rows, 1);
  for (let choice = 1; choice < 2 ** summing.columns; choice++) {
    const free = [...Array(summing.columns).keys()].filter((leaf) => choice & (1 << leaf));
    const candidate = projector(summing.subMatrixColumn(free), covariance).mmul(base);
    if (candidate.min() >= 0 && distance(candidate) < distance(best)) best = candidate;
  }
  return best.to1DArray();
}

describe("zero variances", () => {
  it.each([{}, { factorWork: -1 }])("give the limit of small ones (%o)", (budgets) => {
    forSeeds(40, (seed) => {
      const { random, hierarchy, summing, residuals, mean } = randomCase(seed);
      const meanSquares = meanSquaresOf(residuals).map((value, node) => (node && random.uniform() < 0.6 ? 0 : value));
      // Nodes without error agree with one another, as exact patterns do.
      const truth = summing.mmul(Matrix.rand(summing.columns, mean.columns, { random: random.normal }));
      for (const node of meanSquares.keys()) if (meanSquares[node] === 0) mean.setRow(node, truth.getRow(node));
      const expected = projector(summing, Matrix.diag([...meanSquares].map((value) => value || 1e-8))).mmul(mean);
      const result = reconcileForecasts(hierarchy, { mean: toBlock(mean), meanSquares }, { method: "wls", budgets });
      expect(relativeError(result.mean, expected)).toBeLessThan(1e-4);
    });
  });

  it("make an aggregate yield to parts that contradict it, without misleading its parent", () => {
    const hierarchy = hierarchyFromPairs(["tg", "tc", "ga", "gb"]);
    expect(hierarchy.ids).toEqual(["t", "g", "c", "a", "b"]);
    const base = { mean: column([20, 100, 5, 3, 4]), meanSquares: Float64Array.of(1, 0, 1, 0, 0) };
    // g = 7, and t and c share the gap 20 - 12 equally.
    expect([...reconcileForecasts(hierarchy, base, { method: "wls" }).mean.values]).toEqual([16, 7, 9, 3, 4]);
  });

  it.each(METHODS)("leave everything zero under %s", (method) => {
    const zeros = () => toBlock(Matrix.zeros(3, 5));
    const none = new Float64Array(3);
    const base = { mean: zeros(), errors: zeros(), residuals: zeros(), meanSquares: none, averages: none };
    expect(reconcileForecasts(pair, base, { method })).toMatchObject({ mean: zeros(), errors: zeros() });
  });

  it("do not stop --nonnegative", () => {
    forSeeds(40, (seed) => {
      const { random, hierarchy, summing, residuals, base } = randomCase(seed, { level: 0 });
      for (let node = 0; node < residuals.rows; node++) if (random.uniform() < 0.4) residuals.mulRow(node, 0);
      for (const method of ["wls", "shrink"]) {
        const { mean, notices } = reconcileForecasts(hierarchy, base(), { method, nonnegative: true });
        const leaves = toMatrix(mean).subMatrix(hierarchy.aggregates, mean.rows - 1, 0, mean.columns - 1);
        expect(leaves.min()).toBeGreaterThanOrEqual(0);
        expect(relativeError(mean, summing.mmul(leaves))).toBeLessThan(1e-14);
        expect(notices).toEqual([]);
      }
    });
  });
});

it("shrinks duplicate nodes, whose residuals are the same", () => {
  const { hierarchy, summing, residuals, mean, base } = randomCase(2, { periods: 200 });
  residuals.setRow(1, residuals.getRow(2));
  const expected = projector(summing, covarianceFor("shrink", summing, residuals)).mmul(mean);
  expect(relativeError(reconcileForecasts(hierarchy, base(), { method: "shrink" }).mean, expected)).toBeLessThan(1e-10);
});

it("leaves forecasts alone that add up but for rounding", () => {
  const { mean } = reconcileForecasts(pair, { mean: column([0.3, 0.1 + 0.2, 0]) }, { method: "ols" });
  expect([...mean.values]).toEqual([0.1 + 0.2, 0.1 + 0.2, 0]);
});

it("honours weights in a summing matrix", () => {
  const hierarchy = hierarchyFromMatrix(["in", "out"], [summingRow("net", [1, -0.5])]);
  const summing = new Matrix([[1, -0.5], ...Matrix.eye(2).to2DArray()]);
  const expected = projector(summing, Matrix.eye(3)).mmul(Matrix.columnVector([9, 10, 4]));
  const { mean } = reconcileForecasts(hierarchy, { mean: column([9, 10, 4]) }, { method: "ols" });
  expect(relativeError(mean, expected)).toBeLessThan(1e-14);
});

it("solves a chain 20,000 deep", () => {
  const links = Array.from({ length: 20_000 }, (_, depth) => [`n${depth}`, `n${depth + 1}`]);
  const base = { mean: column(Array.from({ length: 20_001 }, (_, depth) => depth)) };
  // Every node is the same series, so least squares gives the mean.
  const { mean } = reconcileForecasts(hierarchyFromPairs(links), base, { method: "ols" });
  expect(mean.values[0]).toBeCloseTo(10_000, 4);
});

describe("bottom-up and top-down", () => {
  const base = { mean: column([40, 3, 7]), averages: Float64Array.of(8, 2, 6) };
  const solved = (forecasts, method) => [...reconcileForecasts(pair, forecasts, { method }).mean.values];

  it("sum the bottom, or split the top by historical averages", () => {
    expect(solved(base, "bottom-up")).toEqual([10, 3, 7]);
    expect(solved(base, "top-down")).toEqual([40, 10, 30]);
  });

  it("splits by the base forecasts where there is no history", () => {
    expect(solved({ mean: base.mean }, "top-down")).toEqual([40, 12, 28]);
  });

  it("splits each tree of a forest by itself", () => {
    const forest = hierarchyFromPairs(["tg", "tc", "ga", "gb", "ux", "uy"]);
    expect(forest.ids.join("")).toBe("tugcxyab");
    const forecasts = { mean: column([30, 8, 0, 0, 0, 0, 0, 0]), averages: new Float64Array(8).fill(1) };
    const { mean } = reconcileForecasts(forest, forecasts, { method: "top-down" });
    expect([...mean.values]).toEqual([30, 8, 20, 10, 4, 4, 10, 10]);
  });

  it("refuses overlapping groups with no total", () => {
    const crossed = hierarchyFromPairs(["ga", "gb", "hb", "hc"]);
    expect(() => reconcileForecasts(crossed, { mean: column([1, 1, 1, 1, 1]) }, { method: "top-down" })).toThrow(
      'a total above "h" and "g"',
    );
  });

  it("adds independent errors in squares, and keeps the top's own", () => {
    const uncertain = { ...base, errors: column([9, 3, 4]) };
    expect([...reconcileForecasts(pair, uncertain, { method: "bottom-up" }).errors.values]).toEqual([5, 3, 4]);
    expect(reconcileForecasts(pair, uncertain, { method: "top-down" }).errors.values[0]).toBeCloseTo(9, 12);
  });
});

describe("past the budgets", () => {
  it.each([true, false])("intervals are near the exact ones, and say so (residuals: %s)", (hasResiduals) => {
    const { hierarchy, residuals, base } = randomCase(5, { leaves: 120, periods: 100, horizon: 12 });
    const growth = Matrix.rowVector(Array.from({ length: 12 }, (_, step) => Math.sqrt(1 + step)));
    const errors = toBlock(Matrix.columnVector(residuals.standardDeviation("row")).mmul(growth));
    const run = (budgets) =>
      reconcileForecasts(
        hierarchy,
        { ...base(), errors, ...(hasResiduals ? {} : { residuals: undefined }) },
        { method: "wls", budgets },
      );
    const [exact, rough] = [run({}), run({ intervalWork: 0 })];
    expect(toMatrix(rough.errors).div(toMatrix(exact.errors)).sub(1).abs().mean()).toBeLessThan(0.1);
    expect(rough.mean).toEqual(exact.mean);
    expect(exact.notices).toEqual([]);
    expect(rough.notices).toMatchObject([{ code: "intervals-approximate" }]);
  });

  it("nonnegative shrinkage stays nonnegative, and says that it is approximate", () => {
    const { hierarchy, base } = randomCase(5, { level: 0 });
    const settings = { method: "shrink", nonnegative: true, budgets: { nonnegativeWork: 0 } };
    const { mean, notices } = reconcileForecasts(hierarchy, base(), settings);
    expect(Math.min(...mean.values)).toBe(0);
    expect(notices).toMatchObject([{ code: "nonnegative-approximate" }]);
  });
});
