import { spawnSync } from "node:child_process";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { expect, test } from "vitest";
import { scratchFolder } from "../support/cli.js";

test("the lint refuses imports that point the wrong way, and no others", () => {
  const folder = scratchFolder();
  const files = {
    "shared/models/bad-io.ts": "node:fs",
    "shared/models/bad-store.ts": "../store/store.js",
    "shared/numeric/bad-model.ts": "../models/model.js",
    "shared/tables/bad-workflow.ts": "../workflows/job.js",
    "shared/workflows/bad-aws.ts": "@aws-sdk/client-s3",
    "shared/workflows/bad-runner.ts": "../../cli/runner/pool.js",
    "shared/workflows/backtest/bad-job.ts": "../forecast/job.js",
    "shared/workflows/predict/bad-job.ts": "../../workflows/reconcile/report.js",
    "shared/workflows/common/bad-job.ts": "../join/rows.js",
    "shared/workflows/forecast/bad-aws.ts": "@aws-sdk/client-s3",
    "shared/engine/bad-job.ts": "../workflows/job.js",
    "shared/engine/bad-model.ts": "../models/dispatch.js",
    "shared/series/bad-engine.ts": "../engine/pass.js",
    "shared/workflows/backtest/good.ts": "../../evaluate/scores.js",
    "shared/workflows/join/good.ts": "../common/outputs.js",
    "cli/bad-cdk.ts": "aws-cdk-lib",
    "shared/models/good.ts": "../numeric/fft.js",
    "cli/good.ts": "../shared/workflows/job.js",
  };
  for (const [file, target] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, file)), { recursive: true });
    writeFileSync(join(folder, file), `import { x } from "${target}";\nexport const y = x;\n`);
  }
  const { overrides } = JSON.parse(readFileSync("biome.json", "utf8"));
  writeFileSync(join(folder, "biome.json"), JSON.stringify({ overrides }));
  const biome = resolve("node_modules/@biomejs/biome/bin/biome");
  const { stdout } = spawnSync(process.execPath, [biome, "lint", "--reporter=github"], {
    cwd: folder,
    encoding: "utf8",
  });
  const refused = Object.keys(files).filter((file) =>
    stdout.split("\n").some((line) => line.includes("noRestrictedImports") && line.includes(file)),
  );
  expect(refused).toEqual(Object.keys(files).filter((file) => file.includes("bad-")));
});
