/**
 * What a job is made of. A pass does some work for each id of its tables. A job is a generator that asks for passes, and
 * for what they kept, so the same job runs in memory (memory.ts) and in rounds of tasks (engine.ts). To learn something
 * from all the series, a job keeps a sample in one pass, learns from it in a second, and gives that to a third as context.
 */
import type { Notice } from "../base/notices.js";
import type { GroupedBatch } from "../series/batch.js";
import type { Span } from "./bundle.js";
import type { TimeType } from "./sink/encoders.js";
import type { Output } from "./sink/outputs.js";
import type { Cost, Load } from "./sizes.js";
import type { IdGroup, Source, Sources } from "./source/source.js";
import type { Summary, Tally } from "./tally.js";

/** Takes what a pass makes. Nothing is taken back, so do all that can fail first. */
export interface Sink {
  readonly tally: Tally;
  add<Row>(output: Output<Row>, row: Row): void;
  /** Rows for a later pass, under any ids. Each id gets its rows in the order of the ids that sent them. */
  send(rows: GroupedBatch): void;
}

/** A SeriesError from any of its methods fails one series, and any other error stops the run. */
export interface SeriesWork<Item = unknown> {
  /** Checks the rows and builds what `work` needs, which must survive encodePacket. Undefined passes the id over. */
  prepare(group: IdGroup): Item | undefined;
  work(item: Item, sink: Sink): void;
  /** Is told of each series that fails. */
  failed?(id: string, cause: Notice, sink: Sink): void;
  /** Absent if the work costs little more than reading. */
  readonly budget?: Budget<Item>;
  readonly pieces?: Pieces<Item>;
}

export interface Budget<Item> {
  /** The most units of cost, or pieces of one item, in a task. */
  readonly batchSize?: number;
  /** Absent where the sources tell the cost, so that nothing need be prepared before the tasks are cut. */
  loadOf?(item: Item): Load;
  costOf(load: Load): Cost;
}

/** Does `work` in several tasks, with the same results. All that passes between the methods survives encodePacket. */
export interface Pieces<Item, Piece = unknown, Result = unknown, Carry = unknown> {
  /** Undefined if the item should be done whole. `shared` goes to each piece, and `carry` to `combine`. */
  plan(item: Item): { readonly pieces: readonly Piece[]; readonly shared?: Item; readonly carry?: Carry } | undefined;
  run(piece: Piece, shared: Item, sink: Sink): Result;
  combine?(item: Item, carry: Carry, results: readonly Result[], sink: Sink): void;
}

export interface Pass<Context> {
  readonly name: string;
  /** What it does, for a progress bar: "fitting". */
  readonly label: string;
  /** Called in each task. The context survives encodePacket. */
  start(context: Context): SeriesWork;
}

const PASSES = new Map<string, Pass<never>>();

/** Call it as a module loads, so that a task can find the pass by its name. */
export function definePass<Context, Item>(
  name: string,
  label: string,
  start: (context: Context) => SeriesWork<Item>,
): Pass<Context> {
  const pass = { name, label, start };
  PASSES.set(name, pass);
  return pass;
}

/** A pass that costs little more than reading. */
export function defineLightPass<Context>(
  name: string,
  label: string,
  start: (context: Context) => (group: IdGroup, sink: Sink) => void,
): Pass<Context> {
  return definePass(name, label, (context: Context) => ({ prepare: (group) => group, work: start(context) }));
}

/** A pass over what another kept, with a task for each output. See runOnKept. */
export function defineKeptPass<Context, Row>(
  name: string,
  label: string,
  start: (context: Context) => (rows: readonly Row[], sink: Sink, output: string) => void,
): Pass<Context> {
  return definePass(name, label, (context: Context): SeriesWork<KeptRows<Row>> => {
    const work = start(context);
    return { prepare: () => undefined, work: ({ rows, output }, sink) => work(rows, sink, output) };
  });
}

export interface KeptRows<Row = unknown> {
  readonly output: string;
  readonly rows: readonly Row[];
}

export function passNamed(name: string): Pass<unknown> {
  return PASSES.get(name) as Pass<unknown>;
}

/** In rounds of tasks, it survives encodePacket. */
export interface PassResult {
  readonly summary: Summary;
  /** The rows that were sent on. */
  readonly sent: Source;
  /** Where each output's rows are stored, in order of id. */
  readonly stored: Readonly<Record<string, readonly (Span & { readonly timeType?: TimeType })[]>>;
  /** The rows themselves, for a pass in memory. */
  readonly held?: ReadonlyMap<string, readonly unknown[]>;
}

export interface PassRequest {
  readonly pass: Pass<unknown>;
  readonly context: unknown;
  readonly sources: Sources;
  /** In place of sources. */
  readonly kept?: { readonly result: PassResult; readonly outputs: readonly string[] };
}

interface CollectRequest {
  readonly result: PassResult;
  readonly name: string;
  visit(row: unknown): void;
}

export type JobSteps<Result> = Generator<PassRequest | CollectRequest, Result, PassResult | undefined>;

export function* runPass<Context>(pass: Pass<Context>, context: Context, sources: Sources): JobSteps<PassResult> {
  return (yield { pass, context, sources }) as PassResult;
}

/** Gives the pass all the rows of each output that has any, in order of id. They must fit in one task's memory. */
export function* runOnKept<Context>(
  pass: Pass<Context>,
  context: Context,
  result: PassResult,
  outputs: readonly Output<never>[],
): JobSteps<PassResult> {
  return (yield {
    pass,
    context,
    sources: {},
    kept: { result, outputs: outputs.map(({ name }) => name) },
  }) as PassResult;
}

/** Shows `visit` each row that a pass kept, in order of id. */
export function* collect<Row>(result: PassResult, { name }: Output<Row>, visit: (row: Row) => void): JobSteps<void> {
  yield { result, name, visit };
}

export function* collectAll<Row>(result: PassResult, output: Output<Row>): JobSteps<Row[]> {
  const rows: Row[] = [];
  yield* collect(result, output, (row) => rows.push(row));
  return rows;
}
