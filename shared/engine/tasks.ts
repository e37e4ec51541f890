/** The tasks of a pass. Each leaves a bundle, whose contents say where its results lie. */
import type { Notice } from "../base/notices.js";
import { failureOf, isFatal, SeriesError } from "../series/failure.js";
import { decodePacket } from "../store/packet.js";
import { type BundleWriter, type Extent, readPacket, readSpans, type Span } from "./bundle.js";
import { type KeptRows, type Pieces, passNamed, type SeriesWork } from "./pass.js";
import { type Segment, SegmentWriter } from "./sink/segments.js";
import { type RangeReads, readRange } from "./source/blocks.js";
import { readLines } from "./source/lines.js";
import type { StoredRows } from "./source/shuffle.js";
import { groupsIn, type IdGroup, type LoadedSources, type SourceFacts } from "./source/source.js";
import type { RunStores, TaskContext } from "./workflow.js";

/** What all the tasks of a pass share. It is stored once, under their `setupKey`. */
export interface PassSetup {
  readonly pass: string;
  readonly context: unknown;
  readonly sources: readonly { readonly name: string; readonly facts: SourceFacts }[];
}

/** An item, or why its id has none. */
export type Prepared =
  { readonly id: string; readonly item: unknown } | { readonly id: string; readonly failure: Notice };

/** A series whose work is spread over tasks, one for each list of pieces. */
export interface LongSeries {
  readonly id: string;
  readonly pieces: readonly Extent[];
  readonly shared?: Extent;
  /** The item and the carry, if the pieces' results are combined. */
  readonly whole?: Extent;
}

export interface Combination {
  readonly id: string;
  readonly whole: Span;
  readonly results: readonly Span[];
}

export type PassWork =
  /** Prepares and works on the `part`-th of `parts` stretches of a range of ids. It has reads for each source. */
  | {
      readonly kind: "range";
      readonly reads: readonly RangeReads[];
      readonly part: number;
      readonly parts: number;
      readonly taskWork: number;
    }
  /** Works on items that are already prepared. */
  | { readonly kind: "batch"; readonly items: Span }
  /** Works on all that an earlier pass kept in an output. */
  | { readonly kind: "kept"; readonly output: string; readonly spans: readonly Span[] }
  | { readonly kind: "pieces"; readonly id: string; readonly pieces: Span; readonly shared?: Span }
  | { readonly kind: "combine"; readonly series: readonly Combination[] };

export type PassTask = PassWork & { readonly setupKey: string };

export interface TaskContents {
  readonly segments?: readonly Segment[];
  readonly rows?: StoredRows;
  /** Left for the next round. */
  readonly long?: readonly LongSeries[];
  /** Of a task of pieces. */
  readonly results?: Extent;
}

export async function* runPassTask(task: PassTask, context: TaskContext): AsyncIterable<Uint8Array> {
  const { work: store, signal, sizes } = context;
  const setup = decodePacket<PassSetup>(await store.get(task.setupKey));
  const work = passNamed(setup.pass).start(setup.context);
  const pieces = work.pieces as Required<Pieces<unknown>>;
  const sink = new SegmentWriter(sizes);
  const { bundle } = sink;
  const attempt = <Result>(id: string, action: () => Result): Result | undefined => {
    signal?.throwIfAborted();
    return sink.attempt(id, action, (cause) => work.failed?.(id, cause, sink));
  };
  const long: LongSeries[] = [];
  const results: unknown[] = [];

  if (task.kind === "pieces") {
    const shared = task.shared && (await readPacket(store, task.shared));
    for (const piece of await readPacket<unknown[]>(store, task.pieces)) {
      results.push(attempt(task.id, () => pieces.run(piece, shared, sink)));
      yield* bundle.drain();
    }
  } else if (task.kind === "kept") {
    const lists: unknown[][] = [];
    for await (const bytes of readSpans(store, task.spans)) lists.push(decodePacket(bytes));
    attempt(task.output, () => work.work({ output: task.output, rows: lists.flat() } satisfies KeptRows, sink));
  } else if (task.kind === "combine") {
    for (const { id, whole, results: spans } of task.series) {
      const { item, carry } = await readPacket<{ item: unknown; carry: unknown }>(store, whole);
      const lists: unknown[][] = [];
      for await (const bytes of readSpans(store, spans)) lists.push(decodePacket(bytes));
      attempt(id, () => pieces.combine(item, carry, lists.flat(), sink));
      // Other series may lie between these.
      sink.cut();
      yield* bundle.drain();
    }
  } else {
    const all =
      task.kind === "batch"
        ? await readPacket<Prepared[]>(store, task.items)
        : await prepareRange(task, setup, work, context);
    for (const prepared of all) {
      const divided = task.kind === "range" ? divide(prepared, work, task.taskWork, bundle) : undefined;
      if (divided) {
        long.push(divided);
        sink.cut();
      } else attempt(prepared.id, () => work.work(itemOf(prepared), sink));
      if (bundle.hasUndrained()) yield* bundle.drain();
    }
  }
  const stored = results.length > 0 ? bundle.addPacket(results) : undefined;
  yield* bundle.finish({ ...sink.finish(), long, results: stored } satisfies TaskContents);
}

