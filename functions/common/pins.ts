import { InputError } from "../../shared/base/errors.js";
import type { Pin, S3Bucket } from "../../shared/store/s3-bucket.js";
import { INPUT_FOLDERS, JOB_SUFFIX } from "../../shared/store/s3-layout.js";
import { folderPrefix } from "../../shared/store/store.js";
import { MAX_FILES } from "../../shared/tables/limits.js";
import { type Job, jobFiles } from "../../shared/workflows/job.js";

/** S3's limit on a key. */
const MAX_KEY_BYTES = 1024;

/** Finds the current version of every file that a job names. `uploaded` is a version that is already settled. */
export async function pinInputs(bucket: S3Bucket, job: Job, uploaded?: Pin): Promise<Pin[]> {
  const found = await Promise.all(
    jobFiles(job).map(({ field, key }) => (key === uploaded?.key ? [] : pinName(bucket, field, key))),
  );
  // The upload comes last, so that it wins over a newer version in a folder that the job also names.
  return [...found.flat(), ...(uploaded ? [uploaded] : [])].map(({ key, size, version }) => ({ key, size, version }));
}

async function pinName(bucket: S3Bucket, field: string, name: string): Promise<Pin[]> {
  const refuse = (reason: string): InputError => new InputError(`${field} ${reason}`, { field });
  const isInside = INPUT_FOLDERS.some((folder) => name.startsWith(folder));
  if (!isInside || name.split("/").includes("..") || Buffer.byteLength(name) >= MAX_KEY_BYTES) {
    throw refuse(`must be a key under ${INPUT_FOLDERS.join(" or ")} in the bucket, not ${JSON.stringify(name)}`);
  }
  const file = name.endsWith("/") ? undefined : await bucket.head({ key: name });
  if (file) return [file];
  const pins: Pin[] = [];
  for await (const pin of bucket.listPins(folderPrefix(name))) {
    // The S3 console marks a folder with an empty object.
    if (!pin.key.endsWith("/") && !pin.key.endsWith(JOB_SUFFIX)) pins.push(pin);
    if (pins.length > MAX_FILES) throw refuse(`names more than ${MAX_FILES} files; put more series in each`);
  }
  if (pins.length === 0) throw refuse(`names ${JSON.stringify(name)}, which is not in the bucket`);
  return pins;
}
