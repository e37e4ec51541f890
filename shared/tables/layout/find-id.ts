import { quoted } from "../../base/wording.js";
import { GATHER_ADVICE } from "../../series/periods/rule.js";
import { bestNamed, type ColumnProfile, FEW_COLUMNS, unsure } from "./profile.js";

/** The column that names the series, if any, among those still `free`. */
export function findId(
  profile: ColumnProfile,
  free: readonly number[],
  time: readonly number[],
  hasValue: boolean,
): number[] {
  const { kinds, block, table } = profile;
  const certain = bestNamed(profile, free, "certainId");
  const numbers = free.filter((column) => kinds[column] === "number");
  const canSpare = hasValue || numbers.length > 1;
  if (certain !== undefined && (kinds[certain] !== "number" || canSpare)) return [certain];

  const isNumberedId = (column: number): boolean =>
    canSpare &&
    numbers.length <= FEW_COLUMNS &&
    (table.hasHeader ? profile.named(column, "id") : column < time[0]) &&
    profile.holdsIntegers(column);
  const candidates = free.filter(
    (column) =>
      (kinds[column] === "text" && !profile.named(column, "remark") && !profile.named(column, "calendar")) ||
      isNumberedId(column),
  );
  if (numbers.length === 0 && !hasValue) return candidates.filter((column) => profile.named(column, "id")).slice(0, 1);
  if (candidates.length === 0)
    return canSpare && numbers.length <= FEW_COLUMNS ? unnamedId(profile, numbers, time) : [];
  if (candidates.length > FEW_COLUMNS)
    throw unsure(profile, "has many columns of text", time.length > 0 ? GATHER_ADVICE : "");
  if (time.length > 0 && hasRepeats(profile, time)) return idOfRepeats(profile, candidates, time);

  const groups = (column: number): number => profile.distinct([column]);
  const likely = candidates.filter((column) => {
    if (groups(column) === 1) return kinds[column] === "text" || !profile.complete || time.length > 0;
    return groups(column) < block.rows && (time.length === 0 || profile.named(column, "id"));
  });
  const named = likely.filter((column) => profile.named(column, "id"));
  const [first, second] = named.length > 0 ? named : likely;
  if (second !== undefined && time.length === 0)
    throw unsure(profile, "has several columns that could name the series");
  return first === undefined ? [] : [first];
}

/** A column of whole numbers is the id, whatever its name, if the times repeat and it makes each row unique. */
function unnamedId(profile: ColumnProfile, numbers: readonly number[], time: readonly number[]): number[] {
  const { rows } = profile.block;
  if (time.length === 0 || !hasRepeats(profile, time)) return [];
  const isId = (column: number): boolean =>
    profile.holdsIntegers(column) &&
    3 * profile.distinct([column]) <= rows &&
    profile.distinct([...time, column]) === rows;
  return numbers.filter(isId).slice(0, 1);
}

/** The hour that comes twice a year is no sign of several series. */
function hasRepeats(profile: ColumnProfile, time: readonly number[]): boolean {
  return profile.distinct(time) < 0.98 * profile.block.rows;
}

/** The column that tells apart the rows that share a time. */
function idOfRepeats(profile: ColumnProfile, candidates: readonly number[], time: readonly number[]): number[] {
  const told = (columns: readonly number[]): number => profile.distinct([...time, ...columns]);
  const helpful = candidates.filter((column) => told([column]) > told([]));
  if (helpful.length === 0) return candidates.filter((column) => profile.named(column, "id")).slice(0, 1);
  const enough = helpful.filter((column) => told([column]) === told(helpful));
  if (enough.length === 0) {
    const names = helpful.map((column) => profile.table.header[column]).join(",");
    throw unsure(profile, `needs several columns to tell its series apart, as in --id ${quoted(names)}`, GATHER_ADVICE);
  }
  // Free text also tells rows apart, by having many more values than there are series.
  const fewest = Math.min(...enough.map((column) => profile.distinct([column])));
  const tightest = enough.filter((column) => profile.distinct([column]) === fewest);
  return [tightest.find((column) => profile.named(column, "id")) ?? tightest[0]];
}
