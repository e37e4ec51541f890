/** The other suites' jobs beside another build of Longcast, whose dist/longcast.js LONGCAST_BASELINE names. */

import { join } from "node:path";
import { dataFile } from "../support/data.js";
import { joinCommand, loadFile } from "../support/joins.js";
import { measureLongcast } from "../support/measure.js";
import { paperCommand } from "../support/paper.js";
import { runPeer } from "../support/peers.js";
import type { Bench } from "../support/results.js";
import { timesOver } from "../support/rounds.js";

export function run(bench: Bench): void {
  const baseline = process.env.LONGCAST_BASELINE;
  if (!baseline) throw new Error("LONGCAST_BASELINE must name the dist/longcast.js of the build to compare with");
  const only = new RegExp(process.env.LONGCAST_BENCH_JOBS ?? "");
  for (const [name, args] of Object.entries(jobsOf(bench, baseline))) {
    if (!only.test(name)) continue;
    const out = args[0] === "evaluate" ? [] : ["--out", join(bench.scratch, "out"), "--overwrite"];
    const { cpu, wall } = timesOver(baseline, [...args, ...out], bench.quick);
    bench.report(`${name}: CPU time over the baseline's`, cpu, { atMost: 1.1 });
    bench.report(`${name}: wall time over the baseline's`, wall, { atMost: 1.1 });
  }
}

function jobsOf({ quick, scratch }: Bench, baseline: string): Record<string, string[]> {
  const zone = dataFile("gefcom2017/NEMASSBOST_train.csv");
  const [train, test, matrix] = ["tourism_train", "tourism_test", "agg_mat"].map((name) =>
    dataFile(`tourism/${name}.csv`),
  );
  const [daily, retail, stored] = ["daily.parquet", "retail.parquet", "stored"].map((name) => join(scratch, name));
  runPeer("daily_workload.py", [quick ? "50" : "20000", daily]);
  runPeer("retail_table.py", [quick ? "3" : "500", "1941", retail, join(scratch, "retail-test.parquet")]);
  const tourism = [train, "--horizon", "12"];
  measureLongcast(["forecast", ...tourism, "--out", stored], baseline);
  const search = (rows: number, otherRows: number, least: number, most: number): string[] =>
    joinCommand([loadFile(scratch, "CT", rows), loadFile(scratch, "NEMASSBOST", otherRows)], least, most);
  return {
    "one zone, darima": paperCommand("NEMASSBOST"),
    "one zone, auto": ["forecast", zone, "--horizon", "2880"],
    "tourism, arima": ["forecast", ...tourism, "--model", "arima"],
    "tourism, ets": ["forecast", ...tourism, "--model", "ets"],
    "tourism, auto": ["forecast", ...tourism],
    "tourism, reconcile": ["reconcile", ...tourism, "--model", "ets", "--hierarchy", matrix],
    "tourism, backtest": ["backtest", ...tourism, "--model", "arima", "--windows", "2"],
    "tourism, predict": ["predict", stored, "--horizon", "12", "--append", test],
    "tourism, evaluate": ["evaluate", stored, "--actual", test, "--train", train],
    "M4 Hourly, auto": ["forecast", dataFile("m4-hourly/Hourly-train.csv"), "--horizon", "48"],
    "daily workload, arima": ["forecast", daily, "--horizon", "7", "--model", "arima", "--season", "1"],
    "retail by date, naive": ["forecast", retail, "--horizon", "28", "--model", "naive"],
    "the example, auto": ["forecast", "examples/sales.csv", "--horizon", "12"],
    "join, 201 lengths": search(8192, 2048, 100, 300),
    "join, one length": search(30_000, 30_000, 200, 200),
  };
}
