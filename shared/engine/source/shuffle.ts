/**
 * Groups rows by id in bounded memory, in up to two rounds.
 *
 * Scan: each task sorts its share of the rows by id, and stores them in blocks. If the rows came grouped by series, a
 * range of ids now lies in one or two scans. If they came by date or shuffled, it lies in all of them.
 *
 * Regroup: where that would be too many requests for each task, a round of few, wide ranges merges the scans first. So
 * requests never grow as scans times tasks.
 */
import { groupsOf } from "../../base/groups.js";
import { type Notice, type NoticeCount, NoticeTally } from "../../base/notices.js";
import type { GroupedBatch, RowBatch } from "../../series/batch.js";
import { type Coverage, cover, emptyCoverage } from "../../series/periods/coverage.js";
import { RowSorter } from "../../series/rows.js";
import { EMPTY_SURVEY, mergeSurveys, type Survey, surveyRows } from "../../series/survey.js";
import { getJson } from "../../store/store.js";
import type { Chunk } from "../../tables/chunks.js";
import type { InputLayout } from "../../tables/layout/layout.js";
import { MAX_SERIES } from "../../tables/limits.js";
import { type InputPlan, readRows } from "../../tables/plan.js";
import { BundleWriter, READS_AT_ONCE } from "../bundle.js";
import type { Sizes } from "../sizes.js";
import type { TaskContext } from "../workflow.js";
import { type BlockFacts, type RangeReads, type RowBlock, readRange, writeBlocks } from "./blocks.js";
import { rangesOf } from "./ranges.js";

/** How far past its planned rows a scan may go before it writes some out. */
const OVERRUN = 1.25;
const MOST_IDS_IN_MEMORY = 1_500_000;
/** Files are opened one after another, which on S3 costs as much time as reading thousands of rows. */
const FILES_PER_STEP = 1000;

export interface ScanTask {
  readonly kind: "scan";
  /** Where the InputLayout is in the work store. */
  readonly layoutKey: string;
  readonly chunks: readonly Chunk[];
}

export interface RegroupTask {
  readonly kind: "regroup";
  readonly range: RangeReads;
}

/** The rows that a task left in its bundle. */
export interface StoredRows {
  readonly blocks: readonly BlockFacts[];
  readonly survey: Survey;
  readonly warnings?: readonly NoticeCount[];
  /** Of rows that are still to be gathered into periods. */
  readonly coverage?: Coverage;
}

/** Sorts rows into blocks of a bundle, whenever memory fills. */
export class RowWriter {
  private sorter = new RowSorter();
  private readonly blocks: BlockFacts[][] = [];
  private survey = EMPTY_SURVEY;

  constructor(
    private readonly bundle: BundleWriter,
    private readonly sizes: Sizes,
  ) {}

  add(batch: RowBatch | GroupedBatch): void {
    this.sorter.addBatch(batch);
    const most = (OVERRUN * this.sizes.rowsPerScan) / widthOf(batch.covariates);
    if (this.sorter.rows >= most || this.sorter.series >= MOST_IDS_IN_MEMORY) this.flush();
  }

  finish(): StoredRows {
    if (this.sorter.rows > 0) this.flush();
    return { blocks: this.blocks.flat(), survey: this.survey };
  }

  private flush(): void {
    const rows = this.sorter.sort();
    this.sorter = new RowSorter();
    this.blocks.push(writeBlocks(rows, this.bundle, this.sizes));
    this.survey = mergeSurveys(this.survey, surveyRows(rows));
  }
}

/** Sorting holds about four numbers for a row, and one more for each covariate. */
export function widthOf(covariates: readonly unknown[]): number {
  return 1 + covariates.length / 4;
}

export function isSmall({ estimatedRows, chunks }: InputPlan, sizes: Sizes): boolean {
  return estimatedRows <= sizes.rowsInSplit && chunks.flatMap(({ parts }) => parts).length <= FILES_PER_STEP;
}

export function scanTasks({ chunks, layout }: InputPlan, layoutKey: string, sizes: Sizes): ScanTask[] {
  const share = ({ estimatedRows, parts }: Chunk): number =>
    Math.max((estimatedRows * widthOf(layout.covariates)) / sizes.rowsPerScan, parts.length / FILES_PER_STEP);
  return groupsOf(chunks, share).map((own) => ({ kind: "scan", layoutKey, chunks: own }));
}

/** A chunk may be far larger than planned (gzip cannot be cut), so bytes are passed on as memory fills. */
export async function* scan(task: ScanTask, { inputs, work, signal, sizes }: TaskContext): AsyncIterable<Uint8Array> {
  const layout = await getJson<InputLayout>(work, task.layoutKey);
  const bundle = new BundleWriter();
  // All the orders may be one series', and its block is read whole.
  const writer = new RowWriter(bundle, layout.gathering ? { ...sizes, rowsPerScan: sizes.rowsPerScan / 4 } : sizes);
  const warnings = new NoticeTally();
  const warn = (notice: Notice): void => void warnings.add([notice]);
  const coverage = layout.gathering && emptyCoverage();
  const parts = task.chunks.flatMap((chunk) => chunk.parts);
  for await (const batch of readRows(inputs, layout, { parts }, warn)) {
    signal?.throwIfAborted();
    if (coverage) cover(coverage, batch);
    writer.add(batch);
    yield* bundle.drain();
  }
  yield* bundle.finish({ rows: { ...writer.finish(), warnings: warnings.list(), coverage } satisfies StoredRows });
}

/** A series counts once for each scan that met it. */
export function seriesIn(blocks: readonly RowBlock[]): number {
  return blocks.reduce((sum, { series }) => sum + series, 0);
}

/** None if the blocks can be read as they are. */
export function regroupTasks(blocks: readonly RowBlock[], width: number, sizes: Sizes): RegroupTask[] {
  const ranges = rangesOf(blocks, sizes.rowsPerFit);
  const reads = ranges.reduce((sum, range) => sum + range.reads.length, 0);
  const isScattered = reads > sizes.readsPerTask * ranges.length && blocks.some(({ series }) => series > 1);
  // Only regrouping can tell whether there really are too many series.
  if (!isScattered && seriesIn(blocks) <= MAX_SERIES) return [];
  return rangesOf(blocks, sizes.rowsPerRegroup / width).map((range) => ({ kind: "regroup", range }));
}

export async function* regroup({ range }: RegroupTask, { work, sizes }: TaskContext): AsyncIterable<Uint8Array> {
  const bundle = new BundleWriter();
  const blocks = writeBlocks(await readRange(work, range, READS_AT_ONCE.sorting), bundle, sizes);
  yield* bundle.finish({ rows: { blocks, survey: EMPTY_SURVEY } satisfies StoredRows });
}
