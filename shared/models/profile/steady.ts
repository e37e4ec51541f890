/** The profile of a series that reverts to it. It is refitted as the rows arrive, so that past errors can be replayed. */
import { meanOf, quantileOf } from "../../numeric/summaries.js";
import type { ProfileSettings } from "./cross-validation.js";
import { fitErrorScale } from "./error-scale.js";
import { Points, type Profile, type ProfileOverHistory, storeProfile } from "./profile.js";
import { rollRegression, valueAt } from "./regression.js";
import { warmUpRows } from "./settings.js";
import type { FoldedHistory, FoldedTable } from "./table.js";
import { designOf, type Terms } from "./terms.js";

/** What the calibration of intervals needs to know about a steady series. */
export interface Steady {
  /** Backtests may start at this position: it is past the first fit, which saw its own future, and is recent. */
  readonly settledFrom: number;
  /** The usual size of the remainder at each time of day and year. */
  errorScale(): ProfileOverHistory;
  /** The profile at `target`, as it stood at `origin`. */
  profileFrom(origin: number, target: number): number;
}

// Tuned on training data and generated series: see "How the constants were chosen" in docs/methods/auto.md.
const ROWS_BETWEEN_FITS = 14;
/** Huber's threshold: rows whose residual exceeds this many mean absolute residuals count less. */
const OUTLYING = 1.2;
/** Backtests go back at most this many of the longest Fourier period. */
const RECENT_FOURIER_CYCLES = 4;
/** A remainder with a higher autocorrelation, ROWS_BETWEEN_FITS or so rows apart, is not reverting. */
const PERSISTENT_CORRELATION = 0.4;

/** Undefined if the series proves to wander after all. `means` has the mean of each row. */
export function fitSteady(
  folded: FoldedHistory,
  settings: ProfileSettings,
  means: FoldedTable,
): { profile: Profile; baseline: Float64Array; steady: Steady } | undefined {
  const { calendar, cells, table } = folded;
  const { terms } = settings;
  const residuals = rowResiduals(means, settings);
  if (endsInLevelShift(residuals)) return undefined;
  const weighted = { ...table, robustWeights: huberWeights(residuals) };
  const snapshots = rollRegression(weighted, designOf(terms, table.rows), settings, refitEnds(table, settings));
  // Each point takes the first snapshot that has seen its row.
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
  if (isPersistent(folded, baseline)) return undefined;
  const steady: Steady = {
    settledFrom: Math.max(0, snapshotAt.indexOf(1), firstRecentPoint(cells, calendar.slots, terms)),
    errorScale: () => fitErrorScale(folded, terms.waves, baseline),
    profileFrom: (origin, target) => points.valueAt(snapshots[snapshotAt[origin]], target),
  };
  return { profile: storeProfile(calendar, terms, snapshots[snapshots.length - 1]), baseline, steady };
}

/** Each row's mean less its value in the first fit that has seen it. */
export function rowResiduals(means: FoldedTable, settings: ProfileSettings): Float64Array {
  const design = designOf(settings.terms, means.rows);
  const residuals = new Float64Array(means.rows.length);
  let row = 0;
  for (const snapshot of rollRegression(means, design, settings, refitEnds(means, settings))) {
    for (; row < snapshot.end; row++) residuals[row] = means.values[row] - valueAt(snapshot, design, row, 0);
  }
  return residuals;
}

/** The rows after which the profile is fitted anew, ending with the last. */
function refitEnds(table: FoldedTable, { terms }: ProfileSettings): number[] {
  const ends: number[] = [];
  const first = warmUpRows(table, terms.waves);
  for (let end = table.rows.length; end >= first; end -= ROWS_BETWEEN_FITS) ends.push(end);
  return ends.reverse();
}

function huberWeights(residuals: Float64Array): Float64Array {
  const limit = OUTLYING * meanOf(residuals.map(Math.abs));
  return residuals.map((residual) => (Math.abs(residual) > limit ? limit / Math.abs(residual) : 1));
}

/**
 * Cuts the residuals into runs of 3 rows, and of 20. The level has shifted if the last run lies over twice as far from
 * the profile as 97% of the runs in the first four fifths, which is more than a passing event such as a heatwave does.
 */
function endsInLevelShift(residuals: Float64Array): boolean {
  return [3, 20].some((length) => {
    const runs = new Float64Array(Math.floor(residuals.length / length));
    if (runs.length < 8) return false;
    const recent = residuals.subarray(-runs.length * length);
    for (let run = 0; run < runs.length; run++) {
      // A short run is measured by its row nearest the profile, so that one outlier does not count.
      const rows = recent.subarray(run * length, (run + 1) * length);
      runs[run] = length > 3 ? Math.abs(meanOf(rows)) : Math.max(0, Math.min(...rows), -Math.max(...rows));
    }
    return runs[runs.length - 1] > 2 * quantileOf(runs.slice(0, Math.floor(0.8 * runs.length)).sort(), 0.97);
  });
}

/**
 * Whether the remainder is still much the same whole cycles later, as when the seasonal pattern itself drifts.
 * At an autocorrelation of ρ, the squared changes sum to 2 (1 - ρ) times the squared values.
 */
function isPersistent({ history: { values }, calendar }: FoldedHistory, baseline: Float64Array): boolean {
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

function firstRecentPoint(cells: Float64Array, slots: number, { waves: fourierPeriods }: Terms): number {
  if (fourierPeriods.length === 0) return 0;
  const firstCell = cells[cells.length - 1] - RECENT_FOURIER_CYCLES * Math.max(...fourierPeriods) * slots;
  return cells.findIndex((cell) => cell >= firstCell);
}
