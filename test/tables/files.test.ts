import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { seededRandom } from "../../shared/base/random.js";
import { csvField } from "../../shared/tables/write.js";
import { day, lines, range, read, readView, refusal } from "./support.js";

const values = range(20).map((index) => 987.5 + 31.25 * index * (index % 5 === 4 ? -3 : 1));
const rows = ["Köln €", "b"].flatMap((id) => values.map((value, index) => [id, day(index), String(value)]));
const table = (format = (row) => row.join(","), header = format(["unique_id", "ds", "y"])) =>
  lines(header, rows.map(format));
const clean = table();
const expected = ["Köln €", "b"].map((id) => ({ id, values, ds: range(22).map(day) }));
const withValue = (spell, delimiter) =>
  table(([id, ds, y]) => [id, ds, spell(Number(y))].join(delimiter), ["unique_id", "ds", "y"].join(delimiter));
const utf16 = (text) => Buffer.from(text, "utf16le");

describe("another way of saving gives the same as the clean file", () => {
  test.each(
    Object.entries({
      clean,
      "byte-order mark": `\ufeff${clean}`,
      "UTF-16": utf16(`\ufeff${clean}`),
      "UTF-16, big-endian": utf16(`\ufeff${clean}`).swap16(),
      "UTF-16 without a mark": utf16(clean),
      "Windows-1252": Buffer.from(clean.replaceAll("€", "\x80"), "latin1"),
      CRLF: clean.replaceAll("\n", "\r\n"),
      CR: clean.replaceAll("\n", "\r"),
      "no last line break": clean.trimEnd(),
      gzip: gzipSync(clean),
      "gzip in two members": Buffer.concat([gzipSync(clean.slice(0, 100)), gzipSync(clean.slice(100))]),
      "gzip of UTF-16": gzipSync(utf16(`\ufeff${clean}`)),
      "blank rows": `\n${clean.replaceAll("5\n", "5\n\n  \n,,\n")}`,
      "a title": `Sales, by "town"\n\n${clean}`,
      "a title padded with delimiters": `Sales,,\nExported,2024-02-01,\n,,\n${clean}`,
      "a row of units": clean.replace("\n", "\n,,kg\n"),
      "a row of groups above the header": `keys,keys,data\n${clean}`,
      "a sep= line": `sep=;\n${table((row) => row.join(";"))}`,
      "quoted fields": table((row) => row.map((cell) => `"${cell}"`).join(",")),
      "stray spaces": table((row) => ` ${row.join(" , ")} `),
      "a delimiter at the end of each row": table((row) => `${row.join(",")},`),
      semicolons: table((row) => row.join(";")),
      tabs: table((row) => row.join("\t")),
      bars: table((row) => row.join("|")),
      "decimal commas": withValue((y) => y.toLocaleString("de-DE", { useGrouping: false }), ";"),
      "decimal commas in quotes": withValue((y) => `"${y.toLocaleString("de-DE")}"`, ","),
      "thousands commas": withValue((y) => `"${y.toLocaleString("en-US")}"`, ","),
      "thousands points": withValue((y) => y.toLocaleString("de-DE"), ";"),
      "thousands spaces": withValue((y) => y.toLocaleString("fr-FR"), "\t"),
      "thousands apostrophes": withValue((y) => y.toLocaleString("de-CH"), ";"),
      "typographic minus": withValue((y) => y.toLocaleString("sv-SE"), ";"),
      "accounting format": withValue(
        (y) => y.toLocaleString("en-US", { style: "currency", currency: "USD", currencySign: "accounting" }),
        "\t",
      ),
      exponents: withValue((y) => y.toExponential(), ","),
      "columns reversed": table((row) => row.toReversed().join(",")),
      "Amazon Forecast's names": table(undefined, "item_id,timestamp,target_value"),
      "names in capitals": table(undefined, "Unique ID,DS,Y"),
      "unfamiliar names": table(undefined, "Stadt,Tag,Menge"),
      "no header": lines(rows.map((row) => row.join(","))),
      "the index of pandas": lines(
        ",unique_id,ds,y",
        rows.map((row, index) => [index, ...row].join(",")),
      ),
      "extra columns": lines(
        "unique_id,ds,y,price,remark",
        rows.map((row, index) => [...row, index, "ok"].join(",")),
      ),
      "newest first": lines("unique_id,ds,y", rows.toReversed().map(String)),
      interleaved: lines("unique_id,ds,y", rows.toSorted((a, b) => a[1].localeCompare(b[1])).map(String)),
      shuffled: lines(
        "unique_id,ds,y",
        range(40).map((index) => String(rows[(index * 17) % 40])),
      ),
      "a column for each series": lines(
        "date,b,Köln €",
        values.map((y, index) => `${day(index)},${y},${y}`),
      ),
      "a row for each series": lines(`name,${range(20).map(day)}`, `b,${values}`, `Köln €,${values}`),
    }),
  )("%s", async (_name, body) => {
    expect(await readView(body)).toEqual(expected);
  });
});

