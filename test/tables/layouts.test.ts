/** Other files of the kinds in cases.test.ts, and their look-alikes that must be left alone. */
import { describe, expect, test } from "vitest";
import { summaryOf } from "../../shared/base/notices.js";
import { hierarchyFromPairs } from "../../shared/hierarchy/from-pairs.js";
import { fillGaps } from "../../shared/series/fill.js";
import { runForecast, TINY } from "../forecast/support.js";
import { day, lines, range, read, readInChunks, readView, refusal, storeWith } from "./support.js";

const VALUES = range(20).map((at) => 50 + ((7 * at) % 11));
const ROWS = VALUES.map((value, at) => `${day(at)},${value}`);
const codesOf = async (body, options = {}) => {
  const { warnings, series } = await read(body, options);
  return [...warnings, ...series.flatMap((one) => one.warnings)].map(({ code }) => code);
};
const nextOf = async (body, options = {}) => (await readView(body, options)).map(({ ds }) => ds.at(-2));

describe("what stands around the data", () => {
  const notes = range(40).map((at) => `"Note ${at}: made up, all of it"`);
  test.each([
    ["comments with commas and a quote", lines("% one, two, three", '%,"unclosed', "ds,y", ROWS), "title-left-out"],
    [
      "a hundred comments",
      lines(
        range(100).map((at) => `# a; b; ${at}`),
        "ds,y",
        ROWS,
      ),
      "title-left-out",
    ],
    [
      "a header among comments",
      lines(
        "# Made up",
        "# ds y",
        ROWS.map((row) => row.replace(",", "  ")),
      ),
      "title-left-out",
    ],
    [
      "a preamble of eighty lines",
      lines(
        range(80).map(() => "Made up"),
        "ds,y",
        ROWS,
      ),
      "title-left-out",
    ],
    [
      "totals and a source",
      lines("ds,y", ROWS, ",1100", "Total 2024,1100", "", "Source: us,", "1) provisional"),
      "lines-below",
    ],
    ["more notes than rows", lines("ds,y", ROWS, notes), "lines-below"],
    ["a database's count", lines("ds,y", ROWS, "(20 rows affected)"), "lines-below"],
    ["a total on top", lines("ds,y", "All,1100", ROWS), "lines-above"],
  ])("%s is left out with a warning", async (_name, body, code) => {
    expect(await readView(body)).toEqual(await readView(lines("ds,y", ROWS)));
    expect(await codesOf(body)).toEqual([code]);
  });

  test("a footer is left out of years, of rows as series, and of the last chunk alone", async () => {
    expect(
      await nextOf(
        lines(
          "year,y",
          range(9).map((at) => `${2010 + at},${at}`),
          "Total,36",
        ),
      ),
    ).toEqual(["2019"]);
    expect(await nextOf(lines("id,2019,2020,2021", "a,1,2,3", "b,4,5,6", "Notes", "Source: us,,,"))).toEqual([
      "2022",
      "2022",
    ]);
    const long = range(1001).map((at) => `${day(at)},1`);
    const store = await storeWith({
      f: lines("ds,y", long, "Total,5", "Mean,1"),
      amid: lines("ds,y", long.with(499, "Total,5")),
    });
    expect((await readInChunks(store, "f", {}, 501)).series[0].values).toHaveLength(1001);
    await expect(readInChunks(store, "amid", {}, 500)).rejects.toThrow("line 501");
  });

  test.each(["2024-02-30,1", "2024-0", "31 Feb 2024,1", "Okt 2024,1", `${day(20)},many`])(
    "a last row %s is refused",
    async (last) => {
      expect(await refusal(lines("ds,y", ROWS, last))).toMatch(/line 22/);
    },
  );

  test("ids that start with # are data", async () => {
    expect(
      (
        await readView(
          lines(
            "#tag,ds,y",
            ROWS.map((row) => `#a,${row}`),
            ROWS.map((row) => `b,${row}`),
          ),
        )
      ).map(({ id }) => id),
    ).toEqual(["#a", "b"]);
  });
});

