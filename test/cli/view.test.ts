/** The viewer's server. What it shows is checked against the run's own tables. */
import { cpSync, readdirSync, readFileSync, renameSync, statSync, symlinkSync, writeFileSync } from "node:fs";
import { request } from "node:http";
import { join } from "node:path";
import Papa from "papaparse";
import { expect, test } from "vitest";
import { longcast, scratchFolder } from "../support/cli.js";
import { runOf, SHOP, startViewer, TREE } from "../support/viewer.js";

const rowsIn = (text: string) => Papa.parse<Record<string, string>>(text, { header: true, skipEmptyLines: true }).data;
const tableOf = (run: string, file: string) => rowsIn(readFileSync(join(run, file), "utf8"));
const unpack = (packed: string) => [...new Float64Array(Uint8Array.from(Buffer.from(packed, "base64")).buffer)];
const forecastsOf = (rows, id?: string) =>
  rows.filter((row) => row.forecast && (id === undefined || row.unique_id === id)).map((row) => Number(row.forecast));

/** Series `at` ends at 10 + at, which is then its naive forecast. */
const ramps = (ids: string[]) =>
  `unique_id,ds,y\n${ids.flatMap((id, at) => [1, 2, 3].map((day) => `"${id}",2024-01-0${day},${7 + day + at}\n`)).join("")}`;

test.each(["csv", "parquet"])("finds any series of a large %s table, and sorts, searches and pages", async (format) => {
  const ids = Array.from({ length: 600 }, (_, at) => `item ${at}`);
  const run = runOf(`forecast in.csv --horizon 40 --model naive --format ${format}`, { "in.csv": ramps(ids) });
  const { json, get } = await startViewer(run);
  const listed = [];
  for (let offset = 0; offset < 600; offset += 50) listed.push(...(await json("list", { offset })).rows);
  expect(listed.map(({ cells }) => cells[0])).toEqual(ids.toReversed());
  for (const { row, cells } of listed.filter((_, at) => at % 7 === 0 || at === 599))
    expect(unpack((await json("detail", { row })).series.mean)).toEqual(Array(40).fill(10 + ids.indexOf(cells[0])));
  const query = { search: "ITEM 59", sort: 1 };
  const found = ids.filter((id) => id.includes("59"));
  expect((await json("list", query)).rows.map(({ cells }) => cells[0])).toEqual(found);
  expect(rowsIn(await (await get("list.csv", query)).text()).map(({ Series }) => Series)).toEqual(found);
});

test("ids stay text, in the list and in a download", async () => {
  const ids = ["=1+1", "a,b", "two\nlines", "<b>x</b>", "007", "NA!"];
  const { json, get } = await startViewer(runOf("forecast in.csv --horizon 2 --model naive", { "in.csv": ramps(ids) }));
  const { rows } = await json("list");
  expect(rows.map(({ cells }) => cells[0])).toEqual(ids.toReversed());
  for (const { row, cells } of rows)
    expect(unpack((await json("detail", { row })).series.mean)[0]).toBe(10 + ids.indexOf(cells[0]));
  expect(await (await get("list.csv")).text()).toContain("\n'=1+1,");
  expect(await (await get("detail.csv", { row: rows.at(-1).row })).text()).toContain("\n'=1+1,2024-01-01,8,");
});

test.each(["", " --min 95", " --model arima"])(
  "a change that changes nothing gives the run's forecast%s",
  async (more) => {
    const run = runOf(SHOP + more);
    const { json, get } = await startViewer(run);
    const changes = [{ name: "price", from: 0, to: 6, by: "percent", value: "0" }];
    const rows = rowsIn(await (await get("detail.csv", { row: 0, changes })).text()).slice(-7);
    expect(rows).toMatchObject(tableOf(run, "forecast.csv"));
    for (const row of rows)
      expect(+row.baseline + +row["effect of price"] + +row["effect of promotion"]).toBeCloseTo(+row.forecast, 9);
    const refused = await json("detail", { row: 0, changes: [{ ...changes[0], value: "much" }] });
    expect(refused).toEqual({ error: '"much" is not a number' });
  },
);

test("a failed series is listed first, and says why", async () => {
  const input = `${ramps(["good"])}bad,2024-01-01,\nbad,2024-01-02,\n`;
  const { json } = await startViewer(runOf("forecast in.csv --horizon 2 --model naive", { "in.csv": input }));
  const [{ row, cells }] = (await json("list")).rows;
  expect(cells.slice(0, 3)).toEqual(["bad", "failed", null]);
  expect((await json("detail", { row })).notes[0]).toMatch(/^This series has no forecast: /);
});

test.each(["", " --cumulative"])("a node's parts add up to it%s", async (more) => {
  const { json, rowOf } = await startViewer(runOf(TREE + more));
  const whole = await json("detail", { row: await rowOf("north") });
  const parts = await Promise.all(whole.family.parts.map(({ row }) => json("detail", { row })));
  expect(parts.map(({ title }) => title).sort()).toEqual(["north-juice", "north-tea"]);
  expect(parts[0].family.wholes.map(({ id }) => id)).toContain("north");
  const [juice, tea] = parts.map(({ series }) => unpack(series.mean));
  expect(unpack(whole.series.mean)).toEqual(juice.map((value, step) => expect.closeTo(value + tea[step], 6)));
});

