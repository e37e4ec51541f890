import type { EventBridgeEvent } from "aws-lambda";
import { isRunId } from "../../shared/store/s3-layout.js";
import type { RunRecord } from "../../shared/workflows/run/record.js";
import { failRun } from "../../shared/workflows/run/steps.js";
import type { CaughtEvent } from "../common/contract.js";
import { bucket } from "../common/environment.js";
import { logged, logger } from "../common/middleware.js";
import { ResultsStore, RunEndedError } from "../common/results-store.js";
import { announce } from "./announce.js";
import { caughtError, type ExecutionEnd, executionError } from "./failure.js";

/**
 * A Catch calls this with the cause of a failure. EventBridge calls it when an execution has ended, which also covers
 * time-outs and aborts, where no Catch runs.
 */
export const handler = logged(async (event: CaughtEvent | EventBridgeEvent<string, ExecutionEnd>): Promise<void> => {
  if ("runId" in event) {
    await ensureEnded(event.runId, caughtError(event.error));
  } else if (isRunId(event.detail.name)) {
    const runId = event.detail.name;
    logger.appendKeys({ runId });
    await announce(runId, await ensureEnded(runId, executionError(event.detail)));
  }
});

async function ensureEnded(runId: string, error: Error): Promise<RunRecord> {
  const record = await failRun(new ResultsStore(bucket, runId), error).catch((refusal) => {
    // Another function ended the run between the read and the write.
    if (refusal instanceof RunEndedError) return refusal.record;
    throw refusal;
  });
  logger.info("The run has ended", { state: record.state, failure: record.error });
  return record;
}
