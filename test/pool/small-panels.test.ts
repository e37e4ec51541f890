import { expect, test } from "vitest";
import { generated } from "../../bench/support/short-series.js";
import { autoFamily } from "../../shared/models/auto/family.js";
import { fitModel } from "../../shared/models/dispatch.js";

// The noise is standard normal, so the best mean absolute error is sqrt(2 / pi) = 0.8.
test.each([
  ["line and noise", [], 6],
  ["season of 4", [4], 6],
  ["season of 12 on a line", [12], 6],
  ["season of 12 on a line", [12], 12],
])("60 series of 36 points of %s, seasons %j, %i steps: the 80% interval is honest", (process, seasons, horizon) => {
  const all = Array.from({ length: 60 }, (_, at) => generated(process, 36 + horizon, 7000 + at));
  const histories = all.map((values) => ({ values: values.subarray(0, 36), seasons }));
  const shared = autoFamily.learn(histories, { model: "auto", horizon });
  const steps = histories.flatMap((history, at) => {
    const request = { horizon, levels: [80], shared };
    const { mean, lower, upper } = fitModel(history, { model: "auto", horizon, shared }, request).forecast;
    return Array.from(all[at].subarray(36), (actual, step) => ({
      error: Math.abs(actual - mean[step]),
      isCovered: lower[0][step] <= actual && actual <= upper[0][step],
    }));
  });
  const coverage = steps.filter(({ isCovered }) => isCovered).length / steps.length;
  expect(coverage).toBeGreaterThan(0.72);
  expect(coverage).toBeLessThan(0.9);
  expect(steps.reduce((sum, { error }) => sum + error, 0) / steps.length).toBeLessThan(1.1);
});
