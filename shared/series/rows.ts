/**
 * Rows grouped by id, held as columns. A shuffled file of a million series has almost as many fragments as rows, so
 * nothing here makes an object for a fragment.
 */

import { InputError } from "../base/errors.js";
import { quoted } from "../base/wording.js";
import type { GroupedBatch, RowBatch } from "./batch.js";
import type { RawSeries } from "./raw.js";

export type RowColumn = Float64Array | Int32Array;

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

/** Ids from `from` up to but not including `to`. An absent bound is open. */
export interface IdRange {
  readonly from?: string;
  readonly to?: string;
}

/** Whose rows a batch holds: those from starts[i] up to starts[i + 1] belong to the id numbered numbers[i]. */
interface Owners {
  readonly numbers: Int32Array;
  readonly starts: Int32Array;
}

/** From this length, a stretch is copied faster at once than row by row. */
const BULK_ROWS = 32;
const NONE = new Int32Array(0);
const LEFT_OUT = -1;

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
  private readonly batches: { owners: Owners; columns: readonly RowColumn[] }[] = [];

  get series(): number {
    return this.ids.length;
  }

  addBatch(batch: RowBatch | GroupedBatch): void {
    const { ids, file, split, lines, offsets, times, values, covariates } = batch;
    const numbers = new Int32Array(ids.length).map((_, at) => this.numberOf(ids[at]));
    const origin = this.originNumberOf({ file, hasTimes: times.length > 0, hasOffsets: offsets !== undefined, split });
    const origins = origin === 0 ? NONE : new Int32Array(lines.length).fill(origin);
    const owners = "starts" in batch ? { numbers, starts: batch.starts } : ownersOf(batch.rowIds, numbers);
    this.add(owners, [origins, lines, offsets ?? NONE, times, values, ...covariates]);
  }

  addSorted({ ids, starts, origins, columns }: SortedRows, range: IdRange): void {
    const numbers = new Int32Array(ids.length).map((_, at) =>
      isInRange(ids[at], range) ? this.numberOf(ids[at]) : LEFT_OUT,
    );
    const renumbered = origins.map((origin) => this.originNumberOf(origin));
    const own = (): RowColumn => (columns[ORIGIN].length > 0 ? columns[ORIGIN] : new Int32Array(starts[ids.length]));
    this.add(
      { numbers, starts },
      columns.with(ORIGIN, renumbered.some(Boolean) ? own().map((at) => renumbered[at]) : NONE),
    );
  }

  sort(): SortedRows {
    const counts = new Int32Array(this.ids.length);
    for (const { owners } of this.batches) countRows(owners, counts);
    const ids = this.ids.toSorted();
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
      const places = placesOf(batch.owners, next);
      for (const [column, values] of batch.columns.entries())
        move(values, batch.owners.starts, places, columns[column]);
    }
    return { ids, starts, origins: this.origins, columns };
  }

  private add(owners: Owners, columns: readonly RowColumn[]): void {
    this.batches.push({ owners, columns });
    this.rows += owners.starts[owners.numbers.length];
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

function ownersOf(rowIds: Int32Array, numberOfId: Int32Array): Owners {
  if (numberOfId.length === 1) return { numbers: numberOfId, starts: Int32Array.of(0, rowIds.length) };
  let stretches = 0;
  for (let row = 0; row < rowIds.length; row++) if (row === 0 || rowIds[row] !== rowIds[row - 1]) stretches++;
  const numbers = new Int32Array(stretches);
  if (stretches === rowIds.length) {
    for (let row = 0; row < stretches; row++) numbers[row] = numberOfId[rowIds[row]];
    return { numbers, starts: singleRows(stretches) };
  }
  const starts = new Int32Array(stretches + 1).fill(rowIds.length, stretches);
  for (let row = 0, stretch = 0; row < rowIds.length; row++) {
    if (row > 0 && rowIds[row] === rowIds[row - 1]) continue;
    numbers[stretch] = numberOfId[rowIds[row]];
    starts[stretch++] = row;
  }
  return { numbers, starts };
}

let counting = NONE;

/** The starts of stretches of one row each. All batches share them. */
function singleRows(rows: number): Int32Array {
  if (counting.length <= rows) counting = new Int32Array(2 * rows + 1).map((_, row) => row);
  return counting.subarray(0, rows + 1);
}

function countRows({ numbers, starts }: Owners, counts: Int32Array): void {
  for (let at = 0; at < numbers.length; at++) {
    if (numbers[at] !== LEFT_OUT) counts[numbers[at]] += starts[at + 1] - starts[at];
  }
}

/** Where each stretch goes in the sorted columns. `next` holds each id's first free row, and is moved on. */
function placesOf({ numbers, starts }: Owners, next: Int32Array): Int32Array {
  const places = new Int32Array(numbers.length).fill(LEFT_OUT);
  for (let at = 0; at < numbers.length; at++) {
    if (numbers[at] === LEFT_OUT) continue;
    places[at] = next[numbers[at]];
    next[numbers[at]] += starts[at + 1] - starts[at];
  }
  return places;
}

function move(values: RowColumn, starts: Int32Array, places: Int32Array, target: RowColumn): void {
  if (values.length === 0) return;
  // In a table sorted by time, every stretch is one row.
  if (places.length === values.length) {
    for (let row = 0; row < places.length; row++) if (places[row] !== LEFT_OUT) target[places[row]] = values[row];
    return;
  }
  for (let at = 0; at < places.length; at++) {
    let place = places[at];
    if (place === LEFT_OUT) continue;
    const end = starts[at + 1];
    if (end - starts[at] >= BULK_ROWS) target.set(values.subarray(starts[at], end), place);
    else for (let row = starts[at]; row < end; row++) target[place++] = values[row];
  }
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
