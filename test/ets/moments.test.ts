// Expected values: simulation of the state-space equations (Hyndman, Koehler, Ord and Snyder, 2008, chapter 2).
import { expect, test } from "vitest";
import { seededRandom } from "../../shared/base/random.js";
import { formsMatching } from "../../shared/models/ets/form.js";
import { forecastMoments } from "../../shared/models/ets/moments.js";

const PATHS = 40_000;
const HORIZON = 10;

function simulate({ form, coef, states }, sigma) {
  const random = seededRandom(3);
  const { alpha, beta = 0, gamma, phi = 1 } = coef;
  const sums = new Float64Array(HORIZON);
  const squares = new Float64Array(HORIZON);
  for (let path = 0; path < PATHS; path++) {
    let { level, slope = 0 } = states;
    const season = [...states.season];
    for (let step = 0; step < HORIZON; step++) {
      const base = level + phi * slope;
      const seasonal = season[step % season.length];
      const expected = form.season === "M" ? base * seasonal : base + seasonal;
      const error = sigma * random.normal() * (form.error === "M" ? expected : 1);
      const change = form.season === "M" ? error / seasonal : error;
      level = base + alpha * change;
      slope = phi * slope + beta * change;
      season[step % season.length] += gamma * (form.season === "M" ? error / base : error);
      sums[step] += expected + error;
      squares[step] += (expected + error) ** 2;
    }
  }
  const mean = sums.map((sum) => sum / PATHS);
  return { mean, standardError: squares.map((sum, step) => Math.sqrt(sum / PATHS - mean[step] ** 2)) };
}

test.each(["ANA", "MNA", "MAdA", "MAdM", "AAdM"])("%s has the moments of its simulated paths", (pattern) => {
  const [form] = formsMatching(pattern);
  const trended = form.trend !== "N";
  const state = {
    form,
    coef: { alpha: 0.4, gamma: 0.5, ...(trended && { beta: 0.1, phi: 0.8 }) },
    states: {
      level: 100,
      ...(trended && { slope: 10 }),
      season: form.season === "M" ? [1.3, 0.6, 1.1] : [20, -30, 10],
    },
  };
  const sigma = form.error === "M" ? 0.12 : 3;
  const expected = simulate(state, sigma);
  const { mean, standardError } = forecastMoments(state, sigma ** 2, HORIZON);
  for (let step = 0; step < HORIZON; step++) {
    expect(Math.abs(mean[step] / expected.mean[step] - 1)).toBeLessThan(0.005);
    expect(Math.abs(standardError[step] / expected.standardError[step] - 1)).toBeLessThan(0.015);
  }
});
