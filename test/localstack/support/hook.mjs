// Runs inside every Lambda process under LocalStack. It notes each AWS call, and injects the fault that a run is named for.
import { appendFileSync, existsSync, writeFileSync } from "node:fs";
import { ClientRequest } from "node:http";
import { dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

const noteFile = (name) => join(dirname(process.env.LONGCAST_LAMBDA_HOOK), "notes", name);

function note(name, value) {
  const line = JSON.stringify({ functionName: process.env.AWS_LAMBDA_FUNCTION_NAME, ...value });
  if (existsSync(noteFile(""))) appendFileSync(noteFile(name), `${line}\n`);
}

const { end } = ClientRequest.prototype;
ClientRequest.prototype.end = function (...args) {
  const target = this.getHeader("x-amz-target");
  note("calls", { method: this.method, path: this.path, target, body: target && Buffer.from(args[0]).toString() });
  return end.apply(this, args);
};

function isFirstTime(runId) {
  if (existsSync(noteFile(`${runId}.seen`))) return false;
  writeFileSync(noteFile(`${runId}.seen`), "");
  return true;
}

async function hold(runId) {
  writeFileSync(noteFile(`${runId}.held`), "");
  while (existsSync(noteFile(`${runId}.held`))) await sleep(50);
}

function stepOf(event) {
  if (event.detail?.status) return "status event";
  if (!event.runId || event.error) return "other";
  if (event.task !== undefined) return event.round === 0 && event.task === 1 ? "second task" : "task";
  return event.round === undefined ? "split" : "combine";
}

/** By the name of the uploaded file, then by step. */
const FAULTS = {
  "fails-once": {
    "second task": (runId, call) => (isFirstTime(runId) ? Promise.reject(new Error("injected once")) : call()),
  },
  "crashes-once": { "second task": (runId, call) => (isFirstTime(runId) ? process.exit(1) : call()) },
  "always-fails": { "second task": () => Promise.reject(new RangeError("injected every time")) },
  "loses-a-part": { "second task": async () => null },
  "loses-an-answer": {
    async combine(runId, call) {
      const answer = await call();
      if (!answer.taskList && isFirstTime(runId)) throw new Error("injected after the work was done");
      return answer;
    },
  },
  "drops-its-event": { "status event": async () => null },
  "held-at-split": { split: (runId, call) => hold(runId).then(call) },
  "held-at-task": { "second task": (runId, call) => hold(runId).then(call) },
};

export async function around(event, call) {
  const step = stepOf(event);
  const fault = FAULTS[(event.runId ?? event.detail?.name)?.replace(/-\w+$/, "")]?.[step];
  note("invocations", { step, event });
  try {
    return await (fault ? fault(event.runId, call) : call());
  } finally {
    note("returns", { step, runId: event.runId });
  }
}
