import { InputError, messageOf } from "../../shared/base/errors.js";
import { S3Bucket } from "../../shared/store/s3-bucket.js";
import { clientSettings, SILENCE_MS } from "../../shared/store/s3-client.js";
import { BUCKET_OUTPUT, stackName } from "../../shared/store/s3-layout.js";

export interface StackFlags {
  readonly env?: string;
  readonly bucket?: string;
}

/** Finds a deployment's bucket. Flags come before variables; credentials and the Region are the SDK's usual ones. */
export async function connect({ env, bucket }: StackFlags): Promise<S3Bucket> {
  // The SDK is pinned to a release that supports every Node that Longcast does.
  process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= "true";
  const named = bucket ?? (env === undefined ? process.env.LONGCAST_BUCKET : undefined);
  return new S3Bucket(named || (await bucketOf(env ?? (process.env.LONGCAST_ENV || "dev"))));
}

async function bucketOf(environment: string): Promise<string> {
  const { CloudFormationClient, DescribeStacksCommand } = await import("@aws-sdk/client-cloudformation");
  const stack = stackName(environment);
  const found = await new CloudFormationClient(clientSettings(SILENCE_MS.outside))
    .send(new DescribeStacksCommand({ StackName: stack }))
    .catch((error) => {
      if (error.name === "ValidationError") return undefined;
      throw new Error(`cannot look up the stack ${stack}: ${messageOf(error) || error.code}`, { cause: error });
    });
  const bucket = found?.Stacks?.[0]?.Outputs?.find(({ OutputKey }) => OutputKey === BUCKET_OUTPUT)?.OutputValue;
  if (bucket) return bucket;
  throw new InputError(`there is no stack ${stack} in this account and Region; deploy it, or give --env or --bucket`);
}

/** A few requests at a time hide S3's latency without opening a connection for each. */
export const AT_ONCE = { concurrency: 8 };
