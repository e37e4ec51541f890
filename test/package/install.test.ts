/** The package as a stranger gets it. Needs npm's registry. The tests of the packed one share a project, in order. */

import { execFile } from "node:child_process";
import { cpSync, existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { build } from "esbuild";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { demoSeries } from "../../cli/demo-series.js";
import { FORMAT_VERSION } from "../../shared/base/format-version.js";
import { FolderStore } from "../../shared/store/folder.js";
import { requestKey, stepsPrefix } from "../../shared/store/s3-layout.js";
import { parseJob } from "../../shared/workflows/job.js";
import { finishRound, partKey, runTask, startRun } from "../../shared/workflows/run/steps.js";
import { launchChromium } from "../browser/chromium.js";
import { COMMAND } from "../support/cli.js";
import { serveBucket } from "./bucket.js";
import { CHECKOUT, execute, newProject, PINNED } from "./consumer.js";

/** The major version that Lambda runs. */
const LAMBDA_NODE = "node@24.21.0";
const LONGCAST = "node_modules/.bin/longcast";
const LOAD = demoSeries();
const SHORT_LOAD = LOAD.slice(0, LOAD.indexOf("2011-01-15"));
const FORECAST = ["forecast", "short.csv", "--horizon", "24"];

const root = mkdtempSync(join(tmpdir(), "longcast-package-"));
afterAll(() => rmSync(root, { recursive: true, force: true }));

describe("from npm pack", () => {
  const project = newProject(join(root, "packed"));
  const node24 = join(root, "node24/node_modules/node/bin/node");
  const typeCheck = (file: string, ...options: string[]) =>
    project.run(
      join(CHECKOUT, "node_modules/.bin/tsc"),
      "--strict",
      "--module",
      "nodenext",
      "--target",
      "es2022",
      ...options,
      file,
    );

  beforeAll(() => {
    execute(CHECKOUT, "npm", "pack", "--pack-destination", root);
    project.install(
      join(
        root,
        readdirSync(root).find((name) => name.endsWith(".tgz")),
      ),
    );
    project.write("short.csv", SHORT_LOAD);
    project.write("long.csv", LOAD);
    newProject(join(root, "node24")).install(LAMBDA_NODE);
  });

  test("holds the licences of what it bundles, no sources, and brings no CDK", () => {
    expect(readdirSync(project.path("node_modules/longcast"))).not.toContain("shared");
    const library = project.read("node_modules/longcast/dist/THIRD-PARTY-LICENSES.txt");
    for (const name of ["commander", "zod", "uplot", "hyparquet", "ml-matrix"])
      expect(library).toContain(`\n${name} ${PINNED[name] ?? ""}`);
    expect(project.read("node_modules/longcast/dist/functions/THIRD-PARTY-LICENSES.txt")).toContain(
      "@aws-sdk/client-s3",
    );
    expect(["aws-cdk-lib", "constructs"].filter((name) => existsSync(project.path(`node_modules/${name}`)))).toEqual(
      [],
    );
  });

  test("the command forecasts as the checkout's does", () => {
    const table = project.run(LONGCAST, ...FORECAST);
    expect(table.trim().split("\n")).toHaveLength(25);
    expect(table).toBe(project.run(process.execPath, COMMAND, ...FORECAST));
  });

  test("the library has types that a strict project accepts, and runs", () => {
    project.write(
      "use.ts",
      `import { forecast, InputError, type JobInput, type Progress, runJob } from "longcast";
      const mean: number[] = forecast([3, 1, 4, 1, 5], { horizon: 2, model: "naive" }).mean;
      const seen: Progress[] = [];
      const job: JobInput = { input: "short.csv", horizon: 2 };
      const { state } = await runJob(job, { out: "from-library", workers: 2, onProgress: (at) => seen.push(at) });
      const refusal: unknown = await runJob({ ...job, horizon: 0 }, { out: "refused" }).catch((error) => error);
      console.log(JSON.stringify([mean, state, seen.length > 0, refusal instanceof InputError]));`,
    );
    typeCheck("use.ts");
    expect(JSON.parse(project.run(process.execPath, "use.js"))).toEqual([[5, 5], "succeeded", true, true]);
    project.write(
      "misuse.ts",
      'import { forecast } from "longcast";\nforecast([1], { horizon: 1, model: "prophet" });',
    );
    expect(() => typeCheck("misuse.ts", "--noEmit")).toThrow(/misuse.ts.*prophet/);
  });

  test("longcast/core has types without Node's, and gives in Chromium the numbers that it gives in Node", async () => {
    project.write(
      "page.ts",
      'import { forecast } from "longcast/core";\nexport const mean: number[] = forecast([3, 1], { horizon: 1 }).mean;',
    );
    typeCheck("page.ts", "--noEmit");
    const jobs = readFileSync(join(CHECKOUT, "test/package/core-jobs.js"), "utf8");
    project.write("jobs.js", jobs);
    const inNode = (entry: string) => {
      project.write(
        "in-node.js",
        `${jobs.replace('from "longcast/core', `from "${entry}`)}\nconsole.log(globalThis.results);`,
      );
      return JSON.parse(project.run(process.execPath, "in-node.js"));
    };
    const bundled = await build({ entryPoints: [project.path("jobs.js")], bundle: true, minify: true, write: false });
    const browser = await launchChromium();
    onTestFinished(() => browser.close());
    const page = await browser.newPage({ offline: true });
    await page.evaluate(bundled.outputFiles[0].text);
    const results = JSON.parse(await page.evaluate("results"));
    expect(results.auto.mean).toHaveLength(14);
    expect(results).toEqual(inNode("longcast/core"));
    // The library has Node's own sines.
    expect(results.auto.mean).toEqual(inNode("longcast").auto.mean.map((mean) => expect.closeTo(mean, 6)));
  });

  test.each([
    ["darima", "long.csv"],
    ["auto", "long.csv"],
    ["arima", "short.csv"],
    ["ets", "short.csv"],
  ])("%s writes the same bytes on Node 24", (model, file) => {
    expect(project.run(node24, "--version")).toMatch(/^v24\./);
    const [here, there] = [process.execPath, node24].map((node, index) => {
      const out = `${model}-${index}`;
      project.run(
        node,
        LONGCAST,
        "forecast",
        file,
        "--horizon",
        "48",
        "--model",
        model,
        "--workers",
        `${index + 1}`,
        "--out",
        out,
      );
      return ["forecast.csv", "models.jsonl", "report.html"].map((name) => project.read(`${out}/${name}`));
    });
    expect(there).toEqual(here);
  });

  test("the fit handler, on Node 24 and away from any node_modules, writes the parts that this Node does", async () => {
    const [bundle, folder, runId] = [join(root, "handler"), join(root, "bucket"), `load-${"0".repeat(20)}`];
    cpSync(project.path("node_modules/longcast/dist/functions/fit"), bundle, { recursive: true });
    const bucket = new FolderStore(folder);
    const job = parseJob({ input: "data/load.csv", horizon: 24, model: "arima" });
    const pins = [{ key: job.input, size: SHORT_LOAD.length, version: "1" }];
    await bucket.put(job.input, SHORT_LOAD);
    await bucket.put(requestKey(runId), JSON.stringify({ formatVersion: FORMAT_VERSION, job, pins, notes: [] }));
    const stores = {
      inputs: bucket,
      results: new FolderStore(join(root, "results")),
      work: new FolderStore(join(folder, stepsPrefix(runId))),
    };
    const env = {
      BUCKET: "bucket",
      AWS_ENDPOINT_URL: await serveBucket(bucket),
      AWS_ACCESS_KEY_ID: "test",
      AWS_SECRET_ACCESS_KEY: "test",
      AWS_REGION: "us-east-1",
      AWS_EC2_METADATA_DISABLED: "true",
    };
    const invoke = 'import("./index.mjs").then(({ handler }) => handler(JSON.parse(process.argv[1]), {}))';
    expect.hasAssertions();
    for (let open = await startRun(job, stores); open; open = await finishRound(stores, open.round)) {
      for (let task = 0; task < open.tasks; task++) {
        const event = JSON.stringify({ runId, round: open.round, task });
        await promisify(execFile)(node24, ["--eval", invoke, event], { cwd: bundle, env });
        const part = await stores.work.get(partKey(open.round, task));
        await runTask(stores, open.round, task);
        expect(part).toEqual(await stores.work.get(partKey(open.round, task)));
      }
    }
  });

  test("longcast/cdk has types and synthesizes a stack, once the CDK is installed", () => {
    project.install(...["aws-cdk-lib", "constructs"].map((name) => `${name}@${PINNED[name]}`));
    project.write(
      "app.ts",
      `import { App, Stack } from "aws-cdk-lib";
      import { LongcastPipeline } from "longcast/cdk";
      const app = new App({ outdir: "cdk.out", analyticsReporting: false });
      new LongcastPipeline(new Stack(app, "Mine"), "Forecasts").bucket.bucketName satisfies string;
      app.synth();`,
    );
    typeCheck("app.ts", "--skipLibCheck");
    project.run(process.execPath, "app.js");
    const resources = Object.values<{ Type: string }>(JSON.parse(project.read("cdk.out/Mine.template.json")).Resources);
    expect(resources.map(({ Type }) => Type)).toEqual(
      expect.arrayContaining(["AWS::StepFunctions::StateMachine", "AWS::Lambda::Function"]),
    );
    expect(readdirSync(project.path("cdk.out"), { recursive: true }).join("\n")).toMatch(/^asset\.\w+.index\.mjs$/m);
  });
});

test("from a git URL, the package builds itself and the command forecasts", () => {
  // A repository of the working tree, so that changes that are not yet committed are tested too.
  const repository = join(root, "repository");
  const files = execute(CHECKOUT, "git", "ls-files", "-z", "--cached", "--others", "--exclude-standard").split("\0");
  for (const file of files)
    if (file && existsSync(join(CHECKOUT, file))) cpSync(join(CHECKOUT, file), join(repository, file));
  execute(repository, "git", "init");
  execute(repository, "git", "add", ".");
  execute(
    repository,
    "git",
    "-c",
    "user.name=test",
    "-c",
    "user.email=test@example.invalid",
    "-c",
    "commit.gpgsign=false",
    "commit",
    "--message=all",
  );

  const project = newProject(join(root, "cloned"));
  project.install(`git+${pathToFileURL(repository)}`);
  project.write("short.csv", SHORT_LOAD);
  expect(project.run(LONGCAST, ...FORECAST)).toBe(project.run(process.execPath, COMMAND, ...FORECAST));
  for (const file of ["types/index.d.ts", "cdk.js", "functions/fit/index.mjs"]) {
    expect(existsSync(project.path(`node_modules/longcast/dist/${file}`)), file).toBe(true);
  }
});
