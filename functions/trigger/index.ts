import type { S3ObjectCreatedNotificationEvent } from "aws-lambda";
import { runIdOf } from "../../shared/store/s3-layout.js";
import { bucket, setting } from "../common/environment.js";
import { launch } from "../common/launch.js";
import { logged, logger } from "../common/middleware.js";
import { findUpload, requestOf } from "./upload.js";

export const handler = logged(async ({ detail }: S3ObjectCreatedNotificationEvent): Promise<void> => {
  const { key, "version-id": version = "null" } = detail.object;
  const upload = await findUpload(bucket, key, version);
  logger.appendKeys({ key: upload?.key ?? key, version });
  if (!upload) return logger.warn("The upload was deleted before it could start a run");
  if (upload.key.endsWith("/")) return logger.info("A folder starts no run");
  const request = await requestOf(bucket, upload, Number(setting("DEFAULT_HORIZON")));
  await launch(runIdOf(bucket.name, upload.key, version), request);
});
