/** Runs a job on the calling thread, from values in memory to values in memory. */
import { batchOf, type GroupedBatch } from "../series/batch.js";
import { SeriesError } from "../series/failure.js";
import { RowSorter } from "../series/rows.js";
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

export function rowsInMemory(series: readonly RawSeries[], info: SeriesInfo): Source {
  return sourceOf(series.map(batchOf), info);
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
