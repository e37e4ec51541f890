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
    const end = next + starts[node + 1] - starts[node];
    values.set(points.subarray(next, end), starts[node]);
    filled.set(flags.subarray(next, end), starts[node]);
    next = end;
  }

  const sums = new Float64Array(widest);
  const filledParts = new Float64Array(widest);
  const marks = flags.includes(1) ? Float64Array.from(filled) : undefined;
  for (let node = aggregates - 1; node >= 0; node--) {
    const own = columnsIn(parts, node);
    let reach = 0;
    sums.fill(0);
    filledParts.fill(0);
    own.forEach((part, link) => {
      reach = Math.max(reach, starts[part + 1] - starts[part]);
      addAtEnd(sums, parts.weights[parts.starts[node] + link], values, starts[part], starts[part + 1]);
      if (marks) addAtEnd(filledParts, 1, marks, starts[part], starts[part + 1]);
    });
    let worst: Disagreement | undefined;
    for (let back = Math.min(reach, starts[node + 1] - starts[node]); back > 0; back--) {
      const at = starts[node + 1] - back;
      const sum = sums[widest - back];
      if (!isGiven[node]) {
        values[at] = sum;
        if (marks) marks[at] = filled[at] = Number(filledParts[widest - back] === own.length);
        continue;
      }
      const gap = Math.abs(values[at] - sum);
      if (!(gap > ROUNDING * Math.abs(values[at])) || filledParts[widest - back] > 0 || filled[at]) continue;
      // Parts that cancel leave a sum near zero, with an error in proportion to their own size.
      const sizeOf = (part: number): number =>
        back > starts[part + 1] - starts[part] ? 0 : Math.abs(values[starts[part + 1] - back]);
      if (own.some((part) => gap <= ROUNDING ** 2 * sizeOf(part))) continue;
      const here = { id: ids[node], fromEnd: slice * width + back, given: values[at], sum };
      worst = { ...(worst && gap <= Math.abs(worst.given - worst.sum) ? worst : here), count: (worst?.count ?? 0) + 1 };
    }
    if (worst) result.disagreements.push(worst);
  }
  return result;
}

/** Adds weight × source[from…to) to the last entries of `target`. */
function addAtEnd(target: Float64Array, weight: number, source: Float64Array, from: number, to: number): void {
  for (let at = from, index = target.length - (to - from); at < to; at++, index++) target[index] += weight * source[at];
}
