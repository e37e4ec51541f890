import { InputError } from "../base/errors.js";
import type { Notice } from "../base/notices.js";
import { counted, quoted } from "../base/wording.js";
import { positionsWhere } from "../numeric/summaries.js";
import { sliceRows } from "./batch.js";
import { DAY } from "./calendar.js";
import { codeNotices } from "./codes.js";
import { type Column, covariatesOf, type StaticCell, staticsOf } from "./columns.js";
import { extentOf } from "./extent.js";
import { SeriesError } from "./failure.js";
import { positionsOfNaN } from "./fill.js";
import { closeGaps } from "./gaps.js";
import { gridFrom, type TimeGrid, timeLabel, withZone } from "./grid.js";
import { type DuplicateRule, type OrderedRows, orderRows, placeOf, take, timeText } from "./order.js";
import { GATHER_ADVICE } from "./periods/rule.js";
import type { RawSeries, SeriesInfo } from "./raw.js";
import { describeStep, usualDistance } from "./step.js";
import { consecutiveGrid, scheduledTimeline, spacedTimeline, type Timeline } from "./timeline.js";
import { rowsInZone, zoneNamed } from "./zone.js";

export { failureOf, isFatal } from "./failure.js";
export type { RawSeries, SeriesInfo } from "./raw.js";

export interface Series {
  readonly id: string;
  /** Equally spaced. All finite, unless gaps are kept. */
  readonly values: Float64Array;
  /** The positions that had no value. With gaps taken as zero there are none: those zeros are data. */
  readonly missing: number[];
  readonly grid: TimeGrid;
  /** Their holes are left for the model to fill. */
  readonly covariates: Column[];
  readonly statics?: readonly StaticCell[];
  readonly warnings: Notice[];
}

/** A series whose gaps, at `missing`, are still NaN. */
export interface OpenSeries extends Series {
  readonly file: string;
  readonly gathered?: boolean;
}

export interface SeriesOptions {
  /** "keep" leaves NaN in the gaps. The default is "fill". */
  readonly gaps?: "fill" | "zero" | "ignore" | "error" | "keep";
  /** The periods that filling respects, in place of those that the step suggests. */
  readonly season?: readonly number[];
  readonly duplicates?: DuplicateRule;
  readonly timezone?: string;
  /** The table's series are to be added up, so all end with the table. */
  readonly together?: boolean;
  /** The rows continue a series, so all of them may be gaps. */
  readonly continues?: boolean;
}

/** The most points on the grid of one series. */
export const MAX_POINTS = 20_000_000;
/** The most points for each row, past the first thousand. More than that is a mistyped date, not a series with gaps. */
const MAX_POINTS_PER_ROW = { fill: 20, keep: 1000, zero: 1000, error: Number.POSITIVE_INFINITY };
/** In place of that thousand, where the step was asked for: a product may sell twice in ten years of hours. */
const FREE_PERIODS = 100_000;

/**
 * Sorts the rows of one id, finds their step and deals with gaps. Throws an InputError, for which isFatal tells whether
 * the other series may go on. The result may share memory with the fragments, which are left unchanged.
 */
export function buildSeries(fragments: readonly RawSeries[], info: SeriesInfo, options: SeriesOptions): Series {
  return closeGaps(placeSeries(fragments, info, options), options);
}

/** The first half of buildSeries: every row at its point of the grid. */
export function placeSeries(fragments: readonly RawSeries[], info: SeriesInfo, options: SeriesOptions): OpenSeries {
  const { gaps = "fill", duplicates = "error" } = options;
  const warnings: Notice[] = [];
  const zone = zoneFor(fragments, info, options);
  const zoned = zone === undefined || zone === info.zone ? fragments : rowsInZone(fragments, zoneNamed(zone), warnings);
  const ordered = orderRows(zoned, info, duplicates, warnings);
  const rows = info.padded && info.timeKind === "none" ? withoutPadding(ordered) : ordered;
  const empty = countEmpty(rows.values);
  if (empty === rows.values.length && !options.continues) {
    throw new SeriesError("no-values", `series ${quoted(rows.id)} has no values`, placeOf(rows, 0));
  }
  if (rows.values.length > MAX_POINTS) throw tooLong(rows, counted(rows.values.length, "row"));
  const series =
    gaps === "ignore"
      ? closeUp(rows, empty, { ...info, zone }, warnings)
      : layOut(rows, empty, { ...info, zone }, options, gaps, warnings);
  if (gaps !== "keep" && !options.continues) warnings.push(...earlyEndNotices(series, info));
  if (!info.gathered) warnings.push(...codeNotices(rows.values));
  for (const { name, values } of series.covariates) warnings.push(...codeNotices(values, name));
  return {
    ...series,
    ...(info.statics ? { statics: staticsOf(rows, info, warnings) } : {}),
    file: rows.file,
    gathered: info.gathered,
  };
}

