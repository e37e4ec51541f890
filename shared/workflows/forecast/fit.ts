/** The rounds that fit: batches of whole series, pieces of long ones, and the combination of those pieces. */
import type { Store } from "../../store/store.js";
import type { MappedRound } from "../workflow.js";
import { BundleWriter, type Extent, openBundles, readPacket, type Span, sizeOf } from "./bundle.js";
import type { ForecastJob } from "./job.js";
import { combine, loadOf, locateLong, spread } from "./long-series.js";
import { SegmentWriter } from "./segment.js";
import { compareIds } from "./shuffle/ranges.js";
import { groupsOf, type Sizes, shareOfTask, workPerTask } from "./sizes.js";
import type {
  Combination,
  Entry,
  FitContents,
  FitState,
  ForecastRound,
  InputFacts,
  LongSeries,
  Segment,
  Task,
} from "./tasks.js";

const SERIES_KEY = "series";
const COMBINED_KEY = "combined";
/** About the most bytes of series that one step combines. */
const BYTES_PER_COMBINE = 2 ** 24;

/** Stores series that split has read, and makes the tasks that fit them. */
export async function firstFitRound(
  job: ForecastJob,
  entries: readonly Entry[],
  input: InputFacts,
  work: Store,
  sizes: Sizes,
): Promise<ForecastRound> {
  const taskWork = workPerTask(
    job,
    entries.map((entry) => loadOf(job, entry)),
    sizes,
  );
  const bundle = new BundleWriter();
  const stretches: Entry[][] = [[]];
  const long: LongSeries[] = [];
  for (const entry of entries) {
    const pieces = spread(job, entry, taskWork, bundle);
    if (pieces) {
      long.push(locateLong(SERIES_KEY, pieces));
      // A batch holds only series that are consecutive in order of id.
      stretches.push([]);
    } else {
      stretches[stretches.length - 1].push(entry);
    }
  }
  const batches = stretches
    .flatMap((stretch) => groupsOf(stretch, (entry) => shareOfTask(job, loadOf(job, entry), taskWork, sizes)))
    .map((batch): Task => ({ kind: "batch", entries: { ...bundle.addPacket(batch), key: SERIES_KEY } }));
  await work.put(SERIES_KEY, bundle.finish(null));
  return fitRound({ stage: "fit", input, segments: [], long }, batches);
}

function fitRound(state: FitState, batches: readonly Task[]): ForecastRound {
  const pieceTasks = state.long.flatMap(({ pieces }) => pieces.map((span): Task => ({ kind: "pieces", pieces: span })));
  return { label: "fitting", tasks: [...pieceTasks, ...batches], state };
}

export async function* fitBatch(job: ForecastJob, span: Span, work: Store): AsyncIterable<Uint8Array> {
  const bundle = new BundleWriter();
  const writer = new SegmentWriter(job);
  for (const entry of await readPacket<Entry[]>(work, span)) writer.add(entry);
  yield* bundle.finish({ segments: writer.finish(bundle), long: [] } satisfies FitContents);
}

/** Fits series that split has not seen. The long ones are left for the next round. */
export async function* fitRange(
  job: ForecastJob,
  entries: Iterable<Entry>,
  taskWork: number,
): AsyncIterable<Uint8Array> {
  const bundle = new BundleWriter();
  const segments: Segment<Extent>[] = [];
  const long: LongSeries<Extent>[] = [];
  let writer = new SegmentWriter(job);
  for (const entry of entries) {
    const pieces = spread(job, entry, taskWork, bundle);
    if (pieces) long.push(pieces);
    else writer.add(entry);
    if (!pieces && !writer.isFull()) continue;
    segments.push(...writer.finish(bundle));
    writer = new SegmentWriter(job);
    yield* bundle.drain();
  }
  segments.push(...writer.finish(bundle));
  yield* bundle.finish({ segments, long } satisfies FitContents);
}

/** The next round of fitting, or else every segment of the run in order of id. */
export async function afterFit(
  job: ForecastJob,
  { state, partKeys }: MappedRound<Task, FitState>,
  work: Store,
  sizes: Sizes,
): Promise<ForecastRound | Segment[]> {
  let used = 0;
  const combinations = state.long.map(({ subject, pieces }): Combination => {
    used += pieces.length;
    return { subject, fitKeys: partKeys.slice(used - pieces.length, used) };
  });
  const bundleKeys = partKeys.slice(used);
  const groups = groupsOf(combinations, ({ subject }) =>
    Math.max(sizeOf(subject) / BYTES_PER_COMBINE, 1 / sizes.combinedAtOnce),
  );
  if (groups.length === 1) {
    await work.put(COMBINED_KEY, combine(job, combinations, work));
    bundleKeys.push(COMBINED_KEY);
  }
  const found = await readContents(work, bundleKeys);
  const next: FitState = { ...state, segments: [...state.segments, ...found.segments], long: found.long };
  if (groups.length > 1) {
    return { label: "combining", tasks: groups.map((series) => ({ kind: "combine", series })), state: next };
  }
  if (next.long.length > 0) return fitRound(next, []);
  return next.segments.toSorted((a, b) => compareIds(a.firstId, b.firstId));
}

async function readContents(
  work: Store,
  keys: readonly string[],
): Promise<{ segments: Segment[]; long: LongSeries[] }> {
  const segments: Segment[] = [];
  const long: LongSeries[] = [];
  for await (const { key, contents } of openBundles<FitContents>(work, keys)) {
    for (const segment of contents.segments) {
      const blocks = Object.entries(segment.blocks).map(([name, extent]) => [name, { ...extent, key }] as const);
      segments.push({ ...segment, blocks: Object.fromEntries(blocks) });
    }
    for (const series of contents.long) long.push(locateLong(key, series));
  }
  return { segments, long };
}
