import type { RestApi } from "aws-cdk-lib/aws-apigateway";
import { Alarm, Metric, TreatMissingData } from "aws-cdk-lib/aws-cloudwatch";
import { SnsAction } from "aws-cdk-lib/aws-cloudwatch-actions";
import type { ITopic } from "aws-cdk-lib/aws-sns";
import type { IQueue } from "aws-cdk-lib/aws-sqs";
import type { Construct } from "constructs";
import { METRICS_NAMESPACE, type MetricName } from "../functions/common/contract.js";
import type { PipelineFunctions } from "./functions.js";

interface Watched {
  readonly service: string;
  readonly functions: PipelineFunctions;
  readonly deadLetterQueue: IQueue;
  readonly api: RestApi;
}

export function createAlarms(scope: Construct, watched: Watched, topic: ITopic | undefined): Alarm[] {
  const { service, functions, deadLetterQueue, api } = watched;
  const alarm = (id: string, metric: Metric, alarmDescription: string, evaluationPeriods = 1): Alarm => {
    const treatMissingData = TreatMissingData.NOT_BREACHING;
    const made = new Alarm(scope, id, { metric, alarmDescription, threshold: 1, evaluationPeriods, treatMissingData });
    if (topic) made.addAlarmAction(new SnsAction(topic));
    return made;
  };
  const failedRuns = new Metric({
    namespace: METRICS_NAMESPACE,
    metricName: "RunsFailed" satisfies MetricName,
    dimensionsMap: { service },
    statistic: "Sum",
  });
  return [
    alarm("RunsFailed", failedRuns, "A run failed, and not for bad input. Its run.json says why."),
    alarm(
      "DeadLetters",
      deadLetterQueue.metricApproximateNumberOfMessagesVisible(),
      "An upload did not start its run, or the end of a run was not recorded. The queue holds the event.",
    ),
    alarm("ApiErrors", api.metricServerError(), "The API answered 5xx."),
    alarm("TasksThrottled", functions.fit.metricThrottles(), "Lambda has throttled tasks for 15 minutes.", 3),
  ];
}
