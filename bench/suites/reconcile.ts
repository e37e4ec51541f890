/** Tourism from end to end, and the solve alone on large hierarchies. */
import { join } from "node:path";
import { buildSync } from "esbuild";
import { METHODS } from "../../shared/hierarchy/methods.js";
import { dataFile } from "../support/data.js";
import { scoreTourism } from "../support/hierarchies.js";
import { type Measurement, measureLongcast, measureNode } from "../support/measure.js";
import { runPeer } from "../support/peers.js";
import type { Bench } from "../support/results.js";

/** statsforecast's AutoETS with hierarchicalforecast's WLS. */
const PEERS_RMSE = 84.16;

type Solve = (...args: (string | number)[]) => Measurement & { readonly solveSeconds: number };

export function run(bench: Bench): void {
  tourism(bench);
  const outfile = join(bench.scratch, "solve.cjs");
  buildSync({ entryPoints: ["bench/support/solve-hierarchy.ts"], outfile, bundle: true, platform: "node" });
  const solve: Solve = (...args) => {
    const measured = measureNode([outfile, ...args.map(String)]);
    return { ...measured, solveSeconds: Number(measured.stdout) };
  };
  millionLeaves(bench, solve);
  crossed(bench, solve);
}

function tourism({ quick, scratch, report }: Bench): void {
  const [train, matrix] = [dataFile("tourism/tourism_train.csv"), dataFile("tourism/agg_mat.csv")];
  const job = ["reconcile", train, "--hierarchy", matrix, "--horizon", "12", "--model", quick ? "naive" : "ets"];
  const runs = METHODS.map((method) => {
    const out = join(scratch, method);
    const { cpuSeconds } = measureLongcast([...job, "--method", method, "--out", out]);
    return { method, cpuSeconds, ...scoreTourism(join(out, "forecast.csv")) };
  });
  const base = scoreTourism(join(scratch, "wls", "base.csv"));
  report("tourism, base forecasts: mean RMSE", base.rmse);
  report("tourism, base forecasts: coverage of 95% intervals", base.coverage);
  for (const { method, rmse, coverage } of runs) {
    const limit = { wls: 1.02 * PEERS_RMSE, shrink: base.rmse }[method as string];
    report(`tourism, ${method}: mean RMSE`, rmse, limit === undefined ? undefined : { atMost: limit });
    report(`tourism, ${method}: coverage of 95% intervals`, coverage);
  }
  const peers = runPeer<{ cpuSeconds: number }>("reconcile_tourism.py", [train, matrix, quick ? "200" : "4"]);
  report("tourism, statsforecast and hierarchicalforecast: CPU seconds, scaled from a sample", peers.cpuSeconds);
  for (const { method, cpuSeconds } of runs.filter((one) => one.method === "wls" || one.method === "shrink")) {
    report(`tourism, ${method}: CPU seconds`, cpuSeconds);
    report(`tourism, ${method}: share of the peers' CPU time`, cpuSeconds / peers.cpuSeconds, { atMost: 0.2 });
  }
}

/** The wall time and memory are the whole process's, so they include building the tree and its numbers. */
function millionLeaves({ quick, report }: Bench, solve: Solve): void {
  for (const [method, ...extra] of [["wls"], ["wls", "intervals"], ["shrink"]]) {
    const { solveSeconds, wallSeconds, peakMegabytes } = solve("tree", quick ? 3 : 6, method, 12, 24, ...extra);
    const name = `a million leaves, 12 steps, ${[method, ...extra].join(" with ")}`;
    report(`${name}: CPU seconds of the solve`, solveSeconds);
    report(`${name}: seconds`, wallSeconds, { atMost: 20 });
    report(`${name}: peak MB`, peakMegabytes, { atMost: 2048 });
  }
}

/** The peer's sparse solver has no shrinkage, so both methods stand beside its WLS. */
function crossed({ quick, scratch, report }: Bench, solve: Solve): void {
  const problem = (method: string, ...extra: string[]): number =>
    solve("retail", quick ? 70 : 3049, method, 28, 100, ...extra).solveSeconds;
  const ours = { wls: problem("wls", scratch), shrink: problem("shrink") };
  const peer = runPeer<{ cpuSeconds: number; distanceRatio: number }>("reconcile_sparse.py", [scratch]);
  const name = "42,840 crossed nodes, 28 steps, 100 residuals";
  report(`${name}, hierarchicalforecast's sparse wls: CPU seconds`, peer.cpuSeconds);
  for (const [method, seconds] of Object.entries(ours)) {
    report(`${name}, ${method}: CPU seconds`, seconds);
    report(`${name}, ${method}: share of the peer's CPU time`, seconds / peer.cpuSeconds, { atMost: 1 });
  }
  report(`${name}, wls: weighted distance from the base, over the peer's`, peer.distanceRatio, { atMost: 1 + 1e-9 });
  for (const extra of ["intervals", "nonnegative"])
    report(`${name}, wls, ${extra}: CPU seconds`, problem("wls", extra));
}
