/** Handler load times, and the cost estimates that docs/operations.md explains. Nothing here calls AWS. */

import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { FUNCTION_NAMES, type FunctionName } from "../../functions/common/contract.js";
import { ENVIRONMENTS } from "../../infra/environments.js";
import { resolveProps } from "../../infra/props.js";
import { localEnvironment } from "../../localstack/settings.js";
import { FolderStore } from "../../shared/store/folder.js";
import type { Store } from "../../shared/store/store.js";
import { type JobInput, parseJob } from "../../shared/workflows/job.js";
import { finishRound, type OpenRound, runTask, startRun } from "../../shared/workflows/run/steps.js";
import { dailySeries } from "../../test/support/daily-series.js";
import { dataFile } from "../support/data.js";
import { PRICES } from "../support/prices.js";
import type { Bench } from "../support/results.js";

/** Assumed: a function waits this long for each S3 request, and moves bytes at this rate. */
const REQUEST_SECONDS = 0.03;
const BYTES_PER_SECOND = 50e6;
/** Assumed: a map's iteration, then its child's start, task and end. */
const TRANSITIONS_PER_TASK = 4;
const PART_BYTES = 16 << 20;

const SETTINGS = resolveProps(ENVIRONMENTS.prod);
const MEGABYTES = {
  trigger: 512,
  split: SETTINGS.combineMemory,
  fit: SETTINGS.taskMemory,
  combine: SETTINGS.combineMemory,
  finish: 512,
};
/** The requests that a handler makes besides those of its step, such as the task list and the map's own files. */
const OWN_REQUESTS = { trigger: [2, 1], split: [4, 3], fit: [1, 0], combine: [5, 3], finish: [2, 0] };

type LoadSeconds = Record<FunctionName, number>;

export async function run(bench: Bench): Promise<void> {
  const loads = Object.fromEntries(FUNCTION_NAMES.map((name) => [name, loadSeconds(name, bench.quick ? 1 : 5)]));
  for (const name of FUNCTION_NAMES)
    bench.report(`${name}: ms to load the bundle`, 1000 * loads[name], { atMost: 300 });

  const long = { input: dataFile("gefcom2017/CT_train.csv"), horizon: 2879 };
  for (const model of bench.quick ? (["darima"] as const) : (["auto", "darima"] as const)) {
    const meter = await meterRun({ ...long, model }, join(bench.scratch, model), loads as LoadSeconds);
    meter.report(bench, `121,292 points, ${model}`, 1, 0.01);
  }

  const series = bench.quick ? 100 : 20_000;
  const input = join(bench.scratch, "many.csv");
  writeFileSync(input, dailySeries({ series, shortest: 50, longest: 500 }));
  const many: JobInput = { input, horizon: 7, model: "arima", season: [1] };
  const meter = await meterRun(many, join(bench.scratch, "many"), loads as LoadSeconds);
  meter.report(bench, `a million series, from ${series}`, 1e6 / series, 1);
}

/** The median time to import a bundle, which also makes its SDK clients, in a new process. */
function loadSeconds(name: FunctionName, runs: number): number {
  const script = `const started = performance.now(); await import("./dist/functions/${name}/index.mjs");
    process.stdout.write(String((performance.now() - started) / 1000));`;
  const env = { ...localEnvironment(), BUCKET: "unused", AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED: "true" };
  const load = (): number =>
    Number(execFileSync(process.execPath, ["--input-type=module", "--eval", script], { env, encoding: "utf8" }));
  return Array.from({ length: runs }, load).sort((a, b) => a - b)[runs >> 1];
}

