import type { EventBridgeEvent } from "aws-lambda";
import pMap, { pMapSkip } from "p-map";
import { isRunId } from "../../shared/store/run-names.js";
import { announcedKey } from "../../shared/store/s3-layout.js";
import type { RunRecord } from "../../shared/workflows/run/record.js";
import { failRun } from "../../shared/workflows/run/steps.js";
import type { CaughtEvent, SweepEvent } from "../common/contract.js";
import { bucket } from "../common/environment.js";
import { logged, logger } from "../common/middleware.js";
import { ResultsStore, RunEndedError } from "../common/results-store.js";
import { announce } from "./announce.js";
import { caughtError, type ExecutionEnd, executionError } from "./failure.js";
import { endedExecutions } from "./sweep.js";

type FinishEvent = CaughtEvent | SweepEvent | EventBridgeEvent<string, ExecutionEnd>;

const LOOKUPS_AT_ONCE = 16;

/**
 * A Catch calls this with the cause of a failure. EventBridge calls it when an execution has ended, which also covers
 * time-outs and aborts, where no Catch runs; and on a timer, in case that event never came.
 */
export const handler = logged(async (event: FinishEvent): Promise<void> => {
  if ("runId" in event) await ensureEnded(event.runId, caughtError(event.error));
  else if ("sweep" in event) await sweep(event);
  else if (await isUnannounced(event.detail)) await close(event.detail);
});

/** One run that cannot be closed does not keep the others open. */
async function sweep(event: SweepEvent): Promise<void> {
  const missed = await pMap(endedExecutions(event), async (end) => ((await isUnannounced(end)) ? end : pMapSkip), {
    concurrency: LOOKUPS_AT_ONCE,
  });
  const closeLate = async (end: ExecutionEnd): Promise<void> => {
    await close(end);
    logger.warn("No status event told of this run's end");
  };
  await pMap(missed, closeLate, { concurrency: 1, stopOnError: false });
}

async function isUnannounced({ name }: ExecutionEnd): Promise<boolean> {
  return isRunId(name) && !(await bucket.head({ key: announcedKey(name) }));
}

async function close(end: ExecutionEnd): Promise<void> {
  const runId = end.name;
  logger.appendKeys({ runId });
  await announce(runId, await ensureEnded(runId, executionError(end)));
  await bucket.write(announcedKey(runId), end.status);
}

async function ensureEnded(runId: string, error: Error): Promise<RunRecord> {
  const record = await failRun(new ResultsStore(bucket, runId), error).catch((refusal) => {
    // Another function ended the run between the read and the write.
    if (refusal instanceof RunEndedError) return refusal.record;
    throw refusal;
  });
  logger.info("The run has ended", { state: record.state, failure: record.error });
  return record;
}
