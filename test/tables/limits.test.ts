import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { MAX_COLUMNS, MAX_FILES, MAX_ID_LENGTH, MAX_LINE_BYTES, MAX_TEXT_BYTES } from "../../shared/tables/limits.js";
import { readSeries } from "../../shared/tables/read.js";
import { lines, range, refusal, storeWith } from "./support.js";

/** A store that claims a size for a file which it does not have. */
async function inflatedStore(size) {
  const store = await storeWith({ f: lines("y", range(60_000)) });
  store.size = async () => size;
  return store;
}

test("line length", async () => {
  expect(await refusal(`y\n1\n${"7".repeat(MAX_LINE_BYTES + 1)}\n`)).toMatch(/line 3: .*limit of 16 MiB/);
});

test("columns", async () => {
  expect(await refusal(`${"1,".repeat(MAX_COLUMNS)}1\n`)).toMatch(/line 1: .*limit of 250,000 columns/);
});

test("id length", async () => {
  expect(await refusal(lines("unique_id,y", `${"x".repeat(MAX_ID_LENGTH + 1)},1`))).toMatch(
    /line 2.*limit of 1,000 characters/,
  );
});

test("grid size: two timestamps a century apart at one-second steps", async () => {
  const body = lines("ds,y", "1924-01-01 00:00:00,1", "1924-01-01 00:00:01,1", "2024-01-01 00:00:00,1");
  for (const gaps of ["fill", "zero", "keep"]) {
    expect(await refusal(body, { gaps })).toMatch(/line 4: .*grid of 3,155,760,001 points.*past the limit/);
  }
});

test("decompressed size", async () => {
  const member = gzipSync("1\n".repeat(2 ** 20));
  expect(await refusal(Buffer.concat(range(500).map(() => member)))).toMatch(/limit of 200 times its size/);
});

test("size of a text file", async () => {
  await expect(readSeries(await inflatedStore(MAX_TEXT_BYTES + 1), "f")).rejects.toThrow(/limit of 32 GiB/);
});

test("files in a folder", async () => {
  const store = await storeWith({});
  store.list = async () => range(MAX_FILES + 1).map((index) => ({ key: `in/${index}.csv`, size: 9 }));
  await expect(readSeries(store, "in")).rejects.toThrow(/limit of 100,000 files/);
});

test.each([
  [300, /limit of 40,000,000 points for an input that is read whole/],
  [9000, /limit of 2,000,000,000 rows/],
])("rows, in %i files, before any is read", async (files, message) => {
  const store = await storeWith({ "in/0.csv": lines("y", range(10)) });
  store.list = async () => range(files).map((index) => ({ key: `in/${index}.csv`, size: index === 0 ? 22 : 1e6 }));
  await expect(readSeries(store, "in")).rejects.toThrow(message);
});
