/**
 * The route of an input too large for split. Scan tasks sort their chunks by id. If the input was grouped by series, a
 * range of ids lies in a few scans and is fitted straight from them. Otherwise it lies in all of them, and a round of
 * far fewer, wider ranges regroups the rows first, so that requests never grow as scans times fits.
 */
import { InputError } from "../../../base/errors.js";
import { counted } from "../../../base/wording.js";
import { MAX_PREVIEWS } from "../../../report/data.js";
import { getJson, putJson, type Store } from "../../../store/store.js";
import { MAX_SERIES } from "../../../tables/limits.js";
import { type Chunk, type InputLayout, type InputPlan, readRows } from "../../../tables/read.js";
import type { MappedRound } from "../../workflow.js";
import { BundleWriter, openBundles } from "../bundle.js";
import type { ForecastJob } from "../job.js";
import { groupsOf, type Load, type Sizes, shareOfTask, workPerTask } from "../sizes.js";
import { type Layouts, layoutsOf, type Plans } from "../sources.js";
import type { ForecastRound, InputFacts, ShuffleState, Source, Task } from "../tasks.js";
import { type Block, type BlockFacts, type Range, readRange, writeBlocks } from "./blocks.js";
import { cutRanges, withReads } from "./ranges.js";
import { type IdRange, RowSorter } from "./rows.js";

const LAYOUTS_KEY = "layouts.json";
/** Rows are regrouped if a fit task would otherwise need more requests than this, on average. */
const MOST_READS_PER_FIT = 8;
/** How far past its planned rows a scan may go before it writes some out. */
const OVERRUN = 1.25;
const MOST_IDS_IN_MEMORY = 1_500_000;
/** Files are opened one after another, which on S3 costs as much time as reading thousands of rows. */
export const FILES_PER_STEP = 1000;

export function readLayouts(work: Store): Promise<Layouts> {
  return getJson<Layouts>(work, LAYOUTS_KEY);
}

export async function scanRound(plans: Plans, input: InputFacts, work: Store, sizes: Sizes): Promise<ForecastRound> {
  await putJson(work, LAYOUTS_KEY, layoutsOf(plans));
  const scans = (source: Source, plan: InputPlan | undefined): Task[] => {
    const share = ({ estimatedRows, parts }: Chunk): number =>
      Math.max(estimatedRows / rowsPerChunk(sizes, plan?.layout), parts.length / FILES_PER_STEP);
    return groupsOf(plan?.chunks ?? [], share).map((chunks) => ({ kind: "scan", source, chunks }));
  };
  const tasks = [...scans("input", plans.input), ...scans("future", plans.future)];
  return { label: "reading", tasks, state: { stage: "scan", input, future: [] } };
}

/** Sorting holds about four numbers for a row, and one more for each covariate. */
function widthOf(covariates: readonly string[] = []): number {
  return 1 + covariates.length / 4;
}

function rowsPerChunk(sizes: Sizes, layout: InputLayout | undefined): number {
  return sizes.rowsPerScan / widthOf(layout?.covariates);
}

/** A chunk may be far larger than planned (gzip cannot be cut), so rows are written out as memory fills. */
export async function* scan(
  inputs: Store,
  layout: InputLayout,
  chunks: readonly Chunk[],
  sizes: Sizes,
): AsyncIterable<Uint8Array> {
  const bundle = new BundleWriter();
  const blocks: BlockFacts[][] = [];
  let sorter = new RowSorter();
  const flush = (): void => {
    blocks.push(writeBlocks(sorter.sort(), bundle, (rows) => rows / sizes.rowsPerBlock));
    sorter = new RowSorter();
  };
  for (const chunk of chunks) {
    for await (const batch of readRows(inputs, layout, chunk)) {
      sorter.addBatch(batch);
      if (sorter.rows < OVERRUN * rowsPerChunk(sizes, layout) && sorter.series < MOST_IDS_IN_MEMORY) continue;
      flush();
      yield* bundle.drain();
    }
  }
  flush();
  yield* bundle.finish(blocks.flat());
}

