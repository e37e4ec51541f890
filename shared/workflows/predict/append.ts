/** Moves a stored model past new observations, with no refit. */
import { InputError, type Place } from "../../base/errors.js";
import { MAX_HORIZON } from "../../base/limits.js";
import type { Notice } from "../../base/notices.js";
import { counted, quoted } from "../../base/wording.js";
import { appendToModel, forecastModel } from "../../models/dispatch.js";
import type { Covariate, StoredModel } from "../../models/model.js";
import { MINUTE } from "../../series/calendar.js";
import { clockOf, positionOf, type Restart, recentGrid, type TimeGrid, timeAt, timeLabels } from "../../series/grid.js";
import { buildSeries, type RawSeries, type Series, type SeriesInfo, type SeriesOptions } from "../../series/series.js";
import { type ModelLine, usingModel } from "../forecast/stored.js";

export interface Appended {
  readonly line: ModelLine;
  readonly warnings: Notice[];
}

/** An observation: where it is among the new rows, and where it goes in the stored series. */
interface Point {
  readonly row: number;
  readonly position: number;
}

/** Rows at times that the model has seen are passed over. `options.gaps` is that of the run. */
export function appendRows(
  line: ModelLine,
  fragments: readonly RawSeries[],
  info: SeriesInfo,
  options: SeriesOptions,
): Appended {
  const { gaps = "fill", duplicates } = options;
  const { grid: stored, length } = line.series;
  const place = { file: fragments[0].file };
  const hasClock = stored.step.unit !== "count";
  if (info.timeKind !== "none" && hasClock !== (info.timeKind === "clock")) {
    const [has, had] = hasClock ? ["counts", "dates"] : ["dates", "counts"];
    throw new InputError(`has ${has} for times, and series ${quoted(line.unique_id)} was fitted with ${had}`, place);
  }
  const byOrder = info.timeKind === "none";
  // Rows without times are counted from the first, so empty ones at the start must stay.
  const fresh = buildSeries(
    fragments,
    { ...info, step: stored.step },
    { gaps: gaps === "ignore" ? gaps : "keep", duplicates },
  );
  const all = byOrder ? pointsInOrder(fresh, length) : pointsByTime(fresh, stored, place);
  const unseen = all.filter(({ position }) => position >= length);
  const points = gaps === "ignore" ? unseen.map(({ row }, at) => ({ row, position: length + at })) : unseen;
  const grid = byOrder ? stored : extendGrid(stored, fresh.grid, points);

  const warnings = [...fresh.warnings];
  if (unseen.length < all.length) {
    const message = `passed over ${counted(all.length - unseen.length, "appended row")} that the model had already seen`;
    warnings.push({ code: "already-seen", message });
  }
  const end = (points.at(-1)?.position ?? length - 1) + 1;
  const absent = end - length - points.length;
  if (absent > 0) {
    const first = length + points.findIndex(({ position }, at) => position !== length + at);
    warnings.push(gapNotice(line.unique_id, absent, timeLabels(grid, first, 1)[0], gaps, place));
  }
  const model = usingModel(line, () => advanceModel(line, fresh, points, { grid, zeros: gaps === "zero", place }));
  const series = { ...line.series, grid: recentGrid(grid), length: end };
  return { line: { ...line, ...model, series }, warnings };
}

function observedRows({ values }: Series): number[] {
  return [...values.keys()].filter((row) => !Number.isNaN(values[row]));
}

function pointsInOrder(fresh: Series, length: number): Point[] {
  return observedRows(fresh).map((row) => ({ row, position: length + row }));
}

function pointsByTime(fresh: Series, stored: TimeGrid, place: Place): Point[] {
  return observedRows(fresh).flatMap((row) => {
    const time = timeAt(fresh.grid, row);
    const position = positionOf(stored, time, offsetAt(fresh.grid, row));
    if (position !== undefined) return { row, position };
    // A stored grid is exact only from its last restart, and what lies before that has been seen.
    if (time < timeAt(stored, stored.restarts?.[0].position ?? 0)) return { row, position: -1 };
    const [label] = timeLabels(fresh.grid, row, 1);
    throw new InputError(`series ${quoted(fresh.id)} has a row at ${label}, between two of its model's steps`, place);
  });
}

