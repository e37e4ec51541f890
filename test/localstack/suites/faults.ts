/** support/hook.mjs injects the fault that an upload is named for. */
import { EventBridgeClient, ListTargetsByRuleCommand } from "@aws-sdk/client-eventbridge";
import {
  DescribeExecutionCommand,
  DescribeStateMachineCommand,
  SFNClient,
  StopExecutionCommand,
  UpdateStateMachineCommand,
} from "@aws-sdk/client-sfn";
import { beforeAll, expect, onTestFinished, test } from "vitest";
import { dailySeries } from "../../support/daily-series.js";
import { expectSameResults, forecastLocally, SMALL_JOB } from "../support/local.js";
import * as rig from "../support/rig.js";
import { attempts, ended, eventually, freshKey, resultsOf, stack, succeeded, upload } from "../support/rig.js";

const machineArn = () => rig.physicalId("PipelineforecastrunStateMachineF");
const executionArn = (runId) => `${machineArn().replace(":stateMachine:", ":execution:")}:${runId}`;
const send = (command) => new SFNClient().send(command);
const start = (name) => upload(freshKey(`${name}.csv`), dailySeries(), SMALL_JOB);
const recordVersion = async (runId) => (await stack.s3.head({ key: `runs/${runId}/run.json` })).version;

function executionEnds(runId, status) {
  const describe = () => send(new DescribeExecutionCommand({ executionArn: executionArn(runId) }));
  return eventually(async () => expect((await describe()).status).toBe(status));
}

async function expectFailure(runId, name, message) {
  const failure = { state: "failed", error: { name, message: expect.stringMatching(message) } };
  await eventually(async () => expect(await stack.endEvents(runId)).toMatchObject([failure]));
  expect(await ended(runId)).toMatchObject({ ...failure, files: [] });
  expect((await resultsOf(runId).list("")).map(({ key }) => key)).toEqual(["run.json"]);
}

export function faultSuite() {
  let local: string;
  beforeAll(async () => {
    local = await forecastLocally("series.csv", dailySeries());
  });

  test.concurrent("the same event, during its run and after it, makes one run", async () => {
    const { runId, key, version } = await start("held-at-split");
    const repeat = () => rig.invoke("trigger", { detail: { object: { key, "version-id": version } } });
    const release = await rig.whenHeld(runId);
    await Promise.all([repeat(), repeat()]);
    release();
    await executionEnds(runId, "SUCCEEDED");
    const written = await recordVersion(runId);
    await repeat();
    expect([attempts(runId, "split"), await recordVersion(runId)]).toEqual([1, written]);
    await expectSameResults(resultsOf(runId), local);
  });

  test.concurrent.each(["fails-once", "crashes-once"])("a fit that %s is tried again", async (name) => {
    const { runId } = await start(name);
    await succeeded(runId);
    expect(attempts(runId, "second task")).toBe(2);
    await expectSameResults(resultsOf(runId), local);
  });

  test.concurrent("a fit that always fails fails the run, with its own error", async () => {
    const { runId } = await start("always-fails");
    await expectFailure(runId, "RangeError", /injected every time/);
    await executionEnds(runId, "FAILED");
    expect(attempts(runId, "second task")).toBe(3);
  });

  test.concurrent("a missing part fails the run", async () => {
    const { runId } = await start("loses-a-part");
    await expectFailure(runId, "MissingPartsError", /1 of 3 tasks .* left no result; the first is task 1/);
    expect(attempts(runId, "combine")).toBe(1);
  });

  test.concurrent("a second combine and a late failure leave a run that succeeded alone", async () => {
    const { runId } = await start("loses-an-answer");
    await succeeded(runId);
    const written = await recordVersion(runId);
    await executionEnds(runId, "SUCCEEDED");
    await rig.invoke("finish", { runId, error: { Error: "States.Timeout" } });
    await rig.invoke("finish", { detail: { name: runId, status: "TIMED_OUT" } });
    expect([attempts(runId, "combine"), await recordVersion(runId)]).toEqual([2, written]);
    await expectSameResults(resultsOf(runId), local);
  });

  test("a file replaced during its run: each run reads its own version", async () => {
    const first = await start("held-at-split");
    const releaseFirst = await rig.whenHeld(first.runId);
    const replacement = dailySeries({ seed: 2, series: 2 });
    const second = await upload(first.key, replacement, SMALL_JOB);
    releaseFirst();
    (await rig.whenHeld(second.runId))();
    await Promise.all([succeeded(first.runId), succeeded(second.runId)]);
    await expectSameResults(resultsOf(first.runId), local);
    await expectSameResults(resultsOf(second.runId), await forecastLocally("series.csv", replacement));
  });

  test("five uploads at once each get their own results", async () => {
    await Promise.all(
      [11, 12, 13, 14, 15].map(async (seed) => {
        const { runId } = await upload(freshKey("series.csv"), dailySeries({ seed }), SMALL_JOB);
        await succeeded(runId);
        await expectSameResults(resultsOf(runId), await forecastLocally("series.csv", dailySeries({ seed })));
      }),
    );
  });

  test("a run whose status event is dropped is announced by the sweep", async () => {
    const { runId } = await start("drops-its-event");
    await executionEnds(runId, "SUCCEEDED");
    const events = new EventBridgeClient();
    const Rule = rig.physicalId("PipelineSweep").split(/[|/]/).at(-1);
    const { Targets } = await events.send(new ListTargetsByRuleCommand({ Rule }));
    expect(await stack.endEvents(runId)).toEqual([]);
    // The rule's own input, without the wait for the event.
    await rig.invoke("finish", { sweep: { ...JSON.parse(Targets[0].Input).sweep, leastAge: 0 } });
    await eventually(async () => expect(await stack.endEvents(runId)).toMatchObject([{ state: "succeeded" }]));
  });

  test("an aborted run fails", async () => {
    const { runId } = await start("held-at-split");
    const release = await rig.whenHeld(runId);
    await send(new StopExecutionCommand({ executionArn: executionArn(runId) }));
    // LocalStack notices the stop only once the step returns.
    release();
    await expectFailure(runId, "ExecutionAborted", /aborted/);
  });

  test("a run that times out stays failed, though its Lambda call goes on", async () => {
    const stateMachineArn = machineArn();
    const { definition } = await send(new DescribeStateMachineCommand({ stateMachineArn }));
    const define = (text) => send(new UpdateStateMachineCommand({ stateMachineArn, definition: text }));
    onTestFinished(() => define(definition));
    await define(JSON.stringify({ ...JSON.parse(definition), TimeoutSeconds: 5 }));
    const { runId } = await start("held-at-split");
    const release = await rig.whenHeld(runId);
    await ended(runId);
    release();
    await eventually(() =>
      expect(rig.noted("returns")).toContainEqual(expect.objectContaining({ runId, step: "split" })),
    );
    await expectFailure(runId, "ExecutionTimedOut", /timed out/);
  });
}