/** Its blocks hold whole series, so it can also keep each one within a fit task. */
export async function* regroup(job: ForecastJob, range: Range, work: Store, sizes: Sizes): AsyncIterable<Uint8Array> {
  const bundle = new BundleWriter();
  const share = (rows: number): number =>
    Math.max(rows / sizes.rowsPerBlock, shareOfTask(job, loadOf(job, { series: 1, rows }), sizes.mostWork, sizes));
  yield* bundle.finish(writeBlocks(await readRange(work, range), bundle, share));
}

/** Steps are not known yet, so a season is assumed unless the job rules it out. */
function loadOf(job: ForecastJob, { series, rows }: Pick<Load, "series" | "rows">): Load {
  return { series, rows, seasonal: job.season?.some((period) => period > 1) ?? true };
}

export async function afterShuffle(
  job: ForecastJob,
  { tasks, partKeys, state }: MappedRound<Task, ShuffleState>,
  work: Store,
  sizes: Sizes,
): Promise<ForecastRound> {
  const isFuture = tasks.map((task) => task.kind === "scan" && task.source === "future");
  const blocks = await readBlocks(
    work,
    partKeys.filter((_, task) => !isFuture[task]),
  );
  const future = [
    ...state.future,
    ...(await readBlocks(
      work,
      partKeys.filter((_, task) => isFuture[task]),
    )),
  ];

  const taskWork = workPerTask(
    job,
    blocks.map((block) => loadOf(job, block)),
    sizes,
  );
  const share = (block: Block): number => shareOfTask(job, loadOf(job, block), taskWork, sizes);
  // Until rows are regrouped, a series counts once for each scan that met it.
  const tooMany = blocks.reduce((sum, { series }) => sum + series, 0) > MAX_SERIES;
  if (state.stage === "scan" && (tooMany || needsRegrouping(job, blocks, share, sizes))) {
    const wide = cutRanges(blocks, ({ rows }) => (rows * widthOf(job.covariates)) / sizes.rowsPerRegroup);
    const regroups = withReads(wide, blocks).map((range): Task => ({ kind: "regroup", range }));
    return { label: "sorting", tasks: regroups, state: { ...state, stage: "regroup", future } };
  }

  if (tooMany) {
    throw new InputError(`has more than the limit of ${counted(MAX_SERIES, "series", "series")}`, { file: job.input });
  }

  const ranges = cutRanges(blocks, share);
  const futures = await futureRanges(ranges, future, work);
  const fits = withReads(ranges, blocks).map(
    // Each earlier task holds at least one series.
    (input, at): Task => ({ kind: "range", input, future: futures?.[at], taskWork, previews: MAX_PREVIEWS - at }),
  );
  return { label: "fitting", tasks: fits, state: { stage: "fit", input: state.input, segments: [], long: [] } };
}

async function readBlocks(work: Store, keys: readonly string[]): Promise<Block[]> {
  const blocks: Block[] = [];
  for await (const { key, contents } of openBundles<BlockFacts[]>(work, keys)) {
    for (const block of contents) blocks.push({ ...block, key });
  }
  return blocks;
}

function needsRegrouping(job: ForecastJob, blocks: Block[], share: (block: Block) => number, sizes: Sizes): boolean {
  const overfills = (block: Block): boolean => shareOfTask(job, loadOf(job, block), sizes.mostWork, sizes) > 1;
  if (blocks.some((block) => block.series > 1 && overfills(block))) return true;
  const ranges = withReads(cutRanges(blocks, share), blocks);
  return ranges.reduce((sum, { reads }) => sum + reads.length, 0) > MOST_READS_PER_FIT * ranges.length;
}

async function futureRanges(ranges: readonly IdRange[], blocks: Block[], work: Store): Promise<Range[] | undefined> {
  const { future } = await readLayouts(work);
  if (!future) return undefined;
  if (!future.shared) return withReads(ranges, blocks);
  const [whole] = withReads([{}], blocks);
  return ranges.map(() => whole);
}
