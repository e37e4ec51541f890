/** Workbooks, JSON and zips. The fixtures come from openpyxl, XlsxWriter and pandas (fixtures/make-documents.py). */
import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { readSeries } from "../../shared/tables/read.js";
import { csvOf, dailyRows, runForecast, runPredict, TINY, wavy } from "../forecast/support.js";
import { cellsOf, recordsOf, sheetOf, workbookOf, workbookParts, zipOf } from "./archives.js";
import { day, lines, range, read, readView, refusal, storeWith, view } from "./support.js";

const fixture = (name) => readFileSync(new URL(`fixtures/${name}`, import.meta.url));
const CLEAN = fixture("documents.csv");
const jsonLines = (records) => lines(records.map((record) => JSON.stringify(record)));
const forecastOf = async (body, options = {}, sizes = {}) =>
  (await runForecast({ "in.csv": body }, { model: "ets", ...options }, sizes)).tables;

const WRITERS = {
  workbook: (csv) => workbookOf({ Data: cellsOf(csv) }),
  records: (csv) => JSON.stringify(recordsOf(csv), null, 1),
  lines: (csv) => jsonLines(recordsOf(csv)),
  lists: (csv) => JSON.stringify(cellsOf(csv)),
  zip: (csv) => zipOf({ "export/a.csv": csv, "__MACOSX/export/._a.csv": "x", "export/README.txt": "Hello" }),
};

describe("every format gives the bytes that the clean CSV gives", () => {
  const records = recordsOf(String(CLEAN).replaceAll("000123", "x")).map((record) => ({
    ...record,
    store: record.store === "x" ? "000123" : record.store,
  }));
  const columns = Object.fromEntries(
    ["store", "date", "sales"].map((name) => [name, records.map((record) => record[name])]),
  );
  const [header, ...rows] = String(CLEAN).trim().split("\n");
  test.each([
    ...["pandas.xlsx", "epoch-1904.xlsx", "report.xlsx"].map((name) => [name, fixture(name)]),
    ...["records", "columns", "split", "table", "index"].map((orient) => [
      `pandas' ${orient}`,
      fixture(`pandas-${orient}.json`),
    ]),
    ["JSON Lines", jsonLines(records)],
    ["JSON Lines, gzipped", gzipSync(jsonLines(records))],
    ["JSON in UTF-16", Buffer.from(`\ufeff${JSON.stringify(records)}`, "utf16le")],
    ["JSON with a byte-order mark", `\ufeff${JSON.stringify(records)}`],
    ["records in a wrapper", JSON.stringify({ links: [{ rel: "next" }], result: { records } })],
    ["records after a description", JSON.stringify([{ page: 1 }, records])],
    ["a list for each column", JSON.stringify({ latitude: 52, daily: columns })],
    ["a zip", zipOf({ "a.csv": CLEAN })],
    ["a zip without compression", zipOf({ table: CLEAN }, { level: 0 })],
    ["a zip of a workbook", zipOf({ "a.xlsx": fixture("report.xlsx") })],
    [
      "a zip of parts",
      zipOf({ "b.csv": lines(header, rows.slice(9)), "a.csv.gz": gzipSync(lines(header, rows.slice(0, 9))) }),
    ],
  ])("%s", async (_name, body) => {
    expect(await forecastOf(body)).toEqual(await forecastOf(CLEAN));
  });

  test.each(Object.keys(WRITERS))("a long %s, on the route of a large input", async (format) => {
    const csv = csvOf(range(50).flatMap((id) => dailyRows(`s${id}`, wavy(1000, id))));
    const options = { model: "naive" };
    const sizes = { ...TINY, rowsPerScan: 20_000, rowsPerFit: 20_000, rowsPerBlock: 4000 };
    expect(await forecastOf(WRITERS[format](csv), options, sizes)).toEqual(await forecastOf(csv, options));
  });

  test.each(Object.keys(WRITERS))("a %s as the future, as new rows and as a hierarchy", async (format) => {
    const rowsAt = (days) =>
      ["a", "b"].flatMap((id) => days.map((at) => `${id},${day(at)},${10 + (at % 5) + (at % 3)},${at % 5}`));
    const table = (days) => csvOf(rowsAt(days), "unique_id,ds,y,price");
    const outcome = async (write) => {
      const files = {
        "in.csv": table(range(40)),
        future: write(table([40, 41, 42])),
        tree: write("parent,child\nall,a\nall,b\n"),
      };
      const run = await runForecast(files, { model: "arima", covariates: ["price"], future: "future" });
      const next = await runPredict(
        run.results,
        { append: "new", future: "future" },
        { new: files.future, future: write(table([43, 44, 45])) },
      );
      const summed = await runForecast(files, { workflow: "reconcile", model: "naive", hierarchy: "tree" });
      return [run.tables, next.table, summed.tables["forecast.csv"]];
    };
    expect(await outcome(WRITERS[format])).toEqual(await outcome((csv) => csv));
  });
});

