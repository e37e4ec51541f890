import { isDateAsNumber } from "../cells/time.js";
import { findColumn } from "./names.js";
import { bestNamed, FEW_COLUMNS, type Profile, unsure } from "./profile.js";

/** The columns that make up the time, among those still `free`. Without `hasValue`, one of numbers must be left over. */
export function findTime(profile: Profile, free: readonly number[], hasValue: boolean): number[] {
  const { kinds, table } = profile;
  const called = (name: string): number[] => {
    const column = findColumn(table, name);
    return column !== undefined && free.includes(column) ? [column] : [];
  };
  const dated = free.filter((column) => kinds[column] === "time" && !profile.named(column, "certainId"));
  if (dated.length > 0) {
    const date = dated.length === 1 ? dated[0] : bestNamed(profile, dated, "time");
    if (date === undefined) throw unsure(profile, "has several columns of times");
    const [clock] = [...free.filter((column) => kinds[column] === "time-of-day"), ...called("hour")];
    const addsDetail = clock !== undefined && profile.distinct([date, clock]) > profile.distinct([date]);
    return addsDetail ? [date, clock] : [date];
  }
  const [year, month, day, hour, quarter, week] = ["year", "month", "day", "hour", "quarter", "week"].map(called);
  if (year.length && month.length) return day.length ? [...year, ...month, ...day, ...hour] : [...year, ...month];
  if (year.length && quarter.length + week.length === 1) return [...year, ...quarter, ...week];

  const numbers = free.filter((column) => kinds[column] === "number");
  const isWords = (column: number): boolean => kinds[column] === "text" && !/\d/.test(profile.cells(column, 9).join());
  const spare = (column: number): boolean =>
    (hasValue || numbers.some((other) => other !== column)) && !isWords(column);
  const named =
    bestNamed(profile, free.filter(spare), "time") ??
    free.find(
      (column) =>
        kinds[column] === "time-of-day" ||
        (/date/i.test(table.header[column]) && kinds[column] === "number" && spare(column)),
    );
  if (named !== undefined && (free.length <= FEW_COLUMNS || named <= 1)) return [named];
  const [first] = numbers;
  if (first === undefined || !spare(first)) return [];
  const examples = new Set(profile.cells(first, 24));
  if (examples.size >= 3 && [...examples].every(isDateAsNumber)) return [first];
  if (!table.hasHeader && first === 1 && numbers.length === 2) return [first];
  if (!table.hasHeader && first === 0 && kinds.length === 3 && isNumberedPanel(profile)) return [1];
  return first === 0 && countsUp(profile, first) ? [first] : [];
}

/** Three bare columns of numbers, in which the first two are an id and a count. */
function isNumberedPanel(profile: Profile): boolean {
  const { rows } = profile.block;
  if (![0, 1].every((column) => profile.holdsIntegers(column)) || profile.distinct([0, 1]) < rows) return false;
  return profile.distinct([0]) < rows && 2 * rows >= profile.distinct([0]) * profile.distinct([1]);
}

/** A first column of 1, 2, 3 is a time; under no name or that of an index, so is any that rises or falls by whole steps. */
function countsUp(profile: Profile, column: number): boolean {
  const steps = profile.steps(column);
  if (profile.named(column, "certainId") || steps.length === 0) return false;
  const isEpoch = Number(profile.block.text(0, column)) >= 1e9 && steps[0] !== 0;
  if (steps.length >= 3 && steps.every((step) => step === (isEpoch ? steps[0] : 1))) return true;
  const isMonotonic = steps.every((step) => Number.isInteger(step) && step * steps[0] > 0);
  return isMonotonic && (!profile.table.hasHeader || profile.named(column, "index"));
}
