/**
 * The features of one example: a series, an origin and a lead. Nothing at or after the origin is read, except the
 * covariates and the calendar. Values are measured from the level at the origin, in units of its scale, so that all
 * series and times look alike. Stored trees depend on the order and meaning of every feature.
 */
import { DAY, dayOf, firstDayOf, modulo, monthOf, WEEK, weekdayOf } from "../../series/calendar.js";
import { CYCLES, type Design, isSlow } from "./design.js";
import type { Track, TrackColumn } from "./track.js";

const MISSING = Number.NaN;
// Tuned on origins before the suite's test windows: see "How the constants were chosen" in docs/methods/boosted.md.
/** The scale mixes the mean changes over a step and over a season, lately, with this much of the long run's. */
const LONG_RUN_SHARE = 0.35;
const FEWEST_SCALE_POINTS = 8;
const RECENT_CYCLES = 4;
const MOST_GROWTH = 3;
/** Room for the features of any one row, when only their number is wanted. */
const FEATURES_PER_INPUT = 64;

export interface FeatureCounts {
  /** The first so many are differences that a linear model can use. */
  readonly linear: number;
  readonly all: number;
}

export class FeatureWriter {
  level = 0;
  scale = 0;
  private track!: Track;
  private origin = 0;
  /** The first position that may be read. */
  private from = 0;
  private unit = 0;
  private out: Float32Array = new Float32Array(0);
  private at = 0;
  private linearEnd = 0;
  private readonly sorted = new Float64Array(CYCLES);
  private readonly season: number;
  /** A quarter of the first season or so, and the whole of it, within the level's window. */
  private readonly brief: number;
  private readonly cycle: number;

  constructor(private readonly design: Design) {
    this.season = design.seasons[0] ?? 1;
    this.brief = this.season > 6 ? Math.max(4, Math.round(this.season / 4)) : 2;
    this.cycle = Math.max(4, Math.min(this.season, design.window));
  }

  /** `origin` is the number of points known. False if they do not vary, and so give no scale. */
  moveTo(track: Track, origin: number): boolean {
    const { window, reach } = this.design;
    const { season } = this;
    this.track = track;
    this.origin = origin;
    this.from = Math.max(0, origin - reach);
    this.level = this.mean(track.sums, origin, window);
    const span = Math.max(FEWEST_SCALE_POINTS, window);
    const change = this.mean(track.changes, origin, span, 1);
    const hasSeason = origin - this.from >= season + Math.min(season, FEWEST_SCALE_POINTS);
    const seasonal = hasSeason ? this.mean(track.seasonalChanges, origin, span, season) : change;
    this.scale = (change + seasonal) / 2 + LONG_RUN_SHARE * this.mean(track.changes, origin, reach, 1);
    this.unit = 1 / this.scale;
    return this.scale > 1e-9 * Math.abs(this.level) && Number.isFinite(this.scale + this.unit);
  }

  /** Lead 0 is the point at the origin. */
  write(lead: number, out: Float32Array, at: number): void {
    const { seasons } = this.design;
    const { columns, statics } = this.track;
    this.out = out;
    this.at = at;
    this.writeLevels(lead);
    for (let index = 0; index < seasons.length; index++) this.writeSeason(lead, seasons[index]);
    for (let index = 0; index < columns.length; index++) this.writeChanges(lead, columns[index]);
    this.linearEnd = this.at;
    this.writeState(lead);
    this.writeCalendar(lead);
    for (let index = 0; index < columns.length; index++) this.writeColumn(lead, columns[index]);
    for (let index = 0; index < statics.length; index++) this.put(statics[index]);
  }

  count(track: Track): FeatureCounts {
    this.moveTo(track, 1);
    const inputs = 1 + this.design.seasons.length + track.columns.length + track.statics.length;
    this.write(0, new Float32Array(FEATURES_PER_INPUT * inputs), 0);
    return { linear: this.linearEnd, all: this.at };
  }

