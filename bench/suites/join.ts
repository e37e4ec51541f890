/** The correlation join against SCAMP and STUMPY, which find only each window's nearest neighbour, at one length. */
import { joinCommand, loadFile, walkFile } from "../support/joins.js";
import { type Measurement, measureLongcast, medianRun } from "../support/measure.js";
import { runPeer } from "../support/peers.js";
import type { Bench } from "../support/results.js";

type Files = readonly [string, string];

interface PeerResult {
  readonly secondsPerLength: number;
  /** The highest correlation at any of the lengths. SCAMP returns it in single precision. */
  readonly best: number;
}

const LENGTHS = Array.from({ length: 201 }, (_, index) => 100 + index);
/** STUMPY is timed on these and scaled up. */
const SAMPLED_LENGTHS = LENGTHS.filter((length) => length % 20 === 0);
const FIXED_LENGTH = 200;

export function run(bench: Bench): void {
  const [long, short, fixed, zone] = bench.quick ? [1000, 500, 1500, 3000] : [8192, 2048, 30_000, 121_292];
  const walks = (aPoints: number, bPoints: number): Files => [
    walkFile(bench.scratch, 1, aPoints),
    walkFile(bench.scratch, 2, bPoints),
  ];
  const load = (aPoints: number, bPoints: number): Files => [
    loadFile(bench.scratch, "CT", aPoints),
    loadFile(bench.scratch, "NEMASSBOST", bPoints),
  ];
  const cases = [
    { compare: manyLengths, data: "walks", files: walks(long, short) },
    { compare: manyLengths, data: "load", files: load(long, short) },
    { compare: oneLength, data: "walks", files: walks(fixed, fixed) },
    { compare: oneLength, data: "load", files: load(fixed, fixed) },
  ];
  const requests = cases.flatMap(({ compare, files }) => [
    { peer: "scamp", files, lengths: compare === oneLength ? [FIXED_LENGTH] : LENGTHS },
    { peer: "stumpy", files, lengths: compare === oneLength ? [FIXED_LENGTH] : SAMPLED_LENGTHS },
  ]);
  const peers = runPeer<PeerResult[]>("join.py", [JSON.stringify(requests)]);
  for (const [index, { compare, data, files }] of cases.entries()) {
    compare(bench, data, files, peers[2 * index], peers[2 * index + 1]);
  }
  wholeZones(bench, load(zone, zone));
}

function manyLengths(
  { quick, report }: Bench,
  data: string,
  files: Files,
  scamp: PeerResult,
  stumpy: PeerResult,
): void {
  const ours = medianRun(quick ? 1 : 7, () => measureLongcast(joinCommand(files, 100, 300)));
  const [scampSeconds, stumpySeconds] = [scamp, stumpy].map((peer) => peer.secondsPerLength * LENGTHS.length);
  const name = `${data}, lengths 100 to 300`;
  report(`${name}: Longcast, CPU s`, ours.cpuSeconds);
  report(`${name}: SCAMP, CPU s`, scampSeconds);
  report(`${name}: STUMPY, CPU s (scaled up)`, stumpySeconds);
  report(`${name}: SCAMP / Longcast`, scampSeconds / ours.cpuSeconds, { atLeast: 4 });
  report(`${name}: STUMPY / Longcast`, stumpySeconds / ours.cpuSeconds);
  report(`${name}: stretches`, rowsOf(ours).length);
  report(`${name}: best correlation, difference from SCAMP`, Math.abs(bestOf(ours) - scamp.best), { atMost: 1e-6 });
  const unlimited = medianRun(quick ? 1 : 3, () => measureLongcast(joinCommand(files, 100)));
  report(`${data}, lengths from 100 with no limit: Longcast, CPU s`, unlimited.cpuSeconds);
}

function oneLength({ quick, report }: Bench, data: string, files: Files, scamp: PeerResult, stumpy: PeerResult): void {
  const ours = medianRun(quick ? 1 : 3, () => measureLongcast(joinCommand(files, FIXED_LENGTH, FIXED_LENGTH)));
  const name = `${data}, 30,000 points, length ${FIXED_LENGTH}`;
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

function rowsOf({ stdout }: Measurement): string[] {
  return stdout.trimEnd().split("\n").slice(1);
}

function bestOf(measurement: Measurement): number {
  return Number(rowsOf(measurement)[0]?.split(",")[3]);
}
