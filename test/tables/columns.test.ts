import { describe, expect, test } from "vitest";
import { writeTable } from "../../shared/engine/sink/gather.js";
import { countGrid } from "../../shared/series/grid.js";
import { planColumns, readRows } from "../../shared/tables/plan.js";
import { readSeries, readTable } from "../../shared/tables/read.js";
import { forecastTable } from "../../shared/workflows/common/outputs.js";
import { day, lines, range, read, readView, refusal, storeWith, view } from "./support.js";

const daily = (header, row) => lines(header, range(14).map(row));
const twoSeries = (header, row) =>
  lines(
    header,
    [0, 1].flatMap((k) => range(14).map((index) => row(k, index))),
  );
const wobble = (index) => (index * 7) % 5;

describe("columns are recognised", () => {
  test.each([
    [
      "demand,time",
      daily('"demand","time"', (i) => `${i},"${day(i)} 00:00:00"`),
      { time: "time", value: "demand" },
      ["demand"],
    ],
    ["a bare column", lines(3, 1, 4, 1, 5), { value: "1" }, ["series"]],
    ["a bare column with a name", lines("load", 3, 1, 4), { value: "load" }, ["load"]],
    [
      "a numbered id of any name",
      twoSeries("date,filiale,level", (k, i) => `${day(i)},${k},${i}.5`),
      { id: "filiale", time: "date", value: "level" },
      ["0", "1"],
    ],
    [
      "three bare columns of numbers",
      twoSeries("", (k, i) => `${k},${i},${wobble(i)}`),
      { id: "1", time: "2", value: "3", timeUnit: "count" },
      ["0", "1"],
    ],
    [
      "dates as digits under any name",
      daily("when,level", (i) => `${20240101 + i},${i}`),
      { time: "when", value: "level" },
      ["level"],
    ],
    [
      "the start and end of each period",
      daily("start,end,kwh", (i) => `${day(i)},${day(i + 1)},${i}`),
      { time: "start", value: "kwh" },
      ["kwh"],
    ],
    [
      "a header of three rows",
      daily("Price,Close,High\nTicker,X,X\nDate,,", (i) => `${day(i)},${i},${i}`),
      { time: "Price" },
      ["Close", "High"],
    ],
    ["month names without a year", lines("month,sales", "Jan,3", "Feb,1", "Mar,4"), { value: "sales" }, ["sales"]],
    ["a single row", "3,1,4,1,5\n", {}, ["1"]],
    [
      "a numbered id",
      twoSeries("date,store,sales", (k, i) => `${day(i)},${k},${i}`),
      { id: "store", time: "date", value: "sales" },
      ["0", "1"],
    ],
    [
      "a numbered id without a header",
      twoSeries("", (k, i) => `00${k},${day(i)},${i}`),
      { id: "1", time: "2", value: "3" },
      ["000", "001"],
    ],
    ["ids and no times", twoSeries("who,level", (k, i) => `s${k},${i}`), { id: "who", value: "level" }, ["s0", "s1"]],
    [
      "a weekday that is no id",
      daily("date,tag,level", (i) => `${day(i)},${"MTWtFSs"[i % 7]},${i}`),
      { time: "date", value: "level" },
      ["level"],
    ],
    [
      "a row number called id",
      daily("id,date,level", (i) => `${i},${day(i)},${i}`),
      { time: "date", value: "level" },
      undefined,
    ],
    [
      "a familiar value among others",
      daily("date,temperature,sales", (i) => `${day(i)},${i},${i}`),
      { time: "date", value: "sales" },
      ["sales"],
    ],
    [
      "calendar columns",
      daily("date,year,level", (i) => `${day(i)},2024,${i}`),
      { time: "date", value: "level" },
      ["level"],
    ],
    [
      "free text beside the id",
      twoSeries("text,area,day,level", (k, i) => `t${k}x${i},s${k},${day(i)},${i}`),
      { id: "area", time: "day", value: "level" },
      ["s0", "s1"],
    ],
    [
      "series numbered in the header",
      daily("date,101,205", (i) => `${day(i)},${i},${i}`),
      { time: "date" },
      ["101", "205"],
    ],
    ["columns without times", daily("a,b", (i) => `${wobble(i)},${i}`), {}, ["a", "b"]],
    [
      "spaces between cells",
      daily("t level", (i) => `${i}   ${wobble(i)}`),
      { time: "t", value: "level", timeUnit: "count" },
      ["level"],
    ],
  ])("%s", async (_name, body, resolved, ids) => {
    const input = await read(body);
    expect(input.resolved).toEqual(resolved);
    expect(input.series.map(({ id }) => id)).toEqual(ids ?? [resolved.value]);
  });

  test("and the guess is shown", async () => {
    const { notes, warnings } = await read(
      `Report\n${twoSeries("area,day,sales,price", (k, i) => `s${k},${day(i)},${i},3`)}`,
    );
    expect(notes).toEqual(['Read ids from "area", times from "day" and values from "sales".', 'Did not use "price".']);
    expect(warnings[0].message).toBe("in.csv: left out what stands above line 2, as a title or comments");
  });

  test("in ragged rows of one series each", async () => {
    const expected = [
      { id: "H1", values: [5, 6, 7, 8], ds: ["1", "2", "3", "4", "5", "6"] },
      { id: "H2", values: [9, 3], ds: ["1", "2", "3", "4"] },
    ];
    expect(await readView(lines('"V1","V2","V3","V4","V5"', '"H1","5","6","7","8"', '"H2","9","3",,'))).toEqual(
      expected,
    );
    expect(await readView(lines("H1,5,6,7,8", "H2,9,3"))).toEqual(expected);
  });

  test("in rows under a header of years", async () => {
    const [chad] = await readView(lines("country,2019,2020,2021", "Chad,5,6,7", "Peru,1,2,4"));
    expect(chad).toEqual({ id: "Chad", values: [5, 6, 7], ds: ["2019", "2020", "2021", "2022", "2023"] });
  });

  test("where a column of a wide table starts late", async () => {
    const { series } = await read(daily("date,a,b", (i) => `${day(i)},${i},${i < 11 ? "" : i}`));
    expect(view(series)[1]).toEqual({ id: "b", values: [11, 12, 13], ds: [11, 12, 13, 14, 15].map(day) });
    expect(series[1].warnings).toEqual([]);
  });
});

