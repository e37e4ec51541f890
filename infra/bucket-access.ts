import { Effect, PolicyStatement } from "aws-cdk-lib/aws-iam";
import type { IBucket } from "aws-cdk-lib/aws-s3";
import type { FunctionName } from "../functions/common/contract.js";
import {
  announcedKey,
  INPUT_FOLDERS,
  nameKey,
  RUNS,
  requestKey,
  resultsPrefix,
  stepsPrefix,
  taskListKey,
} from "../shared/store/s3-layout.js";
import { RUN_FILE } from "../shared/workflows/run/record.js";

const INPUTS = INPUT_FOLDERS.map((folder) => `${folder}*`);
const RESULTS = `${RUNS}*`;
const RECORD = resultsPrefix("*") + RUN_FILE;
const REQUEST = requestKey("*");
const STEPS = `${stepsPrefix("*")}*`;
const NAMED = nameKey("*");
const ANNOUNCED = announcedKey("*");
const TASK_LISTS = taskListKey("*", "*");

/** Key patterns. No function may delete anything, or write where a run would start. */
interface Access {
  /** `pin` looks up the current versions of inputs; `read` reads versions already pinned. */
  readonly inputs?: "pin" | "read";
  readonly read: string[];
  readonly write: string[];
  readonly neverWrite?: string[];
}

const ACCESS: Record<FunctionName, Access> = {
  trigger: { inputs: "pin", read: [RECORD, REQUEST, NAMED], write: [REQUEST] },
  split: { inputs: "read", read: [RESULTS, REQUEST, STEPS, NAMED], write: [RECORD, STEPS, TASK_LISTS, NAMED] },
  fit: { inputs: "read", read: [RESULTS, REQUEST, STEPS], write: [RESULTS, STEPS], neverWrite: [RECORD] },
  join: { read: [REQUEST, STEPS], write: [STEPS] },
  combine: { inputs: "read", read: [RESULTS, REQUEST, STEPS], write: [RESULTS, STEPS, TASK_LISTS] },
  finish: { read: [RECORD, ANNOUNCED], write: [RECORD, ANNOUNCED] },
  forecast: { inputs: "pin", read: [RESULTS, REQUEST, NAMED], write: [REQUEST] },
};

/** Everything that one function may do in the bucket. */
export function bucketStatements(bucket: IBucket, name: FunctionName): PolicyStatement[] {
  const { inputs, read, write, neverWrite } = ACCESS[name];
  const onKeys = (actions: string[], keys: string[], effect = Effect.ALLOW): PolicyStatement =>
    new PolicyStatement({ effect, actions, resources: keys.map((key) => bucket.arnForObjects(key)) });
  // Without ListBucket, or with a condition on it, S3 answers 403 for a key that is merely absent.
  const listing = ["s3:ListBucket", ...(inputs === "pin" ? ["s3:ListBucketVersions"] : [])];
  return [
    new PolicyStatement({ actions: listing, resources: [bucket.bucketArn] }),
    onKeys(["s3:GetObject"], inputs === "pin" ? [...read, ...INPUTS] : read),
    onKeys(["s3:PutObject", "s3:AbortMultipartUpload"], write),
    ...(inputs ? [onKeys(["s3:GetObjectVersion"], INPUTS)] : []),
    ...(neverWrite ? [onKeys(["s3:PutObject"], neverWrite, Effect.DENY)] : []),
  ];
}
