/** The deployed stack that the suites share, and what they do to it. */

import { randomUUID } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { CloudFormationClient, paginateListStackResources } from "@aws-sdk/client-cloudformation";
import { DisableRuleCommand, EnableRuleCommand, EventBridgeClient } from "@aws-sdk/client-eventbridge";
import { InvokeCommand, LambdaClient } from "@aws-sdk/client-lambda";
import { PutObjectCommand } from "@aws-sdk/client-s3";
import { expect, vi } from "vitest";
import { bootstrap, type Deployment, deploy } from "../../../localstack/deploy.js";
import { ensureLocalStack } from "../../../localstack/server.js";
import { FOLDER, HOOK_FILE, localEnvironment } from "../../../localstack/settings.js";
import { S3Store } from "../../../shared/store/s3.js";
import { S3Bucket } from "../../../shared/store/s3-bucket.js";
import { resultsPrefix, runIdOf } from "../../../shared/store/s3-layout.js";
import { readRunRecord } from "../../../shared/workflows/run/record.js";
import { collectEvents } from "./events.js";

/** Where hook.mjs writes. */
const NOTES = `${FOLDER}/notes`;

export const SCHEDULES = {
  minutely: { cron: "* * * * ? *", job: { input: "data/warehouse/", horizon: 5, model: "ets", name: "scheduled" } },
};

export const stack = {} as Deployment & {
  s3: S3Bucket;
  /** Physical ids by logical id. */
  resources: Map<string, string>;
  endEvents(runId: string): Promise<unknown[]>;
};

/** Returns what undoes it. */
export async function startRig(deployFirst = () => deploy("dev", { schedules: JSON.stringify(SCHEDULES) })) {
  const local = localEnvironment();
  for (const name of Object.keys(process.env)) if (!(name in local)) delete process.env[name];
  Object.assign(process.env, local, { AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED: "true" });

  const localStack = await ensureLocalStack();
  const stop = async () => {
    rmSync(HOOK_FILE, { force: true });
    rmSync(NOTES, { recursive: true, force: true });
    await localStack.stop();
  };
  try {
    rmSync(NOTES, { recursive: true, force: true });
    mkdirSync(NOTES, { recursive: true });
    writeFileSync(HOOK_FILE, `export * from ${JSON.stringify(new URL("hook.mjs", import.meta.url).href)};\n`);
    await bootstrap();
    const deployment = await deployFirst();
    const [resources, endEvents] = await Promise.all([resourcesOf(deployment.stack), collectEvents()]);
    Object.assign(stack, deployment, { s3: new S3Bucket(deployment.bucket), resources, endEvents });
    await setSchedule(false);
    return stop;
  } catch (error) {
    await stop();
    throw error;
  }
}

export async function resourcesOf(StackName: string) {
  const resources = new Map();
  for await (const page of paginateListStackResources({ client: new CloudFormationClient() }, { StackName })) {
    for (const each of page.StackResourceSummaries) resources.set(each.LogicalResourceId, each.PhysicalResourceId);
  }
  return resources;
}

/** It is off except for its own test, so that the others see no runs but their own. */
export async function setSchedule(isOn: boolean) {
  for (const [id, rule] of stack.resources) {
    if (!/^PipelineScheduleminutely[0-9A-F]{8}$/.test(id)) continue;
    const Name = rule.split(/[|/]/).at(-1);
    await new EventBridgeClient().send(isOn ? new EnableRuleCommand({ Name }) : new DisableRuleCommand({ Name }));
  }
}

export const physicalId = (logical: string) => [...stack.resources].find(([id]) => id.startsWith(logical))[1];

/** Generous, because the machine may be busy; a passing test never waits this long. */
export const eventually = <T>(check: () => T | Promise<T>) => vi.waitFor(check, { timeout: 540_000, interval: 300 });

/** A key that no earlier test has used. */
export const freshKey = (name: string, folder = "incoming") => `${folder}/${randomUUID()}/${name}`;

export async function upload(key: string, body: string | Uint8Array, Metadata: Record<string, string> = {}) {
  const command = new PutObjectCommand({ Bucket: stack.bucket, Key: key, Body: Buffer.from(body), Metadata });
  const { VersionId: version } = await stack.s3.client.send(command);
  return { key, version, runId: runIdOf(stack.bucket, key, version) };
}

export const resultsOf = (runId: string) => new S3Store(stack.s3, resultsPrefix(runId));

/** The run's record, once it has ended. */
export function ended(runId: string) {
  return eventually(async () => {
    const record = await readRunRecord(resultsOf(runId));
    expect(record?.state ?? "absent", `run ${runId}`).toMatch(/succeeded|failed/);
    return record;
  });
}

export async function succeeded(runId: string) {
  const record = await ended(runId);
  expect(record.error).toBeUndefined();
  expect(record.state).toBe("succeeded");
  return record;
}

export async function invoke(name: string, event: unknown) {
  const FunctionName = physicalId(`Pipeline${name}Function`);
  const { FunctionError, Payload } = await new LambdaClient().send(
    new InvokeCommand({ FunctionName, Payload: JSON.stringify(event) }),
  );
  expect(FunctionError, Payload?.transformToString()).toBeUndefined();
}

export async function api(path: string, body?: unknown, headers = {}) {
  const text = typeof body === "string" ? body : JSON.stringify(body);
  const post = { method: "POST", body: text, headers: { "Content-Type": "application/json", ...headers } };
  const response = await fetch(stack.apiUrl + path, body === undefined ? {} : post);
  return { status: response.status, body: await response.json() };
}

/** What the hook has noted: "calls", "invocations" or "returns". */
export function noted(name: string) {
  if (!existsSync(`${NOTES}/${name}`)) return [];
  const lines = readFileSync(`${NOTES}/${name}`, "utf8").split("\n");
  return lines.slice(0, -1).map((line) => JSON.parse(line));
}

export const attempts = (runId: string, step: string) =>
  noted("invocations").filter((each) => each.event.runId === runId && each.step === step).length;

/** Waits until the hook holds a run, and returns what lets it go on. */
export async function whenHeld(runId: string) {
  const marker = `${NOTES}/${runId}.held`;
  await eventually(() => expect(existsSync(marker), `${runId} is held`).toBe(true));
  return () => rmSync(marker);
}
