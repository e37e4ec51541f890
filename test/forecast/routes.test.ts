import fc from "fast-check";
import { parquetReadObjects } from "hyparquet";
import { describe, expect, test } from "vitest";
import { listSeries, predictSeries } from "../../shared/workflows/predict/lookup.js";
import {
  csvOf,
  dailyRows,
  dayLabel,
  linesOf,
  rowsOf,
  runForecast,
  runPredict,
  shuffled,
  TINY,
  wavy,
} from "./support.js";

const manyRows = (count: number, length = 20) =>
  Array.from({ length: count }, (_, series) => dailyRows(`s${series}`, wavy(length + (series % 7), series))).flat();
const readsOf = (round) => round.tasks.reduce((sum, task) => sum + (task.range ?? task.reads[0]).reads.length, 0);

describe("every route gives the same tables", () => {
  test("whatever the row order, batch size and thresholds", async () => {
    const series = fc.uniqueArray(
      fc.record({ id: fc.stringMatching(/^[a-cA-C][a-c0-9é]{0,3}$/), length: fc.integer({ min: 1, max: 40 }) }),
      { minLength: 2, maxLength: 25, selector: ({ id }) => id },
    );
    const sizes = fc.record({
      rowsInSplit: fc.constantFrom(0, 0, 1e6),
      rowsPerScan: fc.integer({ min: 20, max: 400 }),
      rowsPerRegroup: fc.integer({ min: 20, max: 400 }),
      rowsPerFit: fc.integer({ min: 10, max: 400 }),
      rowsPerBlock: fc.integer({ min: 1, max: 100 }),
      readsPerTask: fc.constantFrom(1, 8),
    });
    const batchSize = fc.constantFrom(undefined, 1, 4);
    const property = fc.asyncProperty(series, sizes, batchSize, fc.nat(), async (series, sizes, batchSize, seed) => {
      const rows = series.flatMap(({ id, length }, at) => dailyRows(id, wavy(length, at)));
      const options = { model: "seasonal-naive", fitted: true };
      const plain = await runForecast(csvOf(rows), options);
      const other = await runForecast(csvOf(shuffled(rows, seed)), { ...options, batchSize }, sizes);
      expect(other.tables).toEqual(plain.tables);
      expect([other.counts, other.fallbacks, other.warnings]).toEqual([plain.counts, plain.fallbacks, plain.warnings]);
      const ids = linesOf(plain.tables["models.jsonl"]).map(({ unique_id }) => unique_id);
      expect(ids).toEqual(series.map(({ id }) => id).sort());
    });
    await fc.assert(property, { seed: 1, numRuns: 15 });
  });

  test("rows without times keep their order through the shuffle", async () => {
    const rows = Array.from({ length: 3000 }, (_, row) => `s${row % 60},${row}.5`);
    const run = await runForecast(csvOf(rows, "unique_id,y"), { model: "naive", horizon: 1 }, TINY);
    expect(run.labels).toContain("sorting");
    for (const { id, ds, numbers } of rowsOf(run.tables["forecast.csv"])) {
      expect([ds, numbers[0]]).toEqual(["51", 2940.5 + Number(id.slice(1))]);
    }
  });

  test("an input whose gaps outnumber its rows leaves split for the tasks", async () => {
    const csv = csvOf([..."abc"].flatMap((id) => [...dailyRows(id, [1, 2, 3, 4, 5, 6]), ...dailyRows(id, [7], 600)]));
    const options = { model: "naive", gaps: "zero" };
    const run = await runForecast(csv, options, { rowsInSplit: 500 });
    const plain = await runForecast(csv, options);
    expect([run, plain].map(({ rounds }) => rounds[0].tasks[0].kind)).toEqual(["range", "batch"]);
    expect(run.tables).toEqual(plain.tables);
  });

  test("Parquet results hold the numbers of the CSV, in bytes that no batch size changes", async () => {
    const csv = csvOf(manyRows(9));
    const [one, other] = await Promise.all(
      [1, 4].map((batchSize) => runForecast(csv, { model: "naive", format: "parquet", batchSize })),
    );
    expect(one.files[0]).toBe("forecast.parquet");
    expect(await one.results.get("forecast.parquet")).toEqual(await other.results.get("forecast.parquet"));
    const plain = await runForecast(csv, { model: "naive" });
    const typed = await parquetReadObjects({ file: (await one.results.get("forecast.parquet")).buffer });
    expect(typed.map(Object.values)).toEqual(
      rowsOf(plain.tables["forecast.csv"]).map(({ id, ds, numbers }) => [id, new Date(ds), ...numbers]),
    );
  });

  test("a series may be spread over the files of a folder", async () => {
    const rows = shuffled(manyRows(12), 5);
    const files = Object.fromEntries(
      [0, 1, 2].map((n) => [`data/${n}.csv`, csvOf(rows.filter((_, at) => at % 3 === n))]),
    );
    const whole = await runForecast(csvOf(rows), { model: "naive" });
    for (const sizes of [{}, TINY]) {
      expect((await runForecast(files, { input: "data", model: "naive" }, sizes)).tables).toEqual(whole.tables);
    }
  });

  test("an error found after the shuffle names the row's own file and line", async () => {
    const rows = manyRows(12);
    const files = { "data/a.csv": csvOf(rows), "data/b.csv": csvOf([`s9,${dayLabel(50)},1`, `s3,${dayLabel(2)},7`]) };
    await expect(runForecast(files, { input: "data", model: "naive" }, TINY)).rejects.toThrow(/data\/b\.csv, line 3/);
  });
});

