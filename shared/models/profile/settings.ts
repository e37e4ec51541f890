/** Chooses what a profile is regressed on and how fast it forgets, and whether the level is steady or wanders. */
import { type Calendar, phaseOf } from "./calendar.js";
import { CrossValidation, type ProfileSettings, type ScoredSettings } from "./cross-validation.js";
import { type FoldedTable, rowMeans } from "./table.js";

/** Three years, where rows are days. */
export const SHAPE_HALF_LIFE = 1100;
const LEVEL_HALF_LIFE = 75;
const QUICK_LEVEL_HALF_LIFE = 15;
/** A level that is best forgotten this fast, even for distant forecasts, is a random walk or worse. */
const WANDERING_HALF_LIFE = 2;
const HARMONICS = { few: 3, usual: 8, many: 20 };
const ROWS_COMPARED = 2600;
/** A long period can be tested only with this many of them in hand. */
const FEWEST_FOURIER_CYCLES = 1.15;
/** From this many rows, the default has a trend. */
const ROWS_FOR_A_TREND = 1500;

/**
 * The share by which a change must cut the backtest error to be adopted. A negative one lets the error rise.
 * Tuned, as were the constants above, with the rest of the automatic model: on GEFCom2017 origins before 2017,
 * holdouts from the M4 Hourly and tourism training files, and generated series.
 */
const MARGINS = {
  /** Adding the trend, or dropping it where it is the default. */
  switchTrend: 0.03,
  /** Dropping the Fourier terms, which go unless they help. */
  dropFourier: -0.01,
  /** HARMONICS.few, in place of the best so far. */
  fewHarmonics: 0.015,
  /** HARMONICS.many, tried only if the few were not adopted. */
  manyHarmonics: 0.03,
  /** Dropping the weekday, or other short cycles. */
  dropCycles: 0.005,
  /** A level that forgets as slowly as the shape. */
  slowLevel: 0.005,
  /** A level with QUICK_LEVEL_HALF_LIFE. */
  quickLevel: 0.03,
  /** A wandering level in place of a steady one. It wins near ties: taking a random walk as steady costs more. */
  wandering: -0.02,
  /** Fourier terms beside a wandering level. The margin is wide, since a random walk easily imitates a year. */
  fourierWhenWandering: 0.1,
};

/** The number of rows that a first fit needs. */
export function warmUpRows({ rows }: FoldedTable, fourierPeriods: readonly number[]): number {
  const longest = Math.max(0, ...fourierPeriods);
  const span = rows[rows.length - 1] - rows[0];
  const needed = Math.max(longest, Math.min(2 * longest, span / 2));
  return Math.max(
    rows.findIndex((row) => row - rows[0] >= needed),
    Math.min(Math.ceil(rows.length / 3), 100),
  );
}

function testablePeriods({ rows }: FoldedTable, { fourierPeriods }: Calendar): number[] {
  return fourierPeriods.filter((period) => rows[rows.length - 1] - rows[0] >= FEWEST_FOURIER_CYCLES * period);
}

/** The same for two stretches of a series only if the longer has no term to try that the shorter could not show. */
export function choicesOf(table: FoldedTable, calendar: Calendar, holidays: readonly number[]): string {
  const past = holidays.filter((day) => day <= table.rows[table.rows.length - 1]).length;
  const cyclesSeen = calendar.fourierPeriods.map((period) => Math.min(3, Math.floor(table.rows.length / period)));
  return JSON.stringify([calendar, testablePeriods(table, calendar), cyclesSeen, past]);
}

