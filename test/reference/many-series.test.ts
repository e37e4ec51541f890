import { expect, test } from "vitest";
import { forecastCollection, m4Hourly, meanError, tourism } from "../../bench/support/collections.js";
import { scratchFolder } from "../support/cli.js";

// statsforecast 2.1.1 scores 0.903 (AutoARIMA) and 0.895 (AutoETS) on tourism, and 1.606 (AutoETS) on M4 Hourly.
// Its AutoARIMA is published at 1.03 on M4 Hourly.
test.each([
  ["tourism", "arima", 1.01 * 0.903, tourism],
  ["tourism", "ets", 1.01 * 0.895, tourism],
  ["M4 Hourly", "arima", 1.03, m4Hourly],
  ["M4 Hourly", "ets", 1.01 * 1.606, m4Hourly],
])("on %s, the command's %s has a mean MASE of at most %f", async (_, model, bound, read) => {
  const collection = await read();
  const { forecasts } = await forecastCollection(collection, model, scratchFolder());
  expect(meanError(collection, forecasts)).toBeLessThanOrEqual(bound);
});
