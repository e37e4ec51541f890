import { InputError } from "../../shared/base/errors.js";
import { FORMAT_VERSION } from "../../shared/base/format-version.js";
import type { Pin, S3Bucket } from "../../shared/store/s3-bucket.js";
import { requestKey } from "../../shared/store/s3-layout.js";
import type { Job } from "../../shared/workflows/job.js";

/** A checked job, the versions of the files that it reads, and what was assumed about it. */
export interface AcceptedRequest {
  readonly job: Job;
  readonly pins: readonly Pin[];
  readonly notes: readonly string[];
}

/** A refused upload still gets an execution, so that every run ends in one way: a run.json, a metric and an event. */
export type RunRequest = AcceptedRequest | { readonly refusal: string };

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
