/**
 * Rows grouped by id, held as columns. A shuffled file of a million series has almost as many fragments as rows, so
 * nothing here makes an object for a fragment.
 */

import { InputError } from "../base/errors.js";
import { quoted } from "../base/wording.js";
import type { GroupedBatch, RowBatch } from "./batch.js";
import { advance, LEFT_OUT, move, type Owners, ownersOf } from "./owners.js";
import { type PackedColumn, type RowColumn, unpack } from "./packed.js";
import type { RawSeries } from "./raw.js";

/** What the rows from one file share. */
export interface Origin {
  readonly file: string;
  readonly hasTimes: boolean;
  readonly hasOffsets: boolean;
  readonly split?: string;
}

/** The order of the columns. ORIGIN holds indices into `origins`, and the covariates follow VALUE. */
export const [ORIGIN, LINE, OFFSET, TIME, VALUE] = [0, 1, 2, 3, 4];

interface RowColumns {
  readonly ids: readonly string[];
  readonly origins: readonly Origin[];
  /** An empty column stands for zeros. */
  readonly columns: readonly RowColumn[];
}

/** Ids in ascending order, and each one's rows in the order of the input: from starts[i] up to starts[i + 1]. */
export interface SortedRows extends RowColumns {
  readonly starts: Int32Array;
}

export interface PackedRows extends Omit<SortedRows, "columns"> {
  readonly columns: readonly PackedColumn[];
}

/** Ids from `from` up to but not including `to`. An absent bound is open. */
export interface IdRange {
  readonly from?: string;
  readonly to?: string;
}

const NONE = new Int32Array(0);

export function compareIds(a: string, b: string): number {
  return a < b ? -1 : a > b ? 1 : 0;
}

export function isInRange(id: string, { from, to }: IdRange): boolean {
  return (from === undefined || id >= from) && (to === undefined || id < to);
}

/** A stable counting sort of rows by id. */
export class RowSorter {
  rows = 0;
  /** Ids are numbered in the order met. */
  private readonly ids: string[] = [];
  private latest = 0;
  private readonly numbers = new Map<string, number>();
  private readonly origins: Origin[] = [];
  private readonly originNumbers = new Map<string, number>();
  private readonly batches: { owners: Owners; columns: readonly PackedColumn[] }[] = [];

  get series(): number {
    return this.ids.length;
  }

  addBatch(batch: RowBatch | GroupedBatch): void {
    const { ids, file, split, lines, offsets, times, values, covariates } = batch;
    const numbers = new Int32Array(ids.length).map((_, at) => this.numberOf(ids[at]));
    const origin = this.originNumberOf({ file, hasTimes: times.length > 0, hasOffsets: offsets !== undefined, split });
    const origins = origin === 0 ? NONE : new Int32Array(lines.length).fill(origin);
    const owners =
      "starts" in batch ? { numbers, starts: batch.starts, rows: values.length } : ownersOf(batch.rowIds, numbers);
    this.add(owners, [origins, lines, offsets ?? NONE, times, values, ...covariates]);
  }

  addSorted({ ids, starts, origins, columns }: PackedRows, range: IdRange): void {
    const numbers = new Int32Array(ids.length).map((_, at) =>
      isInRange(ids[at], range) ? this.numberOf(ids[at]) : LEFT_OUT,
    );
    const renumbered = origins.map((origin) => this.originNumberOf(origin));
    const own = (): RowColumn =>
      columns[ORIGIN].length > 0
        ? unpack(columns[ORIGIN], (length) => new Int32Array(length))
        : new Int32Array(starts[ids.length]);
    this.add(
      { numbers, starts, rows: starts[ids.length] },
      columns.with(ORIGIN, renumbered.some(Boolean) ? own().map((at) => renumbered[at]) : NONE),
    );
  }

