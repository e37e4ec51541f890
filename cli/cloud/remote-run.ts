import { setTimeout as sleep } from "node:timers/promises";
import { InputError } from "../../shared/base/errors.js";
import { isRunId, isRunName } from "../../shared/store/run-names.js";
import { S3Store } from "../../shared/store/s3.js";
import type { S3Bucket } from "../../shared/store/s3-bucket.js";
import { requestKey, resultsPrefix, runIdOf, stepsPrefix, UPLOAD_FOLDERS } from "../../shared/store/s3-layout.js";
import { currentRun, runsNamed } from "../../shared/workflows/run/names.js";
import { type RunRecord, readRunRecord } from "../../shared/workflows/run/record.js";
import { type OpenRound, pendingTasks } from "../../shared/workflows/run/steps.js";
import { ProgressBar } from "../progress.js";
import { keyIn } from "./upload.js";

/** S3 usually tells of an upload within seconds, and sometimes takes over a minute. */
const START_MINUTES = 10;
const FIRST_POLL_MS = 250;
const SLOWEST_POLL_MS = 5000;

/** A run on a deployed stack, seen through its bucket. */
export class RemoteRun {
  readonly results: S3Store;

  constructor(
    private readonly bucket: S3Bucket,
    readonly id: string,
  ) {
    this.results = new S3Store(bucket, resultsPrefix(id));
  }

  /**
   * `name` is a run id; an upload, which stands for the run of its latest version; or a name, which stands for its
   * newest run that has succeeded. `waits` first lets the runs of that name end.
   */
  static async find(bucket: S3Bucket, name: string, waits = false): Promise<RemoteRun> {
    const named = isRunName(name) && (await RemoteRun.named(bucket, name, waits));
    if (named) return named;
    const key = name.startsWith("s3://") ? keyIn(bucket, name) : name;
    const upload = UPLOAD_FOLDERS.some((folder) => key.startsWith(folder)) && (await bucket.head({ key }));
    if (upload) return new RemoteRun(bucket, runIdOf(bucket.name, key, upload.version));
    const run = new RemoteRun(bucket, name);
    if (isRunId(name) && ((await run.record()) || (await bucket.head({ key: requestKey(name) })))) return run;
    throw new InputError(
      `there is no run, name or upload "${name}" in ${bucket.name}; "longcast status" lists the runs`,
    );
  }

  private static async named(bucket: S3Bucket, name: string, waits: boolean): Promise<RemoteRun | undefined> {
    const whole = new S3Store(bucket, "");
    for await (const { runId } of waits ? runsNamed(whole, name) : []) {
      const run = new RemoteRun(bucket, runId);
      if ((await run.waitForEnd()).state === "succeeded") return run;
    }
    const current = await currentRun(whole, name);
    return current && new RemoteRun(bucket, current.runId);
  }

  /** Undefined until the run's first step. */
  record(): Promise<RunRecord | undefined> {
    return readRunRecord(this.results);
  }

  async tasksDone(open: OpenRound): Promise<number> {
    return open.tasks - (await pendingTasks(new S3Store(this.bucket, stepsPrefix(this.id)), open)).length;
  }

  async waitForStart(): Promise<RunRecord> {
    const deadline = Date.now() + START_MINUTES * 60_000;
    for (let poll = 0; Date.now() < deadline; poll++) {
      const record = await this.record();
      if (record) return record;
      await pause(poll);
    }
    throw new Error(`run ${this.id} has not started in ${START_MINUTES} minutes; see the stack's dead-letter queue`);
  }

  async waitForEnd(): Promise<RunRecord> {
    const bar = new ProgressBar();
    try {
      bar.show("starting");
      let record = await this.waitForStart();
      for (let poll = 0; record.state === "running"; poll++) {
        const open = record.progress;
        if (open && process.stderr.isTTY) bar.update({ ...open, done: await this.tasksDone(open), total: open.tasks });
        await pause(poll);
        record = await this.waitForStart();
      }
      return record;
    } finally {
      bar.clear();
    }
  }
}

function pause(poll: number): Promise<void> {
  return sleep(Math.min(SLOWEST_POLL_MS, FIRST_POLL_MS * 1.1 ** poll));
}
