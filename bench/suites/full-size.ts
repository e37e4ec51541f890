/** The default model on a table of the M5 competition's size and on a million short series, on two threads. */
import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import type { RunRecord } from "../../shared/workflows/run/record.js";
import { measureLongcast } from "../support/measure.js";
import { runPeer } from "../support/peers.js";
import { lambdaDollars } from "../support/prices.js";
import type { Bench } from "../support/results.js";

export function run(bench: Bench): void {
  const { quick, scratch } = bench;
  const only = new RegExp(process.env.LONGCAST_BENCH_JOBS ?? "");
  const [input, test] = [join(scratch, "input.parquet"), join(scratch, "test.parquet")];
  if (only.test("retail")) {
    const { series } = runPeer<{ series: number }>("retail_table.py", [quick ? "3" : "3049", "1941", input, test]);
    const levels = ["--levels", "state,store,category,department,item"];
    measure(bench, "Retail table, forecast", ["forecast", input, "--horizon", "28"], series);
    measure(bench, "Retail table, reconciled", ["reconcile", input, "--horizon", "28", ...levels], series);
  }
  if (only.test("million")) {
    const series = quick ? 100 : 1_000_000;
    runPeer("daily_workload.py", [String(series), input]);
    measure(bench, "A million series", ["forecast", input, "--horizon", "7"], series);
  }
}

function measure({ scratch, report }: Bench, name: string, args: readonly string[], series: number): void {
  const out = join(scratch, "run");
  const { wallSeconds, cpuSeconds, peakMegabytes } = measureLongcast([...args, "--workers", "2", "--out", out]);
  const { counts } = JSON.parse(readFileSync(join(out, "run.json"), "utf8")) as RunRecord;
  rmSync(out, { recursive: true });
  if (counts.series - (counts.aggregates ?? 0) < series) throw new Error(`${name} lost some of ${series} series`);
  report(`${name}: wall seconds`, wallSeconds);
  report("  CPU seconds", cpuSeconds);
  report("  peak MB", peakMegabytes, { atMost: 1500 });
  report("  fallbacks", counts.fallbacks);
  report("  estimated $ for that CPU time in Lambda", lambdaDollars(cpuSeconds));
}
