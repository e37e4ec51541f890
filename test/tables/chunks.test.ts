import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { CsvBlock } from "../../shared/tables/csv/block.js";
import { scanText } from "../../shared/tables/csv/scan.js";
import { planInput, readRows } from "../../shared/tables/plan.js";
import { readSeries } from "../../shared/tables/read.js";
import { csvField } from "../../shared/tables/write.js";
import { day, lines, range, readInChunks, storeWith } from "./support.js";

const awkwardText = fc.string({
  unit: fc.constantFrom("a", "é", "😀", '"', ",", ";", "\n", "\r", "\r\n", " ", "=", "'", "1"),
  minLength: 1,
  maxLength: 6,
});

test("cells and lines are the same wherever the bytes are divided", async () => {
  const rows = fc.array(fc.array(awkwardText, { minLength: 1, maxLength: 4 }), { minLength: 1, maxLength: 6 });
  const property = fc.asyncProperty(
    rows,
    fc.constantFrom("\n", "\r\n", "\r"),
    fc.integer({ min: 1, max: 9 }),
    async (table, end, size) => {
      const texts = table.map((row) => row.map(csvField).join(",") + end);
      const bytes = Buffer.from(texts.join(""));
      async function* pieces() {
        for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
      }
      const found = [];
      for await (const { records } of scanText(pieces(), { file: "f", delimiter: 44, firstLine: 1 })) {
        const block = new CsvBlock(records);
        found.push(
          ...range(block.rows).map((row) => [
            block.lines[row],
            range(block.cellsIn(row)).map((column) => block.text(row, column)),
          ]),
        );
      }
      expect(found).toEqual(
        table.map((row, index) => [
          texts
            .slice(0, index)
            .join("")
            .split(/\r\n|\r|\n/).length,
          row,
        ]),
      );
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 300 });
});

test("chunks give the same series as reading whole, in any row order", async () => {
  const row = fc.tuple(fc.nat(3), fc.nat(40), fc.option(fc.integer({ min: -999, max: 999 }), { freq: 9 }));
  const rows = fc.uniqueArray(row, { minLength: 12, maxLength: 80, selector: ([id, time]) => id * 100 + time });
  const ids = fc.uniqueArray(awkwardText, { minLength: 4, maxLength: 4 });
  const property = fc.asyncProperty(ids, rows, fc.integer({ min: 1, max: 9 }), async (names, table, chunkRows) => {
    const text = (order) =>
      lines(
        "unique_id,ds,y",
        order.map(([id, time, y]) => `${csvField(names[id])},${day(time)},${y ?? ""}`),
      );
    const store = await storeWith({
      any: text(table),
      sorted: text(table.toSorted((a, b) => a[0] - b[0] || a[1] - b[1])),
    });
    const { series, chunks } = await readInChunks(store, "any", {}, chunkRows);
    expect(chunks.length).toBeGreaterThan(1);
    expect(series).toEqual((await readSeries(store, "sorted")).series);
  });
  await fc.assert(property, { seed: 2, numRuns: 40 });
});

test("a fault in a late chunk has its true line", async () => {
  const rows = range(20_000).map((index) => `"two\r\nlines",${index},${index === 19_000 ? "oops" : 1}`);
  const store = await storeWith({ f: lines("\ufeffTitle", "", "unique_id,ds,y", rows) });
  await expect(readInChunks(store, "f", {}, { chunkRows: 1000 })).rejects.toThrow('f, line 38004, column "y": "oops"');
});

test.each([
  ["gzip", (text) => gzipSync(text, { level: 1 })],
  ["UTF-16", (text) => Buffer.from(`\ufeff${text}`, "utf16le")],
])("%s cannot be cut, and comes in bounded batches", async (_name, encode) => {
  const id = "Köln".repeat(20);
  const store = await storeWith({
    f: encode(
      lines(
        "unique_id,ds,y",
        range(90_000).map((index) => `${id},${index},1`),
      ),
    ),
  });
  const { layout, chunks, estimatedRows } = await planInput(store, "f", {}, { chunkRows: 1000 });
  const sizes = [];
  for await (const batch of readRows(store, layout, chunks[0], () => {})) sizes.push(batch.values.length);
  expect([chunks.length, estimatedRows, sizes.reduce((sum, size) => sum + size)]).toEqual([1, 90_000, 90_000]);
  expect(Math.max(...sizes)).toBeLessThan(60_000);
});
