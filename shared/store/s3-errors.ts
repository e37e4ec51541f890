import type { S3ServiceException } from "@aws-sdk/client-s3";

export const statusOf = (error: unknown): number | undefined => (error as S3ServiceException).$metadata?.httpStatusCode;

export const isAbsence = (error: unknown): boolean =>
  statusOf(error) === 404 && (error as Error).name !== "NoSuchBucket";

/** The answer to a HEAD request has no body, so the SDK can only call its failure unknown. */
const CAUSES = new Map([
  [400, "the credentials may have expired, or the Region may be wrong"],
  [403, "access was denied; check the credentials, and what their role may do in this bucket"],
  [503, "S3 is too busy"],
]);

/** Gives the SDK's error a message that names the object and the cause. Its status stays, and so does a name that says anything. */
export function explained(error: unknown, place: string): unknown {
  if (!(error instanceof Error)) return error;
  const status = statusOf(error);
  const region = (error as S3ServiceException).$response?.headers["x-amz-bucket-region"];
  const own = error.message === "UnknownError" ? "" : error.message || (error as NodeJS.ErrnoException).code;
  const cause =
    status === 301 ? `the bucket is in ${region ?? "another Region"}; set AWS_REGION` : own || CAUSES.get(status ?? 0);
  if (error.name === "Unknown" || error.name === String(status)) error.name = "S3Error";
  error.message = `${place}: ${cause ?? "the request failed"}${status ? ` (HTTP ${status})` : ""}`;
  return error;
}
