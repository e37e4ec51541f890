import { SCORE_UNITS } from "./problem.js";

/** Two windows that move together. Starts count from 0. */
export interface Match {
  readonly aStart: number;
  readonly bStart: number;
  readonly length: number;
  /** Pearson's, rounded to 12 decimals. */
  readonly correlation: number;
}

const FIELDS = 4;

/** Matches packed as start in A, start in B, length and signed score. */
export class MatchList {
  count: number;

  constructor(private cells: Float64Array = new Float64Array(0)) {
    this.count = cells.length / FIELDS;
  }

  /** What the constructor takes. */
  get packed(): Float64Array {
    return this.cells.subarray(0, FIELDS * this.count);
  }

  add(aStart: number, bStart: number, length: number, score: number): void {
    const at = this.extend(1);
    this.cells[at] = aStart;
    this.cells[at + 1] = bStart;
    this.cells[at + 2] = length;
    this.cells[at + 3] = score;
  }

  addAll(other: MatchList): void {
    const at = this.extend(other.count);
    this.cells.set(other.packed, at);
  }

  at(row: number): Match {
    const { cells } = this;
    const at = FIELDS * row;
    return {
      aStart: cells[at],
      bStart: cells[at + 1],
      length: cells[at + 2],
      correlation: cells[at + 3] / SCORE_UNITS,
    };
  }

  /** The size of a row's score, whatever its sign. */
  strength(row: number): number {
    return Math.abs(this.cells[FIELDS * row + 3]);
  }

  /** The first `limit` rows by strength; among ties the longest, then the earliest in A, then in B. */
  best(limit = this.count): MatchList {
    const { cells } = this;
    const order = new Uint32Array(this.count);
    for (let row = 0; row < order.length; row++) order[row] = FIELDS * row;
    order.sort(
      (p, q) =>
        Math.abs(cells[q + 3]) - Math.abs(cells[p + 3]) ||
        cells[q + 2] - cells[p + 2] ||
        cells[p] - cells[q] ||
        cells[p + 1] - cells[q + 1],
    );
    const sorted = new Float64Array(FIELDS * Math.min(limit, this.count));
    for (let at = 0; at < sorted.length; at++) sorted[at] = cells[order[at >> 2] + (at & 3)];
    return new MatchList(sorted);
  }

  *[Symbol.iterator](): Iterator<Match> {
    for (let row = 0; row < this.count; row++) yield this.at(row);
  }

  /** Makes room for more rows, and returns where they start. */
  private extend(rows: number): number {
    const at = FIELDS * this.count;
    if (at + FIELDS * rows > this.cells.length) {
      const larger = new Float64Array(2 * at + FIELDS * rows);
      larger.set(this.packed);
      this.cells = larger;
    }
    this.count += rows;
    return at;
  }
}
