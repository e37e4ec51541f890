import { Duration, RemovalPolicy, Token } from "aws-cdk-lib";
import type { IEventBus } from "aws-cdk-lib/aws-events";
import { Architecture } from "aws-cdk-lib/aws-lambda";
import { RetentionDays } from "aws-cdk-lib/aws-logs";
import type { IBucket } from "aws-cdk-lib/aws-s3";
import type { ITopic } from "aws-cdk-lib/aws-sns";
import { MAX_HORIZON } from "../shared/base/limits.js";
import type { JobInput } from "../shared/workflows/job.js";

export interface ScheduledJob {
  /** As in a job file. It reads its files as they are when it is due. */
  readonly job: JobInput;
  /** EventBridge's six fields, in UTC: "30 2 * * ? *" is 02:30 every day. */
  readonly cron: string;
}

export interface LongcastPipelineProps {
  /** Jobs to run by the clock, each under a name of your choice. @default none */
  readonly schedules?: Readonly<Record<string, ScheduledJob>>;
  /** The horizon of an upload whose metadata gives none. @default 24 */
  readonly defaultHorizon?: number;
  /** Tasks of one run that may be under way at once. @default 40 */
  readonly maxConcurrency?: number;
  /** Megabytes for each task, and for the API. A task uses one thread, and 1,769 MB buys one vCPU. @default 1769 */
  readonly taskMemory?: number;
  /** Megabytes for each task of a join. @default taskMemory */
  readonly joinMemory?: number;
  /** A join's task that takes longer fails. @default 15 minutes */
  readonly joinTimeout?: Duration;
  /** Tasks of one join that may be under way at once. @default half of maxConcurrency */
  readonly joinConcurrency?: number;
  /** Holds all joins together to joinConcurrency, by reserving it. A new account may not allow that. @default false */
  readonly reserveJoinConcurrency?: boolean;
  /** Megabytes for split and combine. @default 3008 */
  readonly combineMemory?: number;
  /** @default Architecture.X86_64 */
  readonly architecture?: Architecture;
  /** A run that takes longer fails. @default 6 hours */
  readonly runTimeout?: Duration;
  /** How long intermediate files and replaced versions stay, in whole days. Results never expire. @default 7 days */
  readonly workRetention?: Duration;
  /** @default RetentionDays.ONE_MONTH */
  readonly logRetention?: RetentionDays;
  /** What becomes of the bucket and the logs when the stack is deleted. @default RemovalPolicy.RETAIN */
  readonly removalPolicy?: RemovalPolicy;
  /** Requests a second that the API serves before it answers 429. Bursts may be twice as many. @default 20 */
  readonly apiRateLimit?: number;
  /** Turns on API Gateway's own logs. The account must already have a CloudWatch role for it. @default false */
  readonly apiGatewayLogs?: boolean;
  /** Receives the bucket's server access logs. @default none */
  readonly accessLogBucket?: IBucket;
  /** Is told when an alarm goes off. @default none */
  readonly alarmTopic?: ITopic;
  /** Receives an event when a run ends. @default the account's default bus */
  readonly eventBus?: IEventBus;
}

type Optional = "accessLogBucket" | "alarmTopic" | "eventBus";
export type Settings = Required<Omit<LongcastPipelineProps, Optional>> & Pick<LongcastPipelineProps, Optional>;

/** Fills in the defaults, and refuses values that could only fail later. */
export function resolveProps(props: LongcastPipelineProps): Settings {
  const { maxConcurrency = 40, taskMemory = 1769 } = props;
  const settings: Settings = {
    ...props,
    schedules: props.schedules ?? {},
    defaultHorizon: props.defaultHorizon ?? 24,
    maxConcurrency,
    taskMemory,
    joinMemory: props.joinMemory ?? taskMemory,
    joinTimeout: props.joinTimeout ?? Duration.minutes(15),
    joinConcurrency:
      props.joinConcurrency ?? (Token.isUnresolved(maxConcurrency) ? maxConcurrency : Math.ceil(maxConcurrency / 2)),
    reserveJoinConcurrency: props.reserveJoinConcurrency ?? false,
    combineMemory: props.combineMemory ?? 3008,
    architecture: props.architecture ?? Architecture.X86_64,
    runTimeout: props.runTimeout ?? Duration.hours(6),
    workRetention: props.workRetention ?? Duration.days(7),
    logRetention: props.logRetention ?? RetentionDays.ONE_MONTH,
    removalPolicy: props.removalPolicy ?? RemovalPolicy.RETAIN,
    apiRateLimit: props.apiRateLimit ?? 20,
    apiGatewayLogs: props.apiGatewayLogs ?? false,
  };
  checkRange("defaultHorizon", settings.defaultHorizon, 1, MAX_HORIZON);
  checkRange("maxConcurrency", settings.maxConcurrency, 1, 10_000);
  checkRange("taskMemory", settings.taskMemory, 512, 10_240);
  checkRange("joinMemory", settings.joinMemory, 512, 10_240);
  checkRange("joinTimeout, in seconds,", settings.joinTimeout.toSeconds(), 10, 900);
  checkRange("joinConcurrency", settings.joinConcurrency, 1, 10_000);
  checkRange("combineMemory", settings.combineMemory, 512, 10_240);
  checkRange("apiRateLimit", settings.apiRateLimit, 1, 2500);
  if (settings.workRetention.toSeconds() <= settings.runTimeout.toSeconds()) {
    throw new Error("workRetention must be longer than runTimeout, or a run could lose its own files");
  }
  return settings;
}

function checkRange(name: string, value: number, least: number, most: number): void {
  if (Token.isUnresolved(value) || (Number.isInteger(value) && value >= least && value <= most)) return;
  throw new Error(`${name} must be a whole number from ${least} to ${most}, not ${value}`);
}
