/** Every job on a table of the M5 competition's size, sorted by date, and on a tenth of its series. */
import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import type { RunRecord } from "../../shared/workflows/run/record.js";
import { type Measurement, measureLongcast } from "../support/measure.js";
import { runPeer } from "../support/peers.js";
import type { Bench } from "../support/results.js";

const MODEL = ["--model", "seasonal-naive", "--horizon", "28", "--workers", "2"];
const LEVELS = ["--levels", "state,store,category,department,item"];

export function run({ quick, scratch, report }: Bench): void {
  const [tenth, whole] = (quick ? [3, 30] : [305, 3049]).map((items) =>
    measureJobs(scratch, items, quick ? 100 : 1941),
  );
  for (const [job, { wallSeconds, peakMegabytes }] of Object.entries(whole)) {
    report(`${job}: seconds`, wallSeconds);
    report(`${job}: peak MB`, peakMegabytes, { atMost: 1430 });
    report(`${job}: times as long as on a tenth`, wallSeconds / tenth[job].wallSeconds, { atMost: 12 });
  }
}

function measureJobs(scratch: string, items: number, days: number): Record<string, Measurement> {
  const folder = join(scratch, "runs");
  const [train, test] = [join(scratch, "train.parquet"), join(scratch, "test.parquet")];
  const { series } = runPeer<{ series: number }>("retail_table.py", [String(items), String(days), train, test]);
  const into = (name: string, ...args: string[]): Measurement => {
    const measurement = measureLongcast([...args, "--out", join(folder, name)]);
    const { counts } = JSON.parse(readFileSync(join(folder, name, "run.json"), "utf8")) as RunRecord;
    if (counts.series - (counts.aggregates ?? 0) < series) throw new Error(`${name} lost some of ${series} series`);
    return measurement;
  };
  const append = (run: string): Measurement =>
    into(`${run}-next`, "predict", join(folder, run), "--horizon", "28", "--append", test);
  const evaluate = (run: string): Measurement =>
    measureLongcast(["evaluate", join(folder, run), "--actual", test, "--train", train]);
  const measurements = {
    forecast: into("forecast", "forecast", train, ...MODEL),
    "backtest --windows 2": into("backtest", "backtest", train, ...MODEL, "--windows", "2"),
    "reconcile --levels": into("reconcile", "reconcile", train, ...MODEL, ...LEVELS),
    "predict --append": append("forecast"),
    evaluate: evaluate("forecast"),
    "predict --append, on the reconcile run": append("reconcile"),
    "evaluate, on the reconcile run": evaluate("reconcile"),
  };
  rmSync(folder, { recursive: true });
  return measurements;
}
