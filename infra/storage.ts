import { Duration } from "aws-cdk-lib";
import { BlockPublicAccess, Bucket, BucketEncryption, type CfnBucket } from "aws-cdk-lib/aws-s3";
import type { Construct } from "constructs";
import { WORK } from "../shared/store/s3-layout.js";
import { acknowledge } from "./acknowledge.js";
import type { Settings } from "./props.js";

export function createBucket(scope: Construct, settings: Settings): Bucket {
  const bucket = new Bucket(scope, "Bucket", {
    encryption: BucketEncryption.S3_MANAGED,
    blockPublicAccess: BlockPublicAccess.BLOCK_ALL,
    enforceSSL: true,
    versioned: true,
    removalPolicy: settings.removalPolicy,
    serverAccessLogsBucket: settings.accessLogBucket,
    lifecycleRules: [
      {
        id: "IntermediateFiles",
        prefix: WORK,
        expiration: settings.workRetention,
        noncurrentVersionExpiration: Duration.days(1),
      },
      {
        id: "Leftovers",
        noncurrentVersionExpiration: settings.workRetention,
        abortIncompleteMultipartUploadAfter: Duration.days(1),
        expiredObjectDeleteMarker: true,
      },
    ],
  });
  // The Bucket's own eventBridgeEnabled does this with a custom resource, which LocalStack skips in silence.
  (bucket.node.defaultChild as CfnBucket).notificationConfiguration = {
    eventBridgeConfiguration: { eventBridgeEnabled: true },
  };
  if (!settings.accessLogBucket) {
    acknowledge(bucket, "S1", "Access logs go to a bucket that outlives the stack; set accessLogBucket to name one.");
  }
  return bucket;
}
