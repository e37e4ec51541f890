import { DAY_MS, phaseOf } from "./calendar.js";

/** What a row is regressed on. Each slot has its own coefficient for each term. */
export interface Terms {
  /** The row at which the trend is zero; absent when there is no trend. */
  readonly trendFrom?: number;
  /** Short periods, in rows, with a dummy variable for each phase. */
  readonly cycles: readonly number[];
  /** The Fourier periods, in rows. Stored models fix the name. */
  readonly waves: readonly number[];
  /** The pairs of Fourier terms for each of those periods. */
  readonly harmonics: number;
  /** The days of the week (row mod 7) that differ from the rest. A holiday changes them differently. */
  readonly restDays: readonly number[];
  /** Rows that the user named. */
  readonly holidays: readonly number[];
  /** Recurring days found in the history, as a key from dayKeys and a size from -1 to 1. */
  readonly specialDays: readonly (readonly [string, number])[];
}

const TREND_UNIT = 1000;
const REST_FOURIER_TERMS = 4;
const WEEKDAYS = ["Thu", "Fri", "Sat", "Sun", "Mon", "Tue", "Wed"];

/** The ways in which a day can recur: by date (12-25), as a month's nth weekday (11-Thu4), or as its last (5-MonL). */
export function dayKeys(day: number): readonly string[] {
  const keys = KEYS.get(day) ?? keysOf(day);
  if (KEYS.size < MOST_KEPT_DAYS) KEYS.set(day, keys);
  return keys;
}

const MOST_KEPT_DAYS = 40_000;
const KEYS = new Map<number, readonly string[]>();

function keysOf(day: number): string[] {
  const date = new Date(day * DAY_MS);
  const month = date.getUTCMonth() + 1;
  const dayOfMonth = date.getUTCDate();
  const weekday = `${month}-${WEEKDAYS[phaseOf(day, 7)]}`;
  const keys = [`${month}-${dayOfMonth}`, `${weekday}${Math.ceil(dayOfMonth / 7)}`];
  const isLast = dayOfMonth > 21 && new Date((day + 7) * DAY_MS).getUTCDate() < dayOfMonth;
  return isLast ? [...keys, `${weekday}L`] : keys;
}

/** The terms' values, `width` for each row. */
export interface Design {
  readonly width: number;
  readonly values: Float64Array;
}

/** Writes one term over zeros: that of the first row at `at`, and each next one `width` further on. */
type Regressor = (out: Float64Array, at: number, width: number) => void;

export function designOf(terms: Terms, rows: Float64Array): Design {
  const columns = plainColumns(terms, rows);
  const harmonicsOf = (period: number): number => Math.min(terms.harmonics, Math.floor((period - 1) / 2));
  const fourierWidth = terms.waves.reduce((count, period) => count + 2 * harmonicsOf(period), 0);
  // Rest days have their own share of the first harmonics: a summer weekend is not a winter one.
  const restWidth = terms.restDays.length > 0 ? Math.min(REST_FOURIER_TERMS, fourierWidth) : 0;
  const width = columns.length + fourierWidth + restWidth;
  const values = new Float64Array(rows.length * width);
  columns.forEach((column, at) => {
    column(values, at, width);
  });
  for (let index = 0; index < rows.length; index++) {
    let at = index * width + columns.length;
    for (const period of terms.waves) at = writeHarmonics(values, at, rows[index] / period, harmonicsOf(period));
    if (terms.restDays.includes(phaseOf(rows[index], 7))) {
      for (let term = 0; term < restWidth; term++) values[at + term] = values[at - fourierWidth + term];
    }
  }
  return { width, values };
}

/** The first term of the holidays, and the one after their last, in the order of plainColumns. */
export function holidayTerms({ trendFrom, cycles, restDays, holidays }: Terms): [from: number, to: number] {
  const from = cycles.reduce((count, cycle) => count + cycle - 1, Number(trendFrom !== undefined));
  return [from, from + (holidays.length === 0 ? 0 : restDays.length > 0 ? 2 : 1)];
}

function plainColumns(terms: Terms, rows: Float64Array): Regressor[] {
  const { trendFrom, restDays } = terms;
  const columns: Regressor[] = [];
  if (trendFrom !== undefined) {
    columns.push((out, at, width) => {
      for (let index = 0; index < rows.length; index++)
        out[at + index * width] = (rows[index] - trendFrom) / TREND_UNIT;
    });
  }
  for (const cycle of terms.cycles) {
    for (let phase = 1; phase < cycle; phase++) {
      columns.push((out, at, width) => {
        for (let index = 0; index < rows.length; index++)
          if (phaseOf(rows[index], cycle) === phase) out[at + index * width] = 1;
      });
    }
  }
  const addByKindOfDay = (sizes: Float64Array): void => {
    for (const isRest of restDays.length > 0 ? [false, true] : [false]) {
      columns.push((out, at, width) => {
        for (let index = 0; index < rows.length; index++)
          if (sizes[index] !== 0 && restDays.includes(phaseOf(rows[index], 7)) === isRest)
            out[at + index * width] = sizes[index];
      });
    }
  };
  const holidays = new Set(terms.holidays);
  if (holidays.size > 0) addByKindOfDay(rows.map((row) => Number(holidays.has(row))));
  if (terms.specialDays.length > 0) {
    const sizeOfKey = new Map(terms.specialDays);
    const sizes = rows.map((row) => (holidays.has(row) ? 0 : largestSize(dayKeys(row), sizeOfKey)));
    if (terms.specialDays.some(([, size]) => size < 0)) addByKindOfDay(sizes.map((size) => Math.min(0, size)));
    if (terms.specialDays.some(([, size]) => size > 0)) addByKindOfDay(sizes.map((size) => Math.max(0, size)));
  }
  return columns;
}

function largestSize(keys: readonly string[], sizeOfKey: ReadonlyMap<string, number>): number {
  let largest = 0;
  for (const key of keys) {
    const size = sizeOfKey.get(key) ?? 0;
    if (Math.abs(size) > Math.abs(largest)) largest = size;
  }
  return largest;
}

/** Writes the cosine and sine of each multiple of an angle, by rotation. Returns the next free place. */
function writeHarmonics(target: Float64Array, at: number, turns: number, count: number): number {
  const stepCosine = Math.cos(2 * Math.PI * turns);
  const stepSine = Math.sin(2 * Math.PI * turns);
  let cosine = stepCosine;
  let sine = stepSine;
  for (let harmonic = 0; harmonic < count; harmonic++) {
    target[at + 2 * harmonic] = cosine;
    target[at + 2 * harmonic + 1] = sine;
    const next = cosine * stepCosine - sine * stepSine;
    sine = sine * stepCosine + cosine * stepSine;
    cosine = next;
  }
  return at + 2 * count;
}
