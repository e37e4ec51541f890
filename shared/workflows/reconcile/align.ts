/** Puts series on one grid, ending together, so that they can be added up and forecast from one origin. */
import { InputError } from "../../base/errors.js";
import { counted, quoted } from "../../base/wording.js";
import { MINUTE } from "../../series/calendar.js";
import { fillGaps } from "../../series/fill.js";
import { clockOf, defaultSeasons, gridFrom, positionOf, timeAt, timeLabels } from "../../series/grid.js";
import type { Series, SeriesOptions } from "../../series/series.js";

/** Points added to the ends of all series. More than this comes from a mistyped date. */
const MAX_ADDED_POINTS = 100_000_000;

/** Series without times are taken to end together. */
export function alignSeries(all: readonly Series[], hasTimes: boolean, options: SeriesOptions): Series[] {
  const lastTime = ({ grid, values }: Series): number => (hasTimes ? timeAt(grid, values.length - 1) : 0);
  const end = all.reduce((latest, series) => Math.max(latest, lastTime(series)), Number.NEGATIVE_INFINITY);
  const reference = longestOf(all.filter((series) => lastTime(series) === end));
  const size = reference.values.length;
  const starts = all.map((series) => (hasTimes ? startOf(series, reference) : size - series.values.length));
  const added = all.reduce((sum, { values }, at) => sum + size - starts[at] - values.length, 0);
  if (added > MAX_ADDED_POINTS) {
    throw new InputError(`series ${quoted(reference.id)} ends at ${endOf(reference)}, far later than the others`);
  }
  const grids = new Map([...new Set(starts)].map((start) => [start, gridFrom(reference.grid, start)]));
  return all.map((series, at) => {
    const placed = { ...series, grid: grids.get(starts[at]) ?? series.grid };
    return starts[at] + series.values.length < size ? extend(placed, size - starts[at], reference, options) : placed;
  });
}

export function longestOf(all: readonly Series[]): Series {
  return all.reduce((longest, series) => (series.values.length > longest.values.length ? series : longest));
}

function endOf({ grid, values }: Series): string {
  return timeLabels(grid, values.length - 1, 1)[0];
}

/** Where a series starts on the grid of the reference. */
function startOf({ id, grid, values }: Series, reference: Series): number {
  const [first, last] = [0, values.length - 1].map((position) => {
    const time = timeAt(grid, position);
    const wall = grid.offset === undefined ? undefined : clockOf(grid)?.wallTime(position);
    return positionOf(reference.grid, time, wall === undefined ? undefined : (wall - time) / MINUTE);
  });
  if (first !== undefined && last === first + values.length - 1) return first;
  throw new InputError(
    `series ${quoted(id)} and ${quoted(reference.id)} are not observed at the same times, so they cannot be added up: ` +
      `the first has ${counted(values.length, "point")} from ${timeLabels(grid, 0, 1)[0]} to ` +
      `${timeLabels(grid, values.length - 1, 1)[0]}`,
  );
}

/** The points after an early end are gaps like any other. */
function extend(series: Series, length: number, reference: Series, { gaps = "fill", season }: SeriesOptions): Series {
  const known = series.values.length;
  const early = `ends at ${endOf(series)}, ${counted(length - known, "step")} before ${quoted(reference.id)}`;
  if (gaps === "error" || gaps === "ignore") {
    throw new InputError(`series ${quoted(series.id)} ${early}. Use --gaps fill or zero to accept that`);
  }
  const values = new Float64Array(length).fill(gaps === "zero" ? 0 : Number.NaN);
  values.set(series.values);
  if (gaps === "fill") fillGaps(values, season ?? defaultSeasons(series.grid));
  const added = gaps === "zero" ? [] : Array.from({ length: length - known }, (_, step) => known + step);
  const remedy = gaps === "zero" ? "took the rest as zero" : "filled the rest; if it has ceased, use --gaps zero";
  const warnings = gaps === "keep" ? [] : [{ code: "ends-early", message: `${early}; ${remedy}` }];
  return { ...series, values, missing: series.missing.concat(added), warnings: [...series.warnings, ...warnings] };
}
