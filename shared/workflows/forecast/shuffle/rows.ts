/**
 * Rows grouped by id, held as columns. A shuffled file of a million series has almost as many fragments as rows, so
 * nothing here makes an object for a fragment.
 */

import type { RowBatch } from "../../../series/batch.js";
import type { RawSeries } from "../../../series/series.js";

export type Column = Float64Array | Int32Array;

/** What the rows from one file share. */
export interface Origin {
  readonly file: string;
  readonly hasTimes: boolean;
  readonly hasOffsets: boolean;
}

/** The order of the columns. ORIGIN holds indices into `origins`, and the covariates follow VALUE. */
export const [ORIGIN, LINE, OFFSET, TIME, VALUE] = [0, 1, 2, 3, 4];

interface Table {
  readonly ids: readonly string[];
  readonly origins: readonly Origin[];
  /** An empty column stands for zeros. */
  readonly columns: readonly Column[];
}

/** Ids in ascending order, and each one's rows in the order of the input: from starts[i] up to starts[i + 1]. */
export interface SortedRows extends Table {
  readonly starts: Int32Array;
}

/** Ids from `from` up to but not including `to`. An absent bound is open. */
export interface IdRange {
  readonly from?: string;
  readonly to?: string;
}

const NONE = new Int32Array(0);
const LEFT_OUT = -1;

/** A stable counting sort of rows by id. */
export class RowSorter {
  rows = 0;
  private readonly numbers = new Map<string, number>();
  private readonly origins: Origin[] = [];
  private readonly originNumbers = new Map<string, number>();
  private readonly batches: { owners: Int32Array; columns: readonly Column[] }[] = [];

  addBatch({ ids, rowIds, file, lines, offsets, times, values, covariates }: RowBatch): void {
    const numbers = Int32Array.from(ids, (id) => this.numberOf(id));
    const origin = this.originNumberOf({ file, hasTimes: times.length > 0, hasOffsets: offsets !== undefined });
    const origins = origin === 0 ? NONE : new Int32Array(rowIds.length).fill(origin);
    this.add(lookUp(numbers, rowIds), [origins, lines, offsets ?? NONE, times, values, ...covariates]);
  }

  addSorted({ ids, starts, origins, columns }: SortedRows, { from, to }: IdRange): void {
    const owners = new Int32Array(starts[ids.length]);
    for (let at = 0; at < ids.length; at++) {
      const id = ids[at];
      const number = (from !== undefined && id < from) || (to !== undefined && id >= to) ? LEFT_OUT : this.numberOf(id);
      for (let row = starts[at]; row < starts[at + 1]; row++) owners[row] = number;
    }
    const numbers = Int32Array.from(origins, (origin) => this.originNumberOf(origin));
    const own = columns[ORIGIN].length > 0 ? columns[ORIGIN] : new Int32Array(owners.length);
    this.add(owners, columns.with(ORIGIN, numbers.some(Boolean) ? lookUp(numbers, own) : NONE));
  }

  sort(): SortedRows {
    const counts = new Int32Array(this.numbers.size);
    for (const { owners } of this.batches) countRows(owners, counts);
    const ids = [...this.numbers.keys()].sort();
    const starts = new Int32Array(ids.length + 1);
    const next = new Int32Array(ids.length);
    ids.forEach((id, rank) => {
      const number = this.numbers.get(id) as number;
      next[number] = starts[rank];
      starts[rank + 1] = starts[rank] + counts[number];
    });
    const columns = (this.batches[0]?.columns ?? []).map((_, column) => {
      const length = this.batches.some((batch) => batch.columns[column].length > 0) ? starts[ids.length] : 0;
      return column < TIME ? new Int32Array(length) : new Float64Array(length);
    });
    for (const batch of this.batches.splice(0)) {
      const places = toPlaces(batch.owners, next);
      for (const [column, values] of batch.columns.entries()) scatter(values, places, columns[column]);
    }
    return { ids, starts, origins: this.origins, columns };
  }

  private add(owners: Int32Array, columns: readonly Column[]): void {
    this.batches.push({ owners, columns });
    this.rows += owners.length;
  }

  private numberOf(id: string): number {
    const known = this.numbers.get(id);
    if (known !== undefined) return known;
    this.numbers.set(id, this.numbers.size);
    return this.numbers.size - 1;
  }

  private originNumberOf(origin: Origin): number {
    const key = JSON.stringify(origin);
    if (!this.originNumbers.has(key)) this.originNumbers.set(key, this.origins.push(origin) - 1);
    return this.originNumbers.get(key) as number;
  }
}

function lookUp(table: Int32Array, indices: Column): Int32Array {
  const found = new Int32Array(indices.length);
  for (let row = 0; row < indices.length; row++) found[row] = table[indices[row]];
  return found;
}

function countRows(owners: Int32Array, counts: Int32Array): void {
  for (let row = 0; row < owners.length; row++) if (owners[row] !== LEFT_OUT) counts[owners[row]]++;
}

/** Overwrites each row's owner with the row's place in the sorted columns. */
function toPlaces(owners: Int32Array, next: Int32Array): Int32Array {
  for (let row = 0; row < owners.length; row++) if (owners[row] !== LEFT_OUT) owners[row] = next[owners[row]]++;
  return owners;
}

function scatter(values: Column, places: Int32Array, target: Column): void {
  for (let row = 0; row < values.length; row++) if (places[row] !== LEFT_OUT) target[places[row]] = values[row];
}

/** The rows of the id at position `at`: a fragment for each file that they came from. */
export function fragmentsAt({ ids, starts, origins, columns }: SortedRows, at: number): RawSeries[] {
  const fragments: RawSeries[] = [];
  const numbers = columns[ORIGIN];
  for (let start = starts[at], end = start; start < starts[at + 1]; start = end) {
    if (numbers.length === 0) end = starts[at + 1];
    while (end < starts[at + 1] && numbers[end] === numbers[start]) end++;
    const { file, hasTimes, hasOffsets } = origins[numbers.length > 0 ? numbers[start] : 0];
    const [values, ...covariates] = columns.slice(VALUE).map((column) => column.subarray(start, end) as Float64Array);
    fragments.push({
      id: ids[at],
      times: columns[TIME].subarray(start, hasTimes ? end : start) as Float64Array,
      offsets: hasOffsets ? (columns[OFFSET].subarray(start, end) as Int32Array) : undefined,
      values,
      covariates,
      file,
      lines: columns[LINE].subarray(start, end) as Int32Array,
    });
  }
  return fragments;
}

/** The position of an id, or undefined if it has no rows. */
export function findId({ ids }: SortedRows, id: string): number | undefined {
  let low = 0;
  for (let high = ids.length; low < high; ) {
    const middle = (low + high) >>> 1;
    if (ids[middle] < id) low = middle + 1;
    else high = middle;
  }
  return ids[low] === id ? low : undefined;
}
