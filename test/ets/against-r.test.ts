// Expected values: R's forecast 8.20, from `Rscript bench/peers/ets-fits.R generated`.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { casesOf, expectFitsAsGoodAsRs, expectSameAtRsParameters } from "./r-fits.js";

const cases = casesOf(JSON.parse(readFileSync(new URL("fixtures/r-fits.json", import.meta.url), "utf8")));

test("at R's parameters, every form gives R's fitted values, forecasts and standard errors", () => {
  expect(new Set(cases.map(({ form }) => form)).size).toBe(15);
  cases.forEach(expectSameAtRsParameters);
});

test("every form reaches R's likelihood, with R's forecasts where the optimum is the same", () => {
  expect(expectFitsAsGoodAsRs(cases)).toBeGreaterThanOrEqual(4);
});