/** Chooses terms and half-lives one at a time, by backtests on row means. A default yields only to a clear gain. */
export function chooseSettings(table: FoldedTable, calendar: Calendar, holidays: readonly number[]): ProfileSettings {
  const { rows } = table;
  const last = rows[rows.length - 1];
  const fourierPeriods = testablePeriods(table, calendar);
  const means = rowMeans(table, Math.max(ROWS_COMPARED, Math.ceil(4 * Math.max(0, ...fourierPeriods))));
  const validation = new CrossValidation(means, warmUpRows(means, fourierPeriods), {
    terms: {
      trendFrom: rows.length >= ROWS_FOR_A_TREND ? last : undefined,
      cycles: calendar.cycles,
      waves: fourierPeriods,
      harmonics: HARMONICS.usual,
      restDays: calendar.cycles.includes(7) ? restDays(means, new Set(holidays)) : [],
      holidays,
      specialDays: [],
    },
    halfLife: SHAPE_HALF_LIFE,
    levelHalfLife: LEVEL_HALF_LIFE,
    differenced: false,
  });
  const hasTrend = validation.best.settings.terms.trendFrom !== undefined;
  validation.tryTerms({ trendFrom: hasTrend ? undefined : last }, MARGINS.switchTrend);
  if (fourierPeriods.length > 0) {
    validation.tryTerms({ waves: [] }, MARGINS.dropFourier);
    validation.tryTerms({ waves: fourierPeriods, harmonics: HARMONICS.few }, MARGINS.fewHarmonics);
    if (validation.best.settings.terms.harmonics === HARMONICS.usual)
      validation.tryTerms({ waves: fourierPeriods, harmonics: HARMONICS.many }, MARGINS.manyHarmonics);
  }
  if (calendar.cycles.length > 0) validation.tryTerms({ cycles: [], restDays: [] }, MARGINS.dropCycles);
  validation.tryLevelHalfLife(SHAPE_HALF_LIFE, MARGINS.slowLevel);
  validation.tryLevelHalfLife(QUICK_LEVEL_HALF_LIFE, MARGINS.quickLevel);
  const steady = validation.best;
  const wandering = bestWandering(validation, steady.settings, calendar.cycles, fourierPeriods);
  // Short leads count here too, since distant ones alone mistake a drifting walk for a trend.
  const ratio = Math.sqrt((wandering.near / steady.near) * (wandering.far / steady.far));
  return ratio < 1 - MARGINS.wandering ? wandering.settings : steady.settings;
}

/** The steady settings refitted to changes, with or without Fourier terms. */
function bestWandering(
  validation: CrossValidation,
  steady: ProfileSettings,
  cycles: readonly number[],
  fourierPeriods: readonly number[],
): ScoredSettings {
  const wandering = { halfLife: steady.halfLife, levelHalfLife: WANDERING_HALF_LIFE, differenced: true };
  const drifts = steady.terms.trendFrom !== undefined;
  const scored = (fourierPeriods: readonly number[]): ScoredSettings =>
    validation.backtest(
      { terms: { ...steady.terms, trendFrom: undefined, cycles, waves: fourierPeriods }, ...wandering },
      drifts,
    );
  const plain = scored([]);
  const withFourier = fourierPeriods.length > 0 ? scored(fourierPeriods) : plain;
  return withFourier.far < (1 - MARGINS.fourierWhenWandering) * plain.far ? withFourier : plain;
}

/** The same terms for a level that wanders. */
export function asWandering(settings: ProfileSettings): ProfileSettings {
  return { ...settings, terms: { ...settings.terms, trendFrom: undefined }, differenced: true };
}

/** The one to three days of the week that a gap sets apart from the rest: the weekend, wherever it falls. */
function restDays({ rows, values }: FoldedTable, holidays: ReadonlySet<number>): number[] {
  const days = Array.from({ length: 7 }, (_, day) => ({ day, sum: 0, count: 0 }));
  for (let at = 3; at < rows.length - 3; at++) {
    // Holidays would make their weekday look like a day of rest.
    if (holidays.has(rows[at])) continue;
    let week = 0;
    for (let near = at - 3; near <= at + 3; near++) week += values[near];
    days[phaseOf(rows[at], 7)].sum += values[at] - week / 7;
    days[phaseOf(rows[at], 7)].count++;
  }
  if (days.some(({ count }) => count === 0)) return [];
  const ranked = days.map(({ day, sum, count }) => ({ day, effect: sum / count })).sort((a, b) => a.effect - b.effect);
  const middle = (ranked[0].effect + ranked[6].effect) / 2;
  const low = ranked.filter(({ effect }) => effect < middle);
  return (low.length <= 3 ? low : ranked.slice(low.length)).map(({ day }) => day).sort();
}
