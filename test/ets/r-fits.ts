/** Checks against the output of bench/peers/ets-fits.R. */
import { expect } from "vitest";
import { etsPredictor, fitEts } from "../../shared/models/ets/family.js";
import { formsMatching } from "../../shared/models/ets/form.js";
import { LoadedSeries } from "../../shared/models/ets/kernel.js";
import { forecastMoments } from "../../shared/models/ets/moments.js";
import { stateOf, vectorOf } from "../../shared/models/ets/stored.js";

const largestGap = (own, theirs) => Math.max(0, ...theirs.map((value, step) => Math.abs(own[step] / value - 1)));

/**
 * How many steps of R's forecast follow the book. forecast 8.20 leaves phi out of the first step of MAdM, and counts
 * gamma one step early in the variance of ANA and MNA. moments.test.ts checks those forms by simulation.
 */
function soundSteps({ form, period }, horizon) {
  if (form === "MAdM") return { mean: 0, standardError: 0 };
  return { mean: horizon, standardError: form.endsWith("NA") ? Math.min(period - 1, horizon) : horizon };
}

function gaps(r, { mean, standardError }) {
  const steps = soundSteps(r, mean.length);
  return {
    meanGap: largestGap(mean, r.mean.slice(0, steps.mean)),
    standardErrorGap: largestGap(standardError, r.standardError.slice(0, steps.standardError)),
  };
}

export const casesOf = (series) => series.flatMap(({ fits, ...rest }) => fits.map((fit) => ({ ...rest, ...fit })));

/** Runs R's parameters and initial states through Longcast's recursions and variances. */
export function expectSameAtRsParameters(r) {
  const [form] = formsMatching(r.form);
  const states = { level: r.level, slope: r.slope, season: r.season.length > 0 ? r.season : undefined };
  const series = new LoadedSeries({ values: Float64Array.from(r.values) }, 1, r.period);
  const { final, fitted } = series.run(form, vectorOf({ form, coef: r.coef, states }));
  const { meanGap, standardErrorGap } = gaps(r, forecastMoments(stateOf(form, final, 1), r.sigma2, r.mean.length));
  const label = `${r.name} ${r.form}`;
  expect(largestGap([fitted.at(-1)], [r.lastFitted]), label).toBeLessThan(1e-7);
  expect(meanGap, label).toBeLessThan(1e-6);
  expect(standardErrorGap, label).toBeLessThan(1e-6);
}

/**
 * Fits each case's form. The likelihood must be as high as R's. Where R's simplex search came within 1e-4 of it, the
 * optimum is the same, and so must the forecasts be. Returns how many such cases there were.
 */
export function expectFitsAsGoodAsRs(cases) {
  let same = 0;
  for (const r of cases) {
    const label = `${r.name} ${r.form}`;
    const history = { values: Float64Array.from(r.values), seasons: r.period > 1 ? [r.period] : [] };
    const { model } = fitEts(history, { etsForm: r.form });
    expect(model.loglik, label).toBeGreaterThan(r.loglik - 0.01);
    expect(model.aicc + 2 * model.loglik, label).toBeCloseTo(r.aicc + 2 * r.loglik, 6);
    if (Math.abs(model.loglik - r.loglik) > 1e-4) continue;
    same++;
    const { mean, upper } = etsPredictor.forecast(model, { horizon: 12, levels: [95] });
    const standardError = upper[0].map((bound, step) => (bound - mean[step]) / 1.959963984540054);
    const { meanGap, standardErrorGap } = gaps(r, { mean, standardError });
    expect(meanGap, label).toBeLessThan(0.001);
    expect(standardErrorGap, label).toBeLessThan(0.001);
  }
  return same;
}