/** Takes the steps that the state machine would, one at a time. */
async function meterRun(input: JobInput, folder: string, loads: LoadSeconds): Promise<Meter> {
  const meter = new Meter(loads);
  const work = new FolderStore(join(folder, "work"));
  const results = new FolderStore(join(folder, "results"));
  const stores = { inputs: meter.watch(new FolderStore(".")), results: meter.watch(results), work: meter.watch(work) };
  await meter.call("trigger", async () => {});
  let open: OpenRound | undefined = await meter.call("split", () => startRun(parseJob(input), stores));
  while (open) {
    const { round, tasks }: OpenRound = open;
    for (let task = 0; task < tasks; task++) await meter.call("fit", () => runTask(stores, round, task));
    open = await meter.call("combine", () => finishRound(stores, round));
  }
  await meter.call("finish", async () => {});
  meter.workBytes = (await work.list("")).reduce((sum, { size }) => sum + size, 0);
  return meter;
}

class Meter {
  workBytes = 0;
  private readonly used = {
    cpuSeconds: 0,
    gigabyteSeconds: 0,
    calls: 0,
    transitions: 0,
    reads: 0,
    writes: 0,
    bytes: 0,
  };

  constructor(private readonly loads: LoadSeconds) {}

  /** Bills every call as a cold start. */
  async call<Result>(name: keyof typeof MEGABYTES, step: () => Promise<Result>): Promise<Result> {
    const { used } = this;
    const [before, usage] = [{ ...used }, process.cpuUsage()];
    const result = await step();
    const { user, system } = process.cpuUsage(usage);
    used.reads += OWN_REQUESTS[name][0];
    used.writes += OWN_REQUESTS[name][1];
    const requests = used.reads + used.writes - before.reads - before.writes;
    const waiting = requests * REQUEST_SECONDS + (used.bytes - before.bytes) / BYTES_PER_SECOND;
    const cpuSeconds = (user + system) / 1e6;
    used.cpuSeconds += cpuSeconds;
    used.gigabyteSeconds += ((this.loads[name] + cpuSeconds + waiting) * MEGABYTES[name]) / 1024;
    used.calls++;
    // Around split: the start, itself and the two that end a run. Around combine: the map, itself and the choice.
    used.transitions += { trigger: 0, split: 4, fit: TRANSITIONS_PER_TASK, combine: 3, finish: 0 }[name];
    return result;
  }

  /** Counts the requests that an S3Store would make. */
  watch(store: Store): Store {
    const { used } = this;
    const read = (bytes: Uint8Array): Uint8Array => {
      used.reads++;
      used.bytes += bytes.length;
      return bytes;
    };
    return {
      get: (key) => store.get(key).then(read),
      getRange: (key, start, end) => store.getRange(key, start, end).then(read),
      async *stream(key) {
        yield read(await store.get(key));
      },
      size: (key) => store.size(key).finally(() => used.reads++),
      async put(key, body) {
        await store.put(key, body);
        const size = (await store.size(key)) ?? 0;
        used.writes += size > PART_BYTES ? 2 + Math.ceil(size / PART_BYTES) : 1;
        used.bytes += size;
      },
      async list(folder) {
        const entries = await store.list(folder);
        // A page of a listing costs as much as a write.
        used.writes += 1 + Math.floor(entries.length / 1000);
        return entries;
      },
    };
  }

  report(bench: Bench, label: string, scale: number, mostDollars: number): void {
    const { cpuSeconds, gigabyteSeconds, calls, transitions, reads, writes } = this.used;
    const dollars = {
      Lambda: gigabyteSeconds * PRICES.gigabyteSecond + calls * PRICES.call,
      "Step Functions": transitions * PRICES.transition,
      "S3 requests": reads * PRICES.read + writes * PRICES.write,
      "intermediate files":
        (this.workBytes / 2 ** 30) * ((SETTINGS.workRetention.toDays() + 2) / 30) * PRICES.gigabyteMonth,
    };
    const counts = { "CPU seconds": cpuSeconds, "Lambda calls": calls, transitions, "S3 requests": reads + writes };
    for (const [name, count] of Object.entries(counts)) bench.report(`${label}: ${name}`, scale * count);
    for (const [name, cost] of Object.entries(dollars)) bench.report(`${label}: estimated $, ${name}`, scale * cost);
    const total = Object.values(dollars).reduce((sum, cost) => sum + cost);
    bench.report(`${label}: estimated $ in all`, scale * total, { atMost: mostDollars });
  }
}
