import { execFile } from "node:child_process";
import { mkdir, readFile } from "node:fs/promises";
import { resolve } from "node:path";
import { promisify } from "node:util";
import type { EnvironmentName } from "../infra/environments.js";
import { BUCKET_OUTPUT, stackName } from "../shared/store/s3-layout.js";
import { ACCOUNT, ENDPOINT, FOLDER, localEnvironment, REGION } from "./settings.js";

export interface Deployment {
  readonly stack: string;
  readonly bucket: string;
  readonly apiUrl: string;
  readonly templateFile: string;
}

const CDK = resolve("node_modules/aws-cdk/bin/cdk");

async function cdk(args: string[], cwd: string): Promise<void> {
  await promisify(execFile)(process.execPath, [CDK, ...args, "--no-notices"], { cwd, env: localEnvironment() });
}

export async function bootstrap(): Promise<void> {
  await mkdir(FOLDER, { recursive: true });
  // Away from cdk.json, which would make it synthesize the app for nothing.
  await cdk(["bootstrap", `aws://${ACCOUNT}/${REGION}`], FOLDER);
}

/** Runs the same `cdk deploy` as for AWS, in the checkout `app`. */
export async function deploy(
  environment: EnvironmentName,
  context: Record<string, string> = {},
  app = ".",
): Promise<Deployment> {
  const stack = stackName(environment);
  const [assembly, outputsFile] = [`${FOLDER}/${stack}`, `${FOLDER}/${stack}.json`];
  const files = ["--output", assembly, "--outputs-file", outputsFile];
  const settings = Object.entries(context).flatMap(([name, value]) => ["-c", `${name}=${value}`]);
  await cdk(["deploy", "-c", `env=${environment}`, ...settings, "--require-approval", "never", ...files], app);
  const outputs = (JSON.parse(await readFile(outputsFile, "utf8")) as Record<string, Record<string, string>>)[stack];
  return {
    stack,
    bucket: outputs[BUCKET_OUTPUT],
    apiUrl: `${ENDPOINT}/_aws/execute-api/${outputs.ApiId}/v1`,
    templateFile: `${assembly}/${stack}.template.json`,
  };
}
