/** Whether planning an input, and the API's listings, fit in their time: the built handlers against a mock S3 that delays each request. */
import { gzipSync } from "node:zlib";
import { MAX_TASKS, SIZES } from "../../shared/engine/sizes.js";
import { MAX_FILES, MEBIBYTE } from "../../shared/tables/limits.js";
import { newRecord } from "../../shared/workflows/run/record.js";
import { dailySeries } from "../../test/support/daily-series.js";
import { type Handlers, measureRun, withHandlers } from "../support/pipeline.js";
import type { Bench } from "../support/results.js";

const REQUEST_MS = 30;
const [LAMBDA_SECONDS, API_SECONDS] = [900, 28];
/** The most rows allowed, at 64 bytes each. */
const MOST_MEBIBYTES = 128 * 1024;
const HEADER = "unique_id,ds,y\n";

interface Shape {
  readonly name: string;
  readonly unit: string;
  readonly sizes: readonly number[];
  readonly limit: number;
  readonly job: Record<string, unknown>;
  /** The last call that plans. */
  readonly last: string;
  files(size: number): [string, Buffer][];
}

export async function run(bench: Bench): Promise<void> {
  const { quick } = bench;
  const rows = Buffer.from(dailySeries({ series: 200, shortest: 2000, longest: 2000 }).slice(HEADER.length));
  const text = (mebibytes: number): Buffer =>
    Buffer.concat([Buffer.from(HEADER), ...Array(Math.ceil((mebibytes * MEBIBYTE) / rows.length)).fill(rows)]);
  const packed = gzipSync(text(32), { level: 1 });
  const stretch = SIZES.bytesPerCut / MEBIBYTE;
  const job = { input: "data/in", horizon: 3, model: "naive" };
  const smallFiles = (count: number): [string, Buffer][] =>
    Array.from({ length: count }, (_, at) => [
      `data/in/part-${at}.csv`,
      Buffer.from(`${HEADER}a,${at + 1},${(at * at) % 17}\n`),
    ]);
  const folder = {
    unit: "files",
    sizes: quick ? [100, 200] : [2000, 10_000],
    limit: MAX_FILES,
    last: "split",
    files: smallFiles,
  } as const;
  const large = {
    unit: "MiB",
    sizes: [1.1 * stretch, (quick ? 1.2 : 5) * stretch],
    limit: MOST_MEBIBYTES,
    last: "after cutting",
    job,
  } as const;
  const shapes: Shape[] = [
    { ...large, name: "One CSV", files: (size) => [["data/in", text(size)]] },
    {
      ...large,
      name: "gzip parts",
      limit: MOST_MEBIBYTES / 3,
      files: (size) =>
        Array.from({ length: Math.ceil((size * MEBIBYTE) / packed.length) }, (_, at) => [
          `data/in/part-${at}.csv.gz`,
          packed,
        ]),
    },
    {
      ...folder,
      name: "A backtest of a folder",
      job: { ...job, workflow: "backtest", model: ["naive"] },
    },
    {
      ...folder,
      name: "A join of a folder",
      job: { workflow: "join", input: "data/in", minLength: 50, threshold: 0.9 },
    },
  ];
  for (const shape of shapes) await planning(bench, shape);
  await withHandlers((handlers) => listings(bench, handlers, smallFiles(quick ? 100 : MAX_FILES)));
}

async function planning({ report }: Bench, { name, unit, sizes, limit, job, last, files }: Shape): Promise<void> {
  const measure = (size: number): ReturnType<typeof measureRun> =>
    withHandlers((handlers) => {
      for (const [key, bytes] of files(size)) handlers.aws.objects.set(key, bytes);
      handlers.aws.delayMs = REQUEST_MS;
      return measureRun(handlers, job, last);
    });
  const [few, many] = [(await measure(sizes[0])).peaks, (await measure(sizes[1])).peaks];
  for (const [kind, { seconds, handler }] of many) {
    const fewer = few.get(kind)?.seconds as number;
    report(`${name}, ${kind}, ${Math.round(sizes[0])} ${unit}: seconds`, fewer);
    report(`  ${Math.round(sizes[1])} ${unit}`, seconds, { atMost: LAMBDA_SECONDS });
    // A task has a share of fixed size.
    if (handler === "fit") continue;
    const atLimit = seconds + (Math.max(0, seconds - fewer) * (limit - sizes[1])) / (sizes[1] - sizes[0]);
    report(`  ${Math.round(limit)} ${unit}, on that line`, atLimit, { atMost: LAMBDA_SECONDS });
  }
}

async function listings({ quick, report }: Bench, { aws, api }: Handlers, files: [string, Buffer][]): Promise<void> {
  const [runId, tasks] = [`a-${"0".repeat(20)}`, quick ? 100 : MAX_TASKS];
  for (const [key, bytes] of files) aws.objects.set(key, bytes);
  for (let task = 0; task < tasks; task++)
    aws.objects.set(`work/${runId}/steps/rounds/0/parts/${task}`, Buffer.alloc(0));
  aws.objects.set(
    `runs/${runId}/run.json`,
    Buffer.from(JSON.stringify({ ...newRecord(), progress: { round: 0, label: "fitting", tasks } })),
  );
  aws.delayMs = REQUEST_MS;
  const calls: [string, Parameters<Handlers["api"]>][] = [
    [`POST /runs on ${files.length} files`, ["POST /runs", null, { input: "data/in", horizon: 3 }]],
    [`GET /runs/{runId} amid ${tasks} tasks`, ["GET /runs/{runId}", { runId }]],
  ];
  for (const [name, call] of calls) {
    const started = performance.now();
    const { status, body } = await api(...call);
    if (status >= 300) throw new Error(`${name}: ${body.message}`);
    report(`${name}: seconds`, (performance.now() - started) / 1000, { atMost: API_SECONDS });
  }
}
