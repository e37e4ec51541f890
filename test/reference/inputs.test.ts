import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { dataFile } from "../../bench/support/data.js";
import { timeLabels } from "../../shared/series/grid.js";
import { FolderStore } from "../../shared/store/folder.js";
import { readSeries } from "../../shared/tables/read.js";

const read = async (name, options) => (await readSeries(new FolderStore("."), dataFile(name), options)).series;
/** The independent answer: these files are simple enough for split and Number. */
const cellsOf = (name) =>
  readFileSync(dataFile(name), "utf8")
    .replaceAll('"', "")
    .trim()
    .split(/\r?\n/)
    .slice(1)
    .map((line) => line.split(","));

test("hourly load keeps every value and time, and its 28 absent hours are filled", async () => {
  const rows = cellsOf("gefcom2017/CT_train.csv");
  const [consecutive] = await read("gefcom2017/CT_train.csv", { gaps: "ignore" });
  expect([...consecutive.values]).toEqual(rows.map(([demand]) => Number(demand)));
  const times = [...rows.map(([, time]) => time.replace(" ", "T")), "2017-01-01T00:00:00"];
  expect(timeLabels(consecutive.grid, 0, times.length)).toEqual(times);

  const [{ values, missing }] = await read("gefcom2017/CT_train.csv");
  expect([values.length, missing.length]).toEqual([121_320, 28]);
  for (const at of missing)
    expect(Math.abs((2 * values[at]) / (values[at - 1] + values[at + 1]) - 1)).toBeLessThan(0.05);
});

test("tourism is the same in its long and wide forms, to the last bit", async () => {
  const expected = new Map();
  for (const [, id, value] of cellsOf("tourism/tourism_train.csv"))
    expected.set(id, [...(expected.get(id) ?? []), Number(value)]);
  for (const name of ["tourism/tourism_train.csv", "tourism/tourism.csv"]) {
    const series = await read(name);
    expect(new Map(series.map(({ id, values }) => [id, [...values.subarray(0, 216)]]))).toEqual(expected);
    expect(timeLabels(series[0].grid, 216, 1)).toEqual(["2016-01-01"]);
  }
});

test("each ragged row of M4 Hourly is a series", async () => {
  const expected = cellsOf("m4-hourly/Hourly-train.csv").map(([id, ...cells]) => [
    id,
    cells.filter(Boolean).map(Number),
  ]);
  const series = await read("m4-hourly/Hourly-train.csv");
  expect(new Map(series.map(({ id, values }) => [id, [...values]]))).toEqual(new Map(expected));
});
