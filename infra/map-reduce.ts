import { ArnFormat, Duration, Fn, Names, Stack } from "aws-cdk-lib";
import { Policy, PolicyStatement } from "aws-cdk-lib/aws-iam";
import type { IFunction } from "aws-cdk-lib/aws-lambda";
import { LogGroup } from "aws-cdk-lib/aws-logs";
import type { IBucket } from "aws-cdk-lib/aws-s3";
import * as sfn from "aws-cdk-lib/aws-stepfunctions";
import { LambdaInvoke, type LambdaInvokeProps } from "aws-cdk-lib/aws-stepfunctions-tasks";
import { Construct } from "constructs";
import { FINAL_ERRORS } from "../functions/common/contract.js";
import { MAP_LOGS, taskListKey } from "../shared/store/s3-layout.js";
import { acknowledge, acknowledgeRoleDependency } from "./acknowledge.js";
import type { PipelineFunctions } from "./functions.js";
import type { Settings } from "./props.js";

interface MapReduceProps {
  readonly bucket: IBucket;
  readonly functions: PipelineFunctions;
  /** Runs the tasks. */
  readonly worker: IFunction;
  readonly maxConcurrency: number;
  readonly settings: Settings;
}

const JITTER = { backoffRate: 2, jitterStrategy: sfn.JitterType.FULL, maxDelay: Duration.minutes(1) };

/** The first rule that matches an error applies. */
const RETRIES: sfn.RetryProps[] = [
  { errors: FINAL_ERRORS, maxAttempts: 0 },
  // Patient, because a throttled task may have to wait for others to end, and a function that was idle for weeks must wake.
  {
    errors: [
      "Lambda.TooManyRequestsException",
      "Lambda.CodeArtifactUserPendingException",
      "Lambda.ResourceNotReadyException",
    ],
    maxAttempts: 40,
    interval: Duration.seconds(2),
    ...JITTER,
  },
  {
    errors: [
      "Lambda.ServiceException",
      "Lambda.AWSLambdaException",
      "Lambda.SdkClientException",
      "Lambda.ClientExecutionTimeoutException",
    ],
    maxAttempts: 6,
    interval: Duration.seconds(2),
    ...JITTER,
  },
  { errors: [sfn.Errors.ALL], maxAttempts: 2, interval: Duration.seconds(1), ...JITTER },
];

/** A workflow's state machine: split, then a Distributed Map and combine for as long as combine opens another round. */
export class MapReduce extends Construct {
  readonly stateMachine: sfn.StateMachine;

  constructor(
    scope: Construct,
    id: string,
    private readonly props: MapReduceProps,
  ) {
    super(scope, id);
    // Without this flag, which an older app lacks, the CDK leaves the map's ResultWriter out in silence.
    this.node.setContext("@aws-cdk/aws-stepfunctions:useDistributedMapResultWriterV2", true);
    const { functions, settings } = props;
    const split = this.invoke("Split", functions.split);
    const map = this.createMap();
    const combine = this.invoke("Combine", functions.combine);
    const onError = this.recordAndFail("Run");
    for (const state of [split, map, combine]) state.addCatch(onError, { resultPath: "$.error" });
    const again = new sfn.Choice(this, "Another round?")
      .when(sfn.Condition.isPresent("$.taskList"), map)
      .otherwise(new sfn.Succeed(this, "Succeeded"));

    const wait = new sfn.Wait(this, "Wait for the run before", { time: sfn.WaitTime.secondsPath("$.waitSeconds") });
    const turn = new sfn.Choice(this, "Its turn?")
      .when(sfn.Condition.isPresent("$.waitSeconds"), wait.next(split))
      .otherwise(map.next(combine).next(again));

    const logs = new LogGroup(this, "Logs", {
      logGroupName: this.logGroupName(),
      retention: settings.logRetention,
      removalPolicy: settings.removalPolicy,
    });
    this.stateMachine = new sfn.StateMachine(this, "StateMachine", {
      definitionBody: sfn.DefinitionBody.fromChainable(split.next(turn)),
      timeout: settings.runTimeout,
      logs: { destination: logs, level: sfn.LogLevel.ERROR },
    });
    this.grantChildren();
    acknowledgeRoleDependency(this.stateMachine);
    acknowledge(this, "SF1", "Errors are logged. Other events stay in the execution history, at no charge per task.");
    acknowledge(
      this,
      "SF2",
      "Every log line has the run id, which follows a run without the cost of a trace per task.",
    );
    acknowledge(this, "IAM5", "Wildcards stand for run ids and function versions. Log delivery takes no resource.");
  }

