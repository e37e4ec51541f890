import type { S3ObjectCreatedNotificationEvent } from "aws-lambda";
import { APPEND, runIdOf } from "../../shared/store/s3-layout.js";
import type { ScheduledEvent } from "../common/contract.js";
import { bucket, setting } from "../common/environment.js";
import { launch } from "../common/launch.js";
import { logged, logger } from "../common/middleware.js";
import { scheduledRequest } from "./schedule.js";
import { findUpload, requestOf } from "./upload.js";

/** Such as _SUCCESS and .part-0.crc, which export tools leave beside their tables. */
const MARKER = /\/[_.][^/]*$/;

export const handler = logged(async (event: S3ObjectCreatedNotificationEvent | ScheduledEvent): Promise<void> => {
  if ("schedule" in event) {
    logger.appendKeys({ schedule: event.schedule });
    return launch(runIdOf(bucket.name, event.schedule, event.time), await scheduledRequest(bucket, event));
  }
  const { key, "version-id": version = "null" } = event.detail.object;
  const upload = await findUpload(bucket, key, version);
  logger.appendKeys({ key: upload?.key ?? key, version });
  if (!upload) return logger.warn("The upload was deleted before it could start a run");
  if (upload.key.endsWith("/")) return logger.info("A folder starts no run");
  if (upload.key.startsWith(APPEND) && MARKER.test(upload.key)) return logger.info("A marker starts no run");
  const request = await requestOf(bucket, upload, Number(setting("DEFAULT_HORIZON")));
  await launch(runIdOf(bucket.name, upload.key, version), request);
});
