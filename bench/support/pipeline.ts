/** Takes a job through the built handlers against a mock S3, and measures each kind of call. Linux only. */
import { decodePacket } from "../../shared/store/packet.js";
import { startHandlers } from "../../test/cloud/handlers.js";

export type Handlers = Awaited<ReturnType<typeof startHandlers>>;

/** The most that any call of one kind took. */
export interface CallPeak {
  readonly handler: string;
  readonly calls: number;
  readonly seconds: number;
  readonly megabytes: number;
}

export async function withHandlers<Result>(use: (handlers: Handlers) => Promise<Result>): Promise<Result> {
  const endings: (() => void)[] = [];
  try {
    return await use(await startHandlers({ onTestFinished: (ending: () => void) => endings.push(ending) }));
  } finally {
    for (const ending of endings) ending();
  }
}

/**
 * By "split", a round's label, or "after" that label. The calls of a round share a process, as those of a warm function
 * do. It stops after the calls named `last`.
 */
export async function measureRun(
  handlers: Handlers,
  job: Record<string, unknown>,
  last?: string,
): Promise<{ runId: string; peaks: Map<string, CallPeak> }> {
  const { aws, invoke, upload, retire } = handlers;
  const runId = await upload(`incoming/${aws.objects.size}.job.json`, JSON.stringify(job));
  const peaks = new Map<string, CallPeak>();
  async function call(
    kind: string,
    handler: string,
    events: readonly unknown[],
  ): Promise<{ taskList?: string; round?: number }> {
    let { calls = 0, seconds = 0, megabytes = 0 } = peaks.get(kind) ?? {};
    let answer = {};
    for (const event of events) {
      const started = performance.now();
      answer = await invoke(handler, event);
      [calls, seconds] = [calls + 1, Math.max(seconds, (performance.now() - started) / 1000)];
    }
    if (events.length > 0)
      peaks.set(kind, { handler, calls, seconds, megabytes: Math.max(megabytes, retire(handler)) });
    return answer;
  }
  let state = await call("split", "split", [{ runId }]);
  while (state.taskList && !peaks.has(last ?? "")) {
    const { label } = decodePacket<{ label: string }>(
      aws.objects.get(`work/${runId}/steps/rounds/${state.round}/round`) as Buffer,
    );
    await call(label, job.workflow === "join" ? "join" : "fit", JSON.parse(String(aws.objects.get(state.taskList))));
    state = await call(`after ${label}`, "combine", [state]);
  }
  return { runId, peaks };
}