function itemOf(prepared: Prepared): unknown {
  if ("failure" in prepared) throw new SeriesError(prepared.failure.code, prepared.failure.message);
  return prepared.item;
}

export async function loadSources(
  { sources }: PassSetup,
  reads: readonly RangeReads[],
  { inputs, work }: RunStores,
): Promise<LoadedSources> {
  const loaded: LoadedSources[number][] = [];
  for (const [at, source] of sources.entries()) {
    const { holdsLines, liesInInputs, file } = source.facts;
    const data = holdsLines ? readLines(liesInInputs ? inputs : work, reads[at], file) : readRange(work, reads[at]);
    loaded.push({ ...source, data: await data });
  }
  return loaded;
}

async function prepareRange(
  { reads, part, parts }: Extract<PassWork, { kind: "range" }>,
  setup: PassSetup,
  work: SeriesWork,
  stores: RunStores,
): Promise<Iterable<Prepared>> {
  const loaded = await loadSources(setup, reads, stores);
  const prepared = (): Iterable<Prepared> => prepareEach(groupsIn(loaded, part, parts), work);
  // A dry run, so that tables which do not go together are refused before any costly work.
  if (work.budget && loaded.length > 1) for (const _ of prepared());
  return prepared();
}

/** One at a time, because filling gaps can make series far larger than their rows. */
export function* prepareEach(groups: Iterable<IdGroup>, work: SeriesWork): Iterable<Prepared> {
  for (const group of groups) {
    const { id } = group;
    try {
      const item = work.prepare(group);
      if (item !== undefined) yield { id, item };
    } catch (error) {
      if (isFatal(error)) throw error;
      yield { id, failure: failureOf(error) };
    }
  }
}

/** Stores the pieces of an item that is more than one task's work. Undefined if it should be done whole. */
export function divide(
  prepared: Prepared,
  { budget, pieces }: SeriesWork,
  taskWork: number,
  bundle: BundleWriter,
): LongSeries | undefined {
  if (!budget?.loadOf || !pieces || "failure" in prepared) return undefined;
  const { id, item } = prepared;
  const tasks = Math.ceil(budget.costOf(budget.loadOf(item)).work / taskWork);
  const plan = tasks > 1 || budget.batchSize ? pieces.plan(item) : undefined;
  if (!plan) return undefined;
  const perTask = budget.batchSize ?? Math.ceil(plan.pieces.length / tasks);
  if (tasks <= 1 && plan.pieces.length <= perTask) return undefined;
  const lists: Extent[] = [];
  for (let first = 0; first < plan.pieces.length; first += perTask) {
    lists.push(bundle.addPacket(plan.pieces.slice(first, first + perTask)));
  }
  const shared = plan.shared === undefined ? undefined : bundle.addPacket(plan.shared);
  return { id, pieces: lists, shared, whole: pieces.combine && bundle.addPacket({ item, carry: plan.carry }) };
}
