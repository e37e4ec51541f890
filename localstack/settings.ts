import { resolve } from "node:path";

export const PORT = 4566;
export const ENDPOINT = `http://127.0.0.1:${PORT}`;
export const ACCOUNT = "000000000000";
export const REGION = "us-east-1";

/** LocalStack's files, its log and the synthesized stack. */
export const FOLDER = resolve(".cache/localstack");
export const LOG_FILE = `${FOLDER}/localstack.log`;
/** While a module is here, every Lambda invocation passes through its `around`. */
export const HOOK_FILE = `${FOLDER}/hook.mjs`;

/** Points the AWS CLI, the SDK and the CDK at LocalStack. */
export const CLIENT_VARIABLES = {
  AWS_ENDPOINT_URL: ENDPOINT,
  AWS_ENDPOINT_URL_S3: ENDPOINT,
  AWS_ACCESS_KEY_ID: "test",
  AWS_SECRET_ACCESS_KEY: "test",
  AWS_REGION: REGION,
  AWS_EC2_METADATA_DISABLED: "true",
};

/** This process's environment, less anything that could lead a child to a real AWS account. */
export function localEnvironment(): NodeJS.ProcessEnv {
  return {
    ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith("AWS_"))),
    ...CLIENT_VARIABLES,
    AWS_CONFIG_FILE: `${FOLDER}/absent`,
    AWS_SHARED_CREDENTIALS_FILE: `${FOLDER}/absent`,
    CDK_DISABLE_CLI_TELEMETRY: "true",
    CDK_DISABLE_VERSION_CHECK: "true",
  };
}
