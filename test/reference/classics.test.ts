import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { runPeer } from "../../bench/support/peers.js";
import { seededRandom } from "../../shared/base/random.js";
import { forecast } from "../../shared/workflows/forecast/library.js";
import { wavy } from "../forecast/support.js";
import { farthest } from "../planning/support.js";
import { poisson } from "../pool/shops.js";
import { scratchFolder } from "../support/cli.js";

function saved(series: number[][]) {
  const file = join(scratchFolder(), "series.json");
  writeFileSync(file, JSON.stringify(series));
  return file;
}

test.each([1, 4, 12])("theta with a season of %i is R's thetaf", (season) => {
  const series = Array.from({ length: 12 }, (_, seed) =>
    wavy(40 + 9 * seed, seed, Math.max(3, season)).map((value, at) => value * (1 + (seed - 3) * 0.002 * at)),
  );
  const theirs = runPeer("theta.R", [saved(series), String(season), "12"]);
  for (const [at, values] of series.entries()) {
    const { mean, intervals } = forecast(values, { horizon: 12, model: "theta", season: [season], level: [95] });
    expect(farthest(mean, theirs[at].mean)).toBeLessThan(0.005);
    // R leaves the season out of its widths.
    if (season === 1) expect(farthest(intervals[0].upper, theirs[at].upper)).toBeLessThan(0.005);
  }
});

test("croston's variants are statsforecast's CrostonSBA and TSB", () => {
  const random = seededRandom(1);
  const series = Array.from({ length: 40 }, (_, seed) =>
    Array.from({ length: 90 }, (_, at) =>
      random.uniform() < (seed % 2 ? 0.3 : 0.7 - at / 130) ? 1 + poisson(2, random) : 0,
    ),
  );
  const theirs = runPeer("croston.py", [saved(series)]);
  const variants = series.map((values, at) => {
    const { mean, model } = forecast(values, { horizon: 1, model: "croston" });
    const variant = [undefined, 0.05, 0.1, 0.3].indexOf(model.beta);
    expect(mean[0]).toBeCloseTo(theirs[at][variant], 5);
    return variant;
  });
  expect(new Set(variants).size).toBe(4);
});