/** Plain dates are the same in every zone. */
function zoneFor(fragments: readonly RawSeries[], info: SeriesInfo, { timezone }: SeriesOptions): string | undefined {
  if (info.timeKind !== "clock" || timezone === undefined) return info.zone;
  const hasHours = ({ times, offsets }: RawSeries): boolean =>
    Boolean(offsets) || times.some((time) => time % DAY !== 0);
  return (info.step && usualDistance(info.step) < DAY) || fragments.some(hasHours) ? timezone : undefined;
}

function earlyEndNotices({ grid, values: { length } }: Series, { end, timeKind }: SeriesInfo): Notice[] {
  const steps = timeKind === "clock" ? extentOf({ grid, length }, end, { gaps: "zero" }).length - length : 0;
  if (steps === 0) return [];
  const message =
    `series end on different dates: this ends at ${timeLabel(grid, length - 1)}, ${counted(steps, "step")} before the ` +
    "table, and is forecast from there. If an absent row means no sale, use --gaps zero";
  return [{ code: "ends-differ", message }];
}

/** Without times, the empty cells after a short series in a wide table stand for nothing. */
function withoutPadding(rows: OrderedRows): OrderedRows {
  const last = rows.values.findLastIndex((value) => !Number.isNaN(value));
  return sliceRows(rows, 0, Math.max(1, last + 1));
}

function closeUp(rows: OrderedRows, empty: number, info: SeriesInfo, warnings: Notice[]): Series {
  const present = (): Int32Array => positionsWhere(rows.values.length, (row) => !Number.isNaN(rows.values[row]));
  const kept = empty === 0 ? rows : take(rows, present());
  if (empty > (info.padded ? firstPresent(rows.values) : 0)) {
    warnings.push({
      code: "gaps-ignored",
      message: `left out ${counted(empty, "row")} without a value`,
      points: empty,
    });
  }
  const covariates = covariatesOf(kept, info);
  const grid = withZone(consecutiveGrid(rows, kept, info, warnings), info.zone);
  return { id: rows.id, values: kept.values, missing: [], grid, covariates, warnings };
}

function layOut(
  all: OrderedRows,
  empty: number,
  info: SeriesInfo,
  options: SeriesOptions,
  gaps: keyof typeof MAX_POINTS_PER_ROW,
  warnings: Notice[],
): Series {
  // Series that are added up must keep the table's days, whichever they have rows on.
  const mayClose = gaps === "fill" && !info.gathered && !(options.together && info.step?.unit !== "opening");
  const { rows, ...timeline } = mayClose
    ? scheduledTimeline(all, info, warnings)
    : { rows: all, ...spacedTimeline(all, info, warnings) };
  const { id } = rows;
  const firstRow = gaps === "fill" || (gaps === "error" && info.padded) ? firstPresent(rows.values) : 0;
  if (gaps === "error") refuseGaps(rows, firstRow, timeline, info);
  checkSize(rows, timeline, info, MAX_POINTS_PER_ROW[gaps]);
  if (firstRow > 0 && !info.padded) {
    warnings.push({
      code: "late-start",
      message: `left out ${counted(firstRow, "empty value")} before the first number`,
    });
  }
  const { positions } = timeline;
  const first = positions?.[firstRow] ?? firstRow;
  const own = {
    grid: withZone(firstRow === 0 ? timeline.grid : gridFrom(timeline.grid, first), info.zone),
    length: (positions?.at(-1) ?? rows.values.length - 1) - first + 1,
  };
  const { grid, length } = extentOf(own, info.end, options);
  if (length > MAX_POINTS) throw tooLong(rows, `${counted(length, "point")} up to the table's end`);
  if (length > own.length && gaps !== "keep" && !(info.gathered && gaps === "zero")) {
    const early = `ends at ${timeLabel(grid, own.length - 1)}, ${counted(length - own.length, "step")} before the table`;
    const remedy = gaps === "zero" ? "took the rest as zero" : "filled the rest; if it has ceased, use --gaps zero";
    warnings.push({ code: "ends-early", message: `${early}; ${remedy}` });
  }
  const values = scatter(rows.values, firstRow, positions, length);
  const covariates = covariatesOf(rows, info).map(({ name, values: cells }) => ({
    name,
    values: scatter(cells, firstRow, positions, length),
  }));
  const missing = empty === 0 && length === rows.values.length ? [] : positionsOfNaN(values);
  return { id, values, missing, grid, covariates, warnings };
}

