/** What S3 is documented to do, and LocalStack never does. The expected table is a local run's. */
import { execFile } from "node:child_process";
import { setTimeout as sleep } from "node:timers/promises";
import { beforeAll, describe, expect, test } from "vitest";
import { runForecast } from "../forecast/support.js";
import { COMMAND } from "../support/cli.js";
import { dailySeries } from "../support/daily-series.js";
import { BUCKET } from "../support/mock-aws.js";
import { startHandlers, strike } from "./handlers.js";

const TABLE = dailySeries();
const JOB = JSON.stringify({ input: "data/a.csv", horizon: 3, model: "naive", batchSize: 1 });
const RUNS = [1, 2, 3].map((digit) => `a-${String(digit).repeat(20)}`);
let expected: string;

beforeAll(async () => {
  expected = (await runForecast(TABLE, { horizon: 3, model: "naive" })).tables["forecast.csv"];
});

async function submitted(context, faultFor = (_) => undefined, seconds = undefined) {
  const rig = await startHandlers(context, seconds);
  rig.aws.objects.set("data/a.csv", Buffer.from(TABLE));
  rig.aws.faultFor = faultFor;
  return { ...rig, runId: await rig.upload("incoming/a.job.json", JOB) };
}

async function expectSilence(aws) {
  const [count, open] = [aws.requests.length, aws.open];
  await sleep(1000);
  expect([open, aws.requests.length - count]).toEqual([0, 0]);
}

test.concurrent.for([
  ["a request that is never answered", ["stall", "GET", /^data/]],
  ["a body that stalls", ["stall-body", "GET", /^data/]],
  ["an input that breaks off", ["reset-body", "GET", /^data/, 4]],
  ["parts that break off", ["reset-body", "GET", /parts/, 8]],
  ["conflicts on a new object", [409, "PUT", /request\.json/, 2]],
  ["conflicts on run.json", [409, "PUT", /run\.json/, 3]],
  ["a busy S3", [503, "PUT", /parts/, 3]],
  ["empty pages of parts", ["empty-page", "LIST", /parts/, 3]],
])("a run gets past %s", async ([_, fault], context) => {
  const strikes = [];
  const faultFor = strike(...fault);
  const { aws, run, runId, result } = await submitted(
    context,
    (request) => strikes[strikes.push(faultFor(request)) - 1],
  );
  await run(runId);
  expect(strikes).toContain(fault[0]);
  expect(JSON.parse(result(runId, "run.json")).state).toBe("succeeded");
  expect(result(runId, "forecast.csv")).toBe(expected);
  await expectSilence(aws);
});

test.concurrent("a run succeeds though the answer to its last write is lost", async (context) => {
  const lose = strike("lose-answer", "PUT", /run\.json/);
  const { run, runId, result } = await submitted(
    context,
    (request) => request.body.includes("succeeded") && lose(request),
  );
  await run(runId);
  expect(JSON.parse(result(runId, "run.json")).state).toBe("succeeded");
});

test.concurrent.for([
  [[403, "HEAD", /run\.json/], /s3:\/\/mock\/runs\/.*run\.json: access was denied.*HTTP 403/],
  [[503, "GET", /^data/], /s3:\/\/mock\/data\/a\.csv: S3 is too busy/],
  [[409, "PUT", /run\.json/], /run\.json: .*HTTP 409/],
  [["reset-body", "GET", /^data/], /data\/a\.csv: the download failed at byte \d+/],
])("a lasting fault fails the step, and names the object (%#)", async ([fault, message], context) => {
  const { aws, run, runId } = await submitted(context);
  aws.faultFor = strike(...fault, Infinity);
  await expect(run(runId)).rejects.toThrow(message);
  await expectSilence(aws);
});

test.concurrent("when one of several reads fails, the others end before the handler does", async (context) => {
  const { aws, run, runId } = await submitted(context);
  aws.faultFor = ({ action, key }) => action === "HEAD" && /parts/.test(key) && (key.endsWith("/0") ? 403 : "slow");
  await expect(run(runId)).rejects.toThrow("access was denied");
  await expectSilence(aws);
});

