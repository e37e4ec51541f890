import fc from "fast-check";
import { expect, test } from "vitest";
import { joinLabels } from "../../shared/tables/layout/join-labels.js";

test("joined labels are those of joining each row's cells, in order of appearance, and rows that differ keep apart", () => {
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
    const { names, codes, splits } = joinLabels(columns, separator);
    expect(codes).toEqual(labelsOf(rows.map((row) => JSON.stringify(row))).codes);
    expect([...codes].map((code) => names[code])).toEqual(rows.map((row) => row.join(separator)));
    expect(new Set(names.map((name, code) => `${name} ${splits?.[code]}`)).size).toBe(names.length);
  });
  fc.assert(property, { seed: 3, numRuns: 300 });
});