describe("when unsure, the columns are listed and the options named", () => {
  const twoValues = twoSeries("area,day,wind,rain", (k, i) => `s${k},${day(i)},${i},3`);
  const twoIds = lines(
    "shop,sort,day,level",
    range(12).map((i) => `s${i % 2},p${(i >> 1) % 2},${day(i >> 2)},${i}`),
  );

  test("for several columns of numbers", async () => {
    expect(await refusal(twoValues)).toMatch(/"area", "day", "wind", "rain".*--id, --time and --value/);
    expect((await readView(twoValues, { value: "RAIN" }))[0].values[0]).toBe(3);
  });

  test("for several columns of ids", async () => {
    expect(await refusal(twoIds)).toMatch(/--id "shop,sort"/);
    expect((await readView(twoIds, { id: "shop,sort" })).map(({ id }) => id)).toEqual([
      "s0/p0",
      "s0/p1",
      "s1/p0",
      "s1/p1",
    ]);
    expect((await readView(twoIds, { idColumns: ["sort", "shop"], idSeparator: "+" }))[0].id).toBe("p0+s0");
  });

  test("for a name that is not there", async () => {
    expect(await refusal(twoValues, { value: "snow" })).toMatch(/has no column "snow". Its columns are "area"/);
  });

  test("and covariates are read only when named", async () => {
    const { series } = await read(twoValues, { covariates: ["rain"] });
    expect(series[0].covariates).toEqual([{ name: "rain", values: new Float64Array(14).fill(3) }]);
    expect((await read(twoValues, { value: "wind" })).series[0].covariates).toEqual([]);
  });
});

