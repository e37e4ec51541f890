/** Moves a stored model past new observations, with no refit. */
import { isHole, isQuantity } from "../../base/categories.js";
import { InputError, type Place } from "../../base/errors.js";
import { MAX_HORIZON } from "../../base/limits.js";
import type { Notice } from "../../base/notices.js";
import { counted, quoted } from "../../base/wording.js";
import { type IdRows, seriesOf } from "../../engine/source/source.js";
import { appendToModel, forecastModel } from "../../models/dispatch.js";
import type { Covariate, StoredModel } from "../../models/model.js";
import { MINUTE } from "../../series/calendar.js";
import { firstHole, holeNotices } from "../../series/columns.js";
import { extentOf, type Timespan } from "../../series/extent.js";
import { gapNotice } from "../../series/gaps.js";
import {
  clockOf,
  gridFrom,
  momentAt,
  type Restart,
  recentGrid,
  type TimeGrid,
  timeAt,
  timeLabel,
} from "../../series/grid.js";
import { observedValues, positionAcross, sharesTimes } from "../../series/match.js";
import type { Moment } from "../../series/raw.js";
import type { Series, SeriesOptions } from "../../series/series.js";
import { type ModelLine, usingModel } from "../common/model-line.js";

export interface Appended {
  readonly line: ModelLine;
  /** The points that the model has now seen as well, gaps filled. */
  readonly added: Pick<Series, "values" | "missing" | "grid" | "covariates">;
  /** The line's grid, with every restart that the new points brought. */
  readonly grid: TimeGrid;
  /** The rows as a series, and those of its points that lie before the model's end. */
  readonly seen?: { readonly series: Series; readonly points: readonly number[] };
  readonly warnings: Notice[];
}

/** A new point: where it is in the series of the new rows, and where it goes in the stored one. */
interface NewPoint {
  readonly at: number;
  readonly position: number;
}

export interface AppendOptions extends SeriesOptions {
  /** The starts of periods that the rows covered only in part, on the local clock. They are gaps, and never zeros. */
  readonly uncovered?: readonly number[];
}

/** The covariates at the step after a series' end. */
export type CovariatesAfter = (extent: Timespan) => readonly Covariate[];

/** Rows at times that the model has seen are passed over. `options.gaps` is that of the run. There may be no rows. */
export function appendRows(line: ModelLine, rows: IdRows, options: AppendOptions, after?: CovariatesAfter): Appended {
  const { gaps = "fill", duplicates } = options;
  const { unique_id: id, series: stored } = line;
  const { facts } = rows;
  const place = { file: rows.fragments[0]?.file || facts.file };
  const byOrder = facts.timeKind === "none";
  if (!byOrder && !sharesTimes(stored.grid, facts.timeKind)) {
    const [has, had] = facts.timeKind === "count" ? ["counts", "dates"] : ["dates", "counts"];
    throw new InputError(`has ${has} for times, and series ${quoted(id)} was fitted with ${had}`, place);
  }
  const own = {
    facts: { ...facts, step: stored.grid.step },
    fragments: rows.fragments.map((some) => ({ ...some, id })),
  };
  // Empty rows are no gaps where gaps are ignored, or where they only pad a table without times.
  const counts = (value: number): boolean => !Number.isNaN(value) || !(gaps === "ignore" || (byOrder && facts.padded));
  const hasPoints = rows.fragments.some(({ values }) => values.some(counts));
  const fresh = hasPoints
    ? seriesOf(own, {
        gaps: gaps === "ignore" ? gaps : "keep",
        duplicates,
        continues: true,
        timezone: stored.grid.zone?.name,
      })
    : undefined;
  const values = fresh ? observedValues(fresh) : new Float64Array(0);
  // A row without a value still has its covariates, and if it is the last, it marks the end.
  const columns = [values, ...(fresh?.covariates.map((covariate) => covariate.values) ?? [])];
  const marked = [...values.keys()].filter(
    (at) => at === values.length - 1 || columns.some((column) => !isHole(column[at])),
  );
  const all = marked.map((at) => ({
    at,
    position: byOrder ? stored.length + at : positionByTime(fresh as Series, at, stored.grid, place),
  }));
  const unseen = all.filter(({ position }) => position >= stored.length);
  const points = gaps === "ignore" ? unseen.map(({ at }, rank) => ({ at, position: stored.length + rank })) : unseen;
  const reach = {
    grid: byOrder || !fresh ? stored.grid : extendGrid(stored.grid, fresh.grid, points),
    length: (points.at(-1)?.position ?? stored.length - 1) + 1,
  };
  const extent = extentOf(reach, facts.end, options);

  const warnings = [...(fresh?.warnings ?? [])];
  const seen = all.slice(0, all.length - unseen.length).map(({ at }) => at);
  warnings.push(...alreadySeen(seen.length));
  const observed = points.filter(({ at }) => !Number.isNaN(values[at]));
  const absent = extent.length - stored.length - observed.length;
  if (absent > 0 && !(facts.gathered && gaps === "zero" && absent <= MAX_HORIZON)) {
    const skipped = observed.findIndex(({ position }, rank) => position !== stored.length + rank);
    const first = timeLabel(extent.grid, stored.length + (skipped < 0 ? observed.length : skipped));
    warnings.push(checkGaps(id, absent, first, gaps, place));
  }
  const added = new Float64Array(extent.length - stored.length).fill(Number.NaN);
  for (const { at, position } of observed) added[position - stored.length] = values[at];
  const covariates = (stored.covariates ?? []).map((name, column) => {
    const steps = added.map(() => Number.NaN);
    for (const { at, position } of points)
      steps[position - stored.length] = (fresh as Series).covariates[column].values[at];
    for (let step = steps.length - 1; step >= 0; step--) {
      // A gap without a number of its own takes that of the step after it. A text or a flag would not carry over.
      if (!isHole(steps[step]) || !Number.isNaN(added[step])) continue;
      const next = steps[step + 1] ?? after?.(extent)[column].values[0];
      if (isQuantity(next) && next !== 1) steps[step] = next;
    }
    return { name, values: steps };
  });
  const holed = covariates.find((column) => firstHole(column) >= 0);
  if (holed && gaps === "error") {
    const time = timeLabel(extent.grid, stored.length + firstHole(holed));
    throw new InputError(`series ${quoted(id)} has no value at ${time}`, { ...place, column: holed.name });
  }
  warnings.push(...holeNotices(covariates));
  if (gaps === "zero") warnings.push(...zeroGaps(added, gridFrom(extent.grid, stored.length), options.uncovered));
  const { model, missing } = usingModel(line, () => advanceModel(line, added, covariates, extent.grid));
  const series = { ...stored, grid: recentGrid(extent.grid), length: extent.length };
  return {
    line: { ...line, ...model, series },
    added: { values: added, missing, grid: gridFrom(extent.grid, stored.length), covariates },
    grid: extent.grid,
    seen: fresh && seen.length > 0 ? { series: fresh, points: seen } : undefined,
    warnings,
  };
}

