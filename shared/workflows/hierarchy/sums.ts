/**
 * Gives every node of a hierarchy a history, in bounded memory. Series end together, so they are cut into slices of time
 * counted from that end. One task holds one slice of every series and adds it up; the slices then join again by node.
 */
import { InputError } from "../../base/errors.js";
import { type Notice, type NoticeCount, NoticeTally } from "../../base/notices.js";
import { counted, quoted } from "../../base/wording.js";
import { collect, defineLightPass, type JobSteps, type PassResult, runPass, type Sink } from "../../engine/pass.js";
import { kept } from "../../engine/sink/outputs.js";
import type { Sizes } from "../../engine/sizes.js";
import { alignedBatch, type Source, type SourceFacts, withFacts } from "../../engine/source/source.js";
import { type Hierarchy, nodesOf } from "../../hierarchy/hierarchy.js";
import { type Disagreement, type SliceLayout, sliceLayout, sumSlice } from "../../hierarchy/slices.js";
import type { Timespan } from "../../series/extent.js";
import { timeAt, timeLabel } from "../../series/grid.js";
import { positionAcross } from "../../series/match.js";
import { MAX_POINTS, type Series } from "../../series/series.js";

const LEAST_WIDTH = 4;

/** A series whose slices were sent. One without a grid had no values, and sent none. */
interface SlicedSeries extends Partial<Timespan> {
  readonly id: string;
}

const SLICED = kept<SlicedSeries>("sliced");
const DISAGREEMENTS = kept<Disagreement>("disagreements");

/** The points of each series in one slice. It changes no sum. */
export function sliceWidth({ facts }: Source, { rowsPerFit }: Sizes): number {
  return Math.max(LEAST_WIDTH, Math.floor((2 * rowsPerFit) / facts.estimatedSeries));
}

/** Slices are numbered back from the end, and their ids sort the earliest first. */
const sliceId = (slice: number): string => String(2 * MAX_POINTS - slice);

/** Without a series, `id` has no values, and counts as zero. */
export function sendSlices(
  sink: Sink,
  id: string,
  width: number,
  series?: Pick<Series, "values" | "missing" | "grid">,
): void {
  sink.add(SLICED, { id, grid: series?.grid, length: series?.values.length });
  if (!series) return;
  const { values, missing } = series;
  const filled = new Int32Array(values.length);
  for (const position of missing) filled[position] = 1;
  const count = Math.ceil(values.length / width);
  const ids = Array.from({ length: count }, (_, at) => sliceId(count - 1 - at));
  const starts = new Int32Array(count + 1).map((_, at) => Math.max(0, values.length - (count - at) * width));
  sink.send(alignedBatch(ids, starts, values, filled));
}

const SUM = defineLightPass("sum", "summing", (layout: SliceLayout) => ({ id, tables: { slices } }, sink) => {
  const [{ values, lines }] = slices.fragments;
  const summed = sumSlice(layout, 2 * MAX_POINTS - Number(id), values, lines);
  sink.send(alignedBatch(layout.hierarchy.ids, summed.starts, summed.values, summed.filled));
  for (const disagreement of summed.disagreements) sink.add(DISAGREEMENTS, disagreement);
});

/** The hierarchy of some series, and their ids in it. */
export type Naming = (ids: readonly string[]) => { readonly hierarchy: Hierarchy; readonly ids: readonly string[] };

export interface NodeHistories {
  readonly hierarchy: Hierarchy;
  /** A series for each node, by its id. */
  readonly source: Source;
  /** The longest history. All end as it does. */
  readonly longest: Timespan;
  /** How many aggregates were not given, and were summed. */
  readonly summed: number;
  readonly warnings: readonly NoticeCount[];
}

