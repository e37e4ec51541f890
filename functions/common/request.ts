import { InputError, isInputError, refuseField } from "../../shared/base/errors.js";
import { FORMAT_VERSION } from "../../shared/base/format-version.js";
import { quoted } from "../../shared/base/wording.js";
import { isRunId, isRunName } from "../../shared/store/run-names.js";
import type { Pin, S3Bucket } from "../../shared/store/s3-bucket.js";
import { requestKey } from "../../shared/store/s3-layout.js";
import type { Job } from "../../shared/workflows/job.js";
import type { PredictJob } from "../../shared/workflows/predict/job.js";
import { pinInputs } from "./pins.js";

/** A checked job, the versions of the files that it reads, and what was assumed about it. */
export interface AcceptedRequest {
  readonly job: Job;
  readonly pins: readonly Pin[];
  readonly notes: readonly string[];
  /** Its place among the runs of its name. Sorts as text. */
  readonly order?: string;
}

/** A refused upload still gets an execution, so that every run ends in one way: a run.json, a metric and an event. */
export type RunRequest = AcceptedRequest | { readonly refusal: string };

/** What is known of how a job came. */
export interface Arrival {
  readonly notes?: readonly string[];
  /** A file of the job whose version is already settled. */
  readonly uploaded?: Pin;
  /** When it was asked for, if that was before now. */
  readonly time?: Date;
}

export async function accept(
  bucket: S3Bucket,
  given: Job,
  { notes = [], uploaded, time }: Arrival = {},
): Promise<AcceptedRequest> {
  const job = given.workflow === "predict" ? namedLikeItsRun(given) : given;
  const now = new Date();
  // S3 dates an upload to the second. Within one, fits come first and appends by their keys, which often hold a date.
  const second = (time ?? now).toISOString().slice(0, 19);
  const order = `${second} ${job.workflow === "predict" ? `1 ${job.append}` : "0"} ${now.toISOString()}`;
  return { job, notes, order, pins: await pinInputs(bucket, job, uploaded) };
}

/** Bad input becomes a refusal that names `source`. */
export function orRefusal(source: string, request: () => Promise<AcceptedRequest>): Promise<RunRequest> {
  return request().catch((error: unknown) => {
    if (isInputError(error)) return { refusal: `${source}: ${error.reason}` };
    throw error;
  });
}

/** Rows that are appended to all the series of a name move that name on. */
function namedLikeItsRun(job: PredictJob): Job {
  const { run, append, series, name } = job;
  if (!isRunId(run) && !isRunName(run)) refuseField("run", `must be a run's id or name, not ${quoted(run)}`);
  return name === undefined && isRunName(run) && append !== undefined && series === undefined
    ? { ...job, name: run }
    : job;
}

/** Stores a run's request unless it has one, and returns the one that counts. A repeated event changes nothing. */
export async function saveRequest(bucket: S3Bucket, runId: string, request: RunRequest): Promise<RunRequest> {
  const body = JSON.stringify({ formatVersion: FORMAT_VERSION, ...request });
  return (await bucket.replace(requestKey(runId), body, undefined)) ? request : readRequest(bucket, runId);
}

/** Throws the InputError of a refused request. */
export async function acceptedRequest(bucket: S3Bucket, runId: string): Promise<AcceptedRequest> {
  const request = await readRequest(bucket, runId);
  if ("refusal" in request) throw new InputError(request.refusal);
  return request;
}

async function readRequest(bucket: S3Bucket, runId: string): Promise<RunRequest> {
  const stored = await bucket.readTagged<RunRequest>(requestKey(runId));
  if (!stored) throw new Error(`${requestKey(runId)} does not exist; start runs by an upload or the API`);
  return stored.value;
}
