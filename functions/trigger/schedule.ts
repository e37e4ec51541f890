import type { S3Bucket } from "../../shared/store/s3-bucket.js";
import { parseJob } from "../../shared/workflows/job.js";
import type { ScheduledEvent } from "../common/contract.js";
import { accept, orRefusal, type RunRequest } from "../common/request.js";

export function scheduledRequest(bucket: S3Bucket, { schedule, job, time }: ScheduledEvent): Promise<RunRequest> {
  const notes = [`Started by the schedule "${schedule}", for ${time}.`];
  return orRefusal(`schedule ${schedule}`, async () =>
    accept(bucket, parseJob(JSON.parse(Buffer.from(job, "base64").toString())), { notes, time: new Date(time) }),
  );
}
