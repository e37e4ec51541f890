/** Text that tasks cut between them. The expected results are those of reading it in one step. */
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { csvField } from "../../shared/tables/write.js";
import { csvOf, dailyRows, runForecast, TINY, wavy } from "../forecast/support.js";

const NAIVE = { model: "naive" };
const outcomeOf = (files, sizes) =>
  runForecast(files, NAIVE, sizes).then(
    ({ tables, warnings }) => ({ tables, warnings }),
    (error) => error.message,
  );

test("any stretches give the same rows, and name the same line of a fault", async () => {
  const id = fc.string({ unit: fc.constantFrom("a", '"', ",", "\n", "\r\n", "1"), minLength: 1, maxLength: 8 });
  const property = fc.asyncProperty(
    fc.uniqueArray(id, { minLength: 3, maxLength: 3 }),
    fc.constantFrom("\n", "\r\n", "\r", "\n\n"),
    fc.option(fc.tuple(fc.integer({ min: 30, max: 80 }), fc.constantFrom('x,2024-01-01,"1', "x,never,1"))),
    fc.integer({ min: 7, max: 400 }),
    async (ids, end, fault, bytesPerCut) => {
      const rows = ids.flatMap((name, at) => dailyRows(csvField(`x${name}x`), wavy(30, at)));
      const files = {
        "in.csv": ["unique_id,ds,y", ...(fault ? rows.toSpliced(fault[0], 0, fault[1]) : rows)].join(end),
      };
      expect(await outcomeOf(files, { ...TINY, bytesPerCut })).toEqual(await outcomeOf(files, TINY));
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 80 });
});

const LARGE = csvOf(Array.from({ length: 100 }, (_, at) => dailyRows(`series-${at}`, wavy(400, at))).flat());

test("no step reads much of a large text, and one that must is refused", async () => {
  const sizes = { rowsInSplit: 0, rowsPerScan: 8000, bytesPerCut: 100_000, planningSeconds: 0.5 };
  const { labels, tables } = await runForecast(LARGE, NAIVE, sizes);
  expect([labels[0], tables]).toEqual(["cutting", (await runForecast(LARGE, NAIVE)).tables]);
  const broken = LARGE.replace(/^series-\d+/gm, `"$&${"\n".repeat(99)}."`);
  await expect(runForecast(broken, NAIVE, sizes)).rejects.toThrow(
    /in\.csv: too much .* line breaks out of quoted cells/,
  );
});

test("a file that cannot be cut is refused if one task could not read it", async () => {
  const files = { "in.csv": gzipSync(LARGE) };
  const sizes = { bytesPerCut: 10_000, mostUncutRows: 40_000 };
  expect((await runForecast(files, NAIVE, sizes)).counts.points).toBe(40_000);
  await expect(runForecast(files, NAIVE, { ...sizes, mostUncutRows: 39_999 })).rejects.toThrow(
    /in\.csv: has more than the 39,999 rows/,
  );
});
