import { describe, expect, test } from "vitest";
import { codingsOf, encode } from "../../shared/models/covariates/coding.js";
import { clockOf, defaultSeasons } from "../../shared/series/grid.js";
import { day, lines, range, read, readView, refusal, view } from "./support.js";

const truth = range(35).map((index) => 50 + index / 2 + [0, 9, 4, -7, 1, 20, -3][index % 7]);
const cells = new Map([
  [3, ""],
  [8, "NA"],
  [15, "NaN"],
  [16, "null"],
  [22, "#N/A"],
  [34, ""],
]);
const absent = [10, 11, 12];
const gappy = lines(
  "ds,y",
  truth.flatMap((y, index) => (absent.includes(index) ? [] : `${day(index)},${cells.get(index) ?? y}`)),
);
const gaps = [3, 8, 10, 11, 12, 15, 16, 22, 34];
const codes = ({ warnings }) => warnings.map(({ code }) => code);
const hours = (date, list, zone = () => "") =>
  list.map((hour, row) => `${date} ${String(hour).padStart(2, "0")}:00:00${zone(row)},${row}`);

describe("absent rows and empty cells", () => {
  test("are kept on the grid, filled with the season in mind, and counted", async () => {
    const [series] = (await read(gappy)).series;
    expect(series.missing).toEqual(gaps);
    expect([...series.values]).toEqual(truth.map((y) => expect.closeTo(y, 9)));
    expect(series.warnings).toEqual([
      { code: "gaps-filled", message: "filled 9 missing values of 35 points; the first is at 2024-01-04", points: 9 },
    ]);
  });

  test("can be zero, or be kept as NaN", async () => {
    const replaced = (by) => truth.map((y, index) => (gaps.includes(index) ? by : y));
    expect((await readView(gappy, { gaps: "zero" }))[0].values).toEqual(replaced(0));
    expect((await readView(gappy, { gaps: "keep" }))[0].values).toEqual(replaced(Number.NaN));
  });

  test("can be ignored: each row keeps its time, and the future follows the last", async () => {
    const kept = range(35).filter((index) => !gaps.includes(index));
    const [{ values, ds }] = await readView(gappy, { gaps: "ignore" });
    expect(values).toEqual(kept.map((index) => truth[index]));
    expect(ds).toEqual([...kept, 34, 35].map(day));
  });

  test("can be refused", async () => {
    expect(await refusal(gappy, { gaps: "error" })).toMatch(/line 5: .*no value for 2024-01-04/);
    expect(await refusal(lines("ds,y", "1,5", "2,5", "4,5"), { gaps: "error" })).toMatch(/line 4: .*no value for 3/);
  });

  test("before the first number are left out", async () => {
    const { series } = await read(lines("ds,y", `${day(0)},`, `${day(1)},4`, `${day(2)},5`));
    expect(view(series)[0].ds[0]).toBe(day(1));
    expect(codes(series[0])).toEqual(["late-start"]);
  });

  test("in a covariate are interpolated", async () => {
    const [series] = (await read(lines("ds,y,x", "1,5,1", "2,5,", "3,5,2"), { covariates: ["x"] })).series;
    expect([...encode(codingsOf([series.covariates]), series.covariates)[0].values]).toEqual([1, 1.5, 2]);
    expect(codes(series)).toEqual(["covariate-filled"]);
  });
});

describe("clock changes", () => {
  test("an absent local hour is a gap", async () => {
    expect((await read(lines("ds,y", hours("2024-03-31", [0, 1, 3, 4])))).series[0].missing).toEqual([2]);
  });

  test("a local hour that comes twice on an autumn Sunday is averaged", async () => {
    const [series] = (await read(lines("ds,y", hours("2024-10-27", [0, 1, 2, 2, 3])))).series;
    expect([...series.values]).toEqual([0, 1, 2.5, 4]);
    expect(codes(series)).toEqual(["clock-change"]);
  });

  test("so are its quarter hours", async () => {
    const times = ["00:45", "01:00", "01:15", "01:30", "01:45", "01:00", "01:15", "01:30", "01:45", "02:00"];
    const [{ values }] = await readView(
      lines(
        "ds,y",
        times.map((time, row) => `2024-11-03 ${time},${row}`),
      ),
    );
    expect(values).toEqual([0, 3, 4, 5, 6, 9]);
  });

  test("but not a weekday's hour, nor two hours, nor a whole Sunday", async () => {
    expect(await refusal(lines("ds,y", hours("2024-10-29", [0, 1, 2, 2, 3])))).toMatch(/is repeated/);
    expect(await refusal(lines("ds,y", hours("2024-10-27", [0, 1, 1, 2, 2, 3])))).toMatch(/is repeated/);
    expect(await refusal(lines("ds,y", "2024-10-26,1", "2024-10-27,1", "2024-10-27,2"))).toMatch(/is repeated/);
  });

  test("hours with offsets follow elapsed time, and keep their labels and local clock", async () => {
    const { series } = await read(
      lines(
        "ds,y",
        hours("2024-10-27", [1, 2, 2, 3], (row) => (row < 2 ? "+02:00" : "+01:00")),
      ),
    );
    expect(view(series)[0].ds.map((label) => label.slice(11))).toEqual([
      "01:00:00+02:00",
      "02:00:00+02:00",
      "02:00:00+01:00",
      "03:00:00+01:00",
      "04:00:00+01:00",
      "05:00:00+01:00",
    ]);
    expect(clockOf(series[0].grid).wallTime(3)).toBe(Date.UTC(2024, 9, 27, 3));
    expect(series[0].warnings).toEqual([]);
  });

  test("days with offsets follow the local clock", async () => {
    const [{ ds }] = await readView(
      lines("ds,y", "2024-03-30T00:00+01:00,1", "2024-03-31T00:00+01:00,2", "2024-04-01T00:00+02:00,3"),
    );
    expect(ds[3]).toBe("2024-04-02T00:00:00+02:00");
  });
});

