import { unescape as percentDecode } from "node:querystring";
import { InputError, isInputError, messageOf } from "../../shared/base/errors.js";
import type { Pin, S3Bucket } from "../../shared/store/s3-bucket.js";
import { JOB_SUFFIX } from "../../shared/store/s3-layout.js";
import { JOB_SCHEMAS, type Job, parseJob } from "../../shared/workflows/job.js";
import { describeOptions, optionsFromText } from "../../shared/workflows/options/option.js";
import { pinInputs } from "../common/pins.js";
import type { RunRequest } from "../common/request.js";

export interface Upload extends Pin {
  readonly metadata: Readonly<Record<string, string>>;
}

const MAX_JOB_BYTES = 1 << 20;

/** An event may spell its key as it is, percent-encoded or form-encoded. Only the real key has the event's version. */
export async function findUpload(bucket: S3Bucket, spelling: string, version: string): Promise<Upload | undefined> {
  for (const key of new Set([spelling, percentDecode(spelling), percentDecode(spelling.replaceAll("+", " "))])) {
    const upload = await bucket.head({ key, version });
    if (upload) return upload;
  }
  return undefined;
}

/** What an upload asks for, or why that cannot be done. */
export async function requestOf(bucket: S3Bucket, upload: Upload, defaultHorizon: number): Promise<RunRequest> {
  try {
    const { job, notes } = upload.key.endsWith(JOB_SUFFIX)
      ? { job: await readJobFile(bucket, upload), notes: [] }
      : forecastOf(upload, defaultHorizon);
    return { job, notes, pins: await pinInputs(bucket, job, job.input === upload.key ? upload : undefined) };
  } catch (error) {
    if (isInputError(error)) return { refusal: `${upload.key}: ${error.reason}` };
    throw error;
  }
}

async function readJobFile(bucket: S3Bucket, upload: Upload): Promise<Job> {
  if (upload.size > MAX_JOB_BYTES) throw new InputError(`a job file may have at most ${MAX_JOB_BYTES} bytes`);
  const text = new TextDecoder().decode(await bucket.read(upload));
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    throw new InputError(`a job file must be JSON (${messageOf(error)})`);
  }
  return parseJob(value);
}

/** Upload tools add metadata of their own, so a name that is no option is reported and not refused. */
function forecastOf({ key, metadata }: Upload, defaultHorizon: number): { job: Job; notes: string[] } {
  const fields = new Set(describeOptions(JOB_SCHEMAS.forecast).map(({ field }) => field));
  const options: Record<string, unknown> = {};
  const notes: string[] = [];
  for (const [name, value] of Object.entries(optionsFromText(JOB_SCHEMAS.forecast, metadata))) {
    if (fields.has(name) && name !== "input") options[name] = value;
    else notes.push(`The upload's metadata "${name}" is not a forecast option, and was left out.`);
  }
  if (options.horizon === undefined) notes.push(`The upload's metadata gives no horizon, so it is ${defaultHorizon}.`);
  return { job: parseJob({ horizon: defaultHorizon, ...options, input: key }), notes };
}
