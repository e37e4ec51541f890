/** The round that gathers scanned rows into periods. It streams its blocks, so one series may have any number of rows. */
import { NoticeTally } from "../../base/notices.js";
import type { PeriodPlan } from "../../series/periods/coverage.js";
import { Gatherer } from "../../series/periods/gather.js";
import type { Gathering } from "../../series/periods/rule.js";
import { BundleWriter } from "../bundle.js";
import type { Sizes } from "../sizes.js";
import type { TaskContext } from "../workflow.js";
import { type RangeReads, type RowBlock, rowsOfBlocks } from "./blocks.js";
import { rangesOf } from "./ranges.js";
import { RowWriter, type StoredRows, widthOf } from "./shuffle.js";

export interface PeriodTask {
  readonly kind: "periods";
  readonly range: RangeReads;
  readonly rule: Gathering;
  readonly plan: Pick<PeriodPlan, "from" | "to" | "info">;
}

/** Each row may open a period, whose state is a few times its size. */
export function periodTasks(
  blocks: readonly RowBlock[],
  rule: Gathering,
  { from, to, info }: PeriodPlan,
  sizes: Sizes,
): PeriodTask[] {
  return rangesOf(blocks, sizes.rowsPerFit / widthOf(info.covariates)).map((range) => ({
    kind: "periods",
    range,
    rule: { ...rule, earlier: undefined },
    plan: { from, to, info },
  }));
}

export async function* gatherPeriods(
  { range, rule, plan }: PeriodTask,
  { work, signal, sizes }: TaskContext,
): AsyncIterable<Uint8Array> {
  const gatherer = new Gatherer(rule, plan);
  for await (const rows of rowsOfBlocks(work, range)) {
    signal?.throwIfAborted();
    gatherer.add(rows, range);
  }
  const bundle = new BundleWriter();
  const [writer, warnings] = [new RowWriter(bundle, sizes), new NoticeTally()];
  for (const batch of gatherer.finish(warnings)) writer.add(batch);
  yield* bundle.finish({ rows: { ...writer.finish(), warnings: warnings.list() } satisfies StoredRows });
}
