import { startRun } from "../../shared/workflows/run/steps.js";
import type { RunEvent, RunState } from "../common/contract.js";
import { logged } from "../common/middleware.js";
import { handOver, openRun } from "../common/run.js";

export const handler = logged(async ({ runId }: RunEvent): Promise<RunState> => {
  const { job, stores, notes } = await openRun(runId);
  return handOver(runId, await startRun(job, stores, notes));
});
