import { Duration, Tokenization } from "aws-cdk-lib";
import type { RestApi } from "aws-cdk-lib/aws-apigateway";
import type { Alarm } from "aws-cdk-lib/aws-cloudwatch";
import { EventBus, type EventPattern, Rule, RuleTargetInput, Schedule } from "aws-cdk-lib/aws-events";
import { LambdaFunction as LambdaTarget } from "aws-cdk-lib/aws-events-targets";
import { type IRole, Policy, PolicyStatement } from "aws-cdk-lib/aws-iam";
import type { IFunction } from "aws-cdk-lib/aws-lambda";
import type { Bucket } from "aws-cdk-lib/aws-s3";
import { Queue, QueueEncryption } from "aws-cdk-lib/aws-sqs";
import type { StateMachine } from "aws-cdk-lib/aws-stepfunctions";
import { Construct } from "constructs";
import {
  MACHINE_NAMES,
  type MachineName,
  machineSetting,
  RUN_ENDED_EVENT,
  type SweepEvent,
} from "../functions/common/contract.js";
import { UPLOAD_FOLDERS } from "../shared/store/s3-layout.js";
import { createAlarms } from "./alarms.js";
import { createApi } from "./api.js";
import { configure, createFunctions, type PipelineFunctions } from "./functions.js";
import { MapReduce } from "./map-reduce.js";
import { type LongcastPipelineProps, resolveProps, type Settings } from "./props.js";
import { addSchedule } from "./schedules.js";
import { createBucket } from "./storage.js";

const SWEEP_EVERY = Duration.minutes(5);
/** The status event gets time to come first. The marks of announced runs last a day at least, which is longer than the oldest. */
const SWEPT_AGES = { leastAge: Duration.minutes(2).toSeconds(), mostAge: Duration.hours(3).toSeconds() };

/** A whole Longcast deployment: a file put under `incoming/` in `bucket` gets its results under `runs/`. */
export class LongcastPipeline extends Construct {
  readonly bucket: Bucket;
  readonly api: RestApi;
  readonly functions: PipelineFunctions;
  readonly stateMachines: Readonly<Record<MachineName, StateMachine>>;
  /** Holds the events that the trigger or finish function could not handle. */
  readonly deadLetterQueue: Queue;
  readonly alarms: readonly Alarm[];
  /** Matches the event that this pipeline sends when a run ends, for a rule of your own. */
  readonly runEndedPattern: EventPattern;

  constructor(scope: Construct, id: string, props: LongcastPipelineProps = {}) {
    super(scope, id);
    const settings = resolveProps(props);
    const service = this.node.path.replace(/[^\w-]+/g, "-");
    this.bucket = createBucket(this, settings);
    this.deadLetterQueue = new Queue(this, "DeadLetterQueue", {
      encryption: QueueEncryption.SQS_MANAGED,
      enforceSSL: true,
      retentionPeriod: Duration.days(14),
    });
    const { bucket, deadLetterQueue } = this;
    const functions = createFunctions(this, { bucket, deadLetterQueue, service, settings });
    this.functions = functions;
    const machineOf = (name: MachineName): StateMachine => {
      const tasks =
        name === "join"
          ? { worker: functions.join, maxConcurrency: settings.joinConcurrency }
          : { worker: functions.fit, maxConcurrency: settings.maxConcurrency };
      return new MapReduce(this, `${name}-run`, { bucket, functions, settings, ...tasks }).stateMachine;
    };
    const machines = MACHINE_NAMES.map((name) => [name, machineOf(name)]);
    this.stateMachines = Object.fromEntries(machines) as Record<MachineName, StateMachine>;
    this.api = createApi(this, functions.forecast, service, settings);
    this.alarms = createAlarms(this, { service, functions, deadLetterQueue, api: this.api }, settings.alarmTopic);
    this.runEndedPattern = {
      source: [RUN_ENDED_EVENT.source],
      detailType: [RUN_ENDED_EVENT.detailType],
      detail: { bucket: [bucket.bucketName] },
    };
    this.connectStarts(settings);
    for (const [name, scheduled] of Object.entries(settings.schedules))
      addSchedule(this, name, scheduled, { trigger: functions.trigger, deadLetterQueue });
    this.connectEnds(settings);
    this.sweepForEnds(settings);
  }

  private connectStarts({ defaultHorizon }: Settings): void {
    const { trigger, forecast } = this.functions;
    for (const starter of [trigger, forecast]) {
      for (const name of MACHINE_NAMES) {
        this.stateMachines[name].grantStartExecution(starter);
        configure(starter, machineSetting(name), this.stateMachines[name].stateMachineArn);
      }
    }
    configure(trigger, "DEFAULT_HORIZON", Tokenization.stringifyNumber(defaultHorizon));
    this.deliver("Uploads", trigger, {
      source: ["aws.s3"],
      detailType: ["Object Created"],
      detail: {
        bucket: { name: [this.bucket.bucketName] },
        object: { key: UPLOAD_FOLDERS.map((prefix) => ({ prefix })) },
      },
    });
  }

  private connectEnds({ eventBus }: Settings): void {
    const { finish } = this.functions;
    const bus = eventBus ?? EventBus.fromEventBusName(this, "DefaultBus", "default");
    bus.grantPutEventsTo(finish);
    configure(finish, "EVENT_BUS", bus.eventBusArn);
    this.deliver("EndedExecutions", finish, {
      source: ["aws.states"],
      detailType: ["Step Functions Execution Status Change"],
      detail: {
        stateMachineArn: MACHINE_NAMES.map((name) => this.stateMachines[name].stateMachineArn),
        status: ["SUCCEEDED", "FAILED", "TIMED_OUT", "ABORTED"],
      },
    });
  }

  private sweepForEnds({ runTimeout }: Settings): void {
    const { finish } = this.functions;
    const machines = MACHINE_NAMES.map((name) => this.stateMachines[name].stateMachineArn);
    // The machines depend on the function, so neither its own policy nor its environment may name them.
    const statements = [new PolicyStatement({ actions: ["states:ListExecutions"], resources: machines })];
    new Policy(this, "ListExecutions", { statements }).attachToRole(finish.role as IRole);
    const event: SweepEvent = { sweep: { machines, ...SWEPT_AGES, runTimeout: runTimeout.toSeconds() } };
    const target = new LambdaTarget(finish, {
      event: RuleTargetInput.fromObject(event),
      deadLetterQueue: this.deadLetterQueue,
    });
    new Rule(this, "Sweep", { schedule: Schedule.rate(SWEEP_EVERY), targets: [target] });
  }

  private deliver(id: string, handler: IFunction, eventPattern: EventPattern): void {
    const target = new LambdaTarget(handler, { deadLetterQueue: this.deadLetterQueue });
    new Rule(this, id, { eventPattern, targets: [target] });
  }
}
