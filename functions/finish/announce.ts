import { Metrics, MetricUnit } from "@aws-lambda-powertools/metrics";
import { EventBridgeClient, PutEventsCommand } from "@aws-sdk/client-eventbridge";
import { FORMAT_VERSION } from "../../shared/base/format-version.js";
import { clientSettings, SILENCE_MS } from "../../shared/store/s3-client.js";
import { resultsPrefix } from "../../shared/store/s3-layout.js";
import { type RunRecord, subjectOf } from "../../shared/workflows/run/record.js";
import { METRICS_NAMESPACE, type MetricName, RUN_ENDED_EVENT } from "../common/contract.js";
import { bucket, setting } from "../common/environment.js";

const eventBridge = new EventBridgeClient(clientSettings(SILENCE_MS.withinAws));
const metrics = new Metrics({ namespace: METRICS_NAMESPACE });

/** Tells the world that a run has ended: an event on the bus, then metrics. */
export async function announce(runId: string, record: RunRecord): Promise<void> {
  const { state, error, counts } = record;
  const place = { bucket: bucket.name, prefix: resultsPrefix(runId) };
  const subject = subjectOf(record);
  const entry = {
    EventBusName: setting("EVENT_BUS"),
    Source: RUN_ENDED_EVENT.source,
    DetailType: RUN_ENDED_EVENT.detailType,
    Detail: JSON.stringify({ formatVersion: FORMAT_VERSION, runId, state, ...subject, ...place, counts, error }),
  };
  const { FailedEntryCount, Entries } = await eventBridge.send(new PutEventsCommand({ Entries: [entry] }));
  if (FailedEntryCount) throw new Error(`EventBridge refused the event: ${Entries?.[0]?.ErrorMessage}`);

  metrics.addMetadata("runId", runId);
  metrics.addMetric(outcomeMetric(record), MetricUnit.Count, 1);
  metrics.addMetric("RunSeconds" satisfies MetricName, MetricUnit.Seconds, record.timings.seconds ?? 0);
  metrics.publishStoredMetrics();
}

/** Bad input is counted apart, so that it wakes nobody. */
function outcomeMetric({ state, error }: RunRecord): MetricName {
  if (state === "succeeded") return "RunsSucceeded";
  return error?.name === "InputError" ? "RunsRefused" : "RunsFailed";
}
