/** Adds appended rows to the history that a run keeps of a series. */
import type { TimeGrid } from "../../series/grid.js";
import { observedValues, positionAcross } from "../../series/match.js";
import { type KeptHistory, mostKept } from "../common/history.js";
import type { Appended, AppendOptions } from "./append.js";

export interface Extended {
  readonly history: KeptHistory;
  /** The rows that came after their time had passed as a gap, or as a zero that stood for no row. */
  readonly late: number;
}

/**
 * A run of a release that kept no history has no `old`, and its history starts with the first row that it is given.
 * `takesLate` says whether late rows are put in.
 */
export function extendHistory(
  old: KeptHistory | undefined,
  { line, added, grid: latest, seen }: Appended,
  { gaps }: AppendOptions,
  takesLate: boolean,
): Extended {
  const { length } = line.series;
  const origin = length - added.values.length;
  const known = old?.from ?? origin;
  const grid = old ? joinGrids(old.grid, latest) : latest;
  const earliest = Math.max(old ? 0 : (grid.restarts?.[0].position ?? 0), length - mostKept(added.covariates));
  const earlier = (seen?.points ?? [])
    .map((at) => ({ at, position: (seen && positionAcross(grid, seen.series.grid, at)) ?? -1 }))
    .filter(({ position }) => position >= earliest && position < origin);
  const from = Math.min(known, earlier[0]?.position ?? known);
  const joined = (before: Float64Array | undefined, after: Float64Array): Float64Array => {
    const all = new Float64Array(length - from).fill(Number.NaN, 0, origin - from);
    if (before) all.set(before, known - from);
    all.set(after, origin - from);
    return all;
  };
  const values = joined(old?.values, observedValues(added));
  const covariates = added.covariates.map(({ name, values: cells }, column) => ({
    name,
    values: joined(old?.covariates[column]?.values, cells),
  }));
  if (gaps === "zero") values.fill(0, 0, known - from);

  const given = seen && observedValues(seen.series);
  let late = 0;
  for (const { at, position } of earlier) {
    const [value, held] = [given?.[at] ?? Number.NaN, values[position - from]];
    const isLate = position >= known && (Number.isNaN(held) || (gaps === "zero" && held === 0 && value !== 0));
    if (Number.isNaN(value) || !(position < known || (isLate && takesLate))) continue;
    late += Number(isLate);
    values[position - from] = value;
    for (const [column, { values: cells }] of covariates.entries())
      cells[position - from] = seen?.series.covariates[column].values[at] ?? Number.NaN;
  }
  return { history: { id: line.unique_id, grid, from, values, covariates, statics: old?.statics }, late };
}

/** A model's grid has only its last restart, and those since. */
function joinGrids(old: TimeGrid, latest: TimeGrid): TimeGrid {
  const first = latest.restarts?.[0];
  const before = first ? (old.restarts ?? []).filter(({ position }) => position < first.position) : [];
  return before.length > 0 ? { ...latest, restarts: [...before, ...(latest.restarts ?? [])] } : latest;
}
