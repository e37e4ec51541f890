/** Puts the ordered rows of a series on a time grid, minding zones. */

import type { Notice } from "../base/notices.js";
import { counted, quoted } from "../base/wording.js";
import { HOUR, MINUTE } from "./calendar.js";
import { SeriesError } from "./failure.js";
import { countGrid, gridOf, type Restart, type TimeGrid } from "./grid.js";
import { isAscending, type OrderedRows, placeOf, take, timeText } from "./order.js";
import { GATHER_ADVICE } from "./periods/rule.js";
import { type Misfit, nextBreak, type Placement, placeOn, placeTimes } from "./placement.js";
import { localTimes, type RawSeries, type SeriesInfo } from "./raw.js";
import { shiftNotices, strayNotice, strayRows } from "./schedule.js";
import { advance, describeStep, usualDistance } from "./step.js";

export interface Timeline {
  readonly grid: TimeGrid;
  /** The position of each row; absent where row i is at position i. */
  readonly positions?: Float64Array;
}

const FEWEST_EMPTY = 8;
/** Below this share of their grid, rows are events and not a series with holes. */
const SCATTERED = 0.05;

interface Reading {
  readonly placement: Placement | Misfit;
  /** The placement is of instants, shown in this offset; otherwise it is of each row's own local time. */
  readonly fixedOffset?: number;
}

/** Each row at the position of its time. */
export function spacedTimeline(rows: OrderedRows, info: SeriesInfo, warnings: Notice[]): Timeline {
  if (info.timeKind === "none") return { grid: countGrid() };
  const { placement, fixedOffset } = readTimes(rows, info, warnings);
  if (!("origin" in placement)) throw misfitError(rows, info, placement);
  const { step, origin, positions, moved } = placement;
  if (moved) {
    const message = `moved ${counted(moved, "time")} to the nearest point of a grid with a step of ${describeStep(step)}`;
    warnings.push({ code: "times-moved", message });
  }
  const stretches: Restart[] = [{ position: 0, start: origin, offset: rows.offsets?.[0] }];
  rows.offsets?.forEach((offset, row, offsets) => {
    if (row === 0 || offset === offsets[row - 1]) return;
    const position = positions?.[row] ?? row;
    const start = advance(step, origin, position) + (offset - (fixedOffset ?? offset)) * MINUTE;
    stretches.push({ position, start, offset });
  });
  return { grid: gridOf(step, stretches), positions };
}

/** As spacedTimeline, without any rows that stray from the series' days and hours. */
export function scheduledTimeline(
  all: OrderedRows,
  info: SeriesInfo,
  warnings: Notice[],
): Timeline & { rows: OrderedRows } {
  const own: Notice[] = [];
  const timeline = spacedTimeline(all, info, own);
  const points = (timeline.positions?.at(-1) ?? 0) + 1;
  // A closed slot leaves at least a point empty in most weeks.
  const mayHaveStrays = own.length === 0 && points - all.times.length >= FEWEST_EMPTY;
  const strays = mayHaveStrays ? strayRows(localTimes(all), timeline.grid.step) : new Set<number>();
  if (strays.size === 0) {
    warnings.push(...own, ...(mayHaveStrays && !info.zone ? shiftNotices(localTimes(all), timeline.grid.step) : []));
    return { ...timeline, rows: all };
  }
  const order = Int32Array.from(all.times.keys());
  warnings.push(strayNotice(strays.size, timeText(all, order.find((row) => strays.has(row)) as number, info)));
  const rows = take(
    all,
    order.filter((row) => !strays.has(row)),
  );
  // The table's step may still have the strays' slots.
  const step = info.step && JSON.stringify(info.step) !== JSON.stringify(timeline.grid.step) ? info.step : undefined;
  return { ...spacedTimeline(rows, { ...info, step }, warnings), rows };
}

/** The `kept` rows at consecutive positions, each still labelled with its own time. The step comes from `all` rows. */
export function consecutiveGrid(all: RawSeries, kept: RawSeries, info: SeriesInfo, warnings: Notice[]): TimeGrid {
  if (info.timeKind === "none") return countGrid();
  const { placement } = readTimes(all, info, warnings);
  const { step } = placement;
  const points = "origin" in placement ? (placement.positions?.at(-1) ?? 0) : Infinity;
  if (info.timeKind === "clock" && !info.gathered && all.times.length < SCATTERED * points) {
    const message = `the times are uneven, and the forecast's go on by ${describeStep(step)}. ${GATHER_ADVICE}`;
    warnings.push({ code: "uneven-times", message });
  }
  const times = localTimes(kept);
  let stretch: Restart = { position: 0, start: times[0], offset: kept.offsets?.[0] };
  const stretches = [stretch];
  const isPlain = !kept.offsets && (step.unit === "count" || step.unit === "millisecond");
  const next = (from: number): number => (isPlain ? nextBreak(times, step.size, from) : from);
  for (let position = next(1); position < times.length; position = next(position + 1)) {
    const offset = kept.offsets?.[position];
    const expected = advance(step, stretch.start, position - stretch.position);
    if (offset === stretch.offset && Math.abs(expected - times[position]) <= 1e-9 * step.size) continue;
    stretch = { position, start: times[position], offset };
    stretches.push(stretch);
  }
  return gridOf(step, stretches);
}

/** Where the offset changes, a series is regular either on the local clock (days, opening hours) or in elapsed time. */
function readTimes(rows: RawSeries, info: SeriesInfo, warnings: Notice[]): Reading {
  const { times, offsets } = rows;
  const unit = info.timeKind === "count" ? "count" : "millisecond";
  const local = localTimes(rows);
  if (info.gathered && info.step) {
    const walls = offsets ? times.map((time) => time + offsets[0] * MINUTE) : times;
    const placement = placeOn(info.step, walls);
    if (placement) return { placement, fixedOffset: offsets?.[0] };
  }
  if (!offsets || offsets.every((offset) => offset === offsets[0])) {
    const placement = placeTimes(local, unit, info.step);
    if (times.length === 1 && unit !== "count" && placement.step !== info.step) {
      warnings.push({ code: "step-assumed", message: "a single time shows no step, so it was taken to be 1 day" });
    }
    return { placement };
  }
  const placement = isAscending(local) ? placeTimes(local, unit, info.step) : undefined;
  if (placement && "origin" in placement && !placement.moved) {
    if (placement.step.unit === "opening" || usualDistance(placement.step) > HOUR) return { placement };
  }
  const instants = times.map((time) => time + offsets[0] * MINUTE);
  return { placement: placeTimes(instants, unit, info.step), fixedOffset: offsets[0] };
}

function misfitError(rows: OrderedRows, info: SeriesInfo, { step, strayRow }: Misfit): SeriesError {
  return new SeriesError(
    "irregular-times",
    `the times of series ${quoted(rows.id)} are not evenly spaced: ${timeText(rows, strayRow, info)} does not fit ` +
      `their usual step of ${describeStep(step)}. Correct it, or take the rows as consecutive with --gaps ignore` +
      (info.timeKind === "clock" ? `. ${GATHER_ADVICE}` : ""),
    placeOf(rows, strayRow),
  );
}
