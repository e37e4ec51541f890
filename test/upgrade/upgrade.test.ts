/** Deploys this checkout over an earlier release under LocalStack. LONGCAST_RELEASE names a built checkout of that release. */

import { resolve } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { deploy } from "../../localstack/deploy.js";
import { ENDPOINT, REGION } from "../../localstack/settings.js";
import released from "../fixtures/released-ids.json";
import { csvOf, dailyRows, wavy } from "../forecast/support.js";
import { expectSameResults, runInto, scratchFile } from "../localstack/support/local.js";
import {
  api,
  freshKey,
  resourcesOf,
  resultsOf,
  stack,
  startRig,
  succeeded,
  upload,
} from "../localstack/support/rig.js";

beforeAll(() => {
  const release = process.env.LONGCAST_RELEASE;
  if (!release) throw new Error("set LONGCAST_RELEASE to a checkout of an earlier release, after npm run setup there");
  return startRig(() => deploy("dev", {}, resolve(release)));
});

test("the data and the addresses stay, and the new code serves and appends to the old run", async () => {
  const rows = [dailyRows("a", wavy(95, 1)), dailyRows("b", wavy(95, 2))];
  const days = (from: number, to: number) => csvOf(rows.flatMap((own) => own.slice(from, to)));
  const { runId } = await upload(freshKey("sales.csv"), days(0, 90), { horizon: "5" });
  await succeeded(runId);
  const question = `/runs/${runId}/forecast?series=b&horizon=9`;
  const answer = (await api(question)).body;
  const before = await runInto("download", runId);

  const upgraded = await deploy("dev");
  const resources = await resourcesOf(upgraded.stack);
  expect([upgraded.bucket, upgraded.apiUrl]).toEqual([stack.bucket, stack.apiUrl]);
  for (const id of Object.keys(released)) expect(resources.get(id), id).toBe(stack.resources.get(id));
  await expectSameResults(resultsOf(runId), before);
  await deployApi();
  expect((await api(question)).body).toEqual({ ...answer, ...closeTo(answer) });

  const added = scratchFile("new.csv", days(90, 93));
  const local = await runInto("predict", before, "--append", added);
  await expectSameResults(await runInto("submit", "predict", runId, "--append", added, "--name", "sales"), local);
  // Nor does LocalStack update a rule, so append/ starts nothing here.
  const next = await upload(freshKey("next.csv"), days(93, 95), { "append-to": "sales" });
  await succeeded(next.runId);
  await expectSameResults(
    resultsOf(next.runId),
    await runInto("predict", local, "--append", scratchFile("new.csv", days(93, 95))),
  );
  expect((await api("/forecasts/sales")).body.runId).toBe(next.runId);
});

/** LocalStack does not point an updated stage at its new deployment, as CloudFormation does. */
async function deployApi() {
  const Authorization = `AWS4-HMAC-SHA256 Credential=test/20240101/${REGION}/apigateway/aws4_request, SignedHeaders=host, Signature=0`;
  const address = `${ENDPOINT}/restapis/${stack.apiUrl.split("/").at(-2)}/deployments`;
  const answer = await fetch(address, { method: "POST", headers: { Authorization }, body: '{"stageName":"v1"}' });
  expect(answer.ok, await answer.text()).toBe(true);
}

function closeTo({ forecast, intervals }) {
  const near = (numbers) => numbers.map((number) => expect.closeTo(number, 7));
  return {
    forecast: near(forecast),
    intervals: intervals.map(({ level, lower, upper }) => ({ level, lower: near(lower), upper: near(upper) })),
  };
}
