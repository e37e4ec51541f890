/** The life of a run. A runner calls these steps and nothing else; between them it holds only small numbers. */
import { messageOf } from "../../base/errors.js";
import type { Outcome, Round, RunContext } from "../../engine/workflow.js";
import { decodePacket, encodePacket } from "../../store/packet.js";
import { getJson, putJson, type Store } from "../../store/store.js";
import { inputOf, type Job } from "../job.js";
import { loadWorkflow } from "../registry.js";
import { ended, newRecord, type RunRecord, readRunRecord, succeeded, withJob, writeRunRecord } from "./record.js";

/** A round that is ready: the runner calls runTask for each index below `tasks`, then finishRound. */
export interface OpenRound {
  readonly round: number;
  readonly label: string;
  readonly tasks: number;
}

/** Tasks that were reported done left no part. */
export class MissingPartsError extends Error {
  override readonly name = "MissingPartsError";
}

const JOB_FILE = "job.json";
const REPORT_FILE = "report.html";
/** Tasks are stored in pages, so that a worker reads a bounded amount to find its own. */
const TASKS_PER_PAGE = 64;

const roundKey = (round: number): string => `rounds/${round}/round`;
const pageKey = (round: number, task: number): string => `rounds/${round}/tasks/${Math.floor(task / TASKS_PER_PAGE)}`;
const partsFolder = (round: number): string => `rounds/${round}/parts`;
export const partKey = (round: number, task: number): string => `${partsFolder(round)}/${task}`;

/** `notes` say what the runner guessed in making the job. */
export async function startRun(job: Job, stores: RunContext, notes: readonly string[] = []): Promise<OpenRound> {
  await writeRunRecord(stores.results, withJob({ ...newRecord(), notes }, job));
  await putJson(stores.work, JOB_FILE, job);
  const workflow = await loadWorkflow(job.workflow);
  return openRound(stores, 0, await workflow.split(job, stores));
}

export async function runTask(stores: RunContext, round: number, task: number): Promise<void> {
  const [job, page] = await Promise.all([getJson<Job>(stores.work, JOB_FILE), stores.work.get(pageKey(round, task))]);
  const workflow = await loadWorkflow(job.workflow);
  const part = await workflow.map(job, decodePacket<unknown[]>(page)[task % TASKS_PER_PAGE], stores);
  await stores.work.put(partKey(round, task), part);
}

/** The indices of a round's tasks that have no part yet. */
export async function pendingTasks(work: Store, { round, tasks }: Omit<OpenRound, "label">): Promise<number[]> {
  const present = new Set((await work.list(partsFolder(round))).map(({ key }) => key));
  return Array.from({ length: tasks }, (_, task) => task).filter((task) => !present.has(partKey(round, task)));
}

/** Reduces a round. Returns the next one, or undefined once the run has succeeded. */
export async function finishRound(
  stores: RunContext,
  round: number,
  { report = !stores.tableOnly }: { report?: boolean } = {},
): Promise<OpenRound | undefined> {
  const job = await getJson<Job>(stores.work, JOB_FILE);
  const mapped = decodePacket<Round<unknown, unknown>>(await stores.work.get(roundKey(round)));
  const missing = await pendingTasks(stores.work, { round, tasks: mapped.tasks.length });
  if (missing.length > 0) {
    const which = `${missing.length} of ${mapped.tasks.length} tasks (${mapped.label})`;
    throw new MissingPartsError(`${which} left no result; the first is task ${missing[0]}`);
  }
  const partKeys = mapped.tasks.map((_, task) => partKey(round, task));
  const next = await (await loadWorkflow(job.workflow)).reduce(job, { ...mapped, partKeys }, stores);
  if ("tasks" in next) return openRound(stores, round + 1, next);
  await succeed(stores.results, job, next, report);
  return undefined;
}

/** Records why a run failed. A run that has already ended keeps its record. */
export async function failRun(results: Store, error: unknown): Promise<RunRecord> {
  const record = (await readRunRecord(results)) ?? newRecord();
  if (record.state !== "running") return record;
  const name = error instanceof Error ? error.name : "Error";
  const failed: RunRecord = { ...ended(record), state: "failed", error: { name, message: messageOf(error) } };
  await writeRunRecord(results, failed);
  return failed;
}

async function openRound(stores: RunContext, round: number, planned: Round<unknown, unknown>): Promise<OpenRound> {
  for (let first = 0; first < planned.tasks.length; first += TASKS_PER_PAGE) {
    await stores.work.put(pageKey(round, first), encodePacket(planned.tasks.slice(first, first + TASKS_PER_PAGE)));
  }
  await stores.work.put(roundKey(round), encodePacket(planned));
  const progress = { round, label: planned.label, tasks: planned.tasks.length };
  await writeRunRecord(stores.results, { ...((await readRunRecord(stores.results)) ?? newRecord()), progress });
  return progress;
}

async function succeed(results: Store, job: Job, outcome: Outcome, report: boolean): Promise<void> {
  const record = succeeded(withJob((await readRunRecord(results)) ?? newRecord(), job), outcome);
  if (report) {
    const { renderReport } = await import("../../report/render.js");
    const { counts, notes, warnings, fallbacks, failures } = record;
    const summary = { counts, notes, warnings, fallbacks, failures, workflow: job.workflow, input: inputOf(job) };
    await results.put(REPORT_FILE, renderReport({ ...outcome.report, ...summary }));
  }
  await writeRunRecord(results, { ...ended(record), files: report ? [...record.files, REPORT_FILE] : record.files });
}
