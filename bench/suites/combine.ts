/** Whether the steps that see every task's part fit in Lambda's time, against a mock S3 that delays each request. */
import { MAX_TASKS } from "../../shared/engine/sizes.js";
import { S3Store } from "../../shared/store/s3.js";
import { S3Bucket } from "../../shared/store/s3-bucket.js";
import { parseJob } from "../../shared/workflows/job.js";
import { finishRound, type OpenRound, runTask, startRun } from "../../shared/workflows/run/steps.js";
import { dailySeries } from "../../test/support/daily-series.js";
import { BUCKET, MockAws } from "../../test/support/mock-aws.js";
import type { Bench } from "../support/results.js";

const REQUEST_MS = 30;
const LAMBDA_SECONDS = 900;

export async function run({ quick, report }: Bench): Promise<void> {
  const sizes = quick ? [10, 20] : [500, 2500];
  const [few, many] = [await slowestSteps(sizes[0]), await slowestSteps(sizes[1])];
  for (const [step, seconds] of many) {
    const fewer = few.get(step) as number;
    report(`${step}, ${sizes[0]} tasks: seconds`, fewer);
    report(`  ${sizes[1]} tasks`, seconds);
    const atLimit = seconds + ((seconds - fewer) * (MAX_TASKS - sizes[1])) / (sizes[1] - sizes[0]);
    report(`  ${MAX_TASKS} tasks, on that line`, atLimit, { atMost: LAMBDA_SECONDS });
  }
}

/** The longest call of each kind, in a forecast with a task for each series, which takes a large job's route. */
async function slowestSteps(tasks: number): Promise<Map<string, number>> {
  const aws = new MockAws();
  Object.assign(process.env, await aws.start());
  aws.objects.set("data/a.csv", Buffer.from(dailySeries({ series: tasks, shortest: 10, longest: 10 })));
  const bucket = new S3Bucket(BUCKET);
  const [inputs, results, work] = ["data/", "runs/", "work/"].map((prefix) => new S3Store(bucket, prefix));
  const stores = { inputs, results, work, sizes: { blocksInStep: 0 } };
  const slowest = new Map<string, number>();
  async function timed<Result>(step: string, call: () => Promise<Result>): Promise<Result> {
    aws.delayMs = REQUEST_MS;
    const started = performance.now();
    const result = await call();
    slowest.set(step, Math.max(slowest.get(step) ?? 0, (performance.now() - started) / 1000));
    aws.delayMs = 0;
    return result;
  }
  const job = parseJob({ input: "a.csv", horizon: 3, model: "naive", batchSize: 1 });
  let open: OpenRound | undefined = await timed("Opening the round", () => startRun(job, stores));
  while (open) {
    const { round, label, tasks: count }: OpenRound = open;
    for (let task = 0; task < count; task++) {
      const call = (): Promise<void> => runTask(stores, round, task);
      await (label === "writing" ? timed("Writing a file", call) : call());
    }
    open = await timed("Combining", () => finishRound(stores, round));
  }
  aws.stop();
  return slowest;
}
