/** Cuts the ids into ranges, from nothing but the facts of the blocks. */

import { groupsOf } from "../../base/groups.js";
import { compareIds, type IdRange } from "../../series/rows.js";
import { sizeOf } from "../bundle.js";
import type { RangeReads, Read, RowBlock } from "./blocks.js";

/** In bytes, unless a single block is larger. */
const LARGEST_READ = 2 ** 25;

interface SizedRange extends IdRange {
  /** Of the blocks that start in it: about 1, or more if a single block is that large. */
  share: number;
  /** The most in any one of them. */
  series: number;
}

/** Ranges that cover every id. `share` is how much of a range a block fills. */
export function cutRanges(blocks: readonly RowBlock[], share: (block: RowBlock) => number): SizedRange[] {
  const sorted = blocks.toSorted((a, b) => compareIds(a.firstId, b.firstId));
  const ranges: SizedRange[] = [];
  for (const group of groupsOf(sorted, share)) {
    const [{ firstId }] = group;
    if (ranges.at(-1)?.from !== firstId) ranges.push({ from: firstId, share: 0, series: 0 });
    const range = ranges[ranges.length - 1];
    for (const block of group) {
      range.share += share(block);
      range.series = Math.max(range.series, block.series);
    }
  }
  return ranges.map((range, at) => ({ ...range, to: ranges[at + 1]?.from }));
}

/** Gives each of some ascending ranges the reads of the blocks that overlap it. `blocks` are in the input's order. */
export function withReads(ranges: readonly IdRange[], blocks: readonly RowBlock[]): RangeReads[] {
  const waiting = [...blocks.keys()].sort((a, b) => compareIds(blocks[b].firstId, blocks[a].firstId));
  let open: number[] = [];
  return ranges.map(({ from, to }) => {
    while (waiting.length > 0 && (to === undefined || blocks[waiting[waiting.length - 1]].firstId < to)) {
      open.push(waiting.pop() as number);
    }
    open = open.filter((at) => from === undefined || blocks[at].lastId >= from).sort((a, b) => a - b);
    return { from, to, reads: joinReads(open.map((at) => blocks[at])) };
  });
}

/** Ranges of about so many rows. */
export function rangesOf(blocks: readonly RowBlock[], rowsPerRange: number): RangeReads[] {
  return withReads(
    cutRanges(blocks, ({ rows }) => rows / rowsPerRange),
    blocks,
  );
}

function joinReads(blocks: readonly RowBlock[]): Read[] {
  const reads: { key: string; start: number; end: number; blockSizes: number[] }[] = [];
  for (const block of blocks) {
    const { key, start, end } = block;
    const last = reads.at(-1);
    if (last?.key !== key || last.end !== start || end - last.start > LARGEST_READ)
      reads.push({ key, start, end, blockSizes: [] });
    const read = reads[reads.length - 1];
    read.end = end;
    read.blockSizes.push(sizeOf(block));
  }
  return reads;
}
