import { runTask } from "../../shared/workflows/run/steps.js";
import type { TaskEvent } from "../common/contract.js";
import { logged, logger } from "../common/middleware.js";
import { openRun } from "../common/run.js";

/** The map step of any workflow. */
export const handler = logged(async ({ runId, round, task }: TaskEvent): Promise<void> => {
  await runTask((await openRun(runId)).stores, round, task);
  logger.info("Wrote the part");
});