describe("numbers that can be read two ways", () => {
  const doubtful = lines("ds;y", `${day(0)};987`, `${day(1)};1,234`);
  const valuesOf = async (body, options) => (await readView(body, options))[0].values;

  test("are refused with the option that settles them", async () => {
    expect(await refusal(doubtful)).toMatch(/line 3, column "y": "1,234" is ambiguous.*--decimal/);
    expect(await refusal(doubtful.replace(",", "."))).toMatch(/"1.234" is ambiguous/);
    expect(await refusal(lines("ds,y", `${day(0)},"1,234"`))).toMatch(/--decimal/);
    expect(await valuesOf(doubtful, { decimal: "point" })).toEqual([987, 1234]);
    expect(await valuesOf(doubtful, { decimal: "comma" })).toEqual([987, 1.234]);
  });

  test("are settled by a number far down the column", async () => {
    const long = (last) =>
      lines(
        "y;x",
        range(40_000).map(() => "1,234;a"),
        `${last};a`,
      );
    expect((await valuesOf(long("0,5")))[0]).toBe(1.234);
    expect((await valuesOf(long("1,234.5")))[0]).toBe(1234);
  });

  test("are refused where they first appear far down a file of whole numbers", async () => {
    expect(
      await refusal(
        lines(
          "y,x",
          range(60_000).map(() => "123,a"),
          '"1,234",a',
        ),
      ),
    ).toMatch(/line 60002.*ambiguous/);
  });

  test("take a point between commas as decimal", async () => {
    expect(await valuesOf(lines("ds,y", `${day(0)},1.234`))).toEqual([1.234]);
  });

  test("a bare column with decimal commas is one column", async () => {
    expect(await valuesOf(lines("y", "12,5", "13,25", "11,5"))).toEqual([12.5, 13.25, 11.5]);
    expect(await valuesOf(lines("12,5", "13", "11,5"))).toEqual([12.5, 13, 11.5]);
    expect(await valuesOf(lines("1,5", "2,25", "3,5"))).toEqual([5, 25, 5]);
    expect(await refusal(lines("12,5", "13,25", "11,5"))).toMatch(/--decimal comma.*--delimiter/);
  });
});

describe("ids are text", () => {
  const ids = [
    "000123",
    "1e5",
    "Köln",
    "a/b",
    "__proto__",
    "<b>",
    "=1+1",
    "'=x",
    "-5",
    "@a",
    "NA",
    ' a "b", c\nd ',
    "東京",
  ];

  test("and come back unchanged from Longcast's own output", async () => {
    const { series } = await read(
      lines(
        "unique_id,ds,y",
        ids.map((id) => `${csvField(id)},1,5`),
      ),
    );
    expect(series.map(({ id }) => id)).toEqual(ids.toSorted());
  });

  test("and are never written as a live formula", () => {
    expect(["=1+1", "+x", "-1+2", "@a", "\tb", "-5", "a=b"].map(csvField)).toEqual([
      "'=1+1",
      "'+x",
      "'-1+2",
      "'@a",
      '"\'\tb"',
      "-5",
      "a=b",
    ]);
    expect(csvField("a;=1+1")).toBe('"a;=1+1"');
  });

  test("in another code page need it named", async () => {
    const body = Buffer.from(lines("unique_id,ds,y", "\xcc\xee\xf1\xea\xe2\xe0,1,5"), "latin1");
    expect(await refusal(body)).toMatch(/line 2.*--encoding/);
    expect((await readView(body, { encoding: "windows-1251" }))[0].id).toBe("Москва");
    expect(await refusal(body, { encoding: "klingon" })).toMatch(/encoding is not a known one/);
  });
});

describe("a malformed file is refused with its place and cause", () => {
  const random = seededRandom(1);
  test.each([
    ["empty", "", /^in.csv: is empty/],
    ["blank", "\n \n", /^in.csv: is empty/],
    ["header only", "unique_id,ds,y\n", /^in.csv: has a header but no rows/],
    ["cut in a row", `${clean}b,2024-0`, /line 42: has 2 cells where the table has 3 columns/],
    ["cut in a quote", `${clean}"b,2024-0`, /line 42: a quote is opened and never closed/],
    ["cut gzip", gzipSync(clean).subarray(0, 150), /damaged or cut-short gzip/],
    ["cut UTF-16", utf16(`\ufeff${clean}`).subarray(0, 201), /not valid utf-16le/],
    ["binary", Uint8Array.from(range(3000), () => 256 * random.uniform()), /is binary/],
    ["a cut zip", Buffer.from("504b030414000600", "hex"), /damaged or cut-short zip/],
    ["a word", clean.replace("1018.75", "about 7"), /line 3, column "y": "about 7" is not a number/],
    ["a word in the first row", clean.replace("987.5", "none yet"), /line 2, column "y": "none yet"/],
    ["a word in a bare column", lines("y", "abc", 1, 2, 3), /line 2, column "y": "abc"/],
    ["a word in a bare column without a header", lines(1, 2, "abc", 3, 4), /line 3, column "1": "abc"/],
    ["only words", lines("ds,y", `${day(0)},low`, `${day(1)},high`), /line 2, column "y": "low"/],
    ["infinity", clean.replace("1018.75", "inf"), /line 3.*not a finite number/],
    ["overflow", clean.replace("1018.75", "1e999"), /line 3.*not a finite number/],
    ["a spreadsheet error", clean.replace("1018.75", "#DIV/0!"), /line 3.*#DIV/],
    ["an unquoted decimal comma", clean.replace("1018.75", "1018,75"), /line 3: has 4 cells/],
    ["an impossible date", clean.replace("01-05", "02-30"), /line 6, column "ds": "2024-02-30" is not a date/],
    ["an impossible first date", clean.replace("01-01", "13-01"), /line 2, column "ds": "2024-13-01"/],
    [
      "a row of totals amid the data",
      `${clean}Total,,5\nz,2024-03-01,5\n`,
      /line 42, column "ds": the time is missing/,
    ],
    ["an empty id", `${clean},2024-03-01,5\n`, /line 42, column "unique_id": the id is empty/],
    [
      "a line break in quotes before the fault",
      lines("unique_id,ds,y", '"a\nb",1,5', "c,1,x", "c,2,5"),
      /line 4, column "y"/,
    ],
    ["two columns of one name", lines("date,a,a", `${day(0)},1,2`), /two columns named "a"/],
  ])("%s", async (_name, body, message) => {
    expect(await refusal(body)).toMatch(message);
  });
});
