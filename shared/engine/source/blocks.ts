/** Sorted rows are stored in blocks of whole series, so that a task can fetch one range of ids from every scan. */

import { groupsOf } from "../../base/groups.js";
import { type PackedColumn, packCounts, packSteps, unpack } from "../../series/packed.js";
import {
  columnAt,
  type IdRange,
  ORIGIN,
  type Origin,
  type PackedRows,
  RowSorter,
  type SortedRows,
  VALUE,
} from "../../series/rows.js";
import { decodePacket } from "../../store/packet.js";
import type { Store } from "../../store/store.js";
import { type BundleWriter, type Extent, readSpans, type Span } from "../bundle.js";
import type { Sizes } from "../sizes.js";

export interface BlockFacts extends Extent {
  readonly firstId: string;
  readonly lastId: string;
  readonly series: number;
  readonly rows: number;
}

export type RowBlock = BlockFacts & Span;

/** Blocks that lie end to end, fetched by one request. */
export interface Read extends Span {
  readonly blockSizes: readonly number[];
}

/** A range of ids, and the reads that hold all its rows, in the order of the input. */
export interface RangeReads extends IdRange {
  readonly reads: readonly Read[];
}

interface StoredBlock {
  /** As JSON, which a packet would otherwise visit id by id. */
  readonly ids: string;
  readonly starts: Int32Array;
  readonly origins: readonly Origin[];
  readonly columns: readonly PackedColumn[];
}

/** A block holds about `rowsPerBlock` rows, or one longer series. */
export function writeBlocks(rows: SortedRows, bundle: BundleWriter, sizes: Sizes): BlockFacts[] {
  const { ids, starts } = rows;
  // Compressing a few rows takes longer than writing them.
  const isLarge = starts[ids.length] > sizes.rowsInSplit / 4;
  const positions = ids.map((_, at) => at);
  return groupsOf(positions, (at) => (starts[at + 1] - starts[at]) / sizes.rowsPerBlock).map((group) => {
    const [first, end] = [group[0], group[0] + group.length];
    const facts = { firstId: ids[first], lastId: ids[end - 1], series: end - first, rows: starts[end] - starts[first] };
    return { ...bundle.addPacket(storeBlock(rows, first, end, isLarge)), ...facts };
  });
}

function storeBlock(
  { ids, starts, origins, columns }: SortedRows,
  first: number,
  end: number,
  isLarge: boolean,
): StoredBlock {
  const own = columns.map((column) => column.subarray(starts[first], starts[end]));
  // A folder may hold a file for each series, so a block names only its own.
  const used = new Map<number, number>(own[ORIGIN].length > 0 ? [] : [[0, 0]]);
  own[ORIGIN] = own[ORIGIN].map((number) => used.get(number) ?? used.set(number, used.size).size - 1);
  return {
    ids: JSON.stringify(ids.slice(first, end)),
    starts: starts.slice(first, end + 1).map((start) => start - starts[first]),
    origins: [...used.keys()].map((number) => origins[number]),
    columns: own.map((column, at) => (!isLarge ? column : at < VALUE ? packSteps(column) : packCounts(column))),
  };
}

/** The bytes of each block of a range. */
export async function* blocksOf(work: Store, { reads }: RangeReads, atOnce?: number): AsyncIterable<Uint8Array> {
  let read = 0;
  for await (const bytes of readSpans(work, reads, atOnce)) {
    let start = 0;
    for (const size of reads[read++].blockSizes) {
      yield bytes.subarray(start, start + size);
      start += size;
    }
  }
}

async function* packedBlocks(work: Store, range: RangeReads, atOnce?: number): AsyncIterable<PackedRows> {
  for await (const bytes of blocksOf(work, range, atOnce)) {
    const block = decodePacket<StoredBlock>(bytes);
    yield { ...block, ids: JSON.parse(block.ids) as string[] };
  }
}

/** The rows of each block of a range. They may include ids outside it. */
export async function* rowsOfBlocks(work: Store, range: RangeReads): AsyncIterable<SortedRows> {
  for await (const { columns, ...rows } of packedBlocks(work, range))
    yield { ...rows, columns: columns.map((packed, at) => unpack(packed, (length) => columnAt(at, length))) };
}

export async function readRange(work: Store, range: RangeReads, atOnce?: number): Promise<SortedRows> {
  const sorter = new RowSorter();
  for await (const rows of packedBlocks(work, range, atOnce)) sorter.addSorted(rows, range);
  return sorter.sort();
}
