import { randomUUID } from "node:crypto";
import { GetObjectCommand } from "@aws-sdk/client-s3";
import { getSignedUrl } from "@aws-sdk/s3-request-presigner";
import type { APIGatewayProxyResult } from "aws-lambda";
import { InputError } from "../../shared/base/errors.js";
import { isRunId, isRunName } from "../../shared/store/run-names.js";
import { S3Store } from "../../shared/store/s3.js";
import { RUNS, requestKey, resultsPrefix, runIdOf, stepsPrefix } from "../../shared/store/s3-layout.js";
import type { Store } from "../../shared/store/store.js";
import { inputOf, parseJob } from "../../shared/workflows/job.js";
import { currentRun } from "../../shared/workflows/run/names.js";
import { RUN_FILE, type RunRecord, readRunRecord, subjectOf } from "../../shared/workflows/run/record.js";
import { pendingTasks } from "../../shared/workflows/run/steps.js";
import { bucket, wholeBucket } from "../common/environment.js";
import { launch } from "../common/launch.js";
import { accept } from "../common/request.js";
import { type ApiRequest, HttpError, json, pageQuery, readBody, readQuery } from "./http.js";

const LINK_SECONDS = 900;
const PAGE = pageQuery(100);

const resultsOf = (runId: string): Store => new S3Store(bucket, resultsPrefix(runId));

export async function startRun(request: ApiRequest): Promise<APIGatewayProxyResult> {
  const job = parseJob(readBody(request));
  const accepted = await accept(bucket, job);
  const key = Object.entries(request.headers ?? {}).find(([name]) => name.toLowerCase() === "idempotency-key")?.[1];
  const runId = runIdOf(bucket.name, inputOf(job), JSON.stringify([job, key || randomUUID()]));
  await launch(runId, accepted);
  return json(202, { runId });
}

export async function listRuns(request: ApiRequest): Promise<APIGatewayProxyResult> {
  const { limit, after } = readQuery(PAGE, request);
  if (after !== undefined && !isRunId(after)) throw new InputError("after must be a run id", { field: "after" });
  const { names, more } = await bucket.listFolders(RUNS, limit, after);
  const records = await Promise.all(names.map((runId) => readRunRecord(resultsOf(runId))));
  const runs = records.flatMap((record, index) => {
    if (!record) return [];
    return { runId: names[index], state: record.state, ...subjectOf(record), started: record.timings.started };
  });
  return json(200, { runs, next: more ? names.at(-1) : undefined });
}

export async function runStatus(request: ApiRequest): Promise<APIGatewayProxyResult> {
  const { runId, record } = await findRun(request);
  if (!record) return json(200, { runId, state: "queued" });
  const { state, progress } = record;
  if (state !== "running" || !progress) return json(200, { runId, ...record });
  const pending = await pendingTasks(new S3Store(bucket, stepsPrefix(runId)), progress);
  return json(200, { runId, ...record, progress: { ...progress, done: progress.tasks - pending.length } });
}

export async function namedStatus(request: ApiRequest): Promise<APIGatewayProxyResult> {
  const { runId, record } = await findSucceededRun(request);
  return json(200, { runId, ...record });
}

export async function listResults(request: ApiRequest): Promise<APIGatewayProxyResult> {
  const { limit, after } = readQuery(PAGE, request);
  const { runId, record } = await findSucceededRun(request);
  const all = [...record.files, RUN_FILE];
  const first = after === undefined ? 0 : all.indexOf(after) + 1;
  if (after !== undefined && first === 0) throw new InputError("after must be a file of this run", { field: "after" });
  const names = all.slice(first, first + limit);
  const link = (name: string): Promise<string> =>
    getSignedUrl(bucket.client, new GetObjectCommand({ Bucket: bucket.name, Key: resultsPrefix(runId) + name }), {
      expiresIn: LINK_SECONDS,
    });
  const files = await Promise.all(names.map(async (name) => ({ name, url: await link(name) })));
  return json(200, { files, expiresIn: LINK_SECONDS, next: first + limit < all.length ? names.at(-1) : undefined });
}

/** Only a run that has succeeded has results that are whole. */
export async function findSucceededRun(
  request: ApiRequest,
): Promise<{ runId: string; record: RunRecord; results: Store }> {
  const { runId, record } = await findRun(request);
  if (record?.state === "succeeded") return { runId, record, results: resultsOf(runId) };
  const why = record?.error ? `failed: ${record.error.message}` : "has not finished";
  throw new HttpError(409, `Run ${runId} ${why}`, request.pathParameters?.name === undefined ? "runId" : "name");
}

/** A run has no record between its request and its first step. */
async function findRun({ pathParameters }: ApiRequest): Promise<{ runId: string; record?: RunRecord }> {
  const field = pathParameters?.name === undefined ? "runId" : "name";
  const given = pathParameters?.[field] ?? "";
  if (field === "runId" && isRunId(given)) {
    const record = await readRunRecord(resultsOf(given));
    if (record || (await bucket.head({ key: requestKey(given) }))) return { runId: given, record };
  }
  const named = isRunName(given) && (await currentRun(wholeBucket, given));
  if (named) return named;
  throw new HttpError(404, `There is no run ${field === "name" ? "named " : ""}${JSON.stringify(given)}`, field);
}
