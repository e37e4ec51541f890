/** The built handlers, each in a process of its own, against a mock of AWS. */

import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { createInterface } from "node:readline";
import type { Readable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { MACHINE_NAMES, machineSetting } from "../../functions/common/contract.js";
import { runIdOf } from "../../shared/store/s3-layout.js";
import { BUCKET, type Fault, MockAws, type MockRequest } from "../support/mock-aws.js";

export async function startHandlers({ onTestFinished }: { onTestFinished(end: () => void): void }, seconds = 900) {
  const aws = new MockAws();
  const machines = Object.fromEntries(MACHINE_NAMES.map((name) => [machineSetting(name), "arn:machine"]));
  const settings = { BUCKET, DEFAULT_HORIZON: "3", EVENT_BUS: "default", ...machines };
  const env = { ...(await aws.start()), ...settings };
  const running = new Map();
  onTestFinished(() => {
    for (const { child } of running.values()) child.kill();
    aws.stop();
  });

  function start(name: string) {
    const lambda = {
      _HANDLER: "index.handler",
      LAMBDA_TASK_ROOT: resolve("dist/functions", name),
      AWS_LAMBDA_FUNCTION_TIMEOUT: String(seconds),
    };
    const child = spawn(process.execPath, ["localstack/executor/runtime.mjs", "3"], {
      env: { ...env, ...lambda },
      stdio: ["pipe", "ignore", "ignore", "pipe"],
    });
    return { child, answers: createInterface({ input: child.stdio[3] as Readable }) };
  }

  /** Throws what the handler does. "split 2" is a second instance of split, for a call beside the first's. */
  async function invoke(name: string, event: unknown) {
    if (!running.has(name)) running.set(name, start(name.split(" ")[0]));
    const { child, answers } = running.get(name);
    child.stdin.write(`${JSON.stringify({ payload: JSON.stringify(event) })}\n`);
    const { isError, value } = JSON.parse((await once(answers, "line"))[0]);
    if (isError) throw Object.assign(new Error(value.errorMessage), { name: value.errorType });
    return value;
  }

  async function upload(key: string, text: string, headers = {}) {
    aws.headers.set(key, headers);
    aws.objects.set(key, Buffer.from(text));
    await invoke("trigger", { detail: { object: { key, "version-id": "1" } } });
    return runIdOf(BUCKET, key, "1");
  }

  /** Takes a state machine's steps, with no retry. */
  async function run(runId: string, worker = "fit") {
    let state = await invoke("split", { runId });
    for (; state.waitSeconds; state = await invoke("split", state)) await sleep(300);
    for (; state.taskList; state = await invoke("combine", state)) {
      for (const task of JSON.parse(String(aws.objects.get(state.taskList)))) await invoke(worker, task);
    }
  }

  async function api(route: string, pathParameters: object | null = null, body?: object) {
    const [httpMethod, resource] = route.split(" ");
    const request = {
      httpMethod,
      resource,
      pathParameters,
      body: JSON.stringify(body),
      requestContext: { identity: {} },
    };
    const answer = await invoke("forecast", request);
    return { status: answer.statusCode, body: JSON.parse(answer.body) };
  }

  /** Ends a function's process, and gives the most megabytes that it held. Linux only. */
  function retire(name: string): number {
    const { child } = running.get(name);
    const [, kilobytes] = /VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${child.pid}/status`, "utf8")) ?? [];
    child.kill();
    running.delete(name);
    return Number(kilobytes) / 1024;
  }

  const result = (runId: string, file: string) => String(aws.objects.get(`runs/${runId}/${file}`));
  return { aws, env, invoke, upload, run, api, retire, result };
}

/** Strikes the first so many requests that match. */
export function strike(fault: Fault, action: string, key: RegExp, times = 1) {
  let left = times;
  return (request: MockRequest) => request.action === action && key.test(request.key) && left-- > 0 && fault;
}
