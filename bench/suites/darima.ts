/** The paper's run on one GEFCom2017 zone, beside R and statsforecast on a sample of the same subseries. */
import { execSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { medianOf } from "../../shared/numeric/summaries.js";
import { ZONES } from "../support/data.js";
import { measureLongcast, medianRun } from "../support/measure.js";
import { PAPER_FLAGS, paperCommand, zoneValues } from "../support/paper.js";
import { runPeer } from "../support/peers.js";
import type { Bench } from "../support/results.js";

const ZONE = "NEMASSBOST";
const SUBSERIES = 150;

export function run({ quick, scratch, report }: Bench): void {
  const out = ["--out", join(scratch, "run"), "--overwrite"];
  const runs = quick ? 1 : 5;
  const zone = medianRun(runs, () => measureLongcast([...paperCommand(ZONE), ...out]));
  const perSubseries = zone.cpuSeconds / SUBSERIES;
  report("One zone: CPU seconds, whole process", zone.cpuSeconds);
  report("One zone: wall seconds", zone.wallSeconds);
  report("One zone: peak MB", zone.peakMegabytes, { atMost: 300 });
  report("Longcast: CPU ms per subseries", 1000 * perSubseries);

  const sample = writeSample(scratch, quick ? 1 : 15);
  for (const [peer, script, target] of [
    ["R", "subseries.R", { atLeast: 150 }],
    ["statsforecast", "subseries.py", undefined],
  ] as const) {
    const { secondsPerSeries } = runPeer<{ secondsPerSeries: number }>(script, [sample]);
    report(`${peer}: CPU ms per subseries`, 1000 * secondsPerSeries);
    report(`${peer} over Longcast`, secondsPerSeries / perSubseries, target);
  }

  // Ten zones end to end make a series ten times as long, in subseries of the same length.
  const oneZone = ["forecast", writeRows(scratch, [ZONE]), ...PAPER_FLAGS, "--subseries", String(SUBSERIES)];
  const tenZones = ["forecast", writeRows(scratch, ZONES), ...PAPER_FLAGS, "--subseries", String(10 * SUBSERIES)];
  execSync("npm run --silent build -- --scalar", { stdio: "inherit" });
  const [short, long] = Object.entries({ "one zone": oneZone, "ten times the rows": tenZones }).map(([size, args]) => {
    // The variants take turns and each ratio is taken within a round, so that a drift in the machine's speed cancels.
    const rounds = Array.from({ length: args === oneZone ? 3 * runs : runs }, () => ({
      one: measureLongcast([...args, ...out, "--workers", "1"]),
      two: measureLongcast([...args, ...out, "--workers", "2"]),
      scalar: measureLongcast([...args, ...out, "--workers", "1"], ".cache/scalar/longcast.js"),
    }));
    const median = (figure: (round: (typeof rounds)[number]) => number): number =>
      medianOf(Float64Array.from(rounds, figure));
    report(
      `One thread over two, wall: ${size}`,
      median(({ one, two }) => one.wallSeconds / two.wallSeconds),
    );
    report(
      `Scalar over SIMD, CPU: ${size}`,
      median(({ one, scalar }) => scalar.cpuSeconds / one.cpuSeconds),
    );
    return median(({ one }) => one.wallSeconds);
  });
  report("Ten times the rows: times the time", long / short, { atMost: 12 });
}

/** Evenly spaced subseries, as JSON for the peers. */
function writeSample(folder: string, count: number): string {
  const values = zoneValues(ZONE);
  const length = Math.floor(values.length / SUBSERIES);
  const starts = Array.from({ length: count }, (_, k) => Math.floor((k * SUBSERIES) / count) * length);
  const path = join(folder, "sample.json");
  writeFileSync(path, JSON.stringify(starts.map((start) => [...values.subarray(start, start + length)])));
  return path;
}

function writeRows(folder: string, zones: readonly string[]): string {
  const values = zones.flatMap((zone) => [...zoneValues(zone)]);
  const hour = (row: number): string => new Date(Date.UTC(1900, 0, 1, row)).toISOString().slice(0, 19);
  const path = join(folder, `${zones.length}-zones.csv`);
  writeFileSync(path, `demand,time\n${values.map((value, row) => `${value},${hour(row)}\n`).join("")}`);
  return path;
}