describe("other repeated times", () => {
  const repeated = lines("ds,y", `${day(1)},1`, `${day(0)},2`, `${day(1)},4`, `${day(2)},8`);

  test("are refused, naming the first and suggesting --id", async () => {
    expect(await refusal(repeated)).toMatch(
      /line 4: the time 2024-01-02 is repeated.*first on line 2.*--id.*--duplicates/,
    );
  });

  test("are summed or averaged when asked", async () => {
    expect((await readView(repeated, { duplicates: "sum" }))[0].values).toEqual([2, 5, 8]);
    expect((await readView(repeated, { duplicates: "mean" }))[0].values).toEqual([2, 2.5, 8]);
  });
});

describe("uneven times", () => {
  const logged = (offsets) =>
    lines(
      "ds,y",
      offsets.map((seconds, row) => `${1_700_002_800 + seconds},${row}`),
    );

  test("a logger's jitter is moved onto the grid", async () => {
    const { series } = await read(logged(range(30).map((row) => 3600 * row + ((row * 7) % 5) - 2)));
    expect(view(series)[0].ds[30]).toBe("2023-11-16T05:00:00");
    expect(codes(series[0])).toEqual(["times-moved"]);
  });

  test("one stray row is named, and does not halve the step", async () => {
    const body = logged([...range(30).map((row) => 3600 * row), 3600 * 5.5]);
    expect(await refusal(body)).toMatch(/line 32: .*does not fit their usual step of 1 hour.*--gaps ignore/);
    expect((await readView(body, { gaps: "ignore" }))[0].values).toHaveLength(31);
  });
});

describe("among many series", () => {
  const good = range(24).map((index) => `good,${2022 + Math.floor(index / 12)}-${(index % 12) + 1}-1,${index}`);

  test("short ones borrow the step, unless they have their own", async () => {
    const short = [
      "one,2023-12-01,1",
      "two,2023-10-01,1",
      "two,2023-12-01,3",
      ...[1, 2, 3].map((year) => `yearly,202${year}-01-01,1`),
    ];
    const { series } = await read(lines("unique_id,ds,y", good, short));
    expect(view(series).map(({ ds }) => ds.at(-2))).toEqual(["2024-01-01", "2024-01-01", "2024-01-01", "2024-01-01"]);
    expect(series.map(({ grid }) => defaultSeasons(grid))).toEqual([[12], [12], [12], []]);
    expect([...series[2].values]).toEqual([1, 2, 3]);
  });

  test("sparse ones lie on the common grid, to the table's end", async () => {
    const rows = [
      ...range(30).map((index) => `often,${day(index)},1`),
      ...[0, 4, 6, 14].map((index) => `seldom,${day(index)},1`),
    ];
    const [, seldom] = await readView(lines("unique_id,ds,y", rows), { gaps: "zero" });
    expect(seldom.values).toEqual(range(30).map((index) => Number([0, 4, 6, 14].includes(index))));
  });

  test("one that cannot be built fails alone", async () => {
    const { series, failures } = await read(lines("unique_id,ds,y", good, "void,2023-11-01,", "void,2023-12-01,NA"));
    expect(series.map(({ id }) => id)).toEqual(["good"]);
    expect(failures).toEqual([
      { code: "no-values", count: 1, series: ["void"], message: 'in.csv, line 26: series "void" has no values' },
    ]);
    expect(await refusal(lines("ds,y", "2023-11-01,", "2023-12-01,NA"))).toMatch(/has no values/);
  });
});
