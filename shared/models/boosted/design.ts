/** Which features a job's trees use. It follows from the job's series, and is stored with the trees. */
import { isCategory, isQuantity } from "../../base/categories.js";
import { DAY, WEEK } from "../../series/calendar.js";
import { type Coding, codingsOf, encode } from "../covariates/coding.js";
import type { History } from "../model.js";
import { compact } from "../profile/profile.js";

/** Plain JSON. */
export interface Design {
  /** The step of the series that it serves; absent for those without timestamps. */
  readonly stepMs?: number;
  /** Shortest first. */
  readonly seasons: readonly number[];
  /** The number of latest points whose mean is the level. */
  readonly window: number;
  /** The most points before an origin that any feature reads. */
  readonly reach: number;
  /** The seasons are also averaged over the whole reach. */
  readonly longRun?: boolean;
  /** Days since 1970, ascending. */
  readonly holidays: readonly number[];
  readonly covariates: readonly Coding[];
  /** For each column of the coded covariates. */
  readonly units: readonly Unit[];
  /** For each static column, the codes of its texts, commonest first. */
  readonly statics: readonly (readonly number[])[];
}

/** Takes a column to mean 0 and standard deviation 1. */
export interface Unit {
  readonly source: string;
  readonly mean: number;
  readonly deviation: number;
}

/** How many cycles back a seasonal feature looks; for a season as long as the year, YEARS. */
const CYCLES = 8;
const YEARS = 3.1;
const REACH_LIMITS = [48, 10_000];
/** 52 weeks, so that last year's value is of the same weekday. */
const YEAR_IN_DAYS = 364;
const WEEKS_IN_QUARTER = 13;
/** The trees have no bins to tell more texts apart. */
const MOST_STATIC_TEXTS = 60;

/** `histories` share a step. `seasons` are those of most of them. */
export function designOf(
  histories: readonly History[],
  seasons: readonly number[],
  holidays: readonly string[] = [],
): Design {
  const [{ clock, seasonsGiven, statics = [] }] = histories;
  const stepMs = clock?.stepMs;
  const longest = histories.reduce((most, { values }) => Math.max(most, values.length), 0);
  const hasYear = stepMs === DAY && !seasonsGiven && seasons.length === 1 && seasons[0] === 7;
  const usable = [...seasons, ...(hasYear ? [YEAR_IN_DAYS] : [])].filter(
    (season) => 1.2 * season < longest && 2 * season <= REACH_LIMITS[1],
  );
  const window = windowOf(usable, stepMs);
  const last = usable.at(-1) ?? 1;
  const wanted = Math.max(
    REACH_LIMITS[0],
    CYCLES * window,
    Math.ceil((isSlow(last, window) ? YEARS : CYCLES + 1) * last),
  );
  // A cycle short of the history, or the forecast's origin would have more cycles behind it than any example had.
  const reach = Math.min(REACH_LIMITS[1], wanted, Math.max(2 * last, 2 * window, longest - last));
  const covariates = codingsOf(histories.map((history) => history.covariates ?? []));
  return {
    stepMs,
    seasons: usable,
    window,
    reach,
    longRun: reach > 2 * CYCLES * usable[0],
    holidays: clock ? [...new Set(holidays)].map((date) => Date.parse(date) / DAY).sort((a, b) => a - b) : [],
    covariates,
    units: unitsOf(histories, covariates),
    statics: statics.map((_, column) =>
      commonestTexts(histories.map((history) => history.statics?.[column].value ?? 0)),
    ),
  };
}

/** A week of hours, four weeks of days, a quarter of weeks, or else one season. */
function windowOf([first = 1, second]: readonly number[], stepMs: number | undefined): number {
  if (stepMs === WEEK) return WEEKS_IN_QUARTER;
  if (second <= 7 * first) return second;
  return first >= 5 && first <= 7 ? 4 * first : Math.max(4, first);
}

/** Whether a season is so long that the level itself moves with it. */
function isSlow(season: number, window: number): boolean {
  return season > CYCLES * window;
}

function unitsOf(histories: readonly History[], codings: readonly Coding[]): Unit[] {
  const moments: { source: string; sum: number; squares: number; centre: number }[] = [];
  let count = 0;
  for (const { covariates, values } of histories) {
    count += values.length;
    for (const [at, { source, values: cells }] of encode(codings, covariates).entries()) {
      moments[at] ??= { source, sum: 0, squares: 0, centre: cells[0] };
      const own = moments[at];
      for (let row = 0; row < cells.length; row++) {
        const distance = cells[row] - own.centre;
        own.sum += distance;
        own.squares += distance * distance;
      }
    }
  }
  return moments.map(({ source, sum, squares, centre }) => ({
    source,
    mean: centre + sum / count,
    deviation: compact(Math.sqrt(Math.max(0, squares / count - (sum / count) ** 2))) || 1,
  }));
}

function commonestTexts(cells: readonly number[]): number[] {
  const counts = new Map<number, number>();
  for (const cell of cells.filter(isCategory)) counts.set(cell, (counts.get(cell) ?? 0) + 1);
  const sorted = [...counts].sort((a, b) => b[1] - a[1] || a[0] - b[0]);
  return sorted.slice(0, MOST_STATIC_TEXTS).map(([code]) => code);
}

/** A number is itself and a text its rank; anything else is missing. */
export function staticFeature(cell: number | undefined, texts: readonly number[]): number {
  if (cell !== undefined && isQuantity(cell)) return cell;
  return cell !== undefined && texts.includes(cell) ? -1 - texts.indexOf(cell) : Number.NaN;
}

export function withCovariates(design: Design, names: readonly string[]): Design {
  return {
    ...design,
    covariates: design.covariates.filter(({ name }) => names.includes(name)),
    units: design.units.filter(({ source }) => names.includes(source)),
  };
}
