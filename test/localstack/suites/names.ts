/** Nightly use. What is expected is what the local command gives. */
import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { csvOf, dailyRows, rowsOf, wavy } from "../../forecast/support.js";
import { command, expectSameResults, forecastLocally, runInto, scratchFile } from "../support/local.js";
import { api, ended, eventually, freshKey, resultsOf, setSchedule, stack, succeeded, upload } from "../support/rig.js";

/** "c" starts after the fit, and "b" leaves its level for good just after it. */
const SERIES = [
  dailyRows("a", wavy(100, 1)),
  dailyRows(
    "b",
    wavy(100, 2).map((y, day) => (day < 90 ? y : y + 9 * (day - 89) ** 2)),
  ),
  [...Array(91), ...dailyRows("c", wavy(9, 3), 91)],
];
const days = (from: number, to: number) => csvOf(SERIES.flatMap((rows) => rows.slice(from, to).filter(Boolean)));
const FIT = { horizon: "5", model: "ets" };
const appendLocally = (run: string, text: string) => runInto("predict", run, "--append", scratchFile("new.csv", text));

async function fitted(name: string): Promise<string> {
  const { runId } = await upload(freshKey("history.csv"), days(0, 90), { ...FIT, name });
  return (await Promise.all([forecastLocally("history.csv", days(0, 90), FIT), succeeded(runId)]))[0];
}

async function expectNameToGive(name: string, local: string): Promise<string> {
  const { runId } = (await api(`/forecasts/${name}`)).body;
  await expectSameResults(resultsOf(runId), local);
  const table = readFileSync(`${local}/forecast.csv`, "utf8");
  const { files } = (await api(`/forecasts/${name}/results`)).body;
  expect(await (await fetch(files[0].url)).text()).toBe(table);
  const { forecast } = (await api(`/forecasts/${name}/forecast?series=a&horizon=5`)).body;
  expect(forecast).toEqual(rowsOf(table).flatMap(({ id, numbers }) => (id === "a" ? numbers[0] : [])));
  return runId;
}

export function nameSuite() {
  test.concurrent("three days, with a failed run and a repeated upload amid them", async () => {
    let local = await fitted("daily");
    const before = await expectNameToGive("daily", local);
    const untouched = await resultsOf(before).list("");
    async function append(key: string, text: string) {
      const { runId } = await upload(`append/daily/${key}`, text);
      [local] = await Promise.all([appendLocally(local, text), succeeded(runId)]);
      expect(await expectNameToGive("daily", local)).toBe(runId);
      return runId;
    }
    await append("1.csv", days(90, 91));
    const failed = await upload("append/daily/cut-short.csv", `${days(91, 92)}"`);
    expect((await ended(failed.runId)).state).toBe("failed");
    await expectNameToGive("daily", local);
    await append("2.csv", days(91, 92));
    const table = readFileSync(`${local}/forecast.csv`, "utf8");
    await append("2.csv", days(91, 92));
    expect(readFileSync(`${local}/forecast.csv`, "utf8")).toBe(table);
    const last = await append("3.csv", days(92, 93));

    expect((await api("/forecasts/daily/series")).body.series.map(({ unique_id }) => unique_id)).toEqual([
      "a",
      "b",
      "c",
    ]);
    expect((await api("/forecasts/daily/forecast", { series: "c", horizon: 1 })).body.ds).toEqual(["2024-04-03"]);
    expect(await resultsOf(before).list("")).toEqual(untouched);
    const event = { workflow: "predict", name: "daily", input: "append/daily/3.csv" };
    await eventually(async () => expect(await stack.endEvents(last)).toMatchObject([event]));
  });

  test.concurrent("two appends at once lose no rows", async () => {
    const local = await fitted("both");
    const texts = [days(90, 93), days(93, 96)];
    const runs = await Promise.all(texts.map((text, at) => upload(`append/both/${at}.csv`, text)));
    await Promise.all(runs.map(({ runId }) => succeeded(runId)));
    // The uploads may have ended in either order, on the two sides of a second.
    const isInOrder = (await api("/forecasts/both")).body.runId === runs[1].runId;
    const [first, second] = isInOrder ? texts : texts.toReversed();
    const expected = await appendLocally(await appendLocally(local, first), second);
    await expectNameToGive("both", expected);
    const whole = await forecastLocally("all.csv", days(0, 96), FIT);
    const histories = [expected, whole].map((run) =>
      readFileSync(`${run}/history.jsonl`, "utf8").split("\n").slice(0, 2),
    );
    expect(histories[0]).toEqual(histories[1]);
  });

  test.concurrent("submit, a job file and the API all predict, and the command takes a name", async () => {
    const local = await appendLocally(await fitted("asked"), days(90, 100));
    expect(readFileSync(`${local}/refits.csv`, "utf8")).toMatch(/^b,stale,.*\nc,new,/m);
    const { runId: run } = (await api("/runs/asked")).body;
    const { key: append } = await upload(freshKey("new.csv", "data"), days(90, 100));
    const job = { workflow: "predict", run, append };
    const started = [(await api("/runs", job)).body, await upload(freshKey("update.job.json"), JSON.stringify(job))];
    await expectSameResults(
      await runInto("submit", "predict", "asked", "--append", scratchFile("new.csv", days(90, 100))),
      local,
    );
    expect((await command("download", "asked", "--wait")).stdout).toBe(readFileSync(`${local}/forecast.csv`, "utf8"));
    for (const { runId } of started) {
      await succeeded(runId);
      await expectSameResults(resultsOf(runId), local);
    }
  });

  test.concurrent("a run that release 4d2d89f stored is served and appended to", async () => {
    const [folder, run] = ["test/fixtures/stored/v1/auto-long", `old-${"1".repeat(20)}`];
    for (const file of readdirSync(folder)) await upload(`runs/${run}/${file}`, readFileSync(`${folder}/${file}`));
    const means = (file) =>
      rowsOf(readFileSync(`${folder}/${file}`, "utf8")).map(({ numbers }) => expect.closeTo(numbers[0], 7));
    expect((await api(`/runs/${run}/forecast?horizon=8`)).body.forecast).toEqual(means("forecast.csv"));
    await runInto("submit", "predict", run, "--append", `${folder}/new.csv`, "--name", "adopted");
    expect((await api("/forecasts/adopted/forecast?horizon=8")).body.forecast).toEqual(means("appended.csv"));
  });

  test.concurrent("a schedule fires, and reads its folder as it then is", async ({ onTestFinished }) => {
    await upload("data/warehouse/part-0.csv", days(0, 50));
    await upload("data/warehouse/part-1.csv", days(50, 90));
    onTestFinished(() => setSchedule(false));
    await setSchedule(true);
    await eventually(async () => expect((await api("/forecasts/scheduled")).status).toBe(200));
    await setSchedule(false);
    await expectNameToGive("scheduled", await forecastLocally("all.csv", days(0, 90), FIT));
    expect((await api("/forecasts/scheduled")).body.notes[0]).toMatch(
      /^Started by the schedule "minutely", for \d{4}-/,
    );
  });
}
