/** Where things are in a deployment's bucket. The handlers, the IAM policies and the command all follow this file. */
import { createHash } from "node:crypto";

/** An upload here starts a run. */
export const INCOMING = "incoming/";
/** An upload under append/NAME/ is appended to the run of that name. */
export const APPEND = "append/";
/** Files that jobs may read, and that start nothing. */
export const DATA = "data/";
export const RUNS = "runs/";
/** For each name, the runs that bear it. */
export const NAMES = "names/";
/** Intermediate files, which expire. */
export const WORK = "work/";

export const UPLOAD_FOLDERS = [INCOMING, APPEND] as const;
export const INPUT_FOLDERS = [INCOMING, DATA, APPEND] as const;
/** The folder, in incoming/ and data/, for what `longcast submit` uploads. */
export const SUBMITTED = "submitted/";
export const JOB_SUFFIX = ".job.json";

export const resultsPrefix = (runId: string): string => `${RUNS}${runId}/`;
export const nameKey = (name: string): string => `${NAMES}${name}.json`;
/** The `work` store of a run's steps. */
export const stepsPrefix = (runId: string): string => `${WORK}${runId}/steps/`;
export const requestKey = (runId: string): string => `${WORK}${runId}/request.json`;
/** Present once the event at the end of a run has been sent. */
export const announcedKey = (runId: string): string => `${WORK}${runId}/announced`;
export const taskListKey = (runId: string, round: number | "*"): string => `${WORK}${runId}/tasks/${round}.json`;
/** Where Step Functions writes its own account of each map. */
export const MAP_LOGS = `${WORK}maps`;

/** The file's name, for people, then a hash: one version of one key always gives the same run. */
export function runIdOf(bucket: string, key: string, version: string): string {
  const stem = key.slice(key.lastIndexOf("/") + 1).split(".")[0];
  const name = stem.replace(/\W+/g, "-").replace(/^-|-$/g, "").slice(0, 40);
  const hash = createHash("sha256").update(JSON.stringify([bucket, key, version]));
  return `${name || "run"}-${hash.digest("hex").slice(0, 20)}`;
}

/** The command finds an environment's bucket in this output of this stack. */
export const BUCKET_OUTPUT = "BucketName";
export const stackName = (environment: string): string => `longcast-${environment}`;
