import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { dataFile } from "../../../bench/support/data.js";
import { LOG_FILE } from "../../../localstack/settings.js";
import { dailySeries } from "../../support/daily-series.js";
import { cellsOf, recordsOf, workbookOf, zipOf } from "../../tables/archives.js";
import { command, expectSameResults, forecastLocally, runInto, SMALL_JOB } from "../support/local.js";
import { api, attempts, ended, eventually, freshKey, resultsOf, stack, succeeded, upload } from "../support/rig.js";

export function uploadSuite() {
  test("CT_train.csv alone gives the local run's bytes, and the API then serves another horizon", async () => {
    const file = dataFile("gefcom2017/CT_train.csv");
    const { runId, key } = await upload("incoming/CT_train.csv", readFileSync(file));
    const [record, local] = await Promise.all([succeeded(runId), runInto("forecast", file, "--horizon", "24")]);
    await expectSameResults(resultsOf(runId), local);
    expect(record.notes).toContain("The upload's metadata gives no horizon, so it is 24.");

    const { status, body } = await api(`/runs/${runId}/forecast?horizon=200&level=90`);
    const predicted = await command("predict", local, "--horizon", "200", "--level", "90");
    const rows = predicted.stdout
      .trimEnd()
      .split("\n")
      .slice(1)
      .map((line) => line.split(","));
    expect([status, rows.length, body.ds]).toEqual([200, 200, rows.map((row) => row[1])]);
    for (const [column, values] of [body.forecast, body.intervals[0].lower, body.intervals[0].upper].entries()) {
      for (const [step, row] of rows.entries()) expect(values[step] / Number(row[2 + column])).toBeCloseTo(1, 8);
    }

    const expected = { state: "succeeded", workflow: "forecast", input: key, prefix: `runs/${runId}/` };
    await eventually(async () => expect(await stack.endEvents(runId)).toMatchObject([expected]));
    const logged = () =>
      readFileSync(LOG_FILE, "utf8")
        .split("\n")
        .filter((line) => line.startsWith("{") && line.includes(runId));
    await eventually(() =>
      expect(logged().map(JSON.parse)).toContainEqual(expect.objectContaining({ RunsSucceeded: 1 })),
    );
    expect(logged().map(JSON.parse)).toContainEqual(
      expect.objectContaining({ runId, task: 0, message: "Wrote the part" }),
    );
  });

  test.concurrent.each(["Kö ln+x.csv", "100%25 sure.csv"])(
    "the key %s works, with options from metadata",
    async (name) => {
      const options = { ...SMALL_JOB, level: "50,99" };
      const { runId, key } = await upload(freshKey(name), dailySeries(), {
        ...options,
        mtime: "1",
        input: "data/other",
      });
      const record = await succeeded(runId);
      expect(record.job).toMatchObject({ input: key, horizon: 5, level: [50, 99], batchSize: 1 });
      expect(record.notes.join()).toContain('"mtime" is not a forecast option');
      await expectSameResults(resultsOf(runId), await forecastLocally(name, dailySeries(), options));
    },
  );

  test.concurrent.each([
    ["orders.xlsx", (csv) => workbookOf({ Orders: cellsOf(csv) })],
    ["orders.json", (csv) => JSON.stringify(recordsOf(csv))],
    ["orders.zip", (csv) => zipOf({ "orders.csv": csv })],
  ])("%s is gathered into weeks, as its CSV is locally", async (name, write) => {
    const options = { ...SMALL_JOB, every: "week", missing: "-999" };
    const { runId } = await upload(freshKey(name), write(dailySeries()), options);
    expect((await succeeded(runId)).files).toContain("periods.json");
    await expectSameResults(resultsOf(runId), await forecastLocally("orders.csv", dailySeries(), options));
  });

  test.concurrent("a job file reads a prefix of files, which start nothing themselves", async () => {
    const folder = freshKey("", "data");
    const [header, ...rows] = dailySeries().trimEnd().split("\n");
    await upload(folder, "");
    await upload(`${folder}a.csv`, "replaced");
    const { runId: idle } = await upload(`${folder}a.csv`, [header, ...rows.slice(0, 100)].join("\n"));
    await upload(`${folder}b.csv`, [header, ...rows.slice(100)].join("\n"));
    const job = { input: folder.slice(0, -1), horizon: 5, model: "ets", batchSize: 1 };
    const { runId } = await upload(freshKey("prefix.job.json"), JSON.stringify(job));
    await succeeded(runId);
    await expectSameResults(resultsOf(runId), await forecastLocally("all.csv", dailySeries()));
    expect(await resultsOf(idle).list("")).toEqual([]);
  });

  test.concurrent.each([
    ["malformed.csv", 'ds,y\n2020-01-01,1\n2020-01-02,2\n2020-01-03,"3\n', {}, /malformed\.csv/],
    ["empty.csv", "", {}, /empty\.csv/],
    ["options.csv", dailySeries(), { horizon: "soon" }, /horizon must be a/],
    ["syntax.job.json", "{input:", {}, /must be JSON/],
    ["absent.job.json", '{"input":"data/none.csv","horizon":1}', {}, /input names "data\/none.csv", which is not in/],
    ["outside.job.json", '{"input":"runs/","horizon":1}', {}, /input must be a key under incoming\/ or data\//],
  ])("%s fails once, and run.json says why", async (name, text, metadata, reason) => {
    const { runId } = await upload(freshKey(name), text, metadata);
    const error = { name: "InputError", message: expect.stringMatching(reason) };
    expect(await ended(runId)).toMatchObject({ state: "failed", error, files: [] });
    await eventually(async () => expect(await stack.endEvents(runId)).toMatchObject([{ state: "failed", error }]));
    expect(attempts(runId, "split")).toBe(1);
  });
}
