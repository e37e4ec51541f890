/**
 * A hundred thousand series and then a million, from Parquet on two threads. It takes some eight minutes, and
 * about 8 GB of temporary disk. LONGCAST_BENCH_SERIES=20000,100000 chooses other sizes.
 */
import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import type { RunRecord } from "../../shared/workflows/run/record.js";
import { type Measurement, measureLongcast } from "../support/measure.js";
import { runPeer } from "../support/peers.js";
import type { Bench } from "../support/results.js";

const JOB = ["--model", "arima", "--season", "1", "--horizon", "7", "--workers", "2"];

export function run(bench: Bench): void {
  const sizes = (process.env.LONGCAST_BENCH_SERIES ?? (bench.quick ? "100,300" : "100000,1000000"))
    .split(",")
    .map(Number);
  if (!sizes.every((size) => Number.isInteger(size) && size > 0)) {
    throw new Error("LONGCAST_BENCH_SERIES must be numbers of series, such as 20000,100000");
  }
  const secondsPerSeries = sizes.map((size) => measureSize(bench, size).wallSeconds / size);
  if (sizes.length > 1) {
    const growth = secondsPerSeries[sizes.length - 1] / secondsPerSeries[0];
    bench.report(`Wall time per series, ${sizes.at(-1)} over ${sizes[0]}`, growth, { atMost: 1.2 });
  }
}

function measureSize({ scratch, report }: Bench, size: number): Measurement {
  const [input, out] = [join(scratch, "series.parquet"), join(scratch, "run")];
  const { rows } = runPeer<{ rows: number }>("daily_workload.py", [String(size), input]);
  const measurement = measureLongcast(["forecast", input, ...JOB, "--out", out]);
  const { counts } = JSON.parse(readFileSync(join(out, "run.json"), "utf8")) as RunRecord;
  rmSync(out, { recursive: true });
  if (counts.series !== size || counts.points !== rows) {
    throw new Error(`the run saw ${counts.points} of ${rows} rows and forecast ${counts.series} of ${size} series`);
  }
  report(`${size} series: millions of rows`, rows / 1e6);
  report(`${size} series: fallbacks`, counts.fallbacks);
  report(`${size} series: wall seconds`, measurement.wallSeconds);
  report(`${size} series: CPU seconds`, measurement.cpuSeconds);
  report(`${size} series: CPU ms per series`, (1000 * measurement.cpuSeconds) / size);
  report(`${size} series: peak MB`, measurement.peakMegabytes, { atMost: 1500 });
  return measurement;
}
