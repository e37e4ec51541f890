import { join } from "node:path";
import { expect, test } from "vitest";
import { dataFile } from "../../bench/support/data.js";
import { runPeer } from "../../bench/support/peers.js";
import { casesOf, expectFitsAsGoodAsRs, expectSameAtRsParameters } from "../ets/r-fits.js";
import { longcast, scratchFolder } from "../support/cli.js";

function scores(train, actual, flags) {
  const out = join(scratchFolder(), "run");
  expect(longcast(["forecast", dataFile(train), ...flags, "--out", out]).status).toBe(0);
  return JSON.parse(
    longcast(["evaluate", out, "--actual", dataFile(actual), "--train", dataFile(train), "--json"]).stdout,
  );
}

const M4 = ["m4-hourly/Hourly-train.csv", "m4-hourly/Hourly-test.csv"];

test("fixed forms agree with R's ets on 32 public series", () => {
  const series = runPeer("ets-fits.R", ["public"]);
  expect(series).toHaveLength(32);
  casesOf(series).forEach(expectSameAtRsParameters);
  expect(expectFitsAsGoodAsRs(casesOf(series))).toBeGreaterThanOrEqual(20);
});

test("tourism: within 1% of statsforecast's AutoETS, whose MASE is 0.895 and RMSE 84.41", () => {
  const { mean, counts } = scores("tourism/tourism_train.csv", "tourism/tourism_test.csv", [
    "--horizon",
    "12",
    "--model",
    "ets",
  ]);
  expect(counts).toMatchObject({ series: 555, unscored: 0 });
  expect(mean.mase).toBeLessThanOrEqual(1.01 * 0.895);
  expect(mean.rmse).toBeLessThanOrEqual(1.01 * 84.41);
});

test("M4 Hourly: no worse than statsforecast's AutoETS, whose MASE is 1.606", () => {
  const { mean } = scores(...M4, ["--horizon", "48", "--model", "ets", "--season", "24"]);
  expect(mean.mase).toBeLessThanOrEqual(1.606);
});

test("M4 Hourly: seasonal naive gets the competition's MASE and sMAPE", () => {
  const { mean, matchedBy } = scores(...M4, ["--horizon", "48", "--model", "seasonal-naive", "--season", "24"]);
  expect(matchedBy).toBe("position");
  expect(mean.mase).toBeCloseTo(1.193, 3);
  expect(mean.smape).toBeCloseTo(13.912, 3);
});
