import { SFNClient, StartExecutionCommand } from "@aws-sdk/client-sfn";
import { clientSettings, SILENCE_MS } from "../../shared/store/s3-client.js";
import { readRunRecord } from "../../shared/workflows/run/record.js";
import { machineSetting, type RunEvent } from "./contract.js";
import { bucket, setting } from "./environment.js";
import { logger } from "./middleware.js";
import { type RunRequest, saveRequest } from "./request.js";
import { ResultsStore } from "./results-store.js";

const stepFunctions = new SFNClient(clientSettings(SILENCE_MS.withinAws));

/** Starts a run, once however often it is asked. */
export async function launch(runId: string, request: RunRequest): Promise<void> {
  logger.appendKeys({ runId });
  // Step Functions forgets an execution's name after 90 days; run.json stays.
  if (await readRunRecord(new ResultsStore(bucket, runId))) return logger.info("The run has started before");
  const saved = await saveRequest(bucket, runId, request);
  const workflow = "job" in saved ? saved.job.workflow : "forecast";
  const stateMachineArn = setting(
    machineSetting(workflow === "reconcile" || workflow === "join" ? workflow : "forecast"),
  );
  const input = JSON.stringify({ runId } satisfies RunEvent);
  try {
    await stepFunctions.send(new StartExecutionCommand({ stateMachineArn, name: runId, input }));
    logger.info("Started the run", { workflow });
  } catch (error) {
    if ((error as Error).name !== "ExecutionAlreadyExists") throw error;
    logger.info("The run has started before");
  }
}