export function alreadySeen(rows: number): Notice[] {
  const message = `passed over ${counted(rows, "appended row")} that the model had already seen`;
  return rows > 0 ? [{ code: "already-seen", message }] : [];
}

function positionByTime(fresh: Series, at: number, stored: TimeGrid, place: Place): number {
  const position = positionAcross(stored, fresh.grid, at);
  if (position !== undefined) return position;
  // A stored grid is exact only from its last restart, and what lies before that has been seen.
  if (timeAt(fresh.grid, at) < timeAt(stored, stored.restarts?.[0].position ?? 0)) return -1;
  throw new InputError(
    `series ${quoted(fresh.id)} has a row at ${timeLabel(fresh.grid, at)}, between two of its model's steps`,
    place,
  );
}

/** Adds a restart wherever the new rows skip times that were ignored, or change their zone's offset. */
function extendGrid(stored: TimeGrid, fresh: TimeGrid, points: readonly NewPoint[]): TimeGrid {
  const restarts: Restart[] = [...(stored.restarts ?? [])];
  const grid = { ...stored, restarts };
  const shown = ({ time, offset = 0 }: Moment): number => time + offset * MINUTE;
  for (const { at, position } of points) {
    const [actual, expected] = [momentAt(fresh, at), momentAt(grid, position)];
    const offset = stored.offset === undefined ? undefined : (actual.offset ?? expected.offset);
    const isSame = Math.abs(shown(actual) - shown(expected)) <= 1e-9 * stored.step.size && offset === expected.offset;
    if (!isSame) restarts.push({ position, start: shown(actual), offset });
  }
  return restarts.length > 0 ? grid : stored;
}

function checkGaps(id: string, absent: number, first: string, gaps: SeriesOptions["gaps"], place: Place): Notice {
  const which = `${counted(absent, "missing value")} among the appended rows`;
  if (gaps !== "error" && absent <= MAX_HORIZON)
    return gapNotice(gaps, absent, gaps === "zero" ? which : `${which} with the model's forecasts`, first);
  const why = gaps === "error" ? "the run refuses gaps" : `the limit is ${MAX_HORIZON}`;
  throw new InputError(`series ${quoted(id)} has ${which}, the first at ${first}, and ${why}`, place);
}

/** In place, except for the `uncovered` periods. */
function zeroGaps(added: Float64Array, grid: TimeGrid, uncovered: readonly number[] = []): Notice[] {
  const clock = clockOf(grid);
  const notices: Notice[] = [];
  added.forEach((value, step) => {
    if (!Number.isNaN(value)) return;
    if (!clock || !uncovered.includes(clock.wallTime(step))) added[step] = 0;
    else {
      const message = `no file had all the rows of the period from ${timeLabel(grid, step)}, so the model's forecast stands for it. To use them, append them in one file`;
      notices.push({ code: "partial-period", message });
    }
  });
  return notices.slice(0, 1);
}

/** Feeds the model each gap and each unbroken stretch in turn. It fills the gaps in `added` with its forecasts. */
function advanceModel(
  start: StoredModel,
  added: Float64Array,
  all: readonly Covariate[],
  grid: TimeGrid,
): { model: StoredModel; missing: number[] } {
  const clock = clockOf(grid);
  const missing: number[] = [];
  let model = start;
  for (let first = 0, end = 1; first < added.length; first = end++) {
    const isGap = Number.isNaN(added[first]);
    while (end < added.length && Number.isNaN(added[end]) === isGap) end++;
    const values = added.subarray(first, end);
    const covariates = all.map(({ name, values }) => ({ name, values: values.subarray(first, end) }));
    const filled = isGap ? [...values.keys()] : [];
    if (isGap) values.set(forecastModel(model, { horizon: values.length, levels: [], future: covariates, clock }).mean);
    for (const step of filled) missing.push(first + step);
    model = appendToModel(model, { values: values.slice(), missing: filled, covariates, clock });
  }
  return { model, missing };
}
