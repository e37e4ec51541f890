import { describe, expect, test } from "vitest";
import { day, lines, range, read, readView, refusal } from "./support.js";

const column = (times, name = "date") =>
  lines(
    `${name},y`,
    times.map((time, index) => `"${time}",${index}`),
  );
const next = async (times, options, name) => (await readView(column(times, name), options))[0].ds[times.length];

describe("spellings of times", () => {
  test.each([
    [["2003-03-01T22:00", "2003-03-01T23:00"], "2003-03-02T00:00:00"],
    [["2003-03-01 23:00", "2003-03-01 24:00"], "2003-03-02T01:00:00"],
    [["2003-03-01T00:00:00Z", "2003-03-01T01:00:00Z"], "2003-03-01T02:00:00Z"],
    [["2003-03-01 00:00:00+05:30", "2003-03-01 01:00:00+05:30"], "2003-03-01T02:00:00+05:30"],
    [["2003-03-01 00:00:00 -0800", "2003-03-02 00:00:00 -0800"], "2003-03-03T00:00:00-08:00"],
    [["2003-03-01 00:00:00.000000 UTC", "2003-03-01 00:00:00.250000 UTC"], "2003-03-01T00:00:00.500Z"],
    [["3/12/2003 23:00", "3/13/2003 0:00"], "2003-03-13T01:00:00"],
    [["3/13/2003 11:00:00 AM", "3/13/2003 12:00:00 PM"], "2003-03-13T13:00:00"],
    [["12/03/2003", "13/03/2003"], "2003-03-14"],
    [["30/12/99", "31/12/99"], "2000-01-01"],
    [["01.03.2003", "02.03.2003"], "2003-03-03"],
    [["2003/3/1", "2003/3/2"], "2003-03-03"],
    [["2003-11", "2003-12"], "2004-01-01"],
    [["2003M11", "2003M12"], "2004-01-01"],
    [["11/2003", "12/2003"], "2004-01-01"],
    [["2003Q3", "2003Q4"], "2004-01-01"],
    [["Q1 2003", "Q2 2003"], "2003-07-01"],
    [["2020-W52", "2020-W53"], "2021-01-04"],
    [["Jan 2003", "Feb 2003"], "2003-03-01"],
    [["Nov-49", "Dec-49"], "1950-01-01"],
    [["2003 Aug", "2003 Sept"], "2003-10-01"],
    [["28-Feb-24", "29-Feb-24"], "2024-03-01"],
    [["Monday, January 1st, 2024", "Tuesday, January 2nd, 2024"], "2024-01-03"],
    [["2003年3月1日", "2003年3月2日"], "2003-03-03"],
    [[20030227, 20030228], "2003-03-01"],
    [[200311, 200312], "2004-01-01"],
    [[1046476800, 1046480400], "2003-03-01T02:00:00"],
    [[1046476800000, 1046480400000], "2003-03-01T02:00:00"],
    [["1046476800000000000", "1046480400000000000"], "2003-03-01T02:00:00"],
    [[45292, 45293], "2024-01-03"],
    [[1998, 1999], "2000"],
    [["11.2003", "12.2003"], "2004-01-01"],
    [["2003-03-01T22", "2003-03-01T23"], "2003-03-02T00:00:00"],
    [["2024-01-01/2024-01-07", "2024-01-08/2024-01-14"], "2024-01-21"],
    [[1949, 1949.083, 1949.167, 1949.25, 1949.333, 1949.417], "1949.5"],
    [[-10, 0, 10], "20"],
    [[0.1, 0.2, 0.3, 0.4], "0.5"],
  ])("%j", async (times, expected) => {
    expect(await next(times)).toBe(expected);
  });

  test.each([
    ["date,time,y", ["2024-01-01,23:00,1", "2024-01-02,00:00,2", "2024-01-02,01:00,2"], "2024-01-02T02:00:00"],
    ["Date,Hour,y", ["1/13/2024,23,1", "1/13/2024,24,2", "1/14/2024,1,2"], "2024-01-14T02:00:00"],
    ["yearweek,y", ["202151,1", "202152,2", "202201,2"], "2022-01-10"],
    ["year,month,y", ["2023,11,1", "2023,12,2", "2024,1,2"], "2024-02-01"],
    ["Year,Month,y", ["2023,Nov,1", "2023,Dec,2", "2024,Jan,2"], "2024-02-01"],
    ["year,quarter,y", ["2023,3,1", "2023,4,2", "2024,1,2"], "2024-04-01"],
    ["year,month,day,hour,y", ["2023,1,1,0,1", "2023,1,1,1,2", "2023,1,1,2,2"], "2023-01-01T03:00:00"],
  ])("in the columns %s", async (header, rows, expected) => {
    expect((await readView(lines(header, rows)))[0].ds[3]).toBe(expected);
  });

  test("--time-unit overrules the guess", async () => {
    expect(await next([200311, 200312], { timeUnit: "count" })).toBe("200313");
    expect(await next([45292, 45293], {}, "ds")).toBe("45294");
    expect(await next([45292, 45323, 45352], {}, "ds")).toBe("2024-04-01");
    expect(await next([45292.25, 45292.5], {}, "ds")).toBe("2024-01-01T18:00:00");
    expect(await next([45292, 45293], { timeUnit: "excel" }, "ds")).toBe("2024-01-03");
  });

  test("times with and without a zone do not mix", async () => {
    expect(await refusal(column(["2003-03-01T00:00:00Z", "2003-03-01T01:00:00"]))).toMatch(/line 3.*names no zone/);
  });
});