function countEmpty(values: Float64Array): number {
  return values.includes(Number.NaN) ? positionsOfNaN(values).length : 0;
}

function firstPresent(values: Float64Array): number {
  return values.findIndex((value) => !Number.isNaN(value));
}

function scatter(
  column: Float64Array,
  firstRow: number,
  positions: Float64Array | undefined,
  length: number,
): Float64Array {
  if (column.length - firstRow === length) return column.subarray(firstRow);
  const onGrid = new Float64Array(length).fill(Number.NaN);
  if (!positions) onGrid.set(column.subarray(firstRow));
  else for (let row = firstRow; row < column.length; row++) onGrid[positions[row] - positions[firstRow]] = column[row];
  return onGrid;
}

function refuseGaps(rows: OrderedRows, firstRow: number, { grid, positions }: Timeline, info: SeriesInfo): void {
  for (let row = firstRow; row < rows.values.length; row++) {
    const skipped = positions !== undefined && row > firstRow && positions[row] > positions[row - 1] + 1;
    if (!skipped && !Number.isNaN(rows.values[row])) continue;
    const time = skipped ? timeLabel(grid, positions[row - 1] + 1) : timeText(rows, row, info);
    throw new InputError(
      `series ${quoted(rows.id)} has a gap: no value for ${time}. Use --gaps fill, zero or ignore to accept gaps`,
      placeOf(rows, row),
    );
  }
}

function checkSize(rows: OrderedRows, { grid, positions }: Timeline, info: SeriesInfo, pointsPerRow: number): void {
  if (!positions) return;
  const points = positions[positions.length - 1] + 1;
  const limit = Math.min(MAX_POINTS, (info.gathered ? FREE_PERIODS : 1000) + pointsPerRow * positions.length);
  if (points <= limit) return;
  let after = 1;
  for (let row = 2; row < positions.length; row++) {
    if (positions[row] - positions[row - 1] > positions[after] - positions[after - 1]) after = row;
  }
  throw new SeriesError(
    "grid-too-large",
    `series ${quoted(rows.id)} has ${counted(positions.length, "row")} on a grid of ${counted(points, "point")} with a ` +
      `step of ${describeStep(grid.step)}, past the limit of ${counted(limit, "point")}. The longest gap is from ` +
      `${timeText(rows, after - 1, info)} to ${timeText(rows, after, info)}. Correct the times, or use --gaps ignore` +
      (pointsPerRow < MAX_POINTS_PER_ROW.zero ? " (or --gaps zero, if an absent row means zero)" : "") +
      (info.gathered ? ", or a longer period in --every" : info.timeKind === "clock" ? `. ${GATHER_ADVICE}` : ""),
    placeOf(rows, after),
  );
}

function tooLong(rows: OrderedRows, size: string): SeriesError {
  const reason = `series ${quoted(rows.id)} has ${size}, past the limit of ${counted(MAX_POINTS, "point")}`;
  return new SeriesError("grid-too-large", reason, { file: rows.file });
}
