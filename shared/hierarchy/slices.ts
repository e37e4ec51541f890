/** Sums histories that end together, one slice of time at once. Slice 0 holds the last `width` points of each. */
import { InputError } from "../base/errors.js";
import { counted } from "../base/wording.js";
import type { Hierarchy } from "./hierarchy.js";
import { MAX_SLICE_POINTS } from "./limits.js";
import { columnsIn } from "./sparse.js";

/** An aggregate within this share of its parts' sum differs only by rounding in the file. */
const ROUNDING = 1e-4;

/** It survives encodePacket. */
export interface SliceLayout {
  readonly hierarchy: Hierarchy;
  readonly width: number;
  /** The nodes whose points come with a slice, in the order in which they come. */
  readonly given: Int32Array;
  /** The length of each node's history. */
  readonly lengths: Int32Array;
}

/** A given aggregate that is not the sum of its parts at `count` times. The other fields are of the worst. */
export interface Disagreement {
  readonly id: string;
  readonly count: number;
  /** 1 for the last point. */
  readonly fromEnd: number;
  readonly given: number;
  readonly sum: number;
}

/** Each node's points, from starts[node] up to starts[node + 1]. */
export interface SummedSlice {
  readonly starts: Int32Array;
  readonly values: Float64Array;
  /** 1 where a point was filled in. A sum counts as filled where all of its parts are. */
  readonly filled: Int32Array;
  readonly disagreements: Disagreement[];
}

/** `nodes` include every bottom series. One without a length has no points, and is zero for as long as the longest. */
export function sliceLayout(
  hierarchy: Hierarchy,
  nodes: Int32Array,
  own: readonly (number | undefined)[],
  width: number,
): SliceLayout {
  const { ids, aggregates, parts } = hierarchy;
  const longest = own.reduce<number>((most, length = 0) => Math.max(most, length), 0);
  const lengths = new Int32Array(ids.length).fill(-1);
  for (const [at, node] of nodes.entries()) lengths[node] = own[at] ?? longest;
  for (let node = aggregates - 1; node >= 0; node--) {
    if (lengths[node] >= 0) continue;
    for (const part of columnsIn(parts, node)) lengths[node] = Math.max(lengths[node], lengths[part]);
  }
  if (ids.length * Math.min(width, longest) > MAX_SLICE_POINTS) {
    throw new InputError(
      `${counted(aggregates, "aggregate")} are too many to sum from ${counted(nodes.length, "series", "series")} this long`,
    );
  }
  return { hierarchy, width, given: nodes.filter((_, at) => own[at] !== undefined), lengths };
}

/** `points` and their `flags` are the given nodes' parts of the slice, end to end. A part adds nothing before it starts. */
export function sumSlice(
  { hierarchy, width, given, lengths }: SliceLayout,
  slice: number,
  points: Float64Array,
  flags: Int32Array,
): SummedSlice {
  const { ids, aggregates, parts } = hierarchy;
  const starts = new Int32Array(ids.length + 1);
  let widest = 0;
  lengths.forEach((length, node) => {
    const count = Math.max(0, Math.min(width, length - slice * width));
    starts[node + 1] = starts[node] + count;
    widest = Math.max(widest, count);
  });
  const result: SummedSlice = {
    starts,
    values: new Float64Array(starts[ids.length]),
    filled: new Int32Array(starts[ids.length]),
    disagreements: [],
  };
  const { values, filled } = result;
  const isGiven = new Uint8Array(ids.length);
  let next = 0;
  for (const node of given) {
    isGiven[node] = 1;
    for (let at = starts[node]; at < starts[node + 1]; at++, next++) {
      values[at] = points[next];
      filled[at] = flags[next];
    }
  }

  // These run back from the slice's end.
  const [sums, sizes, filledParts] = [new Float64Array(widest), new Float64Array(widest), new Int32Array(widest)];
  for (let node = aggregates - 1; node >= 0; node--) {
    for (const totals of [sums, sizes, filledParts]) totals.fill(0);
    let reach = 0;
    for (let link = parts.starts[node]; link < parts.starts[node + 1]; link++) {
      const weight = parts.weights[link];
      const last = starts[parts.columns[link] + 1] - 1;
      const count = last + 1 - starts[parts.columns[link]];
      reach = Math.max(reach, count);
      for (let back = 0; back < count; back++) {
        const term = weight * values[last - back];
        sums[back] += term;
        sizes[back] += Math.abs(term);
        filledParts[back] += filled[last - back];
      }
    }
    const end = starts[node + 1] - 1;
    let worst: Disagreement | undefined;
    for (let back = Math.min(reach, end + 1 - starts[node]) - 1; back >= 0; back--) {
      const at = end - back;
      if (!isGiven[node]) {
        values[at] = sums[back];
        filled[at] = Number(filledParts[back] === parts.starts[node + 1] - parts.starts[node]);
        continue;
      }
      const gap = Math.abs(values[at] - sums[back]);
      const differs = gap > ROUNDING * Math.abs(values[at]) && gap > ROUNDING ** 2 * sizes[back];
      if (!differs || filledParts[back] > 0 || filled[at]) continue;
      const here = { id: ids[node], fromEnd: slice * width + back + 1, given: values[at], sum: sums[back] };
      worst = { ...(worst && gap <= Math.abs(worst.given - worst.sum) ? worst : here), count: (worst?.count ?? 0) + 1 };
    }
    if (worst) result.disagreements.push(worst);
  }
  return result;
}