  /**
   * Outside /aws/vendedlogs/, each group adds to one policy of the account, until that is too large and deploying fails.
   * The stack's own id keeps the name apart from a group that an earlier stack left behind.
   */
  private logGroupName(): string {
    const stackGuid = Fn.select(2, Fn.split("/", Stack.of(this).stackId));
    return `/aws/vendedlogs/states/${Names.uniqueResourceName(this, { maxLength: 200, separator: "-" })}-${stackGuid}`;
  }

  /** A map's children are named MACHINE/MAP:CHILD. The CDK grants these two actions only on MACHINE:NAME. */
  private grantChildren(): void {
    const stack = Stack.of(this);
    const arnFormat = ArnFormat.COLON_RESOURCE_NAME;
    const { resourceName } = stack.splitArn(this.stateMachine.stateMachineArn, arnFormat);
    const statement = new PolicyStatement({
      actions: ["states:DescribeExecution", "states:StopExecution"],
      resources: [
        stack.formatArn({ service: "states", resource: "execution", resourceName: `${resourceName}/*`, arnFormat }),
      ],
    });
    new Policy(this, "Children", { roles: [this.stateMachine.role], statements: [statement] });
  }

  private createMap(): sfn.DistributedMap {
    const { bucket, worker, maxConcurrency } = this.props;
    const fit = this.invoke("Fit", worker, { resultPath: sfn.JsonPath.DISCARD });
    // A failed map does not say why its task failed, so the task records that itself.
    fit.addCatch(this.recordAndFail("Task"), { resultPath: "$.error" });
    return new sfn.DistributedMap(this, "Map", {
      itemReader: new TaskListReader({ bucket, key: sfn.JsonPath.stringAt("$.taskList") }),
      maxConcurrency,
      // Otherwise the tasks' outputs would be gathered into one payload, which grows with the job.
      resultWriterV2: new MapLogWriter({ bucket, prefix: MAP_LOGS }),
      resultPath: sfn.JsonPath.DISCARD,
    }).itemProcessor(fit);
  }

  private recordAndFail(subject: string): sfn.IChainable {
    const record = this.invoke(`Record ${subject.toLowerCase()} failure`, this.props.functions.finish, {
      resultPath: sfn.JsonPath.DISCARD,
    });
    return record.next(new sfn.Fail(this, `${subject} failed`, { errorPath: "$.error.Error", cause: "See run.json" }));
  }

  private invoke(id: string, lambdaFunction: IFunction, options: Partial<LambdaInvokeProps> = {}): LambdaInvoke {
    const task = new LambdaInvoke(this, id, {
      ...options,
      lambdaFunction,
      payloadResponseOnly: true,
      retryOnServiceExceptions: false,
    });
    for (const retry of RETRIES) task.addRetry(retry);
    return task;
  }
}

/** The CDK's reader and writer would be granted the whole bucket. */
class TaskListReader extends sfn.S3JsonItemReader {
  override providePolicyStatements(): PolicyStatement[] {
    const resources = [this.bucket.arnForObjects(taskListKey("*", "*"))];
    return [new PolicyStatement({ actions: ["s3:GetObject"], resources })];
  }
}

class MapLogWriter extends sfn.ResultWriterV2 {
  override providePolicyStatements(): PolicyStatement[] {
    const actions = ["s3:PutObject", "s3:GetObject", "s3:ListMultipartUploadParts", "s3:AbortMultipartUpload"];
    return [new PolicyStatement({ actions, resources: [(this.bucket as IBucket).arnForObjects(`${MAP_LOGS}/*`)] })];
  }
}
