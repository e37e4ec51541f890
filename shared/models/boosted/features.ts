/**
 * The features of one example: a series, an origin and a lead. Nothing at or after the origin is read, except the
 * covariates and the calendar. Values are measured from the level at the origin, in units of its scale, so that all
 * series and times look alike. kernels/features/ writes most of them.
 */
import { kernelBase64 } from "../../generated/features-kernel.js";
import { lazyKernel } from "../../numeric/wasm.js";
import { DAY, dayOf, firstDayOf, modulo, monthOf, WEEK, weekdayOf } from "../../series/calendar.js";
import type { Design } from "./design.js";
import type { Track } from "./track.js";

const kernel = lazyKernel<{
  workspace(bytes: number): number;
  writeRow(setup: number, origin: number, lead: number, level: number, scale: number, out: number): number;
}>(kernelBase64);

/** Places among the integers that describe a design and a track, as in kernels/features/index.ts. */
const [LINEAR_END, CALENDAR_START] = [14, 15];
// Tuned on origins before the suite's test windows: see "How the constants were chosen" in docs/methods/boosted.md.
/** The scale mixes the mean changes over a step and over a season, lately, with this much of the long run's. */
const LONG_RUN_SHARE = 0.35;
const FEWEST_SCALE_POINTS = 8;
/** Room for the features of any one row. */
const FEATURES_PER_INPUT = 64;

type CalendarFeature = (time: number, day: number, month: number) => number;

/** The level at an origin. `origin` is the number of points known. */
export function levelAt({ sums }: Track, origin: number, { window, reach }: Design): number {
  return meanBefore(sums, origin, window, Math.max(0, origin - reach));
}

/** Zero if the points before the origin do not vary. */
export function scaleAt(track: Track, origin: number, design: Design): number {
  const { window, reach, seasons } = design;
  const season = seasons[0] ?? 1;
  const from = Math.max(0, origin - reach);
  const span = Math.max(FEWEST_SCALE_POINTS, window);
  const change = meanBefore(track.changes, origin, span, from + 1);
  const hasSeason = origin - from >= season + Math.min(season, FEWEST_SCALE_POINTS);
  const seasonal = hasSeason ? meanBefore(track.seasonalChanges, origin, span, from + season) : change;
  const scale = (change + seasonal) / 2 + LONG_RUN_SHARE * meanBefore(track.changes, origin, reach, from + 1);
  return scale > 1e-9 * Math.abs(levelAt(track, origin, design)) && Number.isFinite(scale + 1 / scale) ? scale : 0;
}

function meanBefore(sums: Float64Array, end: number, count: number, first: number): number {
  const start = Math.max(first, end - count);
  return end > start ? (sums[end] - sums[start]) / (end - start) : Number.NaN;
}

/** Holds a track in the kernel's memory, and is valid until the next writer is made. */
export class FeatureWriter {
  /** The number of features. The first `linear` are differences that a linear model can use. */
  readonly count: number;
  readonly linear: number;
  private readonly writeRow = kernel().writeRow;
  private readonly calendar: readonly CalendarFeature[];
  private readonly calendarStart: number;
  private readonly setup: number;
  private readonly row: Float32Array;

  constructor(
    design: Design,
    private readonly track: Track,
  ) {
    const { seasons, window, reach, stepMs } = design;
    const { values, sums, changes, seasonalChanges, zeros, lastNonzero, columns, statics } = track;
    const own = [values, sums, changes, seasonalChanges, zeros, lastNonzero];
    const arrays = [...own, ...columns.flatMap(({ values, sums, bend }) => [values, sums, bend?.values, bend?.sums])];
    const room = 8 * FEATURES_PER_INPUT * (1 + seasons.length + columns.length + statics.length);
    this.setup = kernel().workspace(arrays.reduce((sum, array) => sum + (array?.byteLength ?? 0), 2 * room + 8));
    const { buffer } = kernel().memory;
    let next = this.setup + 2 * room;
    const addresses = arrays.map((array) => {
      if (!array) return 0;
      new Float64Array(buffer, next, array.length).set(array);
      next += array.byteLength;
      return next - array.byteLength;
    });
    this.calendar = calendarFeatures(stepMs);
    const season = seasons[0] ?? 1;
    const brief = season > 6 ? Math.max(4, Math.round(season / 4)) : 2;
    const integers = new Int32Array(buffer, this.setup, room / 4);
    integers.set([
      ...[window, reach, season, brief, Math.max(4, Math.min(season, window))],
      ...addresses.slice(0, own.length),
      ...[seasons.length, columns.length, this.calendar.length, 0, 0, Number(design.longRun ?? false)],
      ...seasons,
      ...addresses.slice(own.length),
    ]);
    const written = this.writeRow(this.setup, 1, 0, 0, 1, this.setup + room);
    [this.linear, this.calendarStart] = [integers[LINEAR_END], integers[CALENDAR_START]];
    this.count = written + statics.length;
    this.row = new Float32Array(buffer, this.setup + room, this.count);
    this.row.set(statics, written);
  }

  /** Lead 0 is the point at the origin. */
  write(origin: number, lead: number, level: number, scale: number, out: Float32Array, at: number): void {
    const { row, calendar } = this;
    this.writeRow(this.setup, origin, lead, level, scale, row.byteOffset);
    const time = this.track.wallTime(origin + lead);
    const day = dayOf(time);
    const month = monthOf(day);
    for (let place = 0; place < calendar.length; place++)
      row[this.calendarStart + place] = calendar[place](time, day, month);
    out.set(row, at);
  }
}

const TIME_OF_DAY: CalendarFeature = (time, day) => time / DAY - day;
const WEEKDAY: CalendarFeature = (_time, day) => weekdayOf(day);
const DAY_OF_MONTH: CalendarFeature = (_time, day, month) => day - firstDayOf(month);
const DAY_OF_YEAR: CalendarFeature = (_time, day, month) => 31 * modulo(month, 12) + day - firstDayOf(month);

function calendarFeatures(stepMs = Number.NaN): CalendarFeature[] {
  return [
    stepMs < DAY && TIME_OF_DAY,
    stepMs < WEEK && WEEKDAY,
    stepMs >= DAY && stepMs < 4 * WEEK && DAY_OF_MONTH,
    stepMs < 50 * WEEK && DAY_OF_YEAR,
  ].filter((feature) => feature !== false);
}
