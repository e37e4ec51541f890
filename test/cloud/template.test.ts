import { App, Duration, Stack } from "aws-cdk-lib";
import { Template } from "aws-cdk-lib/assertions";
import { Bucket } from "aws-cdk-lib/aws-s3";
import { Topic } from "aws-cdk-lib/aws-sns";
import { AwsSolutionsChecks } from "cdk-nag";
import { beforeAll, describe, expect, test, vi } from "vitest";
import cdkJson from "../../cdk.json";
import { FUNCTION_NAMES, ROUTES } from "../../functions/common/contract.js";
import { LongcastPipeline } from "../../infra/index.js";
import { LongcastStack } from "../../infra/stack.js";
import released from "../fixtures/released-ids.json";
import { scratchFolder } from "../support/cli.js";
import { flatten, isAllowed, statementsOf } from "./policies.js";

const NIGHTLY = { workflow: "predict", run: "sales", append: 'data/<time> "é"/' } as const;

let app: App;
let stacks: Record<string, Stack>;
let templates: Record<string, Template>;

beforeAll(() => {
  // The CDK's own template check takes seconds to load. It runs when the LocalStack tests deploy.
  vi.stubEnv("CDK_VALIDATION", "false");
  app = new App({ context: cdkJson.context, stackTraces: false });
  const own = new Stack(app, "Own");
  new LongcastPipeline(own, "First", {
    defaultHorizon: 7,
    schedules: { nightly: { job: NIGHTLY, cron: "30 2 * * ? *" } },
    apiGatewayLogs: true,
    alarmTopic: Topic.fromTopicArn(own, "Topic", "arn:aws:sns:us-east-1:000000000000:alarms"),
    accessLogBucket: Bucket.fromBucketName(own, "AccessLogs", "access-logs"),
  });
  new LongcastPipeline(own, "Second");
  stacks = { dev: new LongcastStack(app, "dev"), prod: new LongcastStack(app, "prod"), own };
  templates = Object.fromEntries(Object.entries(stacks).map(([name, stack]) => [name, Template.fromStack(stack)]));
});

const all = (type, name = "dev") => Object.values(templates[name].findResources(`AWS::${type}`));
const properties = (type, name = "dev") => all(type, name).map(({ Properties }) => Properties);
const definitions = (name = "dev") =>
  properties("StepFunctions::StateMachine", name).map(({ DefinitionString }) => JSON.parse(flatten(DefinitionString)));

describe("cdk-nag", () => {
  const findings = (scope) => new AwsSolutionsChecks().validateScope(scope).violations.map(({ ruleName }) => ruleName);

  test("finds nothing that is not acknowledged", () => {
    expect(findings(app)).toEqual([]);
  });

  test("does find a bare bucket beside the pipeline", () => {
    const stack = new Stack(new App({ outdir: scratchFolder() }));
    new Bucket(stack, "Bare");
    expect(findings(stack)).toContain("AwsSolutions-S1");
  });
});

