/** Runs that earlier releases wrote must still forecast. The expected tables are the ones those releases wrote. */
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { FORMAT_VERSION } from "../../shared/base/format-version.js";
import { allFamilies } from "../../shared/models/families.js";
import { FolderStore } from "../../shared/store/folder.js";
import { predictSeries } from "../../shared/workflows/predict/lookup.js";
import { linesOf, rowsOf, runPredict } from "./support.js";

const ROOT = fileURLToPath(new URL("../fixtures/stored", import.meta.url));
const samplesOf = (version: number) => readdirSync(join(ROOT, `v${version}`)).map((name) => `v${version}/${name}`);
const read = (sample: string, file: string) => readFileSync(join(ROOT, sample, file), "utf8");
const approximately = (table: string) =>
  rowsOf(table).map((row) => ({ ...row, numbers: row.numbers.map((x) => expect.closeTo(x, 7)) }));

test.each(Array.from({ length: FORMAT_VERSION }, (_, at) => samplesOf(at + 1)).flat())("%s", async (sample) => {
  const run = new FolderStore(join(ROOT, sample));
  const future = existsSync(join(ROOT, sample, "future.csv")) ? "future.csv" : undefined;
  const files = { "new.csv": read(sample, "new.csv"), ...(future && { [future]: read(sample, future) }) };

  const again = await runPredict(run, { horizon: 8, future }, files);
  expect(rowsOf(again.table)).toEqual(approximately(read(sample, "forecast.csv")));
  const appended = await runPredict(run, { horizon: 8, future, append: "new.csv" }, files);
  expect(rowsOf(appended.table)).toEqual(approximately(read(sample, "appended.csv")));
  expect((await runPredict(appended.results, { horizon: 8, future }, files)).table).toBe(appended.table);
});

test("the current version has a sample of every family", () => {
  const lines = samplesOf(FORMAT_VERSION).flatMap((sample) => linesOf(read(sample, "models.jsonl")));
  const families = allFamilies().flatMap(({ predictors }) => Object.keys(predictors));
  expect(new Set(lines.map(({ family }) => family))).toEqual(new Set(families));
});

test("one series of a reconcile run is forecast so that the hierarchy adds up", async () => {
  const run = new FolderStore(join(ROOT, "v1/reconcile"));
  const meanOf = async (id: string) => (await predictSeries(run, { id, horizon: 20, level: [] }))?.mean;
  const [a, b, total] = await Promise.all(["a", "b", "total"].map(meanOf));
  expect([...total]).toEqual(Array.from(a, (value, step) => expect.closeTo(value + b[step], 9)));
  expect(await meanOf("c")).toBeUndefined();
});
