import { S3Store } from "../../shared/store/s3.js";
import type { S3Bucket } from "../../shared/store/s3-bucket.js";
import { resultsPrefix } from "../../shared/store/s3-layout.js";
import type { Body } from "../../shared/store/store.js";
import { RUN_FILE, type RunRecord } from "../../shared/workflows/run/record.js";

/** A step was still going, or was started again, after its run had ended. */
export class RunEndedError extends Error {
  override readonly name = "RunEndedError";

  constructor(readonly record: RunRecord) {
    super(`The run has already ${record.state}${record.error ? `: ${record.error.message}` : ""}`);
  }
}

const WRITE_ATTEMPTS = 8;

/**
 * A run's folder, in which run.json is final once it says that the run has ended. Several functions write it, and a
 * Lambda call outlives an aborted execution, so the check and the write have to be one conditional request.
 */
export class ResultsStore extends S3Store {
  constructor(bucket: S3Bucket, runId: string) {
    super(bucket, resultsPrefix(runId));
  }

  override async put(key: string, body: Body): Promise<void> {
    if (key !== RUN_FILE || typeof body !== "string") return super.put(key, body);
    for (let attempt = 0; attempt < WRITE_ATTEMPTS; attempt++) {
      const current = await this.bucket.readTagged<RunRecord>(this.prefix + key);
      // A write whose answer was lost is refused when the SDK tries it again.
      if (attempt > 0 && JSON.stringify(current?.value) === JSON.stringify(JSON.parse(body))) return;
      if (current && current.value.state !== "running") throw new RunEndedError(current.value);
      if (await this.bucket.replace(this.prefix + key, body, current?.etag)) return;
    }
    throw new Error(`${this.prefix}${key} kept changing while it was being written`);
  }
}
