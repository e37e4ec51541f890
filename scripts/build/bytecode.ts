import { spawnSync } from "node:child_process";
import { cpSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { demoSeries } from "../../cli/demo-series.js";

/** Each starts from the bytecode of the one before, and adds the functions that it runs. */
const SAMPLE_RUNS = [
  "forecast sample.csv --horizon 24 --model darima --season 24 --subseries 2 --ar-order 50 --out darima",
  "forecast sample.csv --horizon 24 --season 1",
  "reconcile sales.csv --hierarchy regions.csv --horizon 2 --model ets --out coherent",
  "evaluate coherent/forecast.csv --actual sales-2024.csv --train sales.csv",
  "join sample.csv --min-length 48 --threshold 0.99 --out join",
];

/** Runs the built command on a small sample, so that cli/launch.ts can save V8's bytecode. */
export function buildBytecode(launcher: string): void {
  const cwd = mkdtempSync(join(tmpdir(), "longcast-build-"));
  cpSync("examples", cwd, { recursive: true });
  const load = demoSeries();
  writeFileSync(join(cwd, "sample.csv"), load.slice(0, load.indexOf("2011-01-21")));
  for (const words of SAMPLE_RUNS) {
    const { status, stderr } = spawnSync(process.execPath, [resolve(launcher), ...words.split(" ")], {
      cwd,
      encoding: "utf8",
      env: { ...process.env, LONGCAST_SAVE_BYTECODE: "1" },
    });
    // The command works without the bytecode, and a broken command is for the tests to report.
    if (status !== 0) console.warn(`The sample run "${words}" failed:\n${stderr}`);
  }
  rmSync(cwd, { recursive: true });
}
