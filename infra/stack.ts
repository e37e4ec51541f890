import { CfnOutput, Stack } from "aws-cdk-lib";
import { Topic } from "aws-cdk-lib/aws-sns";
import type { Construct } from "constructs";
import { BUCKET_OUTPUT, stackName } from "../shared/store/s3-layout.js";
import { ENVIRONMENTS, type EnvironmentName } from "./environments.js";
import { LongcastPipeline } from "./pipeline.js";
import type { LongcastPipelineProps } from "./props.js";

/** One environment's stack. CloudFormation names its resources, so environments can share an account. */
export class LongcastStack extends Stack {
  constructor(scope: Construct, environment: EnvironmentName) {
    super(scope, stackName(environment), {
      description: `Longcast forecasting pipeline (${environment})`,
      terminationProtection: environment === "prod",
      tags: { application: "longcast", environment },
    });
    const topicArn: string | undefined = this.node.tryGetContext("alarmTopic");
    const horizon: string | undefined = this.node.tryGetContext("defaultHorizon");
    // Text from -c, or an object from cdk.json.
    const schedules: string | LongcastPipelineProps["schedules"] = this.node.tryGetContext("schedules");
    const pipeline = new LongcastPipeline(this, "Pipeline", {
      ...ENVIRONMENTS[environment],
      alarmTopic: topicArn === undefined ? undefined : Topic.fromTopicArn(this, "AlarmTopic", topicArn),
      schedules: typeof schedules === "string" ? JSON.parse(schedules) : schedules,
      defaultHorizon: horizon === undefined ? undefined : Number(horizon),
    });
    new CfnOutput(this, BUCKET_OUTPUT, { value: pipeline.bucket.bucketName });
    new CfnOutput(this, "ApiUrl", { value: pipeline.api.url });
    new CfnOutput(this, "ApiId", { value: pipeline.api.restApiId });
    new CfnOutput(this, "DeadLetterQueueUrl", { value: pipeline.deadLetterQueue.queueUrl });
  }
}
