/** The correlation join against SCAMP and STUMPY, which find only each window's nearest neighbour, at one length. */
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { seededRandom } from "../../shared/base/random.js";
import { dataFile } from "../support/data.js";
import { type Measurement, measureLongcast, medianOf } from "../support/measure.js";
import { runPeer } from "../support/peers.js";
import type { Bench } from "../support/results.js";

type Files = readonly [string, string];
type Peers = Record<"scamp" | "stumpy", { secondsPerLength: number; best: number }>;

/** STUMPY is timed on every 20th length and scaled up. */
const STUMPY_STRIDE = 20;

export function run(bench: Bench): void {
  const [long, short, fixed, zone] = bench.quick ? [1000, 500, 1500, 3000] : [8192, 2048, 30_000, 121_292];
  manyLengths(bench, "random walks", [walkFile(bench, 1, long), walkFile(bench, 2, short)]);
  manyLengths(bench, "load", [loadFile(bench, "CT", long), loadFile(bench, "ME", short)]);
  oneLength(bench, "random walks", [walkFile(bench, 3, fixed), walkFile(bench, 4, fixed)]);
  oneLength(bench, "load", [loadFile(bench, "CT", fixed), loadFile(bench, "ME", fixed)]);
  wholeZones(bench, [loadFile(bench, "CT", zone), loadFile(bench, "NEMASSBOST", zone)]);
}

function manyLengths({ quick, report }: Bench, data: string, files: Files): void {
  const lengths = Array.from({ length: 201 }, (_, index) => 100 + index);
  const sample = lengths.filter((length) => length % STUMPY_STRIDE === 0);
  const ours = medianOf(quick ? 1 : 7, () => longcast(files, ["--min-length", "100", "--max-length", "300"]));
  const { scamp, stumpy } = runPeer<Peers>("join.py", [...files, lengths.join(), sample.join()]);
  const [scampSeconds, stumpySeconds] = [scamp, stumpy].map((peer) => peer.secondsPerLength * lengths.length);
  const name = `${data}, lengths 100 to 300`;
  report(`${name}: Longcast, CPU s`, ours.cpuSeconds);
  report(`${name}: SCAMP, CPU s`, scampSeconds);
  report(`${name}: STUMPY, CPU s (scaled up)`, stumpySeconds);
  report(`${name}: SCAMP / Longcast (the aim is 15)`, scampSeconds / ours.cpuSeconds, { atLeast: 4 });
  report(`${name}: STUMPY / Longcast`, stumpySeconds / ours.cpuSeconds);
  report(`${name}: stretches`, rowsOf(ours).length);
  // SCAMP returns single precision.
  report(`${name}: best correlation, difference from SCAMP`, Math.abs(bestOf(ours) - scamp.best), { atMost: 1e-6 });
  const unlimited = medianOf(quick ? 1 : 3, () => longcast(files, ["--min-length", "100"]));
  report(`${data}, lengths from 100 with no limit: Longcast, CPU s`, unlimited.cpuSeconds);
}

function oneLength({ quick, report }: Bench, data: string, files: Files): void {
  const ours = medianOf(quick ? 1 : 3, () => longcast(files, ["--min-length", "200", "--max-length", "200"]));
  const { scamp, stumpy } = runPeer<Peers>("join.py", [...files, "200", "200"]);
  const name = `${data}, 30,000 points, length 200`;
  report(`${name}: Longcast, CPU s`, ours.cpuSeconds);
  report(`${name}: STUMPY / Longcast`, stumpy.secondsPerLength / ours.cpuSeconds, { atLeast: 1 });
  report(`${name}: SCAMP / Longcast`, scamp.secondsPerLength / ours.cpuSeconds);
  report(`${name}: best, difference from STUMPY`, Math.abs(bestOf(ours) - stumpy.best), { atMost: 1e-6 });
}

function wholeZones({ report }: Bench, files: Files): void {
  const options = ["--min-length", "168", "--max-length", "336", "--threshold", "0.98", "--top", "20"];
  const { wallSeconds, cpuSeconds, peakMegabytes } = measureLongcast(["join", ...files, ...options]);
  report("two whole zones, top 20: wall s", wallSeconds);
  report("two whole zones, top 20: CPU s", cpuSeconds);
  report("two whole zones, top 20: peak MB", peakMegabytes, { atMost: 1000 });
}

/** Rows count as consecutive, as they do for the peers. */
function longcast(files: Files, lengths: readonly string[]): Measurement {
  return measureLongcast(["join", ...files, ...lengths, "--threshold", "0.9", "--gaps", "ignore"]);
}

function rowsOf({ stdout }: Measurement): string[] {
  return stdout.trimEnd().split("\n").slice(1);
}

function bestOf(measurement: Measurement): number {
  return Number(rowsOf(measurement)[0]?.split(",")[3]);
}

function walkFile({ scratch }: Bench, seed: number, points: number): string {
  const random = seededRandom(seed);
  const values = [0];
  while (values.length < points) values.push(values[values.length - 1] + random.normal());
  const path = join(scratch, `walk-${seed}.csv`);
  writeFileSync(path, `y\n${values.join("\n")}\n`);
  return path;
}

function loadFile({ scratch }: Bench, zone: string, points: number): string {
  const lines = readFileSync(dataFile(`gefcom2017/${zone}_train.csv`), "utf8").split("\n");
  const path = join(scratch, `${zone}-${points}.csv`);
  writeFileSync(path, `${lines.slice(0, points + 1).join("\n")}\n`);
  return path;
}
