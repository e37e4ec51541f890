/** Cuts a pass into tasks. */
import { groupsOf } from "../base/groups.js";
import { BundleWriter, sizeOf } from "./bundle.js";
import type { Budget, PassRequest, SeriesWork } from "./pass.js";
import { type Cost, type Sizes, shareOfTask, workPerTask } from "./sizes.js";
import type { RowBlock } from "./source/blocks.js";
import { cutRanges, withReads } from "./source/ranges.js";
import { seriesIn, widthOf } from "./source/shuffle.js";
import { groupsIn, type Source } from "./source/source.js";
import {
  divide,
  type LongSeries,
  loadSources,
  type PassSetup,
  type PassWork,
  type Prepared,
  prepareEach,
} from "./tasks.js";
import type { TaskContext } from "./workflow.js";

/** A series takes as much memory as this many points, besides its own. */
const POINTS_PER_SERIES = 50;
/** So few kept rows are not worth a round. */
const KEPT_BYTES_INLINE = 2 ** 16;
const FREE: Cost = { work: 0, rows: 0, units: 0 };

export interface PassPlan {
  readonly tasks: readonly PassWork[];
  /** With the key of the bundle that holds their pieces. */
  readonly long: readonly (LongSeries & { readonly key: string })[];
  /** The tasks are too little work to be worth a round. */
  readonly inline?: boolean;
}

/** `key` is free for a bundle in the work store. */
export async function planPass(
  work: SeriesWork,
  setup: PassSetup,
  sources: readonly Source[],
  key: string,
  context: TaskContext,
): Promise<PassPlan> {
  const rows = sources.flatMap(({ blocks }) => blocks).reduce((sum, block) => sum + block.rows, 0);
  const isSmall = rows <= context.sizes.rowsInSplit;
  const prepared =
    isSmall && work.budget?.loadOf ? await prepareAll(work, work.budget, setup, sources, context) : undefined;
  if (prepared) return batchTasks(prepared, work, key, context);
  return { tasks: rangeTasks(sources, work.budget, context.sizes), long: [], inline: isSmall && !work.budget };
}

export function planKept({ result, outputs }: NonNullable<PassRequest["kept"]>): PassPlan {
  const tasks = outputs.flatMap((output) => {
    const spans = result.stored[output];
    return spans ? { kind: "kept" as const, output, spans } : [];
  });
  const bytes = tasks.flatMap(({ spans }) => spans).reduce((sum, span) => sum + sizeOf(span), 0);
  return { tasks, long: [], inline: bytes <= KEPT_BYTES_INLINE };
}

type Costed = readonly (readonly [Prepared, Cost])[];

/** Gives up on series that prove far larger than their rows, as when gaps outnumber those. */
async function prepareAll(
  work: SeriesWork,
  budget: Budget<unknown>,
  setup: PassSetup,
  sources: readonly Source[],
  context: TaskContext,
): Promise<Costed | undefined> {
  const loaded = await loadSources(
    setup,
    sources.flatMap(({ blocks }) => withReads([{}], blocks)),
    context,
  );
  const all: [Prepared, Cost][] = [];
  let points = 0;
  for (const prepared of prepareEach(groupsIn(loaded), work)) {
    const load = "item" in prepared ? budget.loadOf?.(prepared.item) : undefined;
    points += POINTS_PER_SERIES + (load?.rows ?? 0);
    if (points > 2 * context.sizes.rowsInSplit) return undefined;
    all.push([prepared, load ? budget.costOf(load) : FREE]);
  }
  return all;
}

/** A small input is prepared here, so its errors come before any work, its costs are known, and a long series needs no round to be divided. */
async function batchTasks(
  all: Costed,
  work: SeriesWork,
  key: string,
  { work: store, sizes }: TaskContext,
): Promise<PassPlan> {
  const taskWork = workPerTask(
    all.map(([, cost]) => cost),
    sizes,
  );
  const bundle = new BundleWriter();
  const stretches: Costed[number][][] = [[]];
  const long: PassPlan["long"][number][] = [];
  for (const costed of all) {
    const divided = divide(costed[0], work, taskWork, bundle);
    if (divided) long.push({ ...divided, key });
    // A batch holds only series that are consecutive in order of id.
    if (divided) stretches.push([]);
    else stretches[stretches.length - 1].push(costed);
  }
  const tasks = stretches
    .flatMap((stretch) => groupsOf(stretch, ([, cost]) => shareOfTask(cost, work.budget?.batchSize, taskWork, sizes)))
    .map(
      (batch): PassWork => ({
        kind: "batch",
        items: { ...bundle.addPacket(batch.map(([prepared]) => prepared)), key },
      }),
    );
  await store.put(key, bundle.finish(null));
  return { tasks, long };
}

/** A large input is cut from nothing but the facts of its blocks. */
function rangeTasks(sources: readonly Source[], budget: Budget<unknown> | undefined, sizes: Sizes): PassWork[] {
  const costs = new Map<RowBlock, Cost>();
  for (const [at, { facts, blocks }] of sources.entries()) {
    // In a table that came by date, each scan met every series.
    const repeats = Math.max(1, Math.round(seriesIn(blocks) / facts.estimatedSeries));
    for (const block of facts.shared ? [] : blocks) {
      const { rows } = block;
      const series = block.series / repeats;
      const plain = { ...FREE, rows: rows * widthOf(facts.covariates) };
      costs.set(block, budget && at === 0 ? budget.costOf({ series, rows }) : plain);
    }
  }
  const taskWork = workPerTask([...costs.values()], sizes);
  const ranges = cutRanges([...costs.keys()], (block) =>
    shareOfTask(costs.get(block) as Cost, budget?.batchSize, taskWork, sizes),
  );
  const reads = sources.map(({ facts, blocks }) => withReads(facts.shared ? [{}] : ranges, blocks));
  return ranges.flatMap(({ share, series }, at) => {
    const parts = budget ? Math.min(series, Math.ceil(share - 1e-9)) : 1;
    const own = reads.map((all) => all[at] ?? all[0]);
    return Array.from({ length: parts }, (_, part): PassWork => ({ kind: "range", reads: own, part, parts, taskWork }));
  });
}
