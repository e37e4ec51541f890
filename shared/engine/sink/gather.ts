/** Writes the result files, as streams. */
import { groupsOf } from "../../base/groups.js";
import type { Store } from "../../store/store.js";
import { READS_AT_ONCE, readSpans, type Span, sizeOf } from "../bundle.js";
import type { PassResult } from "../pass.js";
import type { Sizes } from "../sizes.js";
import type { TaskContext } from "../workflow.js";
import { blocksOfRows, encoderOf, fileOf, type TimeType, widerTimeType } from "./encoders.js";
import { type IndexPage, PageCutter } from "./line-index.js";
import type { Output, OutputSchema } from "./outputs.js";

const READ_BYTES = 2 ** 23;

/** One file of results, made by joining blocks. */
export interface GatherTask {
  readonly kind: "gather";
  readonly schema: OutputSchema;
  readonly key: string;
  readonly blocks: readonly Span[];
  readonly timeType: TimeType;
}

/** One file for an output that has rows, or its parts in order if it is too large for one step to write. */
export function gatherTasks({ stored }: PassResult, output: OutputSchema, sizes: Sizes): GatherTask[] {
  const { name, format, columns, indexed } = output;
  const blocks = stored[name] ?? [];
  const timeType = blocks.reduce<TimeType>((type, block) => widerTimeType(type, block.timeType), "integer");
  const task = { kind: "gather", schema: { name, format, columns, indexed }, timeType } as const;
  // Encoding Parquet is several times slower than copying bytes, and its blocks are half the size of text.
  const limit = format === "parquet" ? sizes.wholeTableBytes / 4 : sizes.wholeTableBytes;
  if (blocks.length === 0) return [];
  if (blocks.reduce((sum, block) => sum + sizeOf(block), 0) <= limit)
    return [{ ...task, key: `${name}.${format}`, blocks }];
  return groupsOf(blocks, (block) => sizeOf(block) / sizes.partBytes).map((own, part) => ({
    ...task,
    key: `${name}/part-${String(part).padStart(5, "0")}.${format}`,
    blocks: own,
  }));
}

/** Returns the file's pages, if it is indexed. */
export async function gather(task: GatherTask, { work, results, sizes }: TaskContext): Promise<IndexPage[]> {
  const { schema, key, blocks, timeType } = task;
  const cutter = new PageCutter(key, sizes.indexPageBytes);
  const bytes = readSpans(work, schema.format === "csv" ? blocks.flatMap(inBoundedReads) : blocks, READS_AT_ONCE.parts);
  await results.put(key, fileOf(schema, schema.indexed ? cutter.watch(bytes) : bytes, timeType));
  return cutter.pages();
}

function inBoundedReads({ key, start, end }: Span): Span[] {
  const reads: Span[] = [];
  for (let from = start; from < end; from += READ_BYTES)
    reads.push({ key, start: from, end: Math.min(end, from + READ_BYTES) });
  return reads;
}

/** Writes a table whose rows this step makes itself, all on one time grid. Returns its key. */
export async function writeTable<Row>(results: Store, output: Output<Row>, rows: Iterable<Row>): Promise<string> {
  const key = `${output.name}.${output.format}`;
  const encoder = encoderOf(output);
  const blocks = blocksOfRows(output, rows, encoder);
  // The first block shows the type of the times.
  const first = blocks.next();
  function* all(): Iterable<Uint8Array> {
    if (!first.done) yield first.value;
    yield* blocks;
  }
  await results.put(key, fileOf(output, all(), encoder.timeType));
  return key;
}
