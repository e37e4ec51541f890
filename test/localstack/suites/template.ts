import { execFile } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { FUNCTION_NAMES } from "../../../functions/common/contract.js";
import { pythonEnvironment } from "../../../localstack/python.js";
import { PORT } from "../../../localstack/settings.js";
import { isAllowed, statementsOf } from "../../cloud/policies.js";
import { noted, stack } from "../support/rig.js";

const logicalId = (physical: string) => [...stack.resources].find(([, id]) => id === physical)[0];

/** The permissions that a request needs, from "Required permissions for Amazon S3 API operations". */
function needsOf({ method, path, target, body }) {
  if (target === "AWSStepFunctions.StartExecution") {
    return [["states:StartExecution", `<${logicalId(JSON.parse(body).stateMachineArn)}>`]];
  }
  if (target === "AWSStepFunctions.ListExecutions") {
    return [["states:ListExecutions", `<${logicalId(JSON.parse(body).stateMachineArn)}>`]];
  }
  if (target === "AWSEvents.PutEvents") {
    expect(JSON.parse(body).Entries[0].EventBusName).toMatch(/:event-bus\/default$/);
    return [["events:PutEvents", "arn:<AWS::Partition>:events:<AWS::Region>:<AWS::AccountId>:event-bus/default"]];
  }
  if (target) throw new Error(`No permission is known for ${target}`);
  const { pathname, searchParams: query } = new URL(path, "http://127.0.0.1");
  const [, bucket, ...parts] = pathname.split("/");
  const [bucketArn, key] = [`<${logicalId(bucket)}>`, decodeURIComponent(parts.join("/"))];
  if (key === "") return [[query.has("versions") ? "s3:ListBucketVersions" : "s3:ListBucket", bucketArn]];
  const object = `${bucketArn}/${key}`;
  if (method === "DELETE") return [[query.has("uploadId") ? "s3:AbortMultipartUpload" : "s3:DeleteObject", object]];
  if (method === "PUT" || method === "POST") return [["s3:PutObject", object]];
  // Without ListBucket an absent key is a 403.
  return [
    [query.has("versionId") ? "s3:GetObjectVersion" : "s3:GetObject", object],
    ["s3:ListBucket", bucketArn],
  ];
}

export function templateSuite() {
  test("every call that the handlers made is allowed by that function's policy", () => {
    const template = JSON.parse(readFileSync(stack.templateFile, "utf8"));
    const [callers, actions, refused] = [new Set(), new Set(), new Set()];
    for (const call of noted("calls")) {
      const caller = logicalId(call.functionName);
      const statements = statementsOf(template, template.Resources[caller].Properties.Role);
      for (const [action, resource] of needsOf(call)) {
        if (!isAllowed(statements, action, resource)) refused.add(`${caller} ${action} ${resource}`);
        callers.add(caller);
        actions.add(action);
      }
    }
    expect([...refused]).toEqual([]);
    expect(callers.size).toBe(FUNCTION_NAMES.length);
    expect([...actions].sort()).toEqual([
      "events:PutEvents",
      "s3:GetObject",
      "s3:GetObjectVersion",
      "s3:ListBucket",
      "s3:ListBucketVersions",
      "s3:PutObject",
      "states:ListExecutions",
      "states:StartExecution",
    ]);
  });

  test("no event between states is longer than a few hundred bytes", () => {
    const steps = noted("invocations").filter(({ step }) => step !== "other" && step !== "status event");
    expect(steps.length).toBeGreaterThan(0);
    expect(Math.max(...steps.map(({ event }) => JSON.stringify(event).length))).toBeLessThan(300);
  });

  test("cfn-lint finds nothing", async () => {
    const lint = promisify(execFile)(`${pythonEnvironment()}/cfn-lint`, ["--format", "parseable", stack.templateFile]);
    expect(await lint.catch((failure) => failure)).toEqual({ stdout: expect.stringMatching(/^\s*$/), stderr: "" });
  });

  test.runIf(process.platform === "linux")("LocalStack listens on the loopback address only", () => {
    const LISTENING = "0A";
    const port = `:${PORT.toString(16).toUpperCase()}`;
    const addresses = ["tcp", "tcp6"]
      .filter((table) => existsSync(`/proc/net/${table}`))
      .flatMap((table) => readFileSync(`/proc/net/${table}`, "utf8").split("\n"))
      .map((line) => line.trim().split(/\s+/))
      .filter(([, local, , state]) => state === LISTENING && local.endsWith(port))
      .map(([, local]) => local.slice(0, -port.length));
    // 127.0.0.1 in the kernel's byte order, alone or mapped into IPv6.
    expect(addresses).toEqual([expect.stringMatching(/^(0{16}FFFF0000)?0100007F$/)]);
  });
}
