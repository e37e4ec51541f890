/** What submit, status and download do once their words are read. They need only the stack's bucket. */

import { existsSync, realpathSync } from "node:fs";
import pMap from "p-map";
import { InputError } from "../../shared/base/errors.js";
import { isRunName } from "../../shared/store/run-names.js";
import type { S3Bucket } from "../../shared/store/s3-bucket.js";
import { RUNS } from "../../shared/store/s3-layout.js";
import { type Job, jobFiles } from "../../shared/workflows/job.js";
import { type RunRecord, subjectOf } from "../../shared/workflows/run/record.js";
import { writeStandardOutput } from "../output.js";
import { formatCount, harmless, printFindings, say } from "../print.js";
import { printSummary } from "../summary.js";
import { AT_ONCE, connect, type StackFlags } from "./connect.js";
import { checkDestination, downloadResults, printMainTable } from "./deliver.js";
import { RemoteRun } from "./remote-run.js";
import { uploadJob } from "./upload.js";

export interface CloudFlags extends StackFlags {
  readonly wait?: boolean;
  readonly json?: boolean;
  readonly out?: string;
  readonly overwrite?: boolean;
}

const RUNS_PER_PAGE = 200;

export async function submit(job: Job, flags: CloudFlags): Promise<void> {
  const inputs = jobFiles(job).flatMap(({ key }) => (existsSync(key) ? realpathSync(key) : []));
  const destination = flags.out === undefined ? undefined : checkDestination(flags.out, flags.overwrite, inputs);
  const bucket = await connect(flags);
  const run = new RemoteRun(bucket, await uploadJob(bucket, await withKnownRun(bucket, job)));
  await writeStandardOutput(`${run.id}\n`);
  if (!flags.wait && !destination) {
    // So that a `status` straight after this finds the run.
    throwIfFailed(await run.waitForStart());
    return say(`Started. Follow it with: longcast status ${run.id} --wait`);
  }
  const record = throwIfFailed(await run.waitForEnd());
  if (destination) await downloadResults(run.results, record, destination);
  summarise(record, flags.out);
}

/** Refuses a predict whose run does not exist before any file is uploaded. A name stays, so that appends take turns. */
async function withKnownRun(bucket: S3Bucket, job: Job): Promise<Job> {
  if (job.workflow !== "predict") return job;
  const { id } = await RemoteRun.find(bucket, job.run);
  return isRunName(job.run) ? job : { ...job, run: id };
}

export async function status(name: string | undefined, flags: CloudFlags): Promise<void> {
  if (name === undefined && flags.wait) throw new InputError("--wait needs a run");
  const bucket = await connect(flags);
  if (name === undefined) return writeStandardOutput(runLines(bucket, flags));
  const run = await RemoteRun.find(bucket, name, flags.wait);
  const record = await (flags.wait ? run.waitForEnd() : run.record());
  const open = record?.state === "running" ? record.progress : undefined;
  const progress = open && { ...open, done: await run.tasksDone(open) };
  if (flags.json) {
    const shown = { runId: run.id, state: "queued", ...record, ...(progress && { progress }) };
    await writeStandardOutput(`${JSON.stringify(shown, null, 2)}\n`);
  } else {
    const tasks = progress?.tasks
      ? `${progress.label}, ${formatCount(progress.done)} of ${formatCount(progress.tasks)} tasks`
      : progress?.label;
    const detail = tasks ?? record?.error?.message;
    await writeStandardOutput(`${record?.state ?? "queued"}${detail ? `: ${harmless(detail)}` : ""}\n`);
    if (record?.state === "succeeded") summarise(record);
  }
  if (record && flags.wait) throwIfFailed(record);
}

export async function download(name: string, flags: CloudFlags): Promise<void> {
  const destination = flags.out === undefined ? undefined : checkDestination(flags.out, flags.overwrite);
  const run = await RemoteRun.find(await connect(flags), name, flags.wait);
  const record = await (flags.wait ? run.waitForEnd() : run.record());
  if (!record || record.state === "running") throw new Error(`run ${run.id} has not finished; add --wait`);
  throwIfFailed(record);
  await (destination ? downloadResults(run.results, record, destination) : printMainTable(run.results, record));
  summarise(record, flags.out);
}

async function* runLines(bucket: S3Bucket, { json }: CloudFlags): AsyncIterable<string> {
  const lineOf = async (runId: string): Promise<string> => {
    const record = await new RemoteRun(bucket, runId).record();
    if (!record) return "";
    const { state, timings } = record;
    const { started } = timings;
    if (json) return `${JSON.stringify({ runId, state, ...subjectOf(record), started })}\n`;
    return `${started.slice(0, 19)}Z  ${state.padEnd(9)}  ${harmless(runId)}\n`;
  };
  let page = { names: [] as string[], more: true };
  while (page.more) {
    page = await bucket.listFolders(RUNS, RUNS_PER_PAGE, page.names.at(-1));
    yield (await pMap(page.names, lineOf, AT_ONCE)).join("");
  }
}

/** Bad input exits with 2, as it would have locally. */
function throwIfFailed(record: RunRecord): RunRecord {
  if (record.state !== "failed") return record;
  const message = record.error?.message ?? "the run failed";
  throw record.error?.name === "InputError" ? new InputError(message) : new Error(message);
}

function summarise(record: RunRecord, out?: string): void {
  printFindings(record);
  printSummary(record, record.timings.seconds ?? 0, out);
}
