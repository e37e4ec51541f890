import type { RunContext } from "../../shared/engine/workflow.js";
import { S3Store } from "../../shared/store/s3.js";
import { RUNS, stepsPrefix, taskListKey } from "../../shared/store/s3-layout.js";
import { PinnedStore } from "../../shared/store/s3-pinned.js";
import type { OpenRound } from "../../shared/workflows/run/steps.js";
import type { RunState, TaskEvent } from "./contract.js";
import { bucket } from "./environment.js";
import { logger } from "./middleware.js";
import { type AcceptedRequest, acceptedRequest } from "./request.js";
import { ResultsStore } from "./results-store.js";

export interface OpenRun extends AcceptedRequest {
  readonly runId: string;
  readonly stores: RunContext;
}

/** What keeps planning and reading within 15 minutes; docs/operations.md has the arithmetic. */
const WITHIN_TIME_OUT = { planningSeconds: 400, mostUncutRows: 200_000_000 };

/** A request never changes, and a warm function mostly gets more tasks of the same run. */
let latest: OpenRun | undefined;

export async function openRun(runId: string): Promise<OpenRun> {
  if (latest?.runId === runId) return latest;
  const request = await acceptedRequest(bucket, runId);
  const stores = {
    inputs: new PinnedStore(bucket, request.pins, request.job.workflow === "predict" ? RUNS : undefined),
    results: new ResultsStore(bucket, runId),
    work: new S3Store(bucket, stepsPrefix(runId)),
    sizes: WITHIN_TIME_OUT,
  };
  latest = { ...request, runId, stores };
  return latest;
}

/** Writes a round's task list for the map's ItemReader, so that only its key passes through the state machine. */
export async function handOver(runId: string, { round, label, tasks }: OpenRound): Promise<RunState> {
  const taskList = taskListKey(runId, round);
  const items = Array.from({ length: tasks }, (_, task): TaskEvent => ({ runId, round, task }));
  await bucket.write(taskList, JSON.stringify(items));
  logger.info("Opened a round", { opened: round, label, tasks });
  return { runId, round, taskList };
}
