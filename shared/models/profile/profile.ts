import type { Clock } from "../model.js";
import { type Calendar, cellsOf, phaseOf } from "./calendar.js";
import { type Snapshot, valueAt } from "./regression.js";
import type { FoldedHistory } from "./table.js";
import { type Design, designOf, holidayTerms, type Terms } from "./terms.js";

/** What the calendar alone says about a series, as plain JSON. */
export interface Profile extends Pick<Calendar, "byClock" | "slots"> {
  readonly terms: Terms;
  /** A line of slots for each term. */
  readonly coefficients: readonly number[];
  readonly levels: readonly number[];
}

const KEPT_DIGITS = 6;

/** Shortens a number whose sampling error dwarfs the digits lost. */
export function compact(value: number): number {
  return Number(value.toPrecision(KEPT_DIGITS));
}

export function storeProfile({ byClock, slots }: Calendar, terms: Terms, fit: Snapshot): Profile {
  return { byClock, slots, terms, coefficients: Array.from(fit.coefficients, compact), levels: Array.from(fit.levels) };
}

export interface ProfileOverHistory {
  readonly profile: Profile;
  /** At each point of the history. */
  readonly values: Float64Array;
}

export function profileOverHistory(
  { calendar, cells }: FoldedHistory,
  terms: Terms,
  fit: Snapshot,
): ProfileOverHistory {
  const values = new Points(cells, calendar.slots, terms).fill(new Float64Array(cells.length), fit, 0, cells.length);
  return { profile: storeProfile(calendar, terms, fit), values };
}

/** The profile at `count` points from position `from`. */
export function profileValues(profile: Profile, clock: Clock | undefined, from: number, count: number): Float64Array {
  const fit = { coefficients: Float64Array.from(profile.coefficients), levels: Float64Array.from(profile.levels) };
  const points = new Points(cellsOf(profile, clock, from, count), profile.slots, profile.terms);
  return points.fill(new Float64Array(count), fit, 0, count);
}

export function withoutHolidays(profile: Profile): Profile {
  const [from, to] = holidayTerms(profile.terms).map((term) => term * profile.slots);
  return { ...profile, coefficients: [...profile.coefficients].fill(0, from, to) };
}

/** The terms at a run of points, ready for any coefficients. */
export class Points {
  private readonly firstRow: number;
  private readonly design: Design;

  constructor(
    private readonly cells: Float64Array,
    private readonly slots: number,
    terms: Terms,
  ) {
    this.firstRow = Math.floor(cells[0] / slots) - 1;
    // A clock that is put back can return to the day before, so there is a spare row at each end.
    const count = cells.length > 0 ? Math.floor(cells[cells.length - 1] / slots) - this.firstRow + 2 : 0;
    this.design = designOf(
      terms,
      new Float64Array(count).map((_, at) => this.firstRow + at),
    );
  }

  valueAt(fit: Coefficients, at: number): number {
    const cell = this.cells[at];
    return valueAt(fit, this.design, Math.floor(cell / this.slots) - this.firstRow, phaseOf(cell, this.slots));
  }

  fill(target: Float64Array, fit: Coefficients, from: number, to: number): Float64Array {
    for (let at = from; at < to; at++) target[at] = this.valueAt(fit, at);
    return target;
  }
}

type Coefficients = Pick<Snapshot, "coefficients" | "levels">;