/** `sliced` is a pass that called sendSlices for the series of a table with these `facts`. A given aggregate is kept. */
export function* sumNodes(
  sliced: PassResult,
  width: number,
  facts: SourceFacts,
  naming: Naming,
): JobSteps<NodeHistories> {
  const series: SlicedSeries[] = [];
  let longest: (SlicedSeries & Timespan) | undefined;
  const endOf = ({ grid, length }: Timespan): number => (facts.timeKind === "none" ? 0 : timeAt(grid, length - 1));
  yield* collect(sliced, SLICED, ({ id, grid, length }) => {
    series.push({ id, length });
    if (!grid || length === undefined) return;
    if (!longest || (endOf({ grid, length }) - endOf(longest) || length - longest.length) > 0)
      longest = { id, grid, length };
  });
  if (!longest) throw new InputError("has no values", { file: facts.file });
  const reference = longest;
  const { hierarchy, ids } = naming(series.map(({ id }) => id));
  const names = new Map(series.map(({ id }, at) => [id, ids[at]]));
  const rename = (id: string): string => names.get(id) ?? id;
  if (facts.timeKind !== "none") {
    yield* collect(sliced, SLICED, ({ id, grid, length }) => {
      if (grid && length) checkAligned({ id: rename(id), grid, length }, { ...reference, id: rename(reference.id) });
    });
  }

  const leaves = new Set(hierarchy.ids.slice(hierarchy.aggregates));
  const used = [...series.keys()].filter((at) => series[at].length !== undefined || leaves.has(ids[at]));
  const nodes = nodesOf(
    hierarchy,
    used.map((at) => ids[at]),
    hierarchy.aggregates,
    { name: "the data", file: facts.file },
  );
  const layout = sliceLayout(
    hierarchy,
    nodes,
    used.map((at) => series[at].length),
    width,
  );
  const result = yield* runPass(SUM, layout, { slices: sliced.sent });

  const warnings = new NoticeTally().merge(
    sliced.summary.warnings.map((notice) => ({ ...notice, series: notice.series.map(rename) })),
  );
  for (const at of used.filter((at) => series[at].length === undefined)) {
    warnings.add([{ code: "no-values", message: `series ${quoted(ids[at])} has no values; took it as zero` }], ids[at]);
  }
  const worst = new Map<string, Disagreement>();
  yield* collect(result, DISAGREEMENTS, (next) => {
    const earlier = worst.get(next.id) ?? { ...next, count: 0 };
    const isWorse = Math.abs(next.given - next.sum) > Math.abs(earlier.given - earlier.sum);
    worst.set(next.id, { ...(isWorse ? next : earlier), count: earlier.count + next.count });
  });
  for (const id of [...worst.keys()].sort())
    warnings.add([disagreementNotice(worst.get(id) as Disagreement, reference)], id);
  const { file, timeKind, start, end, numberedInHeader } = facts;
  const source = withFacts(result.sent, { file, timeKind, start, end, numberedInHeader, alignedTo: reference });
  return {
    hierarchy,
    source,
    longest: reference,
    summed: hierarchy.ids.length - used.length,
    warnings: warnings.list(),
  };
}

function checkAligned({ id, grid, length }: SlicedSeries & Timespan, reference: SlicedSeries & Timespan): void {
  const [first, last] = [0, length - 1].map((position) => positionAcross(reference.grid, grid, position));
  const ends = (): string => timeLabel(grid, length - 1);
  if (first === undefined || last !== first + length - 1) {
    throw new InputError(
      `series ${quoted(id)} and ${quoted(reference.id)} are not observed at the same times, so they cannot be added up: ` +
        `the first has ${counted(length, "point")} from ${timeLabel(grid, 0)} to ${ends()}`,
    );
  }
  if (last === reference.length - 1) return;
  throw new InputError(
    `series ${quoted(id)} ends at ${ends()}, ${counted(reference.length - 1 - last, "step")} before ${quoted(reference.id)}. ` +
      "If the later date is no mistake, --gaps fill or zero accepts an early end",
  );
}

function disagreementNotice({ id, count, fromEnd, given, sum }: Disagreement, { grid, length }: Timespan): Notice {
  const message =
    `${quoted(id)} is not the sum of its parts at ${counted(count, "time")}: at ${timeLabel(grid, length - fromEnd)} ` +
    `it is ${given} and they add up to ${Number(sum.toPrecision(12))}. ` +
    "Its history is used as given; leave it out of the data to have it summed";
  return { code: "aggregate-disagrees", message };
}