  private put(feature: number): void {
    this.out[this.at++] = feature;
  }

  /** Over the `count` points before `end`, or as many as there are once the first `skip` are left out. */
  private mean(sums: Float64Array, end: number, count: number, skip = 0): number {
    const start = Math.max(this.from + skip, end - count);
    return end > start ? (sums[end] - sums[start]) / (end - start) : MISSING;
  }

  private value(position: number): number {
    return position >= this.from ? (this.track.values[position] - this.level) * this.unit : MISSING;
  }

  private meanValue(end: number, count: number): number {
    return (this.mean(this.track.sums, end, count) - this.level) * this.unit;
  }

  /** The last values, means over longer and longer stretches, and trends carried on to the target. */
  private writeLevels(lead: number): void {
    const { origin, season } = this;
    const { window, reach } = this.design;
    const last = this.value(origin - 1);
    this.put(last);
    this.put(this.value(origin - 2));
    this.put(this.value(origin - 3));
    this.put(this.meanValue(origin, this.brief));
    this.put(this.meanValue(origin, season > 1 && season < window ? season : Math.ceil(window / 2)));
    this.put(this.meanValue(origin, 2 * window));
    this.put(this.meanValue(origin, 4 * window));
    this.put(this.meanValue(origin, reach));
    const half = Math.min((origin - this.from) >> 1, 3 * window);
    const distance = lead + window / 2;
    this.put((distance * (this.meanValue(origin, half) - this.meanValue(origin - half, half))) / half);
    this.put((distance * -this.meanValue(origin - window, window)) / window);
    if (season > 1) return;
    this.put((lead + 1) * (last - this.value(origin - 2)));
    this.put(((lead + 1) * (last - this.value(origin - 8))) / 7);
  }

  /** The values at the target's phase: as they were, and moved by how the origin compares with its own past cycles. */
  private writeSeason(lead: number, period: number): void {
    const { origin, from, sorted, brief } = this;
    const { window } = this.design;
    const back = (Math.floor(lead / period) + 1) * period;
    const phase = origin + lead - back;
    let count = 0;
    let total = 0;
    let recent = MISSING;
    for (let position = phase; position >= from && count < CYCLES; position -= period) {
      const value = this.value(position);
      let place = count++;
      for (; place > 0 && sorted[place - 1] > value; place--) sorted[place] = sorted[place - 1];
      sorted[place] = value;
      total += value;
      if (count <= RECENT_CYCLES) recent = total / count;
    }
    const latest = this.value(phase);
    this.put(latest);
    this.put(this.value(phase - period));
    this.put(recent);
    this.put(total / count);
    this.put(count > 0 ? (sorted[count >> 1] + sorted[(count - 1) >> 1]) / 2 : MISSING);

    const slow = isSlow(period, window);
    const short = slow ? window : brief;
    const whole = slow ? window : period;
    const shortBefore = this.meanValue(origin - back, short);
    this.put(
      slow
        ? this.meanValue(Math.min(origin, phase + 4), 7) - shortBefore
        : this.meanValue(Math.min(origin, phase + 2), 3),
    );
    const last = this.value(origin - 1);
    const shortNow = this.meanValue(origin, short);
    this.put(latest + last - this.value(origin - back - 1));
    this.put(latest + shortNow - shortBefore);
    let cycles = 0;
    let lasts = 0;
    let shorts = 0;
    let wholes = 0;
    for (let end = origin - back; end > from && cycles < RECENT_CYCLES; end -= period, cycles++) {
      lasts += this.value(end - 1);
      shorts += this.meanValue(end, short);
      wholes += this.meanValue(end, whole);
    }
    const wholeNow = this.meanValue(origin, whole);
    this.put(recent + last - lasts / cycles);
    this.put(recent + shortNow - shorts / cycles);
    this.put(recent + wholeNow - wholes / cycles);
    // The same as a ratio, for seasons that grow with the level.
    const height = this.level * this.unit;
    const growth = (wholeNow + height) / (wholes / cycles + height);
    this.put(growth >= 0 && height > 0 ? (recent + height) * Math.min(MOST_GROWTH, growth) - height : MISSING);
  }