  sort(): SortedRows {
    const counts = new Int32Array(this.ids.length);
    for (const { owners } of this.batches) advance(owners, counts);
    const ids = this.ids.toSorted();
    const starts = new Int32Array(ids.length + 1);
    const next = new Int32Array(ids.length);
    ids.forEach((id, rank) => {
      const number = this.numbers.get(id) as number;
      next[number] = starts[rank];
      starts[rank + 1] = starts[rank] + counts[number];
    });
    const columns = (this.batches[0]?.columns ?? []).map((_, column) =>
      columnAt(column, this.batches.some((batch) => batch.columns[column].length > 0) ? starts[ids.length] : 0),
    );
    const spare = columns.map((_, column) => columnAt(column, 0));
    for (const { owners, columns: own } of this.batches.splice(0)) {
      const places = new Int32Array(owners.numbers.length);
      advance(owners, next, places);
      for (const [column, packed] of own.entries()) {
        const values = unpack(packed, (length) => {
          if (spare[column].length < length) spare[column] = columnAt(column, length);
          return spare[column];
        });
        if (packed.length > 0) move(values, owners, places, columns[column]);
      }
    }
    return { ids, starts, origins: this.origins, columns };
  }

  private add(owners: Owners, columns: readonly PackedColumn[]): void {
    this.batches.push({ owners, columns });
    this.rows += owners.rows;
  }

  /** A file in order of time names its series in the same order again and again, so the next id is tried first. */
  private numberOf(id: string): number {
    const next = this.latest + 1;
    const known = next < this.ids.length && this.ids[next] === id ? next : this.numbers.get(id);
    this.latest = known ?? this.ids.push(id) - 1;
    if (known === undefined) this.numbers.set(id, this.latest);
    return this.latest;
  }

  private originNumberOf(origin: Origin): number {
    const key = JSON.stringify(origin);
    if (!this.originNumbers.has(key)) this.originNumbers.set(key, this.origins.push(origin) - 1);
    return this.originNumbers.get(key) as number;
  }
}

/** Zeros of the type that the column at `place` has. */
export function columnAt(place: number, length: number): RowColumn {
  return place < TIME ? new Int32Array(length) : new Float64Array(length);
}

/** The rows of the id at position `at`: a fragment for each file that they came from. */
export function fragmentsAt({ ids, starts, origins, columns }: SortedRows, at: number): RawSeries[] {
  const fragments: RawSeries[] = [];
  const numbers = columns[ORIGIN];
  for (let start = starts[at], end = start; start < starts[at + 1]; start = end) {
    if (numbers.length === 0) end = starts[at + 1];
    while (end < starts[at + 1] && numbers[end] === numbers[start]) end++;
    const { file, hasTimes, hasOffsets, split } = origins[numbers.length > 0 ? numbers[start] : 0];
    const [values, ...covariates] = columns.slice(VALUE).map((column) => column.subarray(start, end) as Float64Array);
    fragments.push({
      id: ids[at],
      times: columns[TIME].subarray(start, hasTimes ? end : start) as Float64Array,
      offsets: hasOffsets ? (columns[OFFSET].subarray(start, end) as Int32Array) : undefined,
      values,
      covariates,
      file,
      lines: columns[LINE].subarray(start, end) as Int32Array,
      split,
    });
    refuseCollision(fragments[0], fragments[fragments.length - 1]);
  }
  return fragments;
}

/** ("a/b", "c") and ("a", "b/c") are two series with one id. */
export function refuseCollision(one: RawSeries, other: RawSeries): void {
  if (one.split === other.split || one.split === undefined || other.split === undefined) return;
  const cellsOf = ({ id, split = "" }: RawSeries): string => {
    const parts = id.split("/");
    return split
      .split(",")
      .map((slashes) => quoted(parts.splice(0, Number(slashes) + 1).join("/")))
      .join(", ");
  };
  throw new InputError(
    `the ids (${cellsOf(other)}) and (${cellsOf(one)}), on line ${one.lines[0]}, would both be ${quoted(one.id)}. Rename one, or name a single column with --id`,
    { file: other.file, line: other.lines[0] },
  );
}
