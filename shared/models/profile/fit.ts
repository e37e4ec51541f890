import { meanOf, quantileOf } from "../../numeric/summaries.js";
import type { History } from "../model.js";
import { type Calendar, calendarOf, cellsOf, DAY_MS, YEAR_DAYS } from "./calendar.js";
import type { ProfileSettings } from "./cross-validation.js";
import { Points, type Profile, storeProfile } from "./profile.js";
import { rollRegression, type Snapshot, valueAt } from "./regression.js";
import { asWandering, chooseSettings, SHAPE_HALF_LIFE, warmUpRows } from "./settings.js";
import { findSpecialDays } from "./special-days.js";
import { type FoldedTable, foldTable, rowMeans } from "./table.js";
import { designOf, type Terms } from "./terms.js";

export interface ProfileFit {
  readonly profile: Profile;
  /** The profile over the history. Where `steady` is set, each stretch has the profile as it stood at its end. */
  readonly baseline: Float64Array;
  /** Set when the series keeps returning to the profile; otherwise the profile is only a seasonal pattern. */
  readonly steady?: Steady;
}

export interface Steady {
  /** From this position on, the baseline knew nothing of the distant future and errors are like today's. */
  readonly settledFrom: number;
  /** The usual size of the remainder at each time of day and year. */
  errorScale(): { readonly profile: Profile; readonly values: Float64Array };
  /** The profile at `target`, as it stood at `origin`. */
  profileFrom(origin: number, target: number): number;
}

interface Folded {
  readonly history: History;
  readonly calendar: Calendar;
  readonly cells: Float64Array;
  readonly table: FoldedTable;
}

const FEWEST_ROWS = 10;
const ROWS_BETWEEN_FITS = 14;
/** Huber's rule: rows whose residual exceeds this many mean residuals count less. */
const OUTLYING = 1.2;
const RECENT_FOURIER_CYCLES = 4;
/** An autocorrelation. */
const PERSISTENT_CORRELATION = 0.4;
const SCALE_HARMONICS = 3;
const SLOTS_PER_NEIGHBOUR = 96;
/** An error in the level is as large in a calm season as in a wild one, so the seasons' scales are drawn together. */
const SCALE_SHRINKAGE = 0.8;

/** Undefined when the calendar explains nothing. `holidays` are ISO dates. */
export function fitProfile(history: History, holidays: readonly string[] = []): ProfileFit | undefined {
  const calendar = calendarOf(history);
  const cells = cellsOf(calendar, history.clock, 0, history.values.length);
  const table = foldTable(history.values, cells, calendar.slots, history.missing ?? []);
  if (table.rows.length < FEWEST_ROWS) return undefined;
  const folded = { history, calendar, cells, table };
  const days = calendar.byClock ? [...new Set(holidays)].map((date) => Date.parse(date) / DAY_MS) : [];
  const means = rowMeans(table, table.rows.length);
  const settings = withSpecialDays(chooseSettings(table, calendar, days), calendar, means);
  if (settings.differenced) return fitPattern(folded, settings);
  const residuals = rowResiduals(means, settings);
  const steady = hasJustShifted(residuals) ? undefined : fitSteady(folded, settings, residuals);
  return steady && !isPersistent(folded, steady.baseline) ? steady : fitPattern(folded, asWandering(settings));
}

function withSpecialDays(settings: ProfileSettings, calendar: Calendar, means: FoldedTable): ProfileSettings {
  const { rows } = means;
  if (!calendar.byClock || !calendar.cycles.includes(7) || !calendar.fourierPeriods.includes(YEAR_DAYS))
    return settings;
  if (rows[rows.length - 1] - rows[0] < 2 * YEAR_DAYS - 1) return settings;
  const specialDays = findSpecialDays(rows, rowResiduals(means, settings));
  return { ...settings, terms: { ...settings.terms, specialDays } };
}

/** The rows after which the profile is fitted anew, ending with the last. */
function refitEnds(table: FoldedTable, { terms }: ProfileSettings): number[] {
  const ends: number[] = [];
  const first = warmUpRows(table, terms.waves);
  for (let end = table.rows.length; end >= first; end -= ROWS_BETWEEN_FITS) ends.push(end);
  return ends.reverse();
}

function rowResiduals(means: FoldedTable, settings: ProfileSettings): Float64Array {
  const design = designOf(settings.terms, means.rows);
  const residuals = new Float64Array(means.rows.length);
  let row = 0;
  for (const snapshot of rollRegression(means, design, settings, refitEnds(means, settings))) {
    for (; row < snapshot.end; row++) residuals[row] = means.values[row] - valueAt(snapshot, design, row, 0);
  }
  return residuals;
}

/** Whether the latest rows lie further from the profile than nearly any run before them: a new level, not a spell. */
function hasJustShifted(residuals: Float64Array): boolean {
  return [3, 20].some((length) => {
    const runs = new Float64Array(Math.floor(residuals.length / length));
    if (runs.length < 8) return false;
    const recent = residuals.subarray(-runs.length * length);
    for (let run = 0; run < runs.length; run++) {
      // The least of a run, so that one freak row does not count.
      const rows = recent.subarray(run * length, (run + 1) * length);
      runs[run] = length > 3 ? Math.abs(meanOf(rows)) : Math.max(0, Math.min(...rows), -Math.max(...rows));
    }
    return runs[runs.length - 1] > 2 * quantileOf(runs.slice(0, Math.floor(0.8 * runs.length)).sort(), 0.97);
  });
}