describe("times", () => {
  const table = (name, times) =>
    lines(
      `${name},y`,
      times.map((time, at) => `${time},${at % 7}`),
    );
  const two = (number) => String(number).padStart(2, "0");
  test.each([
    ["2020-52", table("ds", ["2020-51", "2020-52", "2020-53", "2021-01"]), "2021-01-11"],
    ["20214", table("t", [20203, 20204, 20211, 20212, 20213, 20214]), "2022-01-01"],
    ["2021365", table("t", [2021364, 2021365, 2022001]), "2022-01-02"],
    [
      "months as 202112",
      table(
        "t",
        range(12).map((at) => `2021${two(at + 1)}`),
      ),
      "2022-01-01",
    ],
    [
      "a plain count",
      table(
        "t",
        range(70).map((at) => 201701 + at),
      ),
      "201771",
    ],
    [
      "a span in words",
      table(
        "ds",
        range(3).map((at) => `${day(7 * at)} to ${day(7 * at + 6)}`),
      ),
      "2024-01-22",
    ],
    [
      "an ISO span",
      table(
        "ds",
        range(3).map((at) => `2024-01-01T0${at}:00Z/2024-01-01T0${at + 1}:00Z`),
      ),
      "2024-01-01T03:00:00Z",
    ],
    [
      "a span of hours",
      table(
        "date,time",
        range(3).map((at) => `${day(0)},0${at}:00 - 0${at + 1}:00`),
      ),
      "2024-01-01T03:00:00",
    ],
    ["YEAR,MO,DY", table("YEAR,MO,DY", ["2024,2,27", "2024,2,28", "2024,2,29"]), "2024-03-01"],
    ["two forms in order", table("ds", [day(10), day(11), "1/13/2024", "1/14/2024"].reverse()), "2024-01-15"],
    ["years before quarters", lines("id,2022,2023,2023Q1,2023Q2,2023Q3", "a,9,9,1,2,3"), "2023-10-01"],
    ["years that fall", lines("geo\t2021 \t2020 \t2019 ", "a\t3 p\t2 \t: c", "b\t3 \t2 \t1 "), "2022"],
    [
      "the World Bank's years",
      lines("Country,2019 [YR2019],2020 [YR2020],2021 [YR2021]", "A,..,2,3", "B,..,2,3"),
      "2022",
    ],
  ])("written as %s go on rightly", async (_name, body, next) => {
    expect(new Set(await nextOf(body))).toEqual(new Set([next]));
  });

  test("weeks are known though the first rows show only January's", async () => {
    const rows = range(14).flatMap((week) => range(3000).map((id) => `s${id},2021${two(week + 1)},1`));
    expect((await read(lines("unique_id,ds,y", rows))).resolved.timeUnit).toBe("yyyyww");
  });

  test("series with different periods are all read", async () => {
    const rows = ["q,2023Q1,1", "q,2023Q2,2", "q,2023Q3,2", "m,2023-01,1", "m,2023-02,2", "m,2023-03,2"];
    expect(await nextOf(lines("unique_id,ds,y", rows))).toEqual(["2023-04-01", "2023-10-01"]);
  });

  test("a year of swapped days and months is refused, though it fills its grid", async () => {
    const swapped = range(366).map((at) => {
      const [year, month, date] = day(at).split("-");
      return +date <= 12 ? `${year}-${date}-${month}` : `${date}/${month}/${year}`;
    });
    expect(await refusal(table("ds", swapped))).toMatch(/two forms, "13\/01\/2024" and "2024-01-01"/);
  });

  test("a retailer's numbered weeks are refused, unless they are called counts", async () => {
    const body = table(
      "t",
      range(104).map((at) => 11101 + 100 * Math.floor(at / 52) + (at % 52)),
    );
    expect(await refusal(body)).toMatch(/--time none --season 52.*--time-unit count/);
    expect(await nextOf(body, { timeUnit: "count" })).toEqual(["11253"]);
  });

  test("a word under a year is refused, not taken for an id", async () => {
    expect(await refusal(lines("id,2018,2019,2020,2021,2022", "a,x,1,2,3,4", "b,x,1,2,3,4"))).toMatch(
      /column "2018": "x".*--missing/,
    );
  });
});

describe("columns", () => {
  test("R's row names are passed over, but a decimal comma is not taken for them", async () => {
    expect(
      await readView(
        lines(
          '"ds" "y"',
          ROWS.map((row, at) => `"r${at}" ${row.replace(",", " ")}`),
        ).replace('"ds"', '"Stamp"'),
      ),
    ).toEqual(await readView(lines("ds,y", ROWS)));
    expect(
      await refusal(
        lines(
          "t,y",
          range(9).map((at) => `${at},${at},5`),
        ),
      ),
    ).toMatch(/has 3 cells/);
  });

  test("Weekly_Sales is the value, and a list shows every name", async () => {
    const others = range(14).map((at) => `x${at}`);
    const body = lines(
      `Store,Date,${others},Weekly_Sales`,
      [1, 2].flatMap((id) => range(4).map((at) => `${id},${day(at)},${others.map(() => 0.5)},9`)),
    );
    expect((await read(body)).resolved.value).toBe("Weekly_Sales");
    expect(await refusal(body, { value: "z" })).toMatch(/"x13", "Weekly_Sales"$/);
  });

  test("ids with slashes stay as they are, and collide even across tasks", async () => {
    const rows = (a, b, first) => range(300).map((at) => `${a},${b},${day(first + at)},1`);
    expect(
      (await readView(lines("a,b,ds,y", rows("A/B", "C", 0), rows("A", "B/D", 0)), { id: "a,b" })).map(({ id }) => id),
    ).toEqual(["A/B/C", "A/B/D"]);
    const body = lines("a,b,ds,y", rows("A/B", "C", 0), rows("A", "B/C", 300));
    for (const more of [{}, { every: "day" }])
      await expect(runForecast(body, { id: "a,b", model: "naive", ...more }, TINY)).rejects.toThrow(
        'would both be "A/B/C"',
      );
  });

  test("a root may be its own parent, where all roots are", () => {
    expect(
      hierarchyFromPairs([
        ["US", "US"],
        ["US", "DC"],
        ["DC", "DC"],
        ["US", "NY"],
      ]).ids,
    ).toEqual(["US", "DC", "NY"]);
    expect(() =>
      hierarchyFromPairs([
        ["NY", "NY"],
        ["NY", "Albany"],
        ["CA", "LA"],
      ]),
    ).toThrow('"NY", "NY"');
  });
});

