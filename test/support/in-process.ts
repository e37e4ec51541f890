import type { RunContext } from "../../shared/engine/workflow.js";
import type { Job } from "../../shared/workflows/job.js";
import { type RunRecord, readRunRecord } from "../../shared/workflows/run/record.js";
import { finishRound, type OpenRound, runTask, startRun } from "../../shared/workflows/run/steps.js";

/** Runs a job on the calling thread, one task after another. */
export async function runInProcess(job: Job, stores: RunContext): Promise<RunRecord> {
  let open: OpenRound | undefined = await startRun(job, stores);
  while (open) {
    for (let task = 0; task < open.tasks; task++) await runTask(stores, open.round, task);
    open = await finishRound(stores, open.round);
  }
  return (await readRunRecord(stores.results)) as RunRecord;
}
