import { Duration, RemovalPolicy } from "aws-cdk-lib";
import { RetentionDays } from "aws-cdk-lib/aws-logs";
import type { LongcastPipelineProps } from "./props.js";

/** The settings behind `cdk deploy -c env=NAME`. */
export const ENVIRONMENTS = {
  // Fits a new AWS account, which may run only 10 functions at once, of 3,008 MB at most.
  dev: {
    maxConcurrency: 6,
    combineMemory: 2048,
    workRetention: Duration.days(1),
    logRetention: RetentionDays.ONE_WEEK,
    removalPolicy: RemovalPolicy.DESTROY,
    apiRateLimit: 5,
  },
  staging: {
    maxConcurrency: 40,
    reserveJoinConcurrency: true,
    combineMemory: 3008,
    workRetention: Duration.days(3),
    logRetention: RetentionDays.ONE_MONTH,
    removalPolicy: RemovalPolicy.DESTROY,
    apiRateLimit: 20,
  },
  prod: {
    maxConcurrency: 200,
    reserveJoinConcurrency: true,
    combineMemory: 4096,
    workRetention: Duration.days(14),
    logRetention: RetentionDays.ONE_YEAR,
    removalPolicy: RemovalPolicy.RETAIN,
    apiRateLimit: 100,
  },
} satisfies Record<string, LongcastPipelineProps>;

export type EnvironmentName = keyof typeof ENVIRONMENTS;

export function isEnvironmentName(name: string): name is EnvironmentName {
  return Object.hasOwn(ENVIRONMENTS, name);
}
