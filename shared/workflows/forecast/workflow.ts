/**
 * The forecast, as rounds of tasks:
 *
 *     small input   split reads it  ─────────────────┐
 *     large input   scan → [regroup] → fit ranges  ──┴→ fit batches and pieces → [combine] → [gather in parts]
 *
 * A round that has nothing to do is left out. Every route ends with the same segments in order of id.
 */
import { InputError } from "../../base/errors.js";
import { decodePacket, encodePacket } from "../../store/packet.js";
import type { Body } from "../../store/store.js";
import type { MappedRound, Outcome, RunStores, Workflow } from "../workflow.js";
import { readAhead } from "./bundle.js";
import { entriesOf } from "./entries.js";
import { afterFit, fitBatch, fitRange } from "./fit.js";
import { indexModels, isPart, planFiles, writeFile } from "./gather.js";
import type { ForecastJob } from "./job.js";
import { combine, fitPieces } from "./long-series.js";
import type { IndexPage } from "./model-index.js";
import { outcomeOf, requireResults } from "./outcome.js";
import { readRange } from "./shuffle/blocks.js";
import { afterShuffle, readLayouts, regroup, scan } from "./shuffle/rounds.js";
import { MAX_TASKS, SIZES, type Sizes } from "./sizes.js";
import { split } from "./split.js";
import type { Entry, ForecastRound, GatherState, RangeTask, State, Task } from "./tasks.js";

export function forecastWorkflow(sizes: Sizes): Workflow<ForecastJob, Task, State> {
  return {
    split: async (job, stores) => withinLimit(await split(job, stores, sizes)),
    map: (job, task, stores) => map(job, task, stores, sizes),
    reduce: async (job, round, stores) => {
      const next = await reduce(job, round, stores, sizes);
      return "tasks" in next ? withinLimit(next) : next;
    },
  };
}

export const workflow: Workflow<ForecastJob> = forecastWorkflow(SIZES);

async function map(job: ForecastJob, task: Task, stores: RunStores, sizes: Sizes): Promise<Body> {
  const { inputs, work } = stores;
  switch (task.kind) {
    case "scan": {
      const { input, future } = await readLayouts(work);
      return scan(inputs, task.source === "future" && future ? future.layout : input, task.chunks, sizes);
    }
    case "regroup":
      return regroup(job, task.range, work, sizes);
    case "range":
      return mapRange(job, task, stores);
    case "batch":
      return fitBatch(job, task.entries, work);
    case "pieces":
      return fitPieces(job, task.pieces, work);
    case "combine":
      return combine(job, task.series, work);
    case "gather":
      return encodePacket(await writeFile(job, task.file, stores, sizes));
  }
}

async function mapRange(job: ForecastJob, task: RangeTask, { work }: RunStores): Promise<Body> {
  const [layouts, input, future] = await Promise.all([
    readLayouts(work),
    readRange(work, task.input),
    task.future && readRange(work, task.future),
  ]);
  const entries = (): Iterable<Entry> => entriesOf(job, layouts, { input, future }, task.previews);
  // A pass that builds each series and no more, to refuse lacking future values before any fit.
  if (future) for (const _ of entries());
  return fitRange(job, entries(), task.taskWork);
}

async function reduce(
  job: ForecastJob,
  round: MappedRound<Task, State>,
  stores: RunStores,
  sizes: Sizes,
): Promise<ForecastRound | Outcome> {
  const { state } = round;
  const { work } = stores;
  if (state.stage === "gather") {
    const pages = readAhead(round.partKeys, async (key) => decodePacket<IndexPage[]>(await work.get(key)));
    return finish(job, state, pages, stores, sizes);
  }
  if (state.stage !== "fit") return afterShuffle(job, { ...round, state }, work, sizes);
  const next = await afterFit(job, { ...round, state }, work, sizes);
  return Array.isArray(next)
    ? gather(job, { stage: "gather", input: state.input, segments: next }, stores, sizes)
    : next;
}

async function gather(
  job: ForecastJob,
  state: GatherState,
  stores: RunStores,
  sizes: Sizes,
): Promise<ForecastRound | Outcome> {
  requireResults(job, state.segments);
  const files = planFiles(job, state.segments, sizes);
  if (files.some(isPart)) return { label: "writing", tasks: files.map((file) => ({ kind: "gather", file })), state };
  async function* writeEach(): AsyncIterable<IndexPage[]> {
    for (const file of files) yield await writeFile(job, file, stores, sizes);
  }
  return finish(job, state, writeEach(), stores, sizes);
}

async function finish(
  job: ForecastJob,
  state: GatherState,
  written: AsyncIterable<IndexPage[]>,
  { results, work }: RunStores,
  sizes: Sizes,
): Promise<Outcome> {
  const pages: IndexPage[][] = [];
  for await (const own of written) pages.push(own);
  const keys = planFiles(job, state.segments, sizes).map(({ key }) => key);
  return outcomeOf(job, state, [...keys, ...(await indexModels(results, pages.flat()))], work);
}

function withinLimit(round: ForecastRound): ForecastRound {
  if (round.tasks.length <= MAX_TASKS) return round;
  const reason = `batchSize must be larger: the job would have ${round.tasks.length} tasks, and the most is ${MAX_TASKS}`;
  throw new InputError(reason, { field: "batchSize" });
}