describe("the stack", () => {
  test("has no custom resource, which LocalStack would skip in silence", () => {
    for (const template of Object.values(templates)) {
      const types = Object.values(template.toJSON().Resources).map(({ Type }) => Type);
      expect(types.filter((type) => /^Custom::|CustomResource/.test(type))).toEqual([]);
    }
  });

  test("names nothing that two environments could both claim", () => {
    const text = JSON.stringify(templates.dev.toJSON().Resources);
    expect(text).not.toMatch(/"(Bucket|Queue|Role|StateMachine|LogGroup|Alarm|Function)Name":"/);
    expect(all("ApiGateway::Account")).toEqual([]);
    expect(stacks.dev.stackName).not.toBe(stacks.prod.stackName);
  });

  test("keeps production's data, and gives it more room", () => {
    expect([all("S3::Bucket")[0].DeletionPolicy, all("S3::Bucket", "prod")[0].DeletionPolicy]).toEqual([
      "Delete",
      "Retain",
    ]);
    expect([definitions()[0], definitions("prod")[0]].map(({ States }) => States.Map.MaxConcurrency)).toEqual([6, 200]);
  });

  test("stores privately, encrypted and versioned, over TLS only", () => {
    const [bucket] = properties("S3::Bucket");
    expect(bucket.VersioningConfiguration.Status).toBe("Enabled");
    expect(Object.values(bucket.PublicAccessBlockConfiguration)).toEqual([true, true, true, true]);
    expect(JSON.stringify(bucket.BucketEncryption)).toContain("AES256");
    expect(properties("S3::BucketPolicy")[0].PolicyDocument.Statement).toMatchObject([
      { Effect: "Deny", Action: "s3:*", Condition: { Bool: { "aws:SecureTransport": "false" } } },
    ]);
  });

  test("expires intermediate files and nothing else", () => {
    const { Rules } = properties("S3::Bucket")[0].LifecycleConfiguration;
    expect(Rules.filter((rule) => rule.ExpirationInDays).map(({ Prefix }) => Prefix)).toEqual(["work/"]);
  });

  test("starts runs only from incoming/ and append/, and keeps the events it cannot handle", () => {
    const rules = properties("Events::Rule");
    const uploads = rules.find(({ EventPattern }) => EventPattern?.source[0] === "aws.s3");
    expect(uploads.EventPattern.detail.object.key).toEqual([{ prefix: "incoming/" }, { prefix: "append/" }]);
    for (const { Targets } of rules) expect(Targets[0].DeadLetterConfig).toBeDefined();
    const listeners = properties("Lambda::Function").filter(({ DeadLetterConfig }) => DeadLetterConfig);
    expect(listeners.map(({ Description }) => Description)).toEqual(["Longcast trigger", "Longcast finish"]);
  });

  test("keeps the logical ids that release 4d2d89f gave to what holds data or has an address", () => {
    for (const name of ["dev", "prod"]) {
      const { Resources } = templates[name].toJSON();
      expect(Object.fromEntries(Object.keys(released).map((id) => [id, Resources[id]?.Type]))).toEqual(released);
    }
  });

  test("authorises and throttles every route", () => {
    expect(properties("ApiGateway::Method").map(({ AuthorizationType }) => AuthorizationType)).toEqual(
      ROUTES.map(() => "AWS_IAM"),
    );
    expect(properties("ApiGateway::Stage")[0].MethodSettings).toMatchObject([
      { HttpMethod: "*", ResourcePath: "/*", ThrottlingRateLimit: 5, ThrottlingBurstLimit: 10 },
    ]);
  });
});

describe("the state machines", () => {
  const tasksOf = ({ States }) =>
    [...Object.values(States), ...Object.values(States.Map.ItemProcessor.States)].filter(({ Type }) => Type === "Task");

  test("read their tasks from S3 and let no payload grow", () => {
    expect(definitions()).toHaveLength(3);
    for (const { States, TimeoutSeconds } of definitions()) {
      expect(TimeoutSeconds).toBe(6 * 3600);
      expect(States.Map.ItemProcessor.ProcessorConfig).toEqual({ Mode: "DISTRIBUTED", ExecutionType: "STANDARD" });
      expect(States.Map.ItemReader.Parameters["Key.$"]).toBe("$.taskList");
      expect(States.Map.ResultWriter).toBeDefined();
      expect(States.Map.ResultPath).toBeNull();
    }
  });

  test("retry everything but bad input, throttling included, with jitter", () => {
    for (const { Retry } of definitions().flatMap(tasksOf)) {
      const [never, ...others] = Retry;
      expect(never).toMatchObject({ ErrorEquals: expect.arrayContaining(["InputError"]), MaxAttempts: 0 });
      expect(others.map(({ JitterStrategy }) => JitterStrategy)).toEqual(["FULL", "FULL", "FULL"]);
      expect(others[0]).toMatchObject({
        ErrorEquals: expect.arrayContaining([
          "Lambda.TooManyRequestsException",
          "Lambda.CodeArtifactUserPendingException",
        ]),
        MaxAttempts: 40,
      });
      expect(others.at(-1).ErrorEquals).toEqual(["States.ALL"]);
    }
  });

  test("log under /aws/vendedlogs/, with names that another stack cannot have", () => {
    const names = properties("Logs::LogGroup", "own")
      .flatMap(({ LogGroupName }) => LogGroupName ?? [])
      .map(flatten);
    expect(new Set(names).size).toBe(6);
    for (const name of names) expect(name).toMatch(/^\/aws\/vendedlogs\/states\/[\w-]+<AWS::StackId>$/);
  });

  test("give a join's tasks their own function, and half the room", () => {
    const tasks = definitions("prod").map(({ States: { Map: map } }) => [
      map.ItemProcessor.States.Fit.Resource.match(/Pipeline(\w+)Function/)[1],
      map.MaxConcurrency,
    ]);
    expect(tasks).toEqual([
      ["fit", 200],
      ["fit", 200],
      ["join", 100],
    ]);
    const reserved = (name) =>
      properties("Lambda::Function", name).flatMap((each) => each.ReservedConcurrentExecutions ?? []);
    expect([reserved("dev"), reserved("prod")]).toEqual([[], [100]]);
  });

  test("are all swept for runs whose end went untold", () => {
    const [{ Targets }] = properties("Events::Rule").filter(({ ScheduleExpression }) => ScheduleExpression);
    const { machines, mostAge } = JSON.parse(flatten(Targets[0].Input)).sweep;
    expect(machines).toEqual(
      Object.keys(templates.dev.findResources("AWS::StepFunctions::StateMachine")).map((id) => `<${id}>`),
    );
    // The marks of announced runs expire with the other intermediate files, after a day at least.
    expect(mostAge).toBeLessThan(24 * 3600);
  });

  test("may start, watch and stop their own children, and read only task lists", () => {
    const template = templates.dev.toJSON();
    for (const [id, { Properties }] of Object.entries(
      templates.dev.findResources("AWS::StepFunctions::StateMachine"),
    )) {
      const statements = statementsOf(template, Properties.RoleArn);
      expect(isAllowed(statements, "states:StartExecution", `<${id}>`)).toBe(true);
      for (const action of ["states:DescribeExecution", "states:StopExecution"]) {
        const resources = statements.filter(({ actions }) => actions.includes(action)).flatMap((s) => s.resources);
        expect(resources).toContainEqual(expect.stringMatching(new RegExp(`:execution:.*<${id}>.*/\\*$`)));
      }
      expect(isAllowed(statements, "s3:GetObject", objectArn("work/a/tasks/0.json"))).toBe(true);
      expect(isAllowed(statements, "s3:PutObject", objectArn("work/maps/a/manifest.json"))).toBe(true);
      expect(isAllowed(statements, "s3:GetObject", objectArn("incoming/a.csv"))).toBe(false);
    }
  });
});

const objectArn = (key) => `<${Object.keys(templates.dev.findResources("AWS::S3::Bucket"))[0]}>/${key}`;

describe("the functions' roles", () => {
  const mayDo = (action, key) =>
    properties("Lambda::Function")
      .filter(({ Role }) => isAllowed(statementsOf(templates.dev.toJSON(), Role), action, objectArn(key)))
      .map(({ Description }) => Description.split(" ")[1]);

  test("are one for each function, with no managed policy, wildcard action or wildcard resource", () => {
    const roles = properties("Lambda::Function").map(({ Role }) => Role);
    expect(new Set(roles.map(flatten)).size).toBe(FUNCTION_NAMES.length);
    expect(properties("IAM::Role").filter(({ ManagedPolicyArns }) => ManagedPolicyArns)).toEqual([]);
    for (const { actions, resources } of roles.flatMap((role) => statementsOf(templates.dev.toJSON(), role))) {
      expect(actions.join()).not.toMatch(/\*|Delete/);
      expect(resources).not.toContain("*");
    }
  });

  test.each([
    ["s3:PutObject", "incoming/a.csv", []],
    ["s3:PutObject", "data/a.csv", []],
    ["s3:GetObject", "elsewhere/a.csv", []],
    ["s3:GetObjectVersion", "runs/a/forecast.csv", []],
    ["s3:GetObject", "incoming/a.csv", ["trigger", "forecast"]],
    ["s3:PutObject", "runs/a/run.json", ["split", "combine", "finish"]],
    ["s3:PutObject", "runs/a/forecast.csv", ["fit", "combine"]],
    ["s3:GetObjectVersion", "data/a.csv", ["trigger", "split", "fit", "combine", "forecast"]],
    ["s3:GetObject", "runs/a/forecast.csv", ["split", "fit", "combine", "forecast"]],
    ["s3:PutObject", "append/a/b.csv", []],
    ["s3:PutObject", "names/a.json", ["split"]],
    ["s3:GetObject", "names/a.json", ["trigger", "split", "forecast"]],
    ["s3:PutObject", "work/a/steps/rounds/0/parts/0", ["split", "fit", "join", "combine"]],
    ["s3:PutObject", "work/a/announced", ["finish"]],
    ["s3:PutObject", "work/a/request.json", ["trigger", "forecast"]],
  ])("%s on %s is for %j", (action, key, expected) => {
    expect(mayDo(action, key)).toEqual(expected);
  });
});

describe("the construct", () => {
  test("takes its props, and can be in one stack twice", () => {
    const horizons = properties("Lambda::Function", "own").flatMap(
      (f) => f.Environment.Variables.DEFAULT_HORIZON ?? [],
    );
    expect(horizons).toEqual(["7", "24"]);
    expect(properties("CloudWatch::Alarm", "own").filter(({ AlarmActions }) => AlarmActions)).toHaveLength(4);
  });

  test("hands a schedule's job to the trigger as it was written, with the time it was due", () => {
    const rule = properties("Events::Rule", "own").find((each) => each.ScheduleExpression === "cron(30 2 * * ? *)");
    const [{ Arn, InputTransformer, DeadLetterConfig }] = rule.Targets;
    const event = JSON.parse(InputTransformer.InputTemplate.replace("<time>", '"now"'));
    expect([flatten(Arn), InputTransformer.InputPathsMap]).toEqual([
      expect.stringMatching(/trigger/),
      { time: "$.time" },
    ]);
    expect({ ...event, job: JSON.parse(Buffer.from(event.job, "base64").toString()) }).toEqual({
      schedule: "nightly",
      job: NIGHTLY,
      time: "now",
    });
    expect(DeadLetterConfig).toBeDefined();
  });

  test.each([
    [{ schedules: { a: { job: NIGHTLY, cron: "30 2 * * *" } } }, /schedule "a": cron must have EventBridge's six/],
    [{ schedules: { a: { job: { input: "data/a" }, cron: "30 2 * * ? *" } } }, /schedule "a": horizon is required/],
    [{ schedules: { "a/b": { job: NIGHTLY, cron: "30 2 * * ? *" } } }, /its name must be/],
    [{ maxConcurrency: 0 }, /maxConcurrency must be/],
    [{ joinTimeout: Duration.minutes(16) }, /joinTimeout, in seconds, must be/],
    [{ defaultHorizon: 1.5 }, /defaultHorizon must be/],
    [{ runTimeout: Duration.days(8) }, /workRetention must be longer/],
  ])("refuses bad props (%#)", (props, message) => {
    expect(() => new LongcastPipeline(new Stack(), "Bad", props)).toThrow(message);
  });
});
