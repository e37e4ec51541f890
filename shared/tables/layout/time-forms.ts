/** Columns of times whose cells can be understood only together. */
import { InputError, type Place } from "../../base/errors.js";
import { quoted } from "../../base/wording.js";
import { DAY } from "../../series/calendar.js";
import { isTime, ordersOf, parseTime } from "../cells/time.js";
import type { DateOrder, PackedUnit } from "../options.js";

const PACKINGS: Record<PackedUnit, { shape: RegExp; letter: string; name: RegExp }> = {
  yyyyww: { shape: /^((?:19|20)\d\d)[-_/]?(0[1-9]|[1-4]\d|5[0-3])$/, letter: "w", name: /week|wk/i },
  yyyyq: { shape: /^((?:19|20)\d\d)([1-4])$/, letter: "q", name: /quarter|qtr/i },
  yyyyddd: { shape: /^((?:19|20)\d\d)-?(?!000)([0-2]\d\d|3[0-5]\d|36[0-6])$/, letter: "d", name: /date|day|doy/i },
};
/** With this many different cells, weeks and quarters must have shown that they are no months or counts. */
export const TELLING_CELLS = 14;

export function isPackedUnit(unit: string | undefined): unit is PackedUnit {
  return unit !== undefined && Object.hasOwn(PACKINGS, unit);
}

export function mayBePacked(texts: readonly string[]): boolean {
  return texts.length > 0 && Object.values(PACKINGS).some(({ shape }) => texts.every((text) => shape.test(text)));
}

/** A year and a period in one number: 202152 is followed by 202201, 20214 by 20221, and 2021365 by 2022001. */
export function packingOf(name: string, texts: readonly string[]): PackedUnit | undefined {
  return (Object.keys(PACKINGS) as PackedUnit[]).find((unit) => {
    const parts = texts.map((text) => PACKINGS[unit].shape.exec(text));
    if (!parts.every((part) => part !== null)) return false;
    if (PACKINGS[unit].name.test(name)) return true;
    return unit === "yyyyww"
      ? parts.some(([, , period]) => +period > 12)
      : new Set(parts.map(([, year]) => year)).size > 1;
  });
}

export function unpacked(unit: PackedUnit, text: string): string {
  return text.replace(PACKINGS[unit].shape, `$1${PACKINGS[unit].letter}$2`);
}

/** `11152` then `11201`, or `1-12` then `2-01`: periods of years that are numbered, but not as a calendar does. */
export function refuseNumberedYears(texts: readonly string[], place: Place): void {
  const parts = texts.map((text) => /^(\d{1,3})(-?)(\d\d)$/.exec(text));
  if (!parts.every((part) => part !== null)) return;
  const periods = new Set(parts.map(([, , , period]) => +period));
  const season = Math.max(...periods);
  const isCycle = periods.size === season && !periods.has(0) && [12, 13, 52, 53].includes(season);
  if (!isCycle || new Set(parts.map(([, year]) => year)).size < 2) return;
  const counts = parts[0][2] ? "" : " If they are plain counts with gaps, use --time-unit count";
  throw new InputError(
    `times such as ${quoted(texts[0])} look like a year's number and a ${season > 13 ? "week" : "month"} in it, with no calendar year. ` +
      `Write them as dates, or take the rows in order with --time none --season ${Math.min(season, 52)}.${counts}`,
    place,
  );
}

/** Coarsest first. */
const PERIODS = [
  { name: "years", shape: /^(1[6-9]|20)\d\d$/ },
  { name: "half years", shape: /^\d{4}[- ]?[hs][12]$/i },
  { name: "quarters", shape: /^(\d{4}[-/ ]?q[1-4]|q[1-4][-/ ]?\d{4})$/i },
  { name: "months", shape: /^(\d{4}([-/ ]?m|[-/])\d\d?|\d{4}[- ][a-z]{3,9}|[a-z]{3,9}[- ]\d{4})$/i },
];

/** 0 for `2018`, 2 for `2018 Q1` and 3 for `2018 JAN`; -1 for any other time. */
export function periodRank(text: string): number {
  return PERIODS.findIndex(({ shape }) => shape.test(text));
}

export function periodName(rank: number): string {
  return PERIODS[rank].name;
}

/**
 * `1/31/20` and then `2002-01-20`: a spreadsheet took some dates for its own kind, in the wrong order, and left the
 * others as text. `texts` are distinct, in the file's order. Two forms are harmless where the dates still run one way.
 */
export function refuseMangledDates(texts: readonly string[], order: DateOrder | undefined, place: Place): void {
  const converted = texts.filter((text) => /^\d{4}-\d\d-\d\d/.test(text));
  const written = converted.length > 0 && converted.length < texts.length ? texts.filter(ordersOf) : [];
  if (written.length === 0 || !isTime(converted[0])) return;
  const days = texts.flatMap((text) => parseTime(text, order)?.wall ?? []).map((wall) => Math.floor(wall / DAY));
  const runs = (sign: number): boolean => days.every((day, at) => at === 0 || sign * (day - days[at - 1]) >= 0);
  const couldBeSwapped = converted.every((text) => +text.slice(8, 10) <= 12 || +text.slice(2, 4) <= 12);
  if (runs(1) || runs(-1) || !couldBeSwapped) return;
  throw new InputError(
    `the dates are written in two forms, ${quoted(written[0])} and ${quoted(converted[0])}, and are out of order, as when ` +
      "a spreadsheet has swapped the parts of some. Export them again from their source, in one form",
    place,
  );
}
