import { spawnSync } from "node:child_process";
import { mkdirSync, renameSync } from "node:fs";
import { expect, test } from "vitest";
import { COMMAND } from "../support/cli.js";
import { FORECAST, walks, workspace } from "./support.js";

const refusal = (words: string) => ({ status: 2, stderr: expect.stringContaining(words) });
const BAD_INPUT = "unique_id,ds,y\na,1,5\na,1,6\na,2,7\n";

test("results are replaced only with --overwrite, which removes a run's own files and no others", () => {
  const { run, read, write, path, has } = workspace();
  mkdirSync(path("run"));
  expect(run(`${FORECAST} --fitted --out run`).status).toBe(0);
  const earlier = read("run/forecast.csv");
  write("in.csv", walks(3, 2));
  expect(run(`${FORECAST} --out run`)).toMatchObject(refusal("--out run already holds results"));
  expect(read("run/forecast.csv")).toBe(earlier);

  write("run/notes.txt", "mine");
  const record = JSON.parse(read("run/run.json"));
  write("run/run.json", JSON.stringify({ ...record, files: [...record.files, "../in.csv"] }));
  expect(run(`${FORECAST} --out run --overwrite`).status).toBe(0);
  expect(read("run/forecast.csv")).not.toBe(earlier);
  expect(["run/notes.txt", "in.csv", "run/fitted.csv", "run/.longcast"].map(has)).toEqual([true, true, false, false]);
});

test("a folder of other things, a file, and a place among the inputs are refused", () => {
  const { run, list } = workspace();
  expect(run(`${FORECAST} --out .`)).toMatchObject(refusal("is not empty"));
  expect(run(`${FORECAST} --out in.csv --overwrite`)).toMatchObject(refusal("is a file"));
  expect(run("forecast . --horizon 3 --out run")).toMatchObject(refusal("within the input folder"));
  expect(list(".")).toEqual(["in.csv"]);
});

test("--overwrite never replaces an input", () => {
  const { run, read, path, list } = workspace();
  renameSync(path("in.csv"), path("forecast.csv"));
  expect(run("forecast forecast.csv --horizon 3 --model naive --out . --overwrite")).toMatchObject(refusal("an input"));
  expect(read("forecast.csv")).toBe(walks(3));
  expect(list(".")).toEqual(["forecast.csv"]);
});

test("bad input neither blocks the corrected run nor harms earlier results", () => {
  const { run, read, write, has, list } = workspace();
  write("bad.csv", BAD_INPUT);
  expect(run("forecast bad.csv --horizon 3 --out run").status).toBe(2);
  expect(has("run")).toBe(false);
  expect(run(`${FORECAST} --out run`).status).toBe(0);
  const contents = () => list("run").map((file) => read(`run/${file}`));
  const earlier = contents();
  expect(run("forecast bad.csv --horizon 3 --out run --overwrite").status).toBe(2);
  expect(contents()).toEqual(earlier);
});

test("a disk that takes no more leaves nothing that looks finished, and the same command then succeeds", () => {
  const { run, read, list, cwd } = workspace();
  // The limit, 20 or 40 KB by the shell, lets the tables through and stops the report.
  const script = `ulimit -f 40; exec "$0" "$1" ${FORECAST} --out run`;
  const { status, stderr } = spawnSync("sh", ["-c", script, process.execPath, COMMAND], { cwd, encoding: "utf8" });
  expect(status).toBe(1);
  expect(stderr).toContain("past the size that the system allows");
  expect(list("run")).toEqual([".longcast", "run.json"]);
  expect(JSON.parse(read("run/run.json")).state).toBe("failed");
  expect(run(`${FORECAST} --out run`)).toMatchObject({ status: 0, stderr: expect.stringContaining("resumed") });
});