test("a backtest shows each window at its place in the history", async () => {
  const run = runOf("backtest examples/sales.csv --horizon 3 --windows 2 --model naive");
  const { json, get } = await startViewer(run);
  const [{ row, cells }] = (await json("list", { search: "west-tea" })).rows;
  const { cutoffs } = (await json("detail", { row })).windows;
  const own = tableOf(run, "forecasts.csv").filter(
    ({ unique_id, model }) => unique_id === cells[0] && model === cells[1],
  );
  expect(cutoffs).toHaveLength(2);
  for (const [window, cutoff] of cutoffs.entries()) {
    const shown = rowsIn(await (await get("detail.csv", { row, window })).text()).filter(({ forecast }) => forecast);
    expect(own.filter((one) => one.cutoff === cutoff)).toMatchObject(shown);
  }
});

test("a join shows the values of each match", async () => {
  const run = runOf("join examples/shop.csv --value units --min-length 10 --threshold 0.9");
  const { get } = await startViewer(run);
  const { b_start, length } = tableOf(run, "matches.csv")[0];
  const units = tableOf("examples", "shop.csv").map((row) => row.units);
  const shown = rowsIn(await (await get("detail.csv", { row: 0 })).text());
  expect(shown.map(({ b }) => b)).toEqual(units.slice(+b_start, +b_start + +length));
});

test.each(["arima-covariates", "arima-history", "auto-shared", "ets-zoned", "reconcile"])(
  "the stored run %s opens",
  async (name) => {
    const run = join("test/fixtures/stored/v1", name);
    const { json } = await startViewer(run);
    const [{ row, cells }] = (await json("list")).rows;
    const { series } = await json("detail", { row });
    expect(unpack(series.mean)).toEqual(forecastsOf(tableOf(run, "forecast.csv"), cells[0]));
  },
);

test("a stored run's history and plan give its effects again", async () => {
  const run = "test/fixtures/stored/v1/arima-history";
  const rows = rowsIn(await (await (await startViewer(run)).get("detail.csv", { row: 0 })).text());
  expect(rows.filter(({ y }) => y)).toHaveLength(85);
  expect(rows.slice(85).map((row) => Number(row["effect of price"]))).toEqual(
    tableOf(run, "explain.csv").map(({ price }) => expect.closeTo(Number(price), 7)),
  );
});

test("answers only its own page, serves no file, and changes nothing", async () => {
  const run = runOf(SHOP);
  const contents = () => readdirSync(run).map((name) => [name, statSync(join(run, name)).mtimeMs]);
  const before = contents();
  const { address } = await startViewer(run);
  const { port, origin } = new URL(address);
  const status = (path: string, headers = {}, method = "GET") =>
    new Promise((done, fail) => {
      request({ host: "127.0.0.1", port, path, headers, method }, (answer) => done(answer.resume().statusCode))
        .on("error", fail)
        .end();
    });
  expect(await status("/api/run", { origin })).toBe(200);
  for (const headers of [{ host: `example.invalid:${port}` }, { origin: "http://example.invalid" }, { origin: "null" }])
    for (const path of ["/", "/api/run"]) expect(await status(path, headers)).toBe(403);
  expect(await status("/api/run", { "sec-fetch-site": "same-site" })).toBe(403);
  for (const path of ["/run.json", "/../run/run.json", "/api/../forecast.csv"]) expect(await status(path)).toBe(404);
  expect(await status("/api/run", {}, "POST")).toBe(405);
  for (const query of ["{", '{"row":1}', '{"row":-1}', "null"])
    expect(await status(`/api/detail?query=${query}`)).toBe(400);
  expect(contents()).toEqual(before);
  expect(longcast(["view", run, "--port", port]).stderr).toContain(`--port ${port} is in use`);
});

test("refuses what is no finished run, and a run that points outside itself", () => {
  const refusal = (folder: string) => {
    const { status, stderr } = longcast(["view", folder]);
    expect(status).toBe(2);
    return stderr;
  };
  expect(refusal("absent")).toContain("there is no such folder");
  expect(refusal(scratchFolder())).toContain("is not a run");
  const linked = runOf(SHOP);
  const named = join(linked, "../named");
  cpSync(linked, named, { recursive: true });
  renameSync(join(linked, "summary.csv"), join(linked, "../outside.csv"));
  symlinkSync(join(linked, "../outside.csv"), join(linked, "summary.csv"));
  expect(refusal(linked)).toContain("leads outside the run");
  const record = readFileSync(join(named, "run.json"), "utf8");
  writeFileSync(join(named, "run.json"), record.replace('"summary.csv"', '"summary/../../outside.csv"'));
  expect(refusal(named)).toContain("leads outside the run");
});
