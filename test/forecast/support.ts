import { seededRandom } from "../../shared/base/random.js";
import type { Sizes } from "../../shared/engine/sizes.js";
import { MemoryStore } from "../../shared/store/memory.js";
import { decodePacket, encodePacket } from "../../shared/store/packet.js";
import type { Store } from "../../shared/store/store.js";
import { parseJob } from "../../shared/workflows/job.js";
import { loadWorkflow } from "../../shared/workflows/registry.js";
import { readRunRecord, writeRunRecord } from "../../shared/workflows/run/record.js";
import { finishRound, runTask, startRun } from "../../shared/workflows/run/steps.js";

export const DAY = 86_400_000;

/** Sends a few hundred rows through the scan and the shuffle. */
export const TINY: Partial<Sizes> = {
  rowsInSplit: 0,
  rowsPerScan: 200,
  rowsPerRegroup: 900,
  rowsPerFit: 150,
  rowsPerBlock: 40,
  readsPerTask: 8,
};

export class CountingStore extends MemoryStore {
  reads = 0;

  override getRange(key: string, start: number, end: number) {
    this.reads++;
    return super.getRange(key, start, end);
  }
}

export async function storeOf(files: Record<string, string | Uint8Array>) {
  const store = new MemoryStore();
  for (const [key, body] of Object.entries(files)) await store.put(key, body);
  return store;
}

const textOf = async (store: MemoryStore, key: string) => new TextDecoder().decode(await store.get(key));
const stored = <Value>(value: Value) => decodePacket<Value>(encodePacket(value));

/** Runs a job, by default a forecast, with the given sizes, passing tasks and state through their stored form as a runner does. */
export async function runForecast(input: string | Record<string, string>, options: object, sizes: Partial<Sizes> = {}) {
  const job = parseJob({ input: "in.csv", horizon: 3, ...options });
  const inputs = await storeOf(typeof input === "string" ? { "in.csv": input } : input);
  const stores = { inputs, work: new CountingStore(), results: new CountingStore(), sizes };
  const workflow = await loadWorkflow(job.workflow);
  const rounds = [];
  let step = await workflow.split(job, stores);
  while ("tasks" in step) {
    const round = stored(step);
    const partKeys = round.tasks.map((_, task) => `parts/${rounds.length}/${task}`);
    rounds.push(round);
    for (const [task, key] of [...partKeys.entries()].reverse()) {
      await stores.work.put(key, await workflow.map(job, round.tasks[task], stores));
    }
    step = await workflow.reduce(job, { ...round, partKeys }, stores);
  }
  const { report, resolved, ...outcome } = step;
  const timings = { started: "2024-01-01T00:00:00Z" };
  await writeRunRecord(stores.results, {
    formatVersion: 1,
    state: "succeeded",
    job: { ...job, ...resolved },
    ...outcome,
    timings,
  });
  const tables: Record<string, string> = {};
  for (const file of outcome.files) tables[file] = await textOf(stores.results, file);
  return { ...stores, ...step, tables, rounds, labels: rounds.map(({ label }) => label) };
}

export async function runPredict(
  run: Store,
  options: object,
  files: Record<string, string> = {},
  sizes: Partial<Sizes> = {},
) {
  const results = new MemoryStore();
  const inputs = await storeOf(files);
  for (const { key } of await run.list("")) await inputs.put(`run/${key}`, await run.get(key));
  const stores = { inputs, results, work: new MemoryStore(), sizes };
  let open = await startRun(parseJob({ workflow: "predict", run: "run", horizon: 3, ...options }), stores);
  for (; open; open = await finishRound(stores, open.round, { report: false })) {
    for (let task = 0; task < open.tasks; task++) await runTask(stores, open.round, task);
  }
  const record = await readRunRecord(results);
  return { ...record, results, table: await textOf(results, record.files[0]) };
}

export const dayLabel = (day: number) => new Date(Date.UTC(2024, 0, 1) + day * DAY).toISOString().slice(0, 10);

export function dailyRows(id: string, values: readonly (number | string)[], firstDay = 0) {
  return values.map((value, day) => `${id},${dayLabel(firstDay + day)},${value}`);
}

export const csvOf = (rows: readonly string[], header = "unique_id,ds,y") => `${[header, ...rows].join("\n")}\n`;

/** A seasonal wave on an autoregression. */
export function wavy(length: number, seed: number, season = 7) {
  const random = seededRandom(seed);
  let level = 0;
  return Array.from({ length }, (_, at) => {
    level = 0.6 * level + random.normal();
    return Number((50 + 8 * Math.sin((2 * Math.PI * at) / season) + level).toFixed(3));
  });
}

export function shuffled<Item>(items: readonly Item[], seed: number) {
  const random = seededRandom(seed);
  return items
    .map((item) => ({ item, key: random.uniform() }))
    .sort((a, b) => a.key - b.key)
    .map(({ item }) => item);
}

/** The rows of a result table whose ids need no quotes. */
export function rowsOf(table: string) {
  const [, ...lines] = table.trimEnd().split("\n");
  return lines.map((line) => {
    const [id, ds, ...numbers] = line.split(",");
    return { id, ds, numbers: numbers.map((text) => (text === "" ? Number.NaN : Number(text))) };
  });
}

export const linesOf = (jsonl: string) =>
  jsonl
    .trimEnd()
    .split("\n")
    .map((line) => JSON.parse(line));
