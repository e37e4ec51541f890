import { spawnSync } from "node:child_process";
import { mkdirSync } from "node:fs";
import { expect, test } from "vitest";
import { COMMAND, longcast } from "../support/cli.js";
import { FORECAST, workspace } from "./support.js";

test("help groups the options and ends with examples", () => {
  const { status, stdout } = longcast(["forecast", "--help"]);
  expect(status).toBe(0);
  expect(stdout).toMatch(
    /Options:.*--horizon.*Output:.*--out.*For planning:.*Reading the input:.*Tuning the model:.*Examples:/s,
  );
});

test.each([
  ["forcast in.csv", "Did you mean forecast?"],
  ["forecast in.csv --horizn 3", "Did you mean --horizon?"],
  ["forecast in.csv --horizon 3 --model holtwinters", "Did you mean holt-winters?"],
  ["forecast in.csv", "--horizon is required"],
  [`${FORECAST} --ar-order 0`, "--ar-order must be at least 1"],
  [`${FORECAST} --workers two`, '--workers must be a whole number from 1 to 256, not "two"'],
  [`${FORECAST} --fitted-out in.csv --overwrite`, "--fitted-out in.csv is also an input"],
  [`${FORECAST} --level 80 95`, "A list takes commas"],
  ["forecast - --horizon 3", "longcast: standard input: "],
  ["forecast absent.csv --horizon 3", "absent.csv: there is no such file"],
])("%s is refused in a line or two", (words, message) => {
  const { status, stdout, stderr } = workspace().run(words);
  expect({ status, stdout }).toEqual({ status: 2, stdout: "" });
  expect(stderr).toContain(message);
  expect(stderr).not.toMatch(/^\s+at /m);
});

test("without --out, standard output is the table that --out writes, and nothing is left behind", () => {
  const { run, read, path, list } = workspace();
  mkdirSync(path("tmp"));
  const printed = run(`${FORECAST} --fitted-out fit.csv`, { TMPDIR: path("tmp") });
  const saved = run(`${FORECAST} --fitted --out run`);
  expect(printed.stdout).toBe(read("run/forecast.csv"));
  expect(read("fit.csv")).toBe(read("run/fitted.csv"));
  expect(list("tmp")).toEqual([]);
  expect(saved.stdout).toBe("");
  expect(saved.stderr).toMatch(/Results +run\/forecast.csv\n +Report +run\/report.html/);
  expect(saved.stderr).not.toMatch(/[^\P{Cc}\n]/u);
  expect(run(`${FORECAST} --fitted-out fit.csv`).stderr).toContain("already exists");
});

test("reads a pipe, and is quiet when its own pipe closes", () => {
  const { cwd } = workspace();
  const script =
    'cat in.csv | { "$0" "$1" forecast - --horizon 5000 --model naive; echo "status $?" >&2; } | head -n 1';
  const { stdout, stderr } = spawnSync("sh", ["-c", script, process.execPath, COMMAND], { cwd, encoding: "utf8" });
  expect(stdout).toMatch(/^unique_id,ds,forecast,[^\n]*\n$/);
  expect(stderr).toContain("status 0");
  expect(stderr).not.toContain("EPIPE");
});

test("a closed standard error does not stop a run", () => {
  const { cwd, has } = workspace();
  const script = `{ "$0" "$1" ${FORECAST} --out run 2>&1; echo "status $?" >&2; } | true`;
  expect(spawnSync("sh", ["-c", script, process.execPath, COMMAND], { cwd, encoding: "utf8" }).stderr).toBe(
    "status 0\n",
  );
  expect(has("run/forecast.csv")).toBe(true);
});

test("an id cannot send commands to the terminal", () => {
  const { run, write } = workspace();
  write("in.csv", "unique_id,ds,y\na\x1b[2Jb,1,5\nc,1,5\nc,2,7\nc,3,6\n");
  const { stderr } = run("forecast in.csv --horizon 2 --model arima");
  expect(stderr).toContain("a\\u001b[2Jb");
  expect(stderr).not.toContain("\x1b");
});

test("the demo can be repeated, but not over other results", () => {
  const { run, read } = workspace();
  const first = run("demo");
  expect(first.status).toBe(0);
  expect(first.stderr).toContain("longcast-demo/report.html");
  // 2011 to 2024 has four leap days.
  expect(read("longcast-demo/demo-load.csv").trim().split("\n")).toHaveLength(1 + (14 * 365 + 4) * 24);
  const table = read("longcast-demo/forecast.csv");
  expect(table.split("\n")[1]).toContain("2025-01-01");
  expect(run("demo").status).toBe(0);
  expect(read("longcast-demo/forecast.csv")).toBe(table);
  expect(run("demo --out .")).toMatchObject({ status: 2, stderr: expect.stringContaining("is not empty") });
});