describe("a folder", () => {
  const part = (from, header = "ds,y") =>
    lines(
      header,
      range(3).map((i) => `${day(from + i)},${from + i}`),
    );
  const readFolder = async (files, options) => view((await readSeries(await storeWith(files), "in", options)).series);

  test("joins files whose dialects and column orders differ", async () => {
    const files = {
      "in/0.csv": "unique_id,ds,y\n",
      "in/a.csv": lines("unique_id,ds,y", `x,${day(1)},1.5`),
      "in/deep/b.tsv": lines("Y\tDS\tunique_id", `2,5\t${day(0)}\tx`),
      "in/_SUCCESS": "done",
      "in/.a.csv.crc": "\0",
      "in/notes.pdf": "%PDF",
    };
    expect(await readFolder(files)).toEqual([{ id: "x", values: [2.5, 1.5], ds: range(4).map(day) }]);
  });

  test("without an id column holds a series in each file, unless the names say they are pieces", async () => {
    const ids = async (files, options) =>
      (await readFolder(files, options)).map(({ id, values }) => [id, values.length]);
    const named = { "in/north.csv": part(0), "in/south.csv": part(3) };
    expect(await ids(named)).toEqual([
      ["north", 3],
      ["south", 3],
    ]);
    expect(await ids(named, { files: "parts" })).toEqual([["y", 6]]);
    expect(await ids({ "in/load-2023.csv": part(0), "in/load-2024.csv": part(3) })).toEqual([["y", 6]]);
  });

  test("takes columns from the names of partitions", async () => {
    const found = await readFolder({
      "in/unique_id=K%C3%B6ln/part-0.csv": part(0),
      "in/unique_id=007/part-0.csv": part(0),
    });
    expect(found.map(({ id }) => id)).toEqual(["007", "Köln"]);
  });

  test("settles the order of dates over all its files", async () => {
    const [{ ds }] = await readFolder({
      "in/part-0.csv": lines("ds,y", "12/01/2024,1"),
      "in/part-1.csv": lines("ds,y", "13/01/2024,2"),
    });
    expect(ds[0]).toBe("2024-01-12");
  });

  test("names the file at fault", async () => {
    await expect(readFolder({ "in/part-0.csv": part(0), "in/part-1.csv": part(2) })).rejects.toThrow(
      /in\/part-1.csv, line 2: .*line 4 of in\/part-0.csv/,
    );
    await expect(readFolder({ "in/a.csv": part(0), "in/b.csv": part(0, "ds,z") })).rejects.toThrow(
      /in\/b.csv: has no column "y"/,
    );
    await expect(readFolder({})).rejects.toThrow(/^in: does not exist/);
  });
});

describe("side tables", () => {
  test("Longcast's forecast reads back exactly, as columns and as a series", async () => {
    const [mean, lower, upper] = [Float64Array.of(1 / 3, 2e-9), Float64Array.of(-1, 0), Float64Array.of(1e21, 5)];
    const store = await storeWith({});
    const row = {
      id: "=a",
      times: { grid: countGrid(), from: 0, count: 2 },
      forecast: { mean, lower: [lower], upper: [upper] },
    };
    const key = await writeTable(store, forecastTable({ level: [95], format: "csv" }), [row]);
    const { layout, chunks } = await planColumns(store, key, (names) => names);
    expect([...layout.valueColumns, ...layout.covariates]).toEqual(["forecast", "forecast-lo-95", "forecast-hi-95"]);
    const batches = [];
    for await (const batch of readRows(store, layout, chunks[0])) batches.push(batch);
    expect(batches).toMatchObject([{ ids: ["=a"], values: mean, covariates: [lower, upper] }]);
    expect((await readView(await store.get(key)))[0].values).toEqual([...mean]);
  });

  test("a table of text keeps its cells and lines", async () => {
    const store = await storeWith({ h: lines("Our regions;", "parent;child", "all;01", "", '01;"a;b"') });
    expect(await readTable(store, "h")).toEqual({
      header: ["parent", "child"],
      rows: [
        ["all", "01"],
        ["01", "a;b"],
      ],
      lines: [3, 5],
    });
  });
});
