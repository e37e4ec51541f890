import type { Calendar } from "./calendar.js";
import { phaseOf } from "./calendar.js";
import { CrossValidation, type ProfileSettings, type ScoredSettings } from "./cross-validation.js";
import { type FoldedTable, rowMeans } from "./table.js";

/** Three years, where rows are days. */
export const SHAPE_HALF_LIFE = 1100;
const LEVEL_HALF_LIFE = 75;
/** A level that is best forgotten this fast, even for distant forecasts, is a random walk or worse. */
const WANDERING_HALF_LIFE = 2;
const HARMONICS = 8;
const ROWS_COMPARED = 2600;
/** A long period can be tested only with this many of them in hand. */
const FEWEST_FOURIER_CYCLES = 1.15;
const ROWS_FOR_A_TREND = 1500;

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

/** Chooses terms and half-lives one at a time, by backtests on row means. A default yields only to a clear gain. */
export function chooseSettings(table: FoldedTable, calendar: Calendar, holidays: readonly number[]): ProfileSettings {
  const { rows } = table;
  const last = rows[rows.length - 1];
  const fourierPeriods = calendar.fourierPeriods.filter((period) => last - rows[0] >= FEWEST_FOURIER_CYCLES * period);
  const means = rowMeans(table, Math.max(ROWS_COMPARED, Math.ceil(4 * Math.max(0, ...fourierPeriods))));
  const validation = new CrossValidation(means, warmUpRows(means, fourierPeriods), {
    terms: {
      trendFrom: rows.length >= ROWS_FOR_A_TREND ? last : undefined,
      cycles: calendar.cycles,
      waves: fourierPeriods,
      harmonics: HARMONICS,
      restDays: calendar.cycles.includes(7) ? restDays(means) : [],
      holidays,
      specialDays: [],
    },
    halfLife: SHAPE_HALF_LIFE,
    levelHalfLife: LEVEL_HALF_LIFE,
    differenced: false,
  });
  validation.tryTerms({ trendFrom: validation.best.settings.terms.trendFrom === undefined ? last : undefined }, 0.03);
  if (fourierPeriods.length > 0) {
    validation.tryTerms({ waves: [] }, -0.01);
    validation.tryTerms({ waves: fourierPeriods, harmonics: 3 }, 0.015);
    if (validation.best.settings.terms.harmonics === HARMONICS)
      validation.tryTerms({ waves: fourierPeriods, harmonics: 20 }, 0.03);
  }
  if (calendar.cycles.length > 0) validation.tryTerms({ cycles: [], restDays: [] }, 0.005);
  validation.tryLevelHalfLife(SHAPE_HALF_LIFE, 0.005);
  validation.tryLevelHalfLife(15, 0.03);
  const steady = validation.best;
  const wandering = bestWandering(validation, steady.settings, calendar.cycles, fourierPeriods);
  // Near ties go to the wandering level: mistaking a random walk for a steady level is the dearer error.
  const ratio = Math.sqrt((wandering.near / steady.near) * (wandering.far / steady.far));
  return ratio < 1.02 ? wandering.settings : steady.settings;
}

/** A random walk easily imitates a year, so here the Fourier terms must earn their place. */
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
  return withFourier.far < 0.9 * plain.far ? withFourier : plain;
}

/** The same terms for a level that wanders. */
export function asWandering(settings: ProfileSettings): ProfileSettings {
  return { ...settings, terms: { ...settings.terms, trendFrom: undefined }, differenced: true };
}

/** The one to three days of the week that a gap sets apart from the rest: the weekend, wherever it falls. */
function restDays({ rows, values }: FoldedTable): number[] {
  const days = Array.from({ length: 7 }, (_, day) => ({ day, sum: 0, count: 0 }));
  for (let at = 3; at < rows.length - 3; at++) {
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
