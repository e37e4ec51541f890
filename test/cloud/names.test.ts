/** Names, with the built handlers and each step taken in an order of the test's choosing. Expected tables are local runs'. */
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { csvOf, dailyRows, dayLabel, runForecast, runPredict, wavy } from "../forecast/support.js";
import { startHandlers } from "./handlers.js";

const ROWS = [dailyRows("a", wavy(70, 1)), dailyRows("b", wavy(70, 2))];
const days = (from: number, to: number) => csvOf(ROWS.flatMap((rows) => rows.slice(from, to)));
const meta = (fields) => Object.fromEntries(Object.entries(fields).map(([name, text]) => [`x-amz-meta-${name}`, text]));
const FIT = meta({ name: "sales", model: "ets" });
const at = (second: number) => ({ "last-modified": new Date(Date.UTC(2024, 0, 1, 0, 0, second)).toUTCString() });

async function rigOf(context) {
  const rig = await startHandlers(context);
  const current = () => rig.api("GET /forecasts/{name}", { name: "sales" });
  /** Takes a run to its end, as the state machine's Catch would. */
  const finish = (runId) =>
    rig
      .run(runId)
      .catch(({ name, message }) => rig.invoke("finish", { runId, error: { Error: name, Cause: message } }));
  return { ...rig, current, finish };
}

async function locally(...files: string[]) {
  let run = await runForecast(days(0, 60), { model: "ets" });
  for (const text of files) run = await runPredict(run.results, { append: "new.csv" }, { "new.csv": text });
  return run.table;
}

test.concurrent("a name passes only to a newer run that has succeeded", async (context) => {
  const { upload, invoke, finish, current, api } = await rigOf(context);
  expect(await current()).toMatchObject({ status: 404, body: { field: "name" } });
  const [slow, late, newer, failing] = [
    await upload("incoming/slow.csv", days(0, 50), { ...FIT, ...at(1) }),
    await upload("incoming/late.csv", days(0, 55), { ...FIT, ...at(2) }),
    await upload("incoming/newer.csv", days(0, 60), { ...FIT, ...at(3) }),
    await upload("incoming/failing.csv", "unique_id,ds,y\n", { ...FIT, ...at(4) }),
  ];
  await invoke("split", { runId: slow });
  expect(await current()).toMatchObject({ status: 409, body: { field: "name" } });
  for (const runId of [newer, slow, late, failing]) {
    await finish(runId);
    expect((await current()).body).toMatchObject({ runId: newer, state: "succeeded", job: { name: "sales" } });
  }
  expect((await api("GET /runs/{runId}", { runId: "sales" })).body.runId).toBe(newer);
});

test.concurrent("appends that are told of out of order, during the fit and around a failure, go in order", async (context) => {
  const { upload, invoke, finish, current, result, aws } = await rigOf(context);
  const fit = await upload("incoming/all.csv", days(0, 60), { ...FIT, ...at(1) });
  const first = await upload("append/sales/60.csv", days(60, 61), at(2));
  const bad = await upload("append/sales/bad.csv", csvOf(dailyRows("z", [1])), at(3));
  const second = await upload("incoming/61.csv", days(61, 62), { ...meta({ "append-to": "sales" }), ...at(4) });
  const joining = [second, bad, first, fit].map((runId, instance) => invoke(`split ${instance}`, { runId }));
  expect((await Promise.all(joining)).map(({ waitSeconds }) => waitSeconds)).toEqual([2, 2, 2, undefined]);
  await finish(fit);
  await sleep(4000);
  expect(await invoke("split", { runId: second })).toHaveProperty("waitSeconds");
  for (const runId of [first, bad, second]) await finish(runId);
  expect((await current()).body).toMatchObject({ runId: second, predict: { run: `runs/${first}/`, name: "sales" } });
  expect(result(second, "forecast.csv")).toBe(await locally(days(60, 61), days(61, 62)));

  const next = await upload("incoming/again.csv", days(0, 70), { ...FIT, ...at(5) });
  await finish(next);
  expect(JSON.parse(aws.objects.get("names/sales.json")).runs.map(({ runId }) => runId)).toEqual([second, next]);
});

test.concurrent("a predict moves a name on only if it appends to all of it", async (context) => {
  const { upload, finish, current, api, aws, result } = await rigOf(context);
  const fit = await upload("incoming/all.csv", days(0, 60), FIT);
  await finish(fit);
  aws.objects.set("data/new.csv", Buffer.from(days(60, 61)));
  const append = "data/new.csv";
  for (const job of [
    { run: "sales", horizon: 9 },
    { run: "sales", append, series: "a" },
    { run: fit, append },
  ]) {
    const { runId } = (await api("POST /runs", null, { workflow: "predict", ...job })).body;
    await finish(runId);
    expect([JSON.parse(result(runId, "run.json")).state, (await current()).body.runId]).toEqual(["succeeded", fit]);
  }
});

test.concurrent("an append takes the plan that the run's key now holds", async (context) => {
  const { upload, finish, aws, result } = await rigOf(context);
  const priced = (from, to) =>
    csvOf(
      ROWS[0].slice(from, to).map((row, day) => `${row},${(from + day) % 5}`),
      "unique_id,ds,y,price",
    );
  const plan = (from) =>
    Buffer.from(
      csvOf(
        [0, 1, 2].map((step) => `${dayLabel(from + step)},1`),
        "ds,price",
      ),
    );
  aws.objects.set("data/plan.csv", plan(60));
  await finish(
    await upload(
      "incoming/all.csv",
      priced(0, 60),
      meta({ name: "sales", model: "arima", covariates: "price", future: "data/plan.csv" }),
    ),
  );
  aws.objects.set("data/plan.csv", plan(61));
  const runId = await upload("append/sales/new.csv", priced(60, 61));
  await finish(runId);
  expect(JSON.parse(result(runId, "run.json"))).toMatchObject({
    state: "succeeded",
    notes: expect.arrayContaining([expect.stringMatching(/data\/plan\.csv/)]),
  });
});

test.concurrent("names are checked wherever they come in", async (context) => {
  const { upload, finish, api, result, aws } = await rigOf(context);
  for (const name of ["../x", "a/b", "a b", ".a", "", "x".repeat(65), `a-${"0".repeat(20)}`]) {
    expect(await api("POST /runs", null, { input: "data/a", horizon: 1, name })).toMatchObject({
      status: 400,
      body: { field: "name" },
    });
    expect((await api("GET /forecasts/{name}", { name })).status).toBe(404);
  }
  expect(await api("POST /runs", null, { workflow: "predict", run: "../work" })).toMatchObject({
    status: 400,
    body: { field: "run" },
  });
  for (const [key, headers, message] of [
    ["append/a.csv", {}, /under append\/NAME\//],
    ["append/a b/a.csv", {}, /"a b", must be at most 64/],
    ["incoming/a.csv", meta({ "append-to": "a/b" }), /"a\/b", must be/],
    ["incoming/b.csv", meta({ "append-to": "unknown" }), /"unknown" is neither the id nor the name/],
  ]) {
    const runId = await upload(key, days(0, 1), headers);
    await finish(runId);
    expect(JSON.parse(result(runId, "run.json")).error).toEqual({
      name: "InputError",
      message: expect.stringMatching(message),
    });
  }
  const marker = await upload("append/sales/_SUCCESS", "");
  expect([...aws.objects.keys()].filter((key) => key.includes(marker))).toEqual([]);
});