describe("the order of day and month", () => {
  const early = ["01/02/2003", "01/03/2003", "01/04/2003"];

  test("is asked for when both fit", async () => {
    expect(await refusal(column(early))).toMatch(
      /line 2, column "date".*"01\/02\/2003".*--date-order dmy.*--date-order mdy/,
    );
    expect(await next(early, { dateOrder: "dmy" })).toBe("2003-05-01");
    expect(await next(early, { dateOrder: "mdy" })).toBe("2003-01-05");
  });

  test("is decided over the whole column", async () => {
    const minutes = range(13 * 1440).map((index) => {
      const time = new Date(Date.UTC(2003, 2, 1, 0, index));
      return `${time.getUTCDate()}/3/2003 ${time.toISOString().slice(11, 16)}`;
    });
    expect(await next(minutes)).toBe("2003-03-14T00:00:00");
  });

  test("is the one that makes month starts evenly spaced, and says so", async () => {
    const months = range(30).map((index) => `${(index % 12) + 1}/1/${2003 + Math.floor(index / 12)}`);
    expect(await next(months)).toBe("2005-07-01");
    expect((await read(column(months))).notes.join()).toMatch(/month first, the only order/);
  });

  test("may not change midway", async () => {
    expect(await refusal(column(["13/01/2003", "01/14/2003"]))).toMatch(/line 3.*"01\/14\/2003".*--date-order dmy/);
  });
});

describe("future dates keep the pattern", () => {
  const weekdays = range(19).filter((index) => index % 7 < 5);
  test.each([
    ["month starts", ["2023-11-01", "2023-12-01", "2024-01-01"], ["2024-02-01", "2024-03-01"]],
    ["month ends", ["2023-11-30", "2023-12-31", "2024-01-31"], ["2024-02-29", "2024-03-31"]],
    ["the 30th", ["2023-12-30", "2024-01-30", "2024-02-29"], ["2024-03-30", "2024-04-30"]],
    ["last working days", ["2024-02-29", "2024-03-29", "2024-04-30"], ["2024-05-31", "2024-06-28"]],
    ["first working days", ["2024-05-01", "2024-06-03", "2024-07-01", "2024-08-01"], ["2024-09-02", "2024-10-01"]],
    ["half months", ["2024-01-15", "2024-01-31", "2024-02-15", "2024-02-29"], ["2024-03-15", "2024-03-31"]],
    ["Fridays", [4, 11, 18].map(day), [25, 32].map(day)],
    ["weekdays", weekdays.map(day), [21, 22].map(day)],
    ["weekdays with a holiday", weekdays.filter((index) => index !== 7).map(day), [21, 22].map(day)],
    [
      "all but Sundays",
      range(34)
        .filter((index) => index % 7 < 6)
        .map(day),
      [35, 36].map(day),
    ],
    [
      "Mondays, Wednesdays and Fridays",
      range(26)
        .filter((index) => [0, 2, 4].includes(index % 7))
        .map(day),
      [28, 30].map(day),
    ],
    [
      "opening hours",
      weekdays.flatMap((index) => range(8).map((hour) => `${day(index)} ${9 + hour}:30`)),
      ["2024-01-22T09:30:00", "2024-01-22T10:30:00"],
    ],
    ["every 4 weeks", [0, 28, 56].map(day), [84, 112].map(day)],
    ["every 15 minutes", ["2024-01-01 23:15", "2024-01-01 23:30"], ["2024-01-01T23:45:00", "2024-01-02T00:00:00"]],
    ["quarter ends", ["2023-06-30", "2023-09-30"], ["2023-12-31", "2024-03-31"]],
    ["years", ["2021-01-01", "2022-01-01", "2023-01-01"], ["2024-01-01", "2025-01-01"]],
    ["months with one absent", ["2023-10-01", "2023-12-01", "2024-01-01"], ["2024-02-01", "2024-03-01"]],
  ])("%s", async (_name, times, expected) => {
    expect((await readView(column(times)))[0].ds.slice(-2)).toEqual(expected);
  });
});