describe("long series", () => {
  const long = ["b", "d", "f"].flatMap((id, at) => dailyRows(id, wavy(900, at)));
  const rows = [...long, ...["a", "c", "e", "g"].flatMap((id, at) => dailyRows(id, wavy(30, at)))];
  const options = {
    model: "darima",
    order: [1, 0, 0],
    seasonalOrder: [0, 1, 0],
    subseries: 5,
    arOrder: 30,
    fitted: true,
  };

  test("are the same whole, in pieces, combined in a round, and after a shuffle", async () => {
    const whole = await runForecast(csvOf(rows), options);
    expect(whole.rounds.map(({ tasks }) => tasks.length)).toEqual([1]);

    const single = await runForecast(csvOf(rows), { ...options, batchSize: 1 });
    const pieces = single.rounds[0].tasks.filter(({ kind }) => kind === "pieces");
    const subseries = linesOf(whole.tables["subseries.jsonl"]).filter(({ unique_id }) => "bdf".includes(unique_id));
    expect(pieces.length).toBeGreaterThanOrEqual(subseries.length);
    expect(subseries.length).toBeGreaterThan(3);
    expect(single.labels).toEqual(["fitting"]);
    expect(single.tables).toEqual(whole.tables);

    const sizes = { ...TINY, combinedAtOnce: 2 };
    const large = await runForecast(csvOf(shuffled(rows, 1)), { ...options, batchSize: 2 }, sizes);
    expect(large.labels).toEqual(["reading", "sorting", "fitting", "fitting", "combining"]);
    expect(large.tables).toEqual(whole.tables);
    const shown = ({ report }) => report.series.map(({ id }) => id);
    expect(shown(large)).toEqual(shown(whole));
    expect(shown(large).toSorted()).toEqual([..."abcdefg"]);
  });

  test("fourteen years of hours make about four tasks", async () => {
    const csv = csvOf(wavy(121_000, 1, 24).map(String), "y");
    const fixed = { model: "darima", season: [24], subseries: 150, order: [1, 0, 0], seasonalOrder: [0, 0, 0] };
    expect((await runForecast(csv, fixed)).rounds.map(({ tasks }) => tasks.length)).toEqual([4]);
  });
});

