/** Sorting rows by id, and packing them. The expected rows come from a plain stable sort. */
import fc from "fast-check";
import { expect, test } from "vitest";
import { packCounts, packSteps, unpack } from "../../shared/series/packed.js";
import { LINE, RowSorter, TIME, VALUE } from "../../shared/series/rows.js";
import { formatNumber, formatNumbers } from "../../shared/tables/write.js";

const owner = fc.nat(5);
const inTurns = fc
  .tuple(fc.uniqueArray(owner, { minLength: 1 }), fc.integer({ min: 1, max: 90 }))
  .map(([ids, rows]) => Array.from({ length: rows }, (_, row) => ids[row % ids.length]));
const grouped = fc
  .array(fc.tuple(owner, fc.integer({ min: 1, max: 40 })), { minLength: 1, maxLength: 4 })
  .map((stretches) => stretches.flatMap(([id, rows]) => Array(rows).fill(id)));
const batches = fc.array(fc.oneof(inTurns, grouped, fc.array(owner, { minLength: 1 })), { minLength: 1, maxLength: 5 });

function sorted(all) {
  const sorter = new RowSorter();
  let line = 0;
  for (const owners of all) {
    const ids = [...new Set(owners)];
    const lines = Int32Array.from(owners, () => line++);
    sorter.addBatch({
      file: "a.csv",
      ids: ids.map(String),
      rowIds: Int32Array.from(owners, (id) => ids.indexOf(id)),
      lines,
      times: Float64Array.from(lines, (at) => 10 * at),
      values: Float64Array.from(lines, (at) => at % 7),
      covariates: [],
    });
  }
  return sorter.sort();
}

function expectRows({ ids, starts, columns }, owners, isWanted = (_) => true) {
  const lines = [...owners.keys()].filter((line) => isWanted(owners[line])).sort((a, b) => owners[a] - owners[b]);
  expect([...columns[LINE]]).toEqual(lines);
  expect([...columns[TIME]]).toEqual(lines.map((line) => 10 * line));
  expect([...columns[VALUE]]).toEqual(lines.map((line) => line % 7));
  expect(ids.flatMap((id, at) => Array(starts[at + 1] - starts[at]).fill(Number(id)))).toEqual(
    lines.map((line) => owners[line]),
  );
}

test("rows are sorted alike whether ids take turns, lie together or are shuffled", () => {
  fc.assert(
    fc.property(batches, (all) => expectRows(sorted(all), all.flat())),
    { seed: 1 },
  );
});

test("a range of ids is taken from packed rows", () => {
  const property = fc.property(batches, (all) => {
    const rows = sorted(all);
    const sorter = new RowSorter();
    const columns = rows.columns.map((column, at) => (at < VALUE ? packSteps(column) : packCounts(column)));
    sorter.addSorted({ ...rows, columns }, { from: "1", to: "4" });
    expectRows(sorter.sort(), all.flat(), (id) => id >= 1 && id < 4);
  });
  fc.assert(property, { seed: 1 });
});

const numbers = fc.array(
  fc.oneof(fc.nat(255), fc.constantFrom(-0, -1, 256, 0.5, NaN, Infinity, 1e21, 1e-7), fc.double()),
);

test("values come back from packing bit for bit", () => {
  const property = fc.property(numbers, (values) => {
    const column = Float64Array.from(values);
    expect([...unpack(packCounts(column), (length) => new Float64Array(length))]).toEqual(values);
  });
  fc.assert(property, { seed: 1, examples: [[[-0]], [[256]], [[NaN]], [[0, 255]]] });
});

test("several numbers are written as each would be", () => {
  fc.assert(
    fc.property(numbers, (values) => formatNumbers(values) === values.map(formatNumber).join()),
    { seed: 1 },
  );
});