/** Whether the remainder is still much the same many rows later, as when the seasonal pattern itself wanders. */
function isPersistent({ history: { values }, calendar }: Folded, baseline: Float64Array): boolean {
  const [cycle = 1] = calendar.cycles;
  const lag = calendar.slots * cycle * Math.ceil(ROWS_BETWEEN_FITS / cycle);
  let sizes = 0;
  let changes = 0;
  for (let at = lag; at < values.length; at++) {
    const rest = values[at] - baseline[at];
    sizes += rest ** 2;
    changes += (rest - values[at - lag] + baseline[at - lag]) ** 2;
  }
  return changes < 2 * (1 - PERSISTENT_CORRELATION) * sizes;
}

function fitSteady(
  { history, calendar, cells, table }: Folded,
  settings: ProfileSettings,
  residuals: Float64Array,
): ProfileFit {
  const { terms } = settings;
  const limit = OUTLYING * meanOf(residuals.map(Math.abs));
  const robustWeights = residuals.map((residual) => (Math.abs(residual) > limit ? limit / Math.abs(residual) : 1));
  const snapshots = rollRegression(
    { ...table, robustWeights },
    designOf(terms, table.rows),
    settings,
    refitEnds(table, settings),
  );
  const points = new Points(cells, calendar.slots, terms);
  const baseline = new Float64Array(cells.length);
  const snapshotAt = new Int32Array(cells.length);
  let from = 0;
  snapshots.forEach((snapshot, index) => {
    const nextCell = (table.rows[snapshot.end] ?? Number.POSITIVE_INFINITY) * calendar.slots;
    let to = from;
    while (to < cells.length && cells[to] < nextCell) to++;
    points.fill(baseline, snapshot, from, to);
    snapshotAt.fill(index, from, to);
    from = to;
  });
  const steady: Steady = {
    settledFrom: Math.max(0, snapshotAt.indexOf(1), firstRecentPoint(cells, calendar.slots, terms)),
    errorScale: () => fitErrorScale({ history, calendar, cells, table }, terms, baseline),
    profileFrom: (origin, target) => points.valueAt(snapshots[snapshotAt[origin]], target),
  };
  return { profile: storeProfile(calendar, terms, snapshots[snapshots.length - 1]), baseline, steady };
}

function firstRecentPoint(cells: Float64Array, slots: number, { waves: fourierPeriods }: Terms): number {
  if (fourierPeriods.length === 0) return 0;
  const firstCell = cells[cells.length - 1] - RECENT_FOURIER_CYCLES * Math.max(...fourierPeriods) * slots;
  return cells.findIndex((cell) => cell >= firstCell);
}

function fitErrorScale(
  { history, calendar, cells }: Folded,
  { waves: fourierPeriods }: Terms,
  baseline: Float64Array,
): ReturnType<Steady["errorScale"]> {
  const sizes = new Float64Array(cells.length);
  for (let at = 0; at < sizes.length; at++) sizes[at] = Math.abs(history.values[at] - baseline[at]);
  const terms: Terms = {
    cycles: [],
    waves: fourierPeriods,
    harmonics: SCALE_HARMONICS,
    restDays: [],
    holidays: [],
    specialDays: [],
  };
  const settings = { terms, halfLife: SHAPE_HALF_LIFE, levelHalfLife: SHAPE_HALF_LIFE, differenced: false };
  const table = foldTable(sizes, cells, calendar.slots, history.missing ?? []);
  const fit = fitOnce(table, settings);
  const coefficients = fit.coefficients.map((coefficient) => SCALE_SHRINKAGE * coefficient);
  return overHistory({ calendar, cells }, terms, { ...fit, coefficients, levels: smoothed(fit.levels) });
}

/** Averages each of many slots with its neighbours, since one slot alone has few errors to measure. */
function smoothed(levels: Float64Array): Float64Array {
  const reach = Math.floor(levels.length / SLOTS_PER_NEIGHBOUR);
  return levels.map((_, slot) => meanOf(levels.subarray(Math.max(0, slot - reach), slot + reach + 1)));
}

function fitOnce(table: FoldedTable, settings: ProfileSettings): Snapshot {
  return rollRegression(table, designOf(settings.terms, table.rows), settings, [table.rows.length])[0];
}

function overHistory(
  { calendar, cells }: Pick<Folded, "calendar" | "cells">,
  terms: Terms,
  fit: Snapshot,
): { profile: Profile; values: Float64Array } {
  const values = new Points(cells, calendar.slots, terms).fill(new Float64Array(cells.length), fit, 0, cells.length);
  return { profile: storeProfile(calendar, terms, fit), values };
}

/** A fixed pattern for a series whose level wanders, kept only if it leaves a calmer series behind. */
function fitPattern(folded: Folded, settings: ProfileSettings): ProfileFit | undefined {
  const { values, seasons } = folded.history;
  const { profile, values: baseline } = overHistory(folded, settings.terms, fitOnce(folded.table, settings));
  const remainder = values.map((value, at) => value - baseline[at]);
  const season = seasons[0] < values.length / 2 ? seasons[0] : 1;
  const { waves: fourierPeriods, holidays, specialDays } = settings.terms;
  // Fourier terms and rare days do little for the step-to-step changes, so they need only do no harm.
  const allowed = fourierPeriods.length + holidays.length + specialDays.length > 0 ? 1.02 : 0.97;
  return roughness(remainder, season) < allowed * roughness(values, season) ? { profile, baseline } : undefined;
}

/** The mean size of a change, after whichever ordinary or seasonal differences leave the least. */
function roughness(values: Float64Array, season: number): number {
  let ordinary = 0;
  let seasonal = 0;
  let both = 0;
  for (let at = season + 1; at < values.length; at++) {
    const change = values[at] - values[at - 1];
    ordinary += Math.abs(change);
    seasonal += Math.abs(values[at] - values[at - season]);
    both += Math.abs(change - values[at - season] + values[at - season - 1]);
  }
  return Math.min(ordinary, seasonal, both);
}
