/** Runs a job on the calling thread, from values in memory to values in memory. */
import type { Notice } from "../base/notices.js";
import { batchOf, type GroupedBatch } from "../series/batch.js";
import { SeriesError } from "../series/failure.js";
import { gatherRows } from "../series/periods/gather.js";
import { onClockOf } from "../series/periods/period.js";
import { type GatherOptions, gatheringOf } from "../series/periods/rule.js";
import { RowSorter, type SortedRows } from "../series/rows.js";
import type { RawSeries, SeriesInfo } from "../series/series.js";
import { factsOf, surveyRows } from "../series/survey.js";
import type { JobSteps, KeptRows, PassRequest, PassResult, Sink } from "./pass.js";
import type { Output } from "./sink/outputs.js";
import { groupsIn, type Source, type SourceData, UNTIMED } from "./source/source.js";
import { Tally } from "./tally.js";

/** The caller passed the series itself, so one that fails throws. */
class ThrowingTally extends Tally {
  override attempt<Result>(_id: string, work: () => Result): Result {
    try {
      return work();
    } catch (error) {
      throw error instanceof SeriesError ? (error.cause ?? error) : error;
    }
  }
}

/** With what was said of the rows while they were gathered into periods. */
export interface MemorySource extends Source {
  readonly warnings: readonly Notice[];
  /** The starts of the periods that were left out. */
  readonly uncovered?: readonly number[];
}

export function rowsInMemory(
  series: readonly RawSeries[],
  info: SeriesInfo,
  options: GatherOptions = {},
): MemorySource {
  const file = series[0]?.file ?? "";
  const rule = gatheringOf(options, info.timeKind, file);
  const raw = sourceOf(
    series.map((rows) => batchOf(onClockOf(rows, rule))),
    info,
  );
  if (!rule) return { ...raw, warnings: [] };
  const { rows, facts, plan, warnings } = gatherRows(raw.held as SortedRows, info, rule, file);
  const partial = plan.leftOut.map((message) => ({ code: "partial-period", message }));
  return {
    facts: { ...facts, file },
    blocks: [],
    held: rows,
    uncovered: plan.history.partial,
    warnings: [...partial, ...warnings.map(({ code, message }) => ({ code, message }))],
  };
}

export function runInMemory<Result>(steps: JobSteps<Result>): Result {
  for (let step = steps.next(); ; ) {
    if (step.done) return step.value;
    const request = step.value;
    if ("visit" in request) for (const row of request.result.held?.get(request.name) ?? []) request.visit(row);
    step = steps.next("visit" in request ? undefined : passInMemory(request));
  }
}

/** The rows that a pass in memory added to an output. */
export function heldRows<Row>({ held }: PassResult, { name }: Output<Row>): readonly Row[] {
  return (held?.get(name) ?? []) as Row[];
}

function passInMemory({ pass, context, sources, kept }: PassRequest): PassResult {
  const work = pass.start(context);
  const held = new Map<string, unknown[]>();
  const sent: GroupedBatch[] = [];
  const sink: Sink = {
    tally: new ThrowingTally(),
    add: ({ name }, row) => void (held.get(name)?.push(row) ?? held.set(name, [row])),
    send: (rows) => void sent.push(rows),
  };
  const loaded = Object.entries(sources).flatMap(([name, source]) =>
    source ? { name, facts: source.facts, data: source.held as SourceData } : [],
  );
  for (const group of groupsIn(loaded)) {
    sink.tally.attempt(group.id, () => {
      const item = work.prepare(group);
      if (item !== undefined) work.work(item, sink);
    });
  }
  for (const output of kept?.outputs ?? []) {
    const rows = kept?.result.held?.get(output);
    if (rows) work.work({ output, rows } satisfies KeptRows, sink);
  }
  return { summary: sink.tally.summary(), sent: sourceOf(sent, UNTIMED), stored: {}, held };
}

function sourceOf(batches: readonly GroupedBatch[], info: SeriesInfo): Source {
  const sorter = new RowSorter();
  for (const batch of batches) sorter.addBatch(batch);
  const held = sorter.sort();
  return { facts: { ...factsOf(info, surveyRows(held)), file: batches[0]?.file ?? "" }, blocks: [], held };
}