describe("a workbook", () => {
  const months = (first) => [["date", "y"], ...range(6).map((at) => [`2024-0${at + 1}-01`, first + at])];

  test("names the sheet it read, and the lines it left out", async () => {
    const { notes, warnings } = await read(fixture("report.xlsx"));
    expect(notes[0]).toBe('Read the sheet "Sales & stock" (see --sheet).');
    expect(warnings.map(({ message }) => message).join()).toMatch(/above line 5.*2 lines from line 38, "Total/);
  });

  test("with two tables needs --sheet", async () => {
    const book = workbookOf({ North: months(1), South: months(50) });
    expect(await refusal(book)).toMatch(/both "North" and "South".*--sheet/);
    expect((await readView(book, { sheet: "south" }))[0].values[0]).toBe(50);
    expect(await refusal(book, { sheet: "East" })).toMatch(/no sheet "East". Its sheets are "North", "South"/);
  });

  test("counts bare day numbers from its own epoch", async () => {
    // Excel shows 43830 as 2024-01-01 under the 1904 system.
    const book = workbookOf(
      { A: [["date", "y"], ...range(5).map((at) => [43830 + at, at])] },
      '<workbookPr date1904="1"/>',
    );
    expect((await readView(book))[0].ds[0]).toBe("2024-01-01");
  });

  test("joins a date and a time of day", async () => {
    const rows = range(30).map((hour) => [
      `<c s="1"><v>${45292 + Math.floor(hour / 24)}</v></c>`,
      `<c s="2"><v>${(hour % 24) / 24}</v></c>`,
      hour,
    ]);
    expect((await readView(workbookOf({ A: [["date", "time", "y"], ...rows] })))[0].ds[30]).toBe("2024-01-02T06:00:00");
  });

  test("keeps its numbers whatever the decimal mark of its texts", async () => {
    const book = workbookOf({
      A: [
        ["t", "y"],
        [1, "1,5"],
        [2, 1.234],
        [3, "1.234,5"],
      ],
    });
    expect((await readView(book))[0].values).toEqual([1.5, 1.234, 1234.5]);
  });

  test.each([
    [
      "an error cell",
      workbookOf({ A: months(1).with(3, ["2024-03-01", '<c t="e"><v>#DIV/0!</v></c>']) }),
      /line 4, column "y": "#DIV\/0!"/,
    ],
    ["formulas never computed", fixture("uncomputed.xlsx"), /line 2, column "sales": "formula with no stored value"/],
    ["the old format", Buffer.from("d0cf11e0a1b11ae1", "hex"), /\(\.xls\).*save it as \.xlsx/],
    ["a web page", "<html><table><tr><td>1</td></tr></table></html>", /HTML or XML.*save it as \.xlsx/],
    ["OpenDocument", zipOf({ mimetype: "x", "content.xml": "<a/>" }), /\.ods.*save it as \.xlsx/],
    ["cut XML", workbookOf({ A: sheetOf(months(1)).slice(0, -30) }), /is not XML/],
    ["deep XML", workbookOf({ A: "<a>".repeat(40) }), /nested past the limit of 32/],
    ["an endless text", workbookOf({ A: `<a>${"x".repeat(2 ** 21)}</a>` }), /text past the limit of 1 MiB/],
    ["a cell far out", workbookOf({ A: [['<c r="ZZZZZZ1"><v>1</v></c>']] }), /outside the sheet/],
    ["a sheet of blanks", zipOf(workbookParts({ A: " ".repeat(2 ** 25) })), /limit of 200 times/],
  ])("is refused for %s", async (_name, body, message) => {
    expect(await refusal(body)).toMatch(message);
  });
});

describe("JSON", () => {
  test("keeps long ids apart, reads Python's NaN, and names inner keys", async () => {
    const record = (id, t, y) => `{"shop":{"id":${id}},"t":${t},"y":${y},"note":"NaN \\" 1234567890123456789 ]}"}`;
    const text = lines(
      range(3).flatMap((t) => [
        record("12345678901234567890", t, t),
        record("12345678901234567891", t, t === 1 ? "NaN" : 7),
      ]),
    );
    expect((await readView(text, { id: "shop.id" })).map(({ id, values }) => [id, values])).toEqual([
      ["12345678901234567890", [0, 1, 2]],
      ["12345678901234567891", [7, 7, 7]],
    ]);
  });

  test("may be a list of numbers, or years as keys; a header in brackets is not JSON", async () => {
    expect((await readView("[3, 1.5, 4]"))[0].values).toEqual([3, 1.5, 4]);
    expect(await readView('[{"country":"A","2019":1,"2020":2,"2021":4}]')).toEqual([
      { id: "A", values: [1, 2, 4], ds: ["2019", "2020", "2021", "2022", "2023"] },
    ]);
    expect((await readView(lines("[Date],[Sales]", `${day(0)},4`, `${day(1)},5`)))[0].values).toEqual([4, 5]);
  });

  test("with two tables needs --sheet", async () => {
    const text = JSON.stringify({ hourly: { t: [1, 2], y: [1, 2] }, daily: { t: [1, 2], y: [8, 9] } });
    expect(await refusal(text)).toMatch(/"hourly", "daily" with --sheet/);
    expect((await readView(text, { sheet: "daily" }))[0].values).toEqual([8, 9]);
  });

  test("warns of a key that first comes late", async () => {
    const records = range(70_000).map((t) => ({ t, y: t % 9, ...(t === 69_999 && { z: 1 }) }));
    expect((await read(jsonLines(records))).warnings[0].message).toMatch(/line 70000: left out "z"/);
  });

  test.each([
    ["a cut list", '[{"t":1,"y":2},\n{"t":2,', /line 2: .*cut short/],
    ["a list that is never closed", '[{"t":1,"y":2}', /cut short/],
    ["a bad line", '{"t":1,"y":2}\n{"t":2,"y":}\n', /line 2: cannot be read as JSON/],
    ["a word", '[{"t":1,"y":2},{"t":2,"y":3},{"t":3,"y":"x"}]', /line 3, column "y": "x" is not a number/],
    ["no records", "[]", /holds no records/],
    ["series as lists", '{"start":"2024-01-01","target":[1,2]}\n'.repeat(3), /a record for each series and time/],
    ["nesting", "[".repeat(100_000), /nested past the limit of 32/],
    ["a crowd of values", `{"a":[${"[],".repeat(3_000_000)}0]}`, /limit of 5,000,000/],
  ])("is refused for %s", async (_name, body, message) => {
    expect(await refusal(body)).toMatch(message);
  });
});

describe("a zip", () => {
  const series = (first) =>
    lines(
      "ds,y",
      range(3).map((at) => `${day(first + at)},${first + at}`),
    );

  test("names series after its files, and never asks the store for those names", async () => {
    const store = await storeWith({
      "up/in.zip": zipOf({ "../../north.csv": series(0), "/etc/south.csv": series(5) }),
    });
    const asked = new Set();
    const watched = new Proxy(store, {
      get:
        (target, method) =>
        (key, ...rest) =>
          asked.add(key) && target[method](key, ...rest),
    });
    expect((await readSeries(watched, "up/in.zip")).series.map(({ id }) => id)).toEqual(["etc/south", "north"]);
    expect([...asked]).toEqual(["up/in.zip"]);
  });

  test("joins parts, holds Parquet, and lets --sheet pick a file", async () => {
    const parts = zipOf({ "part-0.csv": series(0), "part-1.csv": series(3) });
    expect((await readView(parts))[0].values).toEqual(range(6));
    expect((await readView(parts, { sheet: "part-1" }))[0].values).toEqual([3, 4, 5]);
    expect(await readView(zipOf({ "a.parquet": fixture("polars-zstd.parquet") }))).toEqual(
      await readView(fixture("polars-zstd.parquet")),
    );
  });

  test("is refused if a byte has changed, or if it expands too far, whatever it claims", async () => {
    const stored = zipOf({ "a.csv": series(0) }, { level: 0 });
    stored[stored.indexOf("01-03,2") + 6] = "9".charCodeAt(0);
    expect(await refusal(stored)).toMatch(/fails its checksum/);
    const bomb = zipOf({ "a.csv": "1\n".repeat(2 ** 24) });
    expect(await refusal(bomb)).toMatch(/limit of 200 times/);
    bomb.writeUInt32LE(1000, bomb.lastIndexOf("PK\x01\x02") + 24);
    expect(await refusal(bomb)).toMatch(/larger than it claims/);
  });
});

describe("a folder", () => {
  const idsIn = async (files) => view((await readSeries(await storeWith(files), "in")).series).map(({ id }) => id);
  const half = (first) =>
    lines(
      "ds,y",
      range(3).map((at) => `${day(first + at)},1`),
    );

  test.each([
    ["load-000000000000.csv", "load-000000000001.csv"],
    ["load-00000-of-00002", "load-00001-of-00002"],
    ["20240131_093000_00012_abcde_0f3a.gz", "20240131_093000_00012_abcde_9b1c.gz"],
    ["000000_0", "000001_0"],
    ["load0000_part_00", "load0001_part_00"],
  ])("of shards such as %s is one series", async (one, other) => {
    expect(await idsIn({ [`in/${one}`]: half(0), [`in/${other}`]: half(3) })).toEqual(["y"]);
  });

  test("of numbered meters is a series for each", async () => {
    expect(await idsIn({ "in/m-000000004711.csv": half(0), "in/m-000000004712.csv": half(3) })).toHaveLength(2);
  });

  test("has workbooks and JSON read, unless they lie beside other tables", async () => {
    const documents = {
      "in/a.xlsx": WRITERS.workbook(half(0)),
      "in/~$a.xlsx": "lock",
      "in/b.json": WRITERS.records(half(0)),
    };
    expect(await idsIn(documents)).toEqual(["a", "b"]);
    expect(await idsIn({ ...documents, "in/c.csv": half(0) })).toEqual(["c"]);
  });
});

test("Parquet decimals are exact as ids, and an index may have 32 bits", async () => {
  const seriesIn = async (name) => (await readView(fixture(name))).map(({ id, values }) => [id, values]);
  expect(await seriesIn("other-decimal-ids.parquet")).toEqual([
    ["-0.5", [3, 6]],
    ["12345678901234567890123456789", [2, 5]],
    ["12345678901234567890123456789.000000001", [1, 4]],
  ]);
  expect(await seriesIn("other-wide-index.parquet")).toEqual([
    ["s00000", [1, 3, 5, 7]],
    ["s32999", [0, 2, 4, 6]],
  ]);
});