/** Minutes ahead of UTC, if the grid has a zone. */
function offsetAt(grid: TimeGrid, position: number): number | undefined {
  const clock = grid.offset === undefined ? undefined : clockOf(grid);
  return clock && (clock.wallTime(position) - timeAt(grid, position)) / MINUTE;
}

/** Adds a restart wherever the new rows skip times that were ignored, or change their zone's offset. */
function extendGrid(stored: TimeGrid, fresh: TimeGrid, points: readonly Point[]): TimeGrid {
  const restarts: Restart[] = [...(stored.restarts ?? [])];
  const grid = { ...stored, restarts };
  const shown = (from: TimeGrid, position: number): number =>
    clockOf(from)?.wallTime(position) ?? timeAt(from, position);
  for (const { row, position } of points) {
    const start = shown(fresh, row);
    const offset = stored.offset === undefined ? undefined : (offsetAt(fresh, row) ?? offsetAt(grid, position));
    if (start !== shown(grid, position) || offset !== offsetAt(grid, position))
      restarts.push({ position, start, offset });
  }
  return restarts.length > 0 ? grid : stored;
}

function gapNotice(id: string, absent: number, first: string, gaps: SeriesOptions["gaps"], place: Place): Notice {
  const which = `${counted(absent, "missing value")} before the last appended row`;
  if (gaps === "error" || absent > MAX_HORIZON) {
    const why = gaps === "error" ? "the run refuses gaps" : `the limit is ${MAX_HORIZON}`;
    throw new InputError(`series ${quoted(id)} has ${which}, the first at ${first}, and ${why}`, place);
  }
  return gaps === "zero"
    ? { code: "gaps-zeroed", message: `took ${which} as zero; the first is at ${first}` }
    : { code: "gaps-filled", message: `filled ${which} with the model's forecasts; the first is at ${first}` };
}

interface Course {
  readonly grid: TimeGrid;
  /** Gaps are zeros; otherwise the model's own forecasts fill them. */
  readonly zeros: boolean;
  readonly place: Place;
}

/** Feeds the model each gap and each unbroken stretch in turn. A gap takes the covariates of the row after it. */
function advanceModel(
  line: ModelLine,
  fresh: Series,
  points: readonly Point[],
  { grid, zeros, place }: Course,
): StoredModel {
  const clock = clockOf(grid);
  const covariatesOf = (rows: readonly number[]): Covariate[] =>
    fresh.covariates.map(({ name, values }) => {
      const lacking = rows.find((row) => Number.isNaN(values[row]));
      if (lacking === undefined) return { name, values: Float64Array.from(rows, (row) => values[row]) };
      const reason = `series ${quoted(fresh.id)} has no value at ${timeLabels(fresh.grid, lacking, 1)[0]}`;
      throw new InputError(reason, { ...place, column: name });
    });
  let model: StoredModel = line;
  let next = line.series.length;
  for (let first = 0, end = 1; first < points.length; first = end++) {
    while (end < points.length && points[end].position === points[end - 1].position + 1) end++;
    const horizon = points[first].position - next;
    if (horizon > 0) {
      const covariates = covariatesOf(new Array<number>(horizon).fill(points[first].row));
      const values = zeros
        ? new Float64Array(horizon)
        : forecastModel(model, { horizon, levels: [], future: covariates, clock }).mean;
      model = appendToModel(model, { values, missing: zeros ? [] : [...values.keys()], covariates, clock });
    }
    const rows = points.slice(first, end).map(({ row }) => row);
    const values = Float64Array.from(rows, (row) => fresh.values[row]);
    model = appendToModel(model, { values, missing: [], covariates: covariatesOf(rows), clock });
    next = points[end - 1].position + 1;
  }
  return model;
}
