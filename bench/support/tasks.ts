/** The suite of public forecasting tasks, and the scoring of a build on one of them. */
import { readdirSync, readFileSync } from "node:fs";
import { dataFile } from "./data.js";
import { runPeer } from "./peers.js";

/** MASE, then the quantile score. */
type Pair = readonly [number, number];

export interface Task {
  readonly name: string;
  readonly covariates: readonly string[];
  /** The pretrained model to beat, among `published`; null for a task with no published table. */
  readonly anchor: string | null;
  readonly published: Readonly<Record<string, Pair>>;
  readonly release_4d2d89f: Pair;
}

export interface TaskScore {
  readonly mase: number;
  readonly quantileScore: number;
  /** Of the 80% interval. */
  readonly coverage: number;
  /** The sum of the forecasts over that of the actuals. */
  readonly total: number;
  readonly cpuSeconds: number;
}

/** Those whose names match LONGCAST_BENCH_JOBS, or all. */
export function suiteTasks(): Task[] {
  return readdirSync(dataFile("suite"))
    .filter((name) => new RegExp(process.env.LONGCAST_BENCH_JOBS ?? "").test(name))
    .map((name) => ({ name, ...JSON.parse(readFileSync(dataFile(`suite/${name}/task.json`), "utf8")) }));
}

export function scoreTask(
  { name }: Task,
  covariates: "given" | "none" | "noise",
  quick: boolean,
  command = "dist/longcast.js",
): TaskScore {
  return runPeer("suite_task.py", [dataFile(`suite/${name}`), command, covariates, ...(quick ? ["1"] : [])]);
}
