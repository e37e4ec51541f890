import { fileURLToPath } from "node:url";
import { Duration } from "aws-cdk-lib";
import { Role, ServicePrincipal } from "aws-cdk-lib/aws-iam";
import { Code, type FunctionOptions, Function as LambdaFunction, Runtime } from "aws-cdk-lib/aws-lambda";
import { LogGroup } from "aws-cdk-lib/aws-logs";
import type { IBucket } from "aws-cdk-lib/aws-s3";
import type { IQueue } from "aws-cdk-lib/aws-sqs";
import { Construct } from "constructs";
import { FUNCTION_NAMES, type FunctionName, type Setting } from "../functions/common/contract.js";
import { acknowledge, acknowledgeRoleDependency } from "./acknowledge.js";
import { bucketStatements } from "./bucket-access.js";
import type { Settings } from "./props.js";

export type PipelineFunctions = Readonly<Record<FunctionName, LambdaFunction>>;

interface FunctionsProps {
  readonly bucket: IBucket;
  readonly deadLetterQueue: IQueue;
  /** Names this pipeline in logs and metrics. */
  readonly service: string;
  readonly settings: Settings;
}

/** The same folder whether this code runs from infra/ or from dist/cdk.js. */
const BUNDLES = new URL("../dist/functions/", import.meta.url);

export function createFunctions(scope: Construct, props: FunctionsProps): PipelineFunctions {
  const { settings, deadLetterQueue } = props;
  const step = { timeout: Duration.minutes(15) };
  const listener = { memorySize: 512, timeout: Duration.minutes(2), deadLetterQueue };
  const options: Record<FunctionName, FunctionOptions> = {
    trigger: listener,
    split: { ...step, memorySize: settings.combineMemory },
    fit: { ...step, memorySize: settings.taskMemory },
    join: {
      memorySize: settings.joinMemory,
      timeout: settings.joinTimeout,
      reservedConcurrentExecutions: settings.reserveJoinConcurrency ? settings.joinConcurrency : undefined,
    },
    combine: { ...step, memorySize: settings.combineMemory },
    finish: listener,
    // API Gateway gives up after 29 seconds.
    forecast: { memorySize: settings.taskMemory, timeout: Duration.seconds(28) },
  };
  const entries = FUNCTION_NAMES.map((name) => [name, createFunction(scope, name, options[name], props)]);
  return Object.fromEntries(entries) as PipelineFunctions;
}

export function configure(handler: LambdaFunction, name: Setting, value: string): void {
  handler.addEnvironment(name, value);
}

function createFunction(
  parent: Construct,
  name: FunctionName,
  options: FunctionOptions,
  { bucket, service, settings }: FunctionsProps,
): LambdaFunction {
  const scope = new Construct(parent, name);
  const logGroup = new LogGroup(scope, "Logs", {
    retention: settings.logRetention,
    removalPolicy: settings.removalPolicy,
  });
  // A role made here has no managed policy, which would let the function write to every log group.
  const role = new Role(scope, "Role", { assumedBy: new ServicePrincipal("lambda.amazonaws.com") });
  logGroup.grantWrite(role);
  for (const statement of bucketStatements(bucket, name)) role.addToPolicy(statement);
  acknowledge(role, "IAM5", "The only wildcards are in keys, where they stand for run ids and users' file names.");

  const handler = new LambdaFunction(scope, "Function", {
    ...options,
    description: `Longcast ${name}`,
    runtime: Runtime.NODEJS_24_X,
    architecture: settings.architecture,
    code: Code.fromAsset(fileURLToPath(new URL(name, BUNDLES))),
    handler: "index.handler",
    environment: { POWERTOOLS_SERVICE_NAME: service },
    role,
    logGroup,
  });
  acknowledge(
    handler,
    "L1",
    "Node 24 is supported until April 2028, and is the newest runtime that LocalStack 4.14 takes.",
  );
  acknowledgeRoleDependency(handler);
  configure(handler, "BUCKET", bucket.bucketName);
  return handler;
}
