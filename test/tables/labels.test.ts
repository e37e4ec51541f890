import fc from "fast-check";
import { expect, test } from "vitest";
import { joinLabels } from "../../shared/tables/layout/join-labels.js";

test("joined labels are those of joining each row's cells, distinct and in order of appearance", () => {
  const cell = fc.constantFrom("a", "b", "a/b", "b/a", "", "c");
  const tables = fc
    .integer({ min: 1, max: 4 })
    .chain((width) =>
      fc.array(fc.array(cell, { minLength: width, maxLength: width }), { minLength: 1, maxLength: 40 }),
    );
  const labelsOf = (cells) => {
    const names = [...new Set(cells)];
    return { names, codes: Int32Array.from(cells, (text) => names.indexOf(text)) };
  };
  const property = fc.property(tables, fc.constantFrom("/", "|"), (rows, separator) => {
    const columns = rows[0].map((_, column) => labelsOf(rows.map((row) => row[column])));
    expect(joinLabels(columns, separator)).toEqual(labelsOf(rows.map((row) => row.join(separator))));
  });
  fc.assert(property, { seed: 3, numRuns: 300 });
});
