import { writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { planBands } from "../../shared/join/bands.js";
import { checkProblem } from "../../shared/join/check.js";
import { allLags, pointsAt } from "../../shared/join/problem.js";
import { join } from "../../shared/workflows/join/library.js";
import { longcast, scratchFolder } from "../support/cli.js";
import { randomWalk } from "./brute-force.js";
import { csvOf, hiddenRunnerUp, runJoin } from "./support.js";

const [a, b] = [randomWalk(1, 200), randomWalk(2, 120)];
const files = { "a.csv": csvOf(a), "b.csv": csvOf(b) };
const RULES = { minLength: 20, threshold: 0.85 };

const hour = (t) => new Date(Date.UTC(2020, 0, 1, t)).toISOString().slice(0, 19);
const hourly = (values, absent = -1) =>
  `ds,y\n${[...values].flatMap((value, t) => (t === absent ? [] : `${hour(t)},${value}`)).join("\n")}\n`;

test("without times the table has four columns, and the run counts its rows", async () => {
  const { header, matches, record } = await runJoin(files, RULES);
  expect(header).toBe("a_start,b_start,length,correlation");
  expect(matches).toEqual(join(a, b, RULES));
  expect(record).toMatchObject({
    files: ["matches.csv", "joined.bin", "report.html"],
    counts: { matches: matches.length },
  });
});

test("an absent row keeps its position, unless gaps are ignored; the time is the same either way", async () => {
  const gappy = { "a.csv": hourly(a, 10), "b.csv": csvOf(a.subarray(100, 150)) };
  const skipped = await runJoin(gappy, { ...RULES, top: 1 });
  expect(skipped.text).toBe(`a_start,b_start,length,correlation,a_time,b_time\n100,0,50,1,${hour(100)},\n`);
  expect(skipped.record.warnings).toMatchObject([{ code: "gaps-skipped" }]);
  const ignored = await runJoin(gappy, { ...RULES, top: 1, gaps: "ignore" });
  expect(ignored.lines).toEqual([`99,0,50,1,${hour(100)},`]);
});

test("series with different time steps draw a warning", async () => {
  const daily = `ds,y\n${[...b].map((value, t) => `${hour(24 * t)},${value}\n`).join("")}`;
  const { record } = await runJoin({ "a.csv": hourly(a), "b.csv": daily }, RULES);
  expect(record.warnings).toMatchObject([{ code: "steps-differ" }]);
});

test("two series of one table are chosen by id or by column", async () => {
  const expected = join(a.subarray(0, 120), b, RULES);
  const rows = (id, values) => [...values.subarray(0, 120)].map((value, t) => `${id},${hour(t)},${value}\n`).join("");
  const long = { "a.csv": `unique_id,ds,y\n${rows("north", a)}${rows("south", b)}` };
  expect((await runJoin(long, { ...RULES, series: "north", otherSeries: "south" })).matches).toEqual(expected);
  await expect(runJoin(long, RULES)).rejects.toThrow(
    /a.csv: holds 2 series \("north", "south"\): choose one with --series/,
  );
  await expect(runJoin(long, { ...RULES, series: "west" })).rejects.toThrow(/"west"/);
  const wide = { "a.csv": `ds,p,q\n${[...b].map((value, t) => `${hour(t)},${a[t]},${value}\n`).join("")}` };
  expect((await runJoin(wide, { ...RULES, value: "p", otherValue: "q" })).matches).toEqual(expected);
});

test.each(["all", "stretches"])("--report %s stops with advice one row past the limit", async (report) => {
  const rows = join(a, b, { ...RULES, report }).length;
  for (const taskSize of [undefined, 30]) {
    const options = { ...RULES, report, taskSize };
    expect((await runJoin(files, { ...options, maxRows: rows })).matches.length).toBe(rows);
    await expect(runJoin(files, { ...options, maxRows: rows - 1 })).rejects.toThrow(/raise --max-rows/);
  }
});

test.each([{ report: "all" }, { report: "stretches" }, { top: 3 }])(
  "no match gives a header alone with %o",
  async (options) => {
    const { text, record } = await runJoin(
      { ...files, "b.csv": csvOf(new Array(50).fill(7)) },
      { ...RULES, ...options },
    );
    expect(text).toBe("a_start,b_start,length,correlation\n");
    expect(record.warnings).toMatchObject([{ code: "constant-series" }]);
  },
);

test("a second pass for the top stretches gives the library's rows", async () => {
  const { x, y, rules } = hiddenRunnerUp();
  const options = { ...rules, top: 2 };
  const { matches, stores } = await runJoin({ "a.csv": csvOf(x), "b.csv": csvOf(y) }, { ...options, taskSize: 700 });
  expect((await stores.work.list("rounds")).filter(({ key }) => key.endsWith("/round"))).toHaveLength(2);
  expect(matches).toEqual(join(x, y, options));
});

test("the command gives the same rows on one thread and on two", () => {
  const cwd = scratchFolder();
  for (const [name, text] of Object.entries(files)) writeFileSync(`${cwd}/${name}`, text);
  const args = ["join", "a.csv", "b.csv", "--min-length", "20", "--threshold", "0.85", "--report", "all"];
  const single = longcast([...args, "--workers", "1"], { cwd });
  expect(single.stdout.trimEnd().split("\n").length - 1).toBe(join(a, b, { ...RULES, report: "all" }).length);
  expect(longcast([...args, "--workers", "2", "--task-size", "40"], { cwd }).stdout).toBe(single.stdout);
  expect(longcast([...args, "--max-rows", "5"], { cwd })).toMatchObject({ status: 2, stdout: "" });
});

const sized = (aCount, bCount, rules) => ({ a: new Float64Array(aCount), b: new Float64Array(bCount), rules });

test("a small join is one task, and a large one has tasks of equal work that cover every lag once", () => {
  expect(planBands(sized(8192, 2048, { minLength: 100, maxLength: 300 })).length).toBe(1);
  const problem = sized(120_000, 120_000, { minLength: 168, maxLength: 336 });
  const bands = planBands(problem);
  const { from, to } = allLags(problem);
  expect(bands.length).toBeGreaterThan(8);
  expect([...bands.map((band) => band.from), to]).toEqual([from, ...bands.map((band) => band.to)]);
  const work = bands.map((band) => {
    let points = 0;
    for (let lag = band.from; lag < band.to; lag++) points += pointsAt(problem, lag);
    return points;
  });
  expect(Math.max(...work) / Math.min(...work)).toBeLessThan(1.1);
});

test("a join past the limits is refused before it starts", () => {
  const rules = { minLength: 100 };
  expect(() => checkProblem(sized(2_100_000, 2_100_000, rules), ["a", "b"])).toThrow(/the limit is 4.0e\+12/);
  expect(() => planBands(sized(50_000, 50_000, rules), 1)).toThrow(/taskSize must be at least 5/);
  expect(() => join(a, { minLength: 101, threshold: 0.9 })).toThrow(/too few for two windows of 101/);
});
