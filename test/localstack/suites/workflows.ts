/** Each workflow through its state machine, against the local run. */
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { dataFile } from "../../../bench/support/data.js";
import { meanOf } from "../../../shared/numeric/summaries.js";
import { between, futureOf, shopRows, tableOf } from "../../pool/shops.js";
import { dailySeries } from "../../support/daily-series.js";
import { expectSameResults, runInto, scratchFile } from "../support/local.js";
import { api, attempts, freshKey, noted, physicalId, resultsOf, succeeded, upload } from "../support/rig.js";

async function putData(path: string): Promise<string> {
  return (await upload(freshKey(path.split("/").at(-1), "data"), readFileSync(path))).key;
}

function firstRows(zone: string, rows: number): string {
  const lines = readFileSync(dataFile(`gefcom2017/${zone}_train.csv`), "utf8").split("\n");
  return scratchFile(`${zone}.csv`, `${lines.slice(0, 1 + rows).join("\n")}\n`);
}

export function workflowSuite() {
  test("8,000 series, too many rows for split, go through several rounds", async () => {
    const file = scratchFile("many.csv", dailySeries({ series: 8000, shortest: 50, longest: 500 }));
    const words = [file, "--horizon", "7", "--model", "arima", "--season", "1"];
    const job = { input: await putData(file), horizon: 7, model: "arima", season: [1] };
    const { runId } = await upload(freshKey("many.job.json"), JSON.stringify(job));
    const [record, local] = await Promise.all([succeeded(runId), runInto("forecast", ...words)]);
    await expectSameResults(resultsOf(runId), local);
    expect(record.counts.series).toBe(8000);
    expect(attempts(runId, "combine")).toBeGreaterThan(1);
    expect(attempts(runId, "task")).toBeLessThan(100);
    expect((await api(`/runs/${runId}/forecast?series=s7777&horizon=3`)).body.unique_id).toBe("s7777");
  });

  test("trees learnt across shops, and a changed plan through the API", async () => {
    const rows = shopRows(12, 207);
    const ahead = between(rows, 200, 207);
    const words = [
      ...[scratchFile("shops.csv", tableOf(between(rows, 0, 200))), "--horizon", "7", "--quantiles", "0.5,0.9"],
      ...["--covariates", "price,deal,open", "--static", "size", "--future", scratchFile("plan.csv", futureOf(ahead))],
    ];
    const job = { horizon: 7, quantiles: [0.5, 0.9], covariates: ["price", "deal", "open"], static: ["size"] };
    const files = { input: await putData(words[0]), future: await putData(words.at(-1)) };
    const { runId } = await upload(freshKey("shops.job.json"), JSON.stringify({ ...job, ...files, batchSize: 5 }));
    const [record, local] = await Promise.all([succeeded(runId), runInto("forecast", ...words)]);
    expect(record.files).toContain("shared.json");
    await expectSameResults(resultsOf(runId), local);

    const plan = ahead.slice(0, 7);
    const ask = async (factor: number) => {
      const [price, deal, open] = ["price", "deal", "open"].map((name) => plan.map((row) => row[name]));
      const future = { price: price.map((value) => value * factor), deal, open };
      return (await api(`/runs/${runId}/forecast`, { series: "shop00", horizon: 7, future })).body;
    };
    const stored = readFileSync(`${local}/forecast.csv`, "utf8").split("\n").slice(1, 8);
    const [same, dearer] = [await ask(1), await ask(1.1)];
    expect(same).toMatchObject({ forecast: stored.map((line) => Number(line.split(",")[2])), warnings: [] });
    expect(meanOf(dearer.forecast)).toBeLessThan(0.97 * meanOf(same.forecast));
  });

  test("a country's holidays, totals, paths and outliers, in a run and through the API", async () => {
    const words = [
      "examples/products.csv",
      "--gaps",
      "zero",
      "--horizon",
      "10",
      "--country",
      "DE-BY",
      "--cumulative",
      "--paths",
      "3",
    ];
    const job = {
      input: await putData(words[0]),
      gaps: "zero",
      horizon: 10,
      country: "DE-BY",
      cumulative: true,
      paths: 3,
      batchSize: 2,
    };
    const { runId } = await upload(freshKey("products.job.json"), JSON.stringify(job));
    const [record, local] = await Promise.all([succeeded(runId), runInto("forecast", ...words)]);
    expect(record.files).toEqual(expect.arrayContaining(["paths.csv", "outliers.csv"]));
    await expectSameResults(resultsOf(runId), local);
    const stored = readFileSync(`${local}/paths.csv`, "utf8").split("\n").slice(1, 31);
    const { body } = await api(`/runs/${runId}/forecast?series=bread&horizon=10&cumulative=true&paths=3`);
    expect(body.paths.flat()).toEqual(stored.map((line) => Number(line.split(",")[3])));
  });

  test("a long series with one subseries in each task", async () => {
    const words = [firstRows("CT", 8000), "--horizon", "48", "--model", "darima", "--subseries", "8"];
    const [deployed, local] = await Promise.all([
      runInto("submit", ...words, "--batch-size", "1"),
      runInto("forecast", ...words),
    ]);
    await expectSameResults(deployed, local);
  });

  test("the tourism hierarchy, from a job file", async () => {
    const [train, matrix] = ["tourism_train.csv", "agg_mat.csv"].map((name) => dataFile(`tourism/${name}`));
    const files = { input: await putData(train), hierarchy: await putData(matrix) };
    const job = { workflow: "reconcile", ...files, horizon: 12, model: "ets" };
    const { runId } = await upload(freshKey("tourism.job.json"), JSON.stringify(job));
    const words = [train, "--hierarchy", matrix, "--horizon", "12", "--model", "ets"];
    const [local] = await Promise.all([runInto("reconcile", ...words), succeeded(runId)]);
    await expectSameResults(resultsOf(runId), local);
    expect(readFileSync(`${local}/forecast.csv`, "utf8").trimEnd().split("\n")).toHaveLength(1 + 555 * 12);

    const [id, , stored] = readFileSync(`${local}/forecast.csv`, "utf8").split("\n")[1].split(",");
    const { body } = await api(`/runs/${runId}/forecast?series=${id}&horizon=18`);
    expect(body.forecast[0] / Number(stored)).toBeCloseTo(1, 8);
  });

  test("a hierarchy with too many rows for split is summed by tasks", async () => {
    const rows = Array.from(
      { length: 2_100_000 },
      (_, row) => `${row % 3},${row % 300},${Math.floor(row / 300)},${row % 11}.1`,
    );
    const file = scratchFile("panel.csv", `region,shop,ds,y\n${rows.join("\n")}\n`);
    const words = ["reconcile", file, "--levels", "region,shop", "--horizon", "2", "--model", "naive", "--season", "1"];
    const [deployed, local] = await Promise.all([runInto("submit", ...words), runInto(...words)]);
    await expectSameResults(deployed, local);
  });

  test("a reconciliation of forecasts made elsewhere, which has no task to map", async () => {
    const table = (column, rows) => scratchFile(`${column}.csv`, `unique_id,ds,${column}\n${rows.join("\n")}\n`);
    const words = [
      ...["reconcile", table("y", ["a,1,1", "a,2,2", "b,1,3", "b,2,5"]), "--horizon", "1", "--method", "ols"],
      ...["--hierarchy", scratchFile("tree.csv", "parent,child\nall,a\nall,b\n")],
      ...["--base", table("guess", ["all,3,12", "a,3,3", "b,3,6"])],
    ];
    await expectSameResults(...(await Promise.all([runInto("submit", ...words), runInto(...words)])));
  });

  test("a join of 8,192 by 2,048 points at lengths 100 to 300, from the API", async () => {
    const [a, b] = [firstRows("CT", 8192), firstRows("ME", 2048)];
    const files = { input: await putData(a), other: await putData(b) };
    const { body } = await api("/runs", { workflow: "join", ...files, minLength: 100, maxLength: 300, threshold: 0.9 });
    const words = [a, b, "--min-length", "100", "--max-length", "300", "--threshold", "0.9"];
    const [local] = await Promise.all([runInto("join", ...words), succeeded(body.runId)]);
    await expectSameResults(resultsOf(body.runId), local);
    expect(readFileSync(`${local}/matches.csv`, "utf8").split("\n").length).toBeGreaterThan(100);
    const tasks = noted("invocations").filter(({ event }) => event.runId === body.runId && event.task !== undefined);
    expect([...new Set(tasks.map(({ functionName }) => functionName))]).toEqual([physicalId("PipelinejoinFunction")]);
  });

  test("a backtest, from the command", async () => {
    const words = [
      "backtest",
      scratchFile("a.csv", dailySeries()),
      "--horizon",
      "3",
      "--windows",
      "2",
      "--model",
      "ets,naive",
    ];
    await expectSameResults(...(await Promise.all([runInto("submit", ...words), runInto(...words)])));
  });
}
