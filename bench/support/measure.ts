import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";

export interface Measurement {
  /** User and system time of the whole process, start-up and all threads included. */
  readonly cpuSeconds: number;
  readonly wallSeconds: number;
  readonly peakMegabytes: number;
  readonly stdout: string;
}

const USAGE_HOOK = fileURLToPath(new URL("./usage-hook.cjs", import.meta.url));

/** Runs the built command once and measures it. */
export function measureLongcast(args: readonly string[], command = "dist/longcast.js"): Measurement {
  return measureNode([command, ...args]);
}

export function measureNode(args: readonly string[]): Measurement {
  const started = performance.now();
  const run = spawnSync(process.execPath, ["--require", USAGE_HOOK, ...args], {
    stdio: ["ignore", "pipe", "pipe", "pipe"],
    // Extra certificates, where set, are parsed at every start of Node, whatever it then runs.
    env: { ...process.env, NODE_EXTRA_CA_CERTS: undefined },
    encoding: "utf8",
    maxBuffer: 1 << 28,
  });
  const wallSeconds = (performance.now() - started) / 1000;
  if (run.status !== 0) throw new Error(`${args.join(" ")} ended with ${run.status ?? run.signal}:\n${run.stderr}`);
  const usage = JSON.parse(run.output[3] as string) as NodeJS.ResourceUsage;
  const cpuSeconds = (usage.userCPUTime + usage.systemCPUTime) / 1e6;
  return { cpuSeconds, wallSeconds, peakMegabytes: usage.maxRSS / 1024, stdout: run.stdout };
}

/** The run with the median CPU time. */
export function medianRun(runs: number, measure: () => Measurement): Measurement {
  return Array.from({ length: runs }, measure).sort((a, b) => a.cpuSeconds - b.cpuSeconds)[runs >> 1];
}