test.concurrent("near its time-out a handler does not answer while it is still at work", async (context) => {
  const { aws, invoke, runId } = await submitted(context, undefined, 3);
  aws.faultFor = () => "slow";
  expect(await invoke("split", { runId })).toMatchObject({ runId, round: 0 });
  await expectSilence(aws);
});

describe.concurrent("the list of runs", () => {
  async function withRuns(context) {
    const rig = await startHandlers(context);
    const record = { formatVersion: 1, state: "failed", timings: { started: "2024-01-01T00:00:00Z" } };
    for (const runId of RUNS) rig.aws.objects.set(`runs/${runId}/run.json`, Buffer.from(JSON.stringify(record)));
    const status = (...words) =>
      new Promise((resolve) => {
        const args = [COMMAND, "status", "--bucket", BUCKET, ...words];
        execFile(process.execPath, args, { env: rig.env }, (_, stdout, stderr) => resolve(stdout + stderr));
      });
    return { ...rig, status };
  }

  test("goes on past empty pages, in the API and the command", async (context) => {
    const { aws, invoke, status } = await withRuns(context);
    aws.faultFor = strike("empty-page", "LIST", /runs/, 2);
    const { body } = await invoke("forecast", {
      httpMethod: "GET",
      resource: "/runs",
      multiValueQueryStringParameters: { limit: ["2"] },
      requestContext: { identity: {} },
    });
    expect(JSON.parse(body)).toMatchObject({ runs: [{ runId: RUNS[0] }, { runId: RUNS[1] }], next: RUNS[1] });
    aws.faultFor = strike("empty-page", "LIST", /runs/, 2);
    expect((await status()).match(/a-\d+/g)).toEqual(RUNS);
  });

  test.for([
    [403, /access was denied; check the credentials/],
    [301, /the bucket is in eu-west-1; set AWS_REGION/],
  ])("a bare %i is explained", async ([code, message], context) => {
    const { aws, status } = await withRuns(context);
    aws.faultFor = () => code;
    expect(await status(RUNS[0])).toMatch(message);
  });
});

describe.concurrent("without a status event", () => {
  const SWEEP = { sweep: { machines: ["arn:machine"], leastAge: 120, mostAge: 3600, runTimeout: 600 } };
  const execution = (name, status, age) => ({
    name,
    status,
    startDate: Date.now() / 1000 - age - 10,
    stopDate: status === "RUNNING" ? undefined : Date.now() / 1000 - age,
  });
  const notices = ({ requests }) =>
    requests.flatMap(({ action, body }) =>
      action === "PutEvents" ? JSON.parse(JSON.parse(body).Entries[0].Detail) : [],
    );

  test("a run that timed out fails, and is announced once", async (context) => {
    const { aws, invoke, runId, result } = await submitted(context);
    await invoke("split", { runId });
    aws.executions = [
      execution(RUNS[0], "RUNNING", 500),
      execution(RUNS[1], "ABORTED", 30),
      execution("by-hand", "FAILED", 200),
      execution(runId, "TIMED_OUT", 300),
      execution(RUNS[2], "SUCCEEDED", 4000),
    ];
    await invoke("finish", SWEEP);
    await invoke("finish", SWEEP);
    await invoke("finish", { detail: { name: runId, status: "TIMED_OUT" } });
    const failure = { state: "failed", error: { name: "ExecutionTimedOut" } };
    expect(notices(aws)).toMatchObject([{ runId, ...failure }]);
    expect(JSON.parse(result(runId, "run.json"))).toMatchObject(failure);
  });

  test("a notice that could not be sent is sent by the next sweep, and holds up no other", async (context) => {
    const { aws, invoke } = await startHandlers(context);
    aws.executions = RUNS.map((name) => execution(name, "FAILED", 300));
    aws.faultFor = strike(403, "PutEvents", /^/);
    await expect(invoke("finish", SWEEP)).rejects.toThrow();
    await invoke("finish", SWEEP);
    expect(notices(aws).map(({ runId }) => runId)).toEqual([...RUNS, RUNS[0]]);
  });
});
