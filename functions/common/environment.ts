import { S3Store } from "../../shared/store/s3.js";
import { S3Bucket } from "../../shared/store/s3-bucket.js";
import { SILENCE_MS } from "../../shared/store/s3-client.js";
import type { Setting } from "./contract.js";

export function setting(name: Setting): string {
  const value = process.env[name];
  if (!value) throw new Error(`The environment variable ${name} is not set`);
  return value;
}

/** Made while the function starts, and shared by its invocations. */
export const bucket = new S3Bucket(setting("BUCKET"), SILENCE_MS.withinAws);
export const wholeBucket = new S3Store(bucket, "");
