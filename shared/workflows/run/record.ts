import { checkFormatVersion, FORMAT_VERSION } from "../../base/format-version.js";
import type { NoticeCount } from "../../base/notices.js";
import type { Outcome } from "../../engine/workflow.js";
import { getJson, type Store } from "../../store/store.js";
import { inputOf, type Job } from "../job.js";

export const RUN_FILE = "run.json";

/** The contents of run.json. */
export interface RunRecord {
  readonly formatVersion: number;
  /** `succeeded` is written last, once every other file is whole. */
  readonly state: "running" | "succeeded" | "failed";
  /** With what was inferred filled in, once the run has succeeded. Absent if the job itself was refused. */
  readonly job?: Exclude<Job, { workflow: "predict" }>;
  /** The job of a predict. Once that has succeeded, `job` is the one that fitted the models, with what this one changed. */
  readonly predict?: Extract<Job, { workflow: "predict" }>;
  /** The round under way. */
  readonly progress?: { readonly round: number; readonly label: string; readonly tasks: number };
  readonly error?: { readonly name: string; readonly message: string };
  readonly files: readonly string[];
  readonly counts: Readonly<Record<string, number>>;
  readonly chosen?: Outcome["chosen"];
  readonly notes: readonly string[];
  readonly warnings: readonly NoticeCount[];
  readonly fallbacks: readonly NoticeCount[];
  readonly failures: readonly NoticeCount[];
  readonly timings: { readonly started: string; readonly ended?: string; readonly seconds?: number };
}

export async function readRunRecord(results: Store): Promise<RunRecord | undefined> {
  if ((await results.size(RUN_FILE)) === undefined) return undefined;
  const record = await getJson<RunRecord>(results, RUN_FILE);
  checkFormatVersion(record, RUN_FILE);
  return record;
}

export function writeRunRecord(results: Store, record: RunRecord): Promise<void> {
  return results.put(RUN_FILE, `${JSON.stringify(record, null, 2)}\n`);
}

export function newRecord(): RunRecord {
  const empty = { files: [], counts: {}, notes: [], warnings: [], fallbacks: [], failures: [] };
  return { formatVersion: FORMAT_VERSION, state: "running", ...empty, timings: { started: new Date().toISOString() } };
}

export function withJob(record: RunRecord, job: Job): RunRecord {
  return job.workflow === "predict" ? { ...record, predict: job } : { ...record, job };
}

export function succeeded(record: RunRecord, outcome: Omit<Outcome, "report">): RunRecord {
  const { files, counts, chosen, warnings = [], fallbacks = [], failures = [] } = outcome;
  const notes = [...new Set([...record.notes, ...(outcome.notes ?? [])])];
  const job = (outcome.fitJob as RunRecord["job"]) ?? (record.job && { ...record.job, ...outcome.resolved });
  const findings = { files, counts, chosen, notes, warnings, fallbacks, failures };
  return { ...record, ...findings, state: "succeeded", job, progress: undefined, error: undefined };
}

export function ended(record: RunRecord): RunRecord {
  const { started } = record.timings;
  const now = new Date();
  return { ...record, timings: { started, ended: now.toISOString(), seconds: (+now - Date.parse(started)) / 1000 } };
}

/** What a run did, as lists and events show it. */
export function subjectOf({ job: fitJob, predict }: RunRecord): { workflow?: string; input?: string; name?: string } {
  const job = predict ?? fitJob;
  return job ? { workflow: job.workflow, input: inputOf(job), name: job.name } : {};
}
