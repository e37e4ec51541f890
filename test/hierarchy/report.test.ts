import { expect, it } from "vitest";
import { hierarchyFromPairs } from "../../shared/hierarchy/from-pairs.js";
import { makeCoherent } from "../../shared/workflows/hierarchy/coherent.js";
import { reportOf, sampleResiduals } from "../../shared/workflows/reconcile/report.js";

it("reports accuracy and adjustment by level, and previews against the base", () => {
  const hierarchy = hierarchyFromPairs(["Ta", "Tb"]);
  const block = (columns, ...values) => ({ rows: 3, columns, values: Float64Array.of(...values) });
  const residuals = block(2, 5, -5, 1, -1, 1, -1);
  const table = { levels: [], lower: [], upper: [], mean: block(1, 10, 3, 4), residuals };
  const sample = sampleResiduals(table);
  const coherent = makeCoherent(hierarchy, table, { method: "ols", level: [] });
  const previews = [{ id: "T" }];
  const { tables, series } = reportOf({ hierarchy, table, previews }, coherent, sample, "ols");
  // Least squares shares a gap of 3 equally among the three nodes, in the residuals as in the forecasts.
  expect(tables.map(({ rows }) => rows)).toEqual([
    [
      ["level 0 (T)", 5, 4, -20],
      ["bottom", 1, 2, 100],
    ],
    [
      ["level 0 (T)", 1, 10, -10],
      ["bottom", 2, 28.571, 28.571],
    ],
  ]);
  expect([series[0].forecast.mean[0], series[0].comparison.values[0]]).toEqual([9, 10]);
});
