/** Joins the segments' blocks into the result files, as a stream. */
import type { Store } from "../../store/store.js";
import { forecastHeader } from "../../tables/write.js";
import type { RunStores } from "../workflow.js";
import { readAhead, readSpan, type Span, sizeOf } from "./bundle.js";
import type { ForecastJob } from "./job.js";
import { INDEX_FILE, type IndexPage, PageCutter, writeIndex } from "./model-index.js";
import { FITTED_HEADER } from "./segment.js";
import { groupsOf, type Sizes } from "./sizes.js";
import { type ResultFile, type Segment, TABLE_NAMES, type TableName } from "./tasks.js";

const READ_BYTES = 2 ** 23;

/** One file for each table that has rows, or its parts in order if it is too large for one step to write. */
export function planFiles(job: ForecastJob, segments: readonly Segment[], sizes: Sizes): ResultFile[] {
  const extensions: Record<TableName, string> = {
    forecast: job.format,
    models: "jsonl",
    subseries: "jsonl",
    fitted: "csv",
  };
  return TABLE_NAMES.flatMap((table) => {
    const blocks = segments.flatMap((segment) => segment.blocks[table] ?? []);
    if (blocks.length === 0) return [];
    const extension = extensions[table];
    // Encoding Parquet is several times slower than copying bytes.
    const limit = extension === "parquet" ? sizes.wholeTableBytes / 2 : sizes.wholeTableBytes;
    const bytes = blocks.reduce((sum, block) => sum + sizeOf(block), 0);
    if (bytes <= limit) return [{ table, key: `${table}.${extension}`, blocks }];
    return groupsOf(blocks, (block) => sizeOf(block) / sizes.partBytes).map((own, part) => ({
      table,
      key: `${table}/part-${String(part).padStart(5, "0")}.${extension}`,
      blocks: own,
    }));
  });
}

export function isPart({ table, key }: ResultFile): boolean {
  return key.startsWith(`${table}/`);
}

/** Writes one file. Returns its pages for the index, if it holds models. */
export async function writeFile(
  job: ForecastJob,
  { table, key, blocks }: ResultFile,
  { work, results }: RunStores,
  sizes: Sizes,
): Promise<IndexPage[]> {
  const read = (spans: readonly Span[]): AsyncIterable<Uint8Array> => readAhead(spans, (span) => readSpan(work, span));
  if (table === "models") {
    const cutter = new PageCutter(key, sizes.indexPageBytes);
    await results.put(key, cutter.watch(read(blocks)));
    return cutter.pages();
  }
  async function* text(): AsyncIterable<Uint8Array> {
    if (table !== "subseries") yield Buffer.from(table === "fitted" ? FITTED_HEADER : forecastHeader(job.level));
    yield* read(blocks.flatMap(inBoundedReads));
  }
  await results.put(key, table === "forecast" ? await inFormat(text(), job.format) : text());
  return [];
}

/** A forecast table in the format asked for, from its CSV text. */
export async function inFormat(
  csv: AsyncIterable<Uint8Array>,
  format: ForecastJob["format"],
): Promise<AsyncIterable<Uint8Array>> {
  return format === "csv" ? csv : (await import("../../tables/write-parquet.js")).parquetFromCsv(csv);
}

function inBoundedReads({ key, start, end }: Span): Span[] {
  const reads: Span[] = [];
  for (let from = start; from < end; from += READ_BYTES)
    reads.push({ key, start: from, end: Math.min(end, from + READ_BYTES) });
  return reads;
}

/** Writes the index of the models, unless they fit in one page. Returns the keys written. */
export async function indexModels(results: Store, pages: readonly IndexPage[]): Promise<string[]> {
  if (pages.length <= 1) return [];
  await writeIndex(results, pages);
  return [INDEX_FILE];
}