describe("codes for no reading", () => {
  const withCode = (code, at = [3, 9, 10]) =>
    lines(
      "ds,y",
      ROWS.map((row, index) => (at.includes(index) ? `${day(index)},${code}` : row)),
    );

  test.each(["-999", "-99.99", "9999.9", "-9999", "-1", "1e+20"])(
    "%s is named, and --missing takes it out",
    async (code) => {
      expect((await read(withCode(code))).series[0].warnings[0].message).toContain(`--missing ${Number(code)}`);
      expect(await readView(withCode(code), { missing: [Number(code)] })).toEqual(await readView(withCode("")));
    },
  );

  test("a word can be one, even where it fills most rows", async () => {
    const most = range(14).map((at) => at + 3);
    expect(await readView(withCode("M", most), { missing: ["m"] })).toEqual(await readView(withCode("", most)));
  });

  test.each([["0"], ["99"], ["-1", [3]], ["999", [3]], ["-57"]])("%s is not suspected", async (code, at) => {
    expect(await codesOf(withCode(code, at))).toEqual([]);
  });
});

describe("rows off the schedule", () => {
  const weekdays = range(280).filter((at) => at % 7 < 5);
  const rowsOf = (id, days) => days.toSorted((a, b) => a - b).map((at) => `${id},${day(at)},${at}`);

  test("one series' stray Sunday gives no series a longer week", async () => {
    const body = lines("unique_id,ds,y", rowsOf("a", [...weekdays, 20]), rowsOf("b", weekdays.slice(5)));
    expect(await nextOf(body)).toEqual([day(280), day(280)]);
    expect(await codesOf(body)).toEqual(["stray-rows"]);
  });

  test("a shop that has begun to open on Saturdays keeps them, as do sales where an absent row is zero", async () => {
    expect(await codesOf(lines("unique_id,ds,y", rowsOf("a", [...weekdays, 264, 271, 278])))).toEqual(["gaps-filled"]);
    expect(await codesOf(lines("unique_id,ds,y", rowsOf("a", [...weekdays, 20])), { gaps: "zero" })).toEqual([
      "gaps-zeroed",
    ]);
  });

  test("a row after hours does not lengthen the day", async () => {
    const hours = range(30).flatMap((at) => range(at === 4 ? 9 : 8).map((hour) => `${day(at)} ${9 + hour}:00,${hour}`));
    expect(await nextOf(lines("ds,y", hours))).toEqual([`${day(30)}T09:00:00`]);
  });

  test("a slot that was long unobserved is filled at its neighbours' level", () => {
    // A level that rises and falls, with the last day of six at 80% of it: known in closed form.
    const truth = Float64Array.from(range(1200), (at) => (200 + 150 * Math.sin(at / 200)) * (at % 6 === 5 ? 0.8 : 1));
    const values = truth.map((value, at) => (at % 6 === 5 && at > 60 ? Number.NaN : value));
    fillGaps(values, [6]);
    expect(Math.max(...values.map((value, at) => Math.abs(value / truth[at] - 1)))).toBeLessThan(0.02);
  });
});

test("the warning about gaps counts those of all series", async () => {
  const rows = (id, empty) => ROWS.map((row, at) => `${id},${empty.includes(at) ? `${day(at)},` : row}`);
  const { warnings } = await runForecast(lines("unique_id,ds,y", rows("a", [3]), rows("b", [4, 5, 9])), {
    model: "naive",
    batchSize: 1,
  });
  expect(summaryOf(warnings[0])).toMatch(/^filled 1 missing value of 20 points.*; 4 points in all series$/);
});
