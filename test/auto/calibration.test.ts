import { expect, it } from "vitest";
import { calibrate, distances } from "../../shared/models/auto/calibration.js";
import { pastErrors, planErrors } from "../../shared/models/auto/past-errors.js";
import { autoregression, generate } from "./generate.js";

it("gives the errors that forecasts of an AR(1) would have made", () => {
  const values = autoregression(600, 1, 0.8);
  const innovations = values.map((value, t) => value - 0.8 * (values[t - 1] ?? 0));
  const plan = planErrors({ values, seasons: [] }, 10);
  pastErrors({ ar: [0.8], sigma2: 1 }, innovations, plan).forEach(({ lead, errors }, index) => {
    // In closed form, the forecast is 0.8^h times the last value, with variance (1 - 0.64^h) / 0.36.
    const origin = plan[index].origins[7];
    const error = values[origin + lead] - 0.8 ** lead * values[origin];
    expect(errors[7]).toBeCloseTo(error / Math.sqrt((1 - 0.64 ** lead) / 0.36), 9);
  });
});

it("follows skewed errors: the quantiles of an exponential law less its mean", () => {
  const errors = generate(40_000, 1, (_, random) => -Math.log(1 - random.uniform()) - 1);
  const calibration = calibrate([{ lead: 1, errors, independent: errors.length }], 0);
  expect(distances(calibration, "above", 95, 1)[0]).toBeCloseTo(-Math.log(0.025) - 1, 1);
  expect(distances(calibration, "below", 95, 1)[0]).toBeCloseTo(1 + Math.log(0.975), 1);
});

it("widens with the level, at any level and beyond the last lead", () => {
  const errors = generate(50, 1, (_, random) => random.normal() + 1);
  const calibration = calibrate(
    [1, 2, 4].map((lead) => ({ lead, errors, independent: 50 })),
    0.25,
  );
  for (const side of ["below", "above"] as const) {
    const widths = [1, 50, 68, 95, 99, 99.99].map((level) => distances(calibration, side, level, 100)[99]);
    expect(widths[0]).toBeGreaterThanOrEqual(0);
    expect(widths).toEqual(widths.toSorted((a, b) => a - b));
  }
});
