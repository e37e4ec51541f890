/** The accuracy of the automatic model on three public data sets, given only a horizon, and what it costs. */
import { mkdtempSync } from "node:fs";
import { join } from "node:path";
import { dataFile, ZONES } from "../support/data.js";
import {
  dayAheadOf,
  earlier,
  gefcomHoldout,
  type Holdout,
  m4Holdouts,
  scoreAll,
  tourismHoldouts,
} from "../support/holdouts.js";
import { measureLongcast, medianRun } from "../support/measure.js";
import { runPeer } from "../support/peers.js";
import type { Bench } from "../support/results.js";

const AUTO = { model: "auto" } as const;
const TOURISM_SERIES = 555;
const DAY_AHEAD_ORIGINS = 20;

export async function run(bench: Bench): Promise<void> {
  const zones = await Promise.all(ZONES.slice(0, bench.quick ? 1 : undefined).map(gefcomHoldout));
  // A quick run scores only the ends of the training files.
  const sample = (holdouts: Holdout[]): Holdout[] =>
    bench.quick ? holdouts.slice(0, 5).map((one) => earlier(one, one.actual.length, one.actual.length)) : holdouts;
  reportLoad(bench, sample(zones));
  reportDayAhead(bench, zones);
  reportM4(bench, sample(m4Holdouts()));
  reportTourism(bench, sample(await tourismHoldouts()));
  reportLongCost(bench);
  reportTourismCost(bench);
}

function reportLoad({ report }: Bench, zones: readonly Holdout[]): void {
  const { mase, msis, coverage } = scoreAll(zones, AUTO);
  report(`GEFCom2017, ${zones.length} zones, 2,880 steps: MASE`, mase, { atMost: 0.98 });
  report("  MSIS", msis, { atMost: 5.5 });
  report("  95% coverage", coverage, { atLeast: 0.92, atMost: 0.98 });
}

/** Each origin is tried on half of the zones, in turn. */
function reportDayAhead({ report, quick }: Bench, zones: readonly Holdout[]): void {
  const origins = Array.from({ length: quick ? 1 : DAY_AHEAD_ORIGINS }, (_, origin) => origin);
  const days = origins.flatMap((origin) =>
    zones.filter((_, zone) => zone % 2 === origin % 2).map((zone) => dayAheadOf(zone, origin)),
  );
  const [darima, auto] = [scoreAll(days, { model: "darima" }), scoreAll(days, AUTO)];
  report(`GEFCom2017, 24 steps, ${origins.length} origins, ${days.length} forecasts: darima's MASE`, darima.mase);
  report("  auto's MASE", auto.mase, { atMost: darima.mase });
  report("  auto's 95% coverage", auto.coverage);
}

function reportM4({ report }: Bench, series: readonly Holdout[]): void {
  const { mase, msis, coverage } = scoreAll(series, AUTO);
  report(`M4 Hourly, ${series.length} series, 48 steps: MASE`, mase, { atMost: 0.85 });
  report("  MSIS", msis);
  report("  95% coverage", coverage, { atLeast: 0.9 });
}

function reportTourism({ report }: Bench, series: readonly Holdout[]): void {
  const [arima, ets, auto] = (["arima", "ets", "auto"] as const).map((model) => scoreAll(series, { model }));
  report(`Tourism, ${series.length} series, 12 steps: arima's MASE`, arima.mase);
  report("  ets's MASE", ets.mase);
  report("  auto's MASE", auto.mase, { atMost: Math.min(arima.mase, ets.mase) });
  report("  auto's 95% coverage", auto.coverage);
}

function cpuSeconds({ quick, scratch }: Bench, file: string, horizon: number, model: string, runs: number): number {
  const args = ["forecast", dataFile(file), "--horizon", String(horizon), "--model", model, "--workers", "1"];
  return medianRun(quick ? 1 : runs, () => measureLongcast([...args, "--out", mkdtempSync(join(scratch, "run-"))]))
    .cpuSeconds;
}

function reportLongCost(bench: Bench): void {
  const [darima, auto] = ["darima", "auto"].map((model) =>
    cpuSeconds(bench, "gefcom2017/NEMASSBOST_train.csv", 2880, model, 5),
  );
  bench.report("One zone, whole process: darima's CPU seconds", darima);
  bench.report("  auto's CPU seconds", auto);
  bench.report("  auto / darima", auto / darima, { atMost: 2 });
}

function reportTourismCost(bench: Bench): void {
  const file = "tourism/tourism_train.csv";
  const count = bench.quick ? 1 : 30;
  const auto = cpuSeconds(bench, file, 12, "auto", 1) / TOURISM_SERIES;
  const peer = runPeer<{ secondsPerSeries: number }>("tourism_autoarima.py", [dataFile(file), String(count)]);
  bench.report("Tourism, whole process: auto's CPU milliseconds per series", 1000 * auto);
  bench.report(`  statsforecast's AutoARIMA, fitting alone, on ${count} series`, 1000 * peer.secondsPerSeries);
  bench.report("  AutoARIMA / auto", peer.secondsPerSeries / auto, { atLeast: 20 });
}
