/** Cuts the ids into ranges, from nothing but the facts of the blocks. */
import { sizeOf } from "../bundle.js";
import { groupsOf } from "../sizes.js";
import type { Block, Range, Read } from "./blocks.js";
import type { IdRange } from "./rows.js";

export function compareIds(a: string, b: string): number {
  return a < b ? -1 : a > b ? 1 : 0;
}

/** Ranges that cover every id. `share` is how much of a range a block fills. */
export function cutRanges(blocks: readonly Block[], share: (block: Block) => number): IdRange[] {
  const sorted = blocks.toSorted((a, b) => compareIds(a.firstId, b.firstId));
  const [, ...cuts] = new Set(groupsOf(sorted, share).map(([{ firstId }]) => firstId));
  return [undefined, ...cuts].map((from, at) => ({ from, to: cuts[at] }));
}

/** Gives each of some ascending ranges the reads of the blocks that overlap it. `blocks` are in the input's order. */
export function withReads(ranges: readonly IdRange[], blocks: readonly Block[]): Range[] {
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

function joinReads(blocks: readonly Block[]): Read[] {
  const reads: { key: string; start: number; end: number; blockSizes: number[] }[] = [];
  for (const block of blocks) {
    const { key, start, end } = block;
    if (reads.at(-1)?.key !== key || reads.at(-1)?.end !== start) reads.push({ key, start, end, blockSizes: [] });
    const read = reads[reads.length - 1];
    read.end = end;
    read.blockSizes.push(sizeOf(block));
  }
  return reads;
}
