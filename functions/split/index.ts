import { refuseField } from "../../shared/base/errors.js";
import { quoted } from "../../shared/base/wording.js";
import { isRunId } from "../../shared/store/run-names.js";
import { resultsPrefix } from "../../shared/store/s3-layout.js";
import { currentRun, recordOfRun } from "../../shared/workflows/run/names.js";
import { newRecord, readRunRecord, withJob, writeRunRecord } from "../../shared/workflows/run/record.js";
import { startRun } from "../../shared/workflows/run/steps.js";
import type { RunEvent, RunState } from "../common/contract.js";
import { wholeBucket } from "../common/environment.js";
import { logged } from "../common/middleware.js";
import { RunEndedError } from "../common/results-store.js";
import { handOver, type OpenRun, openRun } from "../common/run.js";
import { type Turn, takeTurn } from "./name-queue.js";

/** A run that waits looks again after a quarter of its wait so far, within these bounds. */
const [LEAST_WAIT_SECONDS, MOST_WAIT_SECONDS] = [2, 60];

export const handler = logged(async ({ runId }: RunEvent): Promise<RunState> => {
  const run = await openRun(runId);
  const { job, stores, notes, order = "" } = run;
  if (job.name === undefined && job.workflow !== "predict") return handOver(runId, await startRun(job, stores, notes));

  const waited = await secondsWaited(run);
  const isAppend = job.workflow === "predict" && job.run === job.name;
  const turn = job.name === undefined ? {} : await takeTurn(job.name, { runId, order }, isAppend);
  if (job.workflow !== "predict") return handOver(runId, await startRun(job, stores, notes));

  const { base, isWaiting } = isAppend ? turn : await turnAfter(job.run);
  if (isWaiting)
    return { runId, waitSeconds: Math.min(MOST_WAIT_SECONDS, Math.max(LEAST_WAIT_SECONDS, Math.round(waited / 4))) };
  if (!base) refuseField("run", `${quoted(job.run)} is neither the id nor the name of a run that has succeeded`);
  return handOver(runId, await startRun({ ...job, run: resultsPrefix(base) }, stores, notes));
});

/** The first call gives the run its record. */
async function secondsWaited({ job, stores: { results }, notes }: OpenRun): Promise<number> {
  const record = await readRunRecord(results);
  if (record && record.state !== "running") throw new RunEndedError(record);
  if (record) return (Date.now() - Date.parse(record.timings.started)) / 1000;
  const progress = { round: 0, label: "waiting", tasks: 0 };
  await writeRunRecord(results, withJob({ ...newRecord(), notes, progress }, job));
  return 0;
}

/** For a predict that does not move on the name that it reads. */
async function turnAfter(run: string): Promise<Turn> {
  const found = isRunId(run)
    ? { runId: run, record: await recordOfRun(wholeBucket, run) }
    : await currentRun(wholeBucket, run);
  const state = found?.record?.state;
  return { isWaiting: state === "running", base: state === "succeeded" ? found?.runId : undefined };
}
