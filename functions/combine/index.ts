import { readRunRecord } from "../../shared/workflows/run/record.js";
import { finishRound } from "../../shared/workflows/run/steps.js";
import type { RoundEvent, RunState } from "../common/contract.js";
import { logged } from "../common/middleware.js";
import { RunEndedError } from "../common/results-store.js";
import { handOver, openRun } from "../common/run.js";

export const handler = logged(async ({ runId, round }: RoundEvent): Promise<RunState> => {
  const { stores } = await openRun(runId);
  const record = await readRunRecord(stores.results);
  // A retry whose first attempt finished, but whose answer was lost.
  if (record?.state === "succeeded") return { runId };
  if (record?.state === "failed") throw new RunEndedError(record);
  const next = await finishRound(stores, round);
  return next ? handOver(runId, next) : { runId };
});