describe("requests", () => {
  const rows = manyRows(200);

  test("a grouped input is fitted straight from the scans, with a few reads a task", async () => {
    const { labels, rounds } = await runForecast(csvOf(rows), { model: "naive" }, TINY);
    expect(labels).toEqual(["reading", "fitting"]);
    expect(rounds[0].tasks.length).toBeGreaterThan(15);
    expect(readsOf(rounds[1])).toBeLessThan(5 * rounds[1].tasks.length);
  });

  test("a shuffled input is regrouped, with far fewer reads than scans times fits", async () => {
    const { labels, rounds } = await runForecast(csvOf(shuffled(rows, 2)), { model: "naive" }, TINY);
    expect(labels).toEqual(["reading", "sorting", "fitting"]);
    const [scans, regroups, fits] = rounds;
    expect(readsOf(regroups) + readsOf(fits)).toBeLessThan((scans.tasks.length * fits.tasks.length) / 3);
  });

  test("the batch size sets the number of tasks", async () => {
    for (const sizes of [{}, { ...TINY, rowsPerFit: 1e6 }]) {
      const { rounds } = await runForecast(csvOf(rows), { model: "naive", batchSize: 1 }, sizes);
      expect(rounds.at(-1).tasks.length).toBe(200);
    }
  });
});

describe("results in parts", () => {
  const csv = csvOf(manyRows(120));
  const options = { model: "seasonal-naive", batchSize: 10, fitted: true };
  const sizes = { wholeTableBytes: 20_000, partBytes: 9000, indexPageBytes: 1500 };
  const ids = Array.from({ length: 120 }, (_, series) => `s${series}`).sort();

  test("hold the rows of the whole tables, each part under its own header", async () => {
    const whole = await runForecast(csv, options);
    const parts = await runForecast(csv, options, sizes);
    expect(parts.files[0]).toBe("forecast/part-00000.csv");
    const texts = (table: string) =>
      parts.files.filter((file) => file.startsWith(`${table}/`)).map((file) => parts.tables[file]);
    for (const table of ["forecast", "fitted"]) {
      expect(texts(table).length).toBeGreaterThan(2);
      expect(texts(table).flatMap(rowsOf)).toEqual(rowsOf(whole.tables[`${table}.csv`]));
    }
    expect(texts("models").join("")).toBe(whole.tables["models.jsonl"]);
    expect((await runPredict(parts.results, {})).table).toBe(whole.tables["forecast.csv"]);
  });

  test("are the same when each file is written by a task", async () => {
    const { tables } = await runForecast(csv, options, { blocksInStep: 0 });
    const whole = await runForecast(csv, options);
    for (const file of ["forecast.csv", "fitted.csv", "models.jsonl"]) expect(tables[file]).toBe(whole.tables[file]);
  });

  test.each([
    ["parts", sizes],
    ["an indexed file", { indexPageBytes: 1500 }],
    ["a small file", {}],
  ])("a series is found, and all are listed, in %s", async (_, sizes) => {
    const { results } = await runForecast(csv, options, sizes);
    const find = (id?: string) => predictSeries(results, { id, horizon: 1, level: [] });
    for (const id of ids) {
      results.reads = 0;
      expect((await find(id))?.model.unique_id).toBe(id);
      expect(results.reads).toBeLessThanOrEqual(3);
    }
    for (const id of ["", "s10x", "z"]) expect(await find(id)).toBeUndefined();
    await expect(find()).rejects.toThrow(/series is required/);

    const listed = [];
    let after: string | undefined;
    do {
      const page = await listSeries(results, { after, limit: 40 });
      listed.push(page.series.map(({ unique_id }) => unique_id));
      after = page.next;
    } while (after !== undefined);
    expect(listed).toEqual([ids.slice(0, 40), ids.slice(40, 80), ids.slice(80)]);
  });

  test("the index does not depend on the batch size", async () => {
    const index = async (batchSize: number) =>
      (await runForecast(csv, { ...options, batchSize }, { indexPageBytes: 1500 })).tables["models-index.json"];
    expect(JSON.parse(await index(1)).pages.length).toBeGreaterThan(10);
    expect(await index(1)).toBe(await index(47));
  });
});
