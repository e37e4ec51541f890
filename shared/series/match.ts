/** How the rows of one table meet the grid of a series from another: future covariates, new rows, actuals, fits. */
import { momentAt, positionOf, type TimeGrid } from "./grid.js";
import type { SeriesInfo, Times } from "./raw.js";
import type { Series } from "./series.js";
import { timesInZone, zoneNamed } from "./zone.js";

/** Whether a table's times mean the same as a grid's: both dates, or both counts. */
export function sharesTimes(grid: TimeGrid, timeKind: SeriesInfo["timeKind"]): boolean {
  return timeKind === (grid.step.unit === "count" ? "count" : "clock");
}

/** The position of each row, which may lie before or after the series. NaN for a time between two steps. */
export function positionsByTime(grid: TimeGrid, rows: Times): Float64Array {
  const { times, offsets } = grid.zone?.elapsed && !rows.offsets ? timesInZone(rows, zoneNamed(grid.zone.name)) : rows;
  return times.map((time, row) => positionOf(grid, time, offsets?.[row]) ?? Number.NaN);
}

/** For rows without times: one after another, from `first`. */
export function positionsInOrder(first: number, rows: number): Float64Array {
  return new Float64Array(rows).map((_, row) => first + row);
}

/** The position on `grid` of a point of another grid. */
export function positionAcross(grid: TimeGrid, other: TimeGrid, position: number): number | undefined {
  const { time, offset } = momentAt(other, position);
  return positionOf(grid, time, offset);
}

/** What was observed at some positions: NaN outside the series, and where a gap was filled. */
export function observedAt(series: Pick<Series, "values" | "missing">, positions: Float64Array): Float64Array {
  const values = observedValues(series);
  return positions.map((position) => values[position] ?? Number.NaN);
}

/** The values, with NaN where a gap was filled. */
export function observedValues({ values, missing }: Pick<Series, "values" | "missing">): Float64Array {
  const observed = missing.length > 0 ? values.slice() : values;
  for (const position of missing) observed[position] = Number.NaN;
  return observed;
}
