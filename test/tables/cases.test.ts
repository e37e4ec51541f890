/** The files in fixtures/cases are made up, each in the shape of a public file. What is expected was read off them. */
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { defaultSeasons, timeLabel } from "../../shared/series/grid.js";
import { parseJob } from "../../shared/workflows/job.js";
import { rowsOf, runForecast } from "../forecast/support.js";
import { read, refusal } from "./support.js";

const bytesOf = (name) => readFileSync(new URL(`fixtures/cases/${name}`, import.meta.url));
const jobOf = (options) => parseJob({ input: "in.csv", horizon: 1, ...options });
const sum = (values) => values.reduce((total, value) => total + value, 0);

async function outline(name, options = {}) {
  const input = await read(bytesOf(name), jobOf(options));
  const { series } = input;
  return {
    ...input,
    count: series.length,
    points: sum(series.map(({ values }) => values.length)),
    next: [...new Set(series.map(({ grid, values }) => timeLabel(grid, values.length)))].join(),
    said: [...input.warnings, ...series.flatMap(({ warnings }) => warnings)]
      .map(({ code, message }) => `${code}: ${message}`)
      .join("\n"),
  };
}

describe("a file is read", () => {
  test.each([
    ["book.xlsx", {}, 1, 36, "2023-01-01", /^$/],
    ["one-table.zip", {}, 1, 36, "2023-01-01", /^$/],
    ["records.json", {}, 2, 72, "2023-01-01", /^$/],
    ["year-week-number.csv", {}, 1, 261, "2022-01-03", /^$/],
    ["stray-saturdays-long.csv.gz", {}, 1, 5215, "2024-01-01", /^stray-rows: left out 3 rows[^\n]*$/],
    ["sentinel-200.csv", {}, 2, 1440, "2022-03-31T00:00:00", /-200 comes 104 times.*--missing -200/],
    ["sentinel-200.csv", { missing: [-200] }, 2, 1440, "2022-03-31T00:00:00", /^gaps-filled: filled 104/],
    ["eurostat-flags.tsv", {}, 4, 44, "2020", /^flags-left-out/],
    ["zone-japan.parquet", {}, 1, 36, "2027-05-01T00:00:00+09:00", /^$/],
    ["trading-utc.csv", { timezone: "America/New_York" }, 1, 585, "2024-04-08T09:30:00-04:00", /^$/],
    ["transactions.csv", { every: "day" }, 1, 120, "2024-04-30", /^$/],
    ["transactions-minutes.csv", { every: "day" }, 1, 120, "2024-04-30", /^$/],
    ["order-lines.csv", { time: "Order Date", value: "Sales", id: "none", every: "day" }, 1, 365, "2023-01-01", /^$/],
    ["footer.csv", {}, 1, 48, "2023-01-01", /^lines-below: .*line 51/],
    ["total-row-first.csv", {}, 3, 180, "2024-04-30", /^lines-above: .*line 2, "Service total/],
    ["clock-first-row.csv", {}, 2, 200, "2023-05-22", /^lines-above: .*line 2, "10:15/],
    ["hash-comments.txt", { value: "4" }, 1, 96, "2023-01-01", /^title-left-out/],
    ["hash-comments.txt", {}, 2, 192, "2023-01-01", /^title-left-out/],
    ["interval-times.csv", {}, 2, 672, "2023-05-15T00:00:00", /^$/],
    ["r-row-names.txt", {}, 1, 300, "2023-05-01T05:00:00", /^$/],
    ["year-doy.csv", { time: "YEAR,DOY", value: "TEMP", missing: [-999] }, 1, 800, "2023-03-12", /filled 3 missing/],
    ["stacked-frequencies.csv", {}, 1, 72, "2024-01-01", /^lines-above/],
  ])("%s with %j", async (name, options, count, points, next, said) => {
    expect(await outline(name, options)).toMatchObject({ count, points, next, said: expect.stringMatching(said) });
  });

  test("decimal ids keep every digit", async () => {
    const { series } = await outline("decimal-ids.parquet");
    expect(series.map(({ id }) => id)).toEqual(["1234567890123456789", "1234567890123456790"]);
  });

  test("weeks have a season of 52, and stacked periods a note", async () => {
    expect(defaultSeasons((await outline("year-week-number.csv")).series[0].grid)).toEqual([52]);
    const { notes, series } = await outline("stacked-frequencies.csv");
    expect(notes).toContain("Read only the months, and left out the quarters and years that stand with them.");
    expect(series[0].id).toBe("Made-up rate");
  });

  test("hours in UTC that follow another clock get a warning", async () => {
    expect((await outline("trading-utc.csv")).said).toMatch(/^hours-shift: .*--timezone/);
  });

  test("orders lose nothing to their days, and get advice without them", async () => {
    const { series, next } = await outline("orders.csv", { every: "day" });
    const lines = String(bytesOf("orders.csv")).trim().split("\n").slice(1);
    expect([series.length, next]).toEqual([20, "2023-05-18"]);
    expect(sum(series.map(({ values }) => sum(values)))).toBe(sum(lines.map((line) => Number(line.split(",")[2]))));
    expect(series.every(({ values }) => values.includes(0))).toBe(true);
    expect((await outline("orders.csv")).said).toMatch(/mostly-gaps: .*--every day/);
  });

  test.each([
    ["transactions.csv", { every: "day" }, 273, 0.15],
    ["stray-saturdays-long.csv.gz", {}, 402, 0.03],
  ])("%s is forecast at its level", async (name, options, level, tolerance) => {
    const { tables } = await runForecast({ "in.csv": bytesOf(name) }, { horizon: 7, ...options });
    const mean = sum(rowsOf(tables["forecast.csv"]).map(({ numbers }) => numbers[0])) / 7;
    expect(Math.abs(mean / level - 1)).toBeLessThan(tolerance);
  });
});

describe("a file is refused", () => {
  test.each([
    ["id-collision.csv", { id: "a,b" }, /line 14: the ids \("A", "B\/C"\) and \("A\/B", "C"\)/],
    ["weekly.tsf", {}, /\.tsf/],
    ["wide-mangled-dates.csv", {}, /two forms, "1\/22\/20" and "2002-01-20"/],
    ["transactions.csv", {}, /--every day/],
    ["transactions-minutes.csv", {}, /--every day/],
    ["order-lines.csv", { time: "Order Date", value: "Sales" }, /--id none --every day/],
    ["year-index-month.csv", {}, /no calendar year.*--time none --season 12/],
    ["report-sections.csv", {}, /line 71: a second table starts here/],
  ])("%s with %j", async (name, options, message) => {
    expect(await refusal(bytesOf(name), jobOf(options))).toMatch(message);
  });

  test("a node that is its own parent", async () => {
    const files = { "in.csv": bytesOf("self-parent.csv"), pairs: bytesOf("self-parent-pairs.csv") };
    await expect(runForecast(files, { workflow: "reconcile", hierarchy: "pairs" })).rejects.toThrow(
      '"New York", "New York"',
    );
  });
});

test("the advice for numbered years works", async () => {
  expect(await outline("year-index-month.csv", { time: "none", season: [12] })).toMatchObject({ count: 1, points: 36 });
});