  /** How a covariate at the target differs from what it was where the lagged values come from. */
  private writeChanges(lead: number, column: TrackColumn): void {
    const { origin, from } = this;
    const { window, reach, seasons } = this.design;
    const { values, sums, bend } = column;
    const target = origin + lead;
    const usual = this.mean(sums, origin, window);
    this.put(values[target] - usual);
    this.put(values[origin - 1] - usual);
    this.put(values[target - 1] - usual);
    this.put(this.mean(sums, target + 1, this.cycle) - usual);
    this.put(values[target] - this.mean(sums, origin, reach));
    for (let index = 0; index < seasons.length; index++) {
      const phase = target - (Math.floor(lead / seasons[index]) + 1) * seasons[index];
      this.put(phase >= from ? values[target] - values[phase] : MISSING);
      this.put(values[target] - this.meanAtPhase(values, lead, seasons[index]));
    }
    if (!bend) return;
    const usualBend = this.mean(bend.sums, origin, window);
    this.put(bend.values[target] - usualBend);
    this.put(bend.values[origin - 1] - usualBend);
    this.put(this.mean(bend.sums, target + 1, this.cycle) - usualBend);
    this.put(bend.values[target] - this.meanAtPhase(bend.values, lead, seasons[Math.min(1, seasons.length - 1)] ?? 1));
  }

  private meanAtPhase(values: Float64Array, lead: number, period: number): number {
    let count = 0;
    let total = 0;
    let position = this.origin + lead - (Math.floor(lead / period) + 1) * period;
    for (; position >= this.from && count < RECENT_CYCLES; position -= period, count++) total += values[position];
    return total / count;
  }

  /** What kind of series it is at the origin: how large, how often zero, how rough and how seasonal. */
  private writeState(lead: number): void {
    const { origin, from, level, unit, season, cycle } = this;
    const { window, reach } = this.design;
    const { zeros, lastNonzero, changes, seasonalChanges } = this.track;
    const start = Math.max(from, origin - window);
    this.put(lead);
    this.put(level * unit);
    // In logarithms, which any double survives as a float.
    this.put(Math.log(Math.abs(level)));
    this.put(Math.log(this.scale));
    this.put((zeros[origin] - zeros[start]) / (origin - start));
    this.put((zeros[origin] - zeros[from]) / (origin - from));
    this.put(Math.min(origin - from, origin - 1 - lastNonzero[origin - 1]));
    this.put(this.mean(changes, origin, cycle, 1) * unit);
    this.put(this.mean(changes, origin, reach, 1) * unit);
    this.put(this.mean(seasonalChanges, origin, cycle, season) * unit);
    this.put(this.mean(seasonalChanges, origin, reach, season) * unit);
  }

  private writeCalendar(lead: number): void {
    const { stepMs } = this.design;
    if (stepMs === undefined) return;
    const time = this.track.wallTime(this.origin + lead);
    const day = dayOf(time);
    const month = monthOf(day);
    const dayOfMonth = day - firstDayOf(month);
    if (stepMs < DAY) this.put(time / DAY - day);
    if (stepMs < WEEK) this.put(weekdayOf(day));
    if (stepMs >= DAY && stepMs < 4 * WEEK) this.put(dayOfMonth);
    if (stepMs < 50 * WEEK) this.put(31 * modulo(month, 12) + dayOfMonth);
  }

  private writeColumn(lead: number, { values, sums }: TrackColumn): void {
    const target = this.origin + lead;
    this.put(values[target]);
    this.put(this.mean(sums, target + 1, 4));
    this.put(this.mean(sums, this.origin, this.design.window));
  }
}
