/** Decides which columns hold the id, the time and the values. The user's options come first, then names, then contents. */
import { InputError } from "../../base/errors.js";
import { quoted } from "../../base/wording.js";
import { kindOf } from "../cells/kind.js";
import type { ReadOptions, Shape } from "../options.js";
import type { Table } from "../table.js";
import { findColumn, listColumns, namedColumns, type Role, rankOf, requireColumn } from "./names.js";
import type { Profile } from "./profile.js";

export interface Roles {
  readonly shape: Shape;
  readonly id: number[];
  readonly time: number[];
  /** One column of a long table, one for each series of a wide table, and one for each point where a row is a series. */
  readonly values: number[];
  readonly covariates: number[];
}

/** Among more columns of numbers than this, a name such as "Y" is just the name of a series. */
const FEW_COLUMNS = 20;

export function findRoles(profile: Profile, options: ReadOptions): Roles {
  const { table } = profile;
  const covariates = (options.covariates ?? []).map((name) => requireColumn(table, name));
  const givenId = givenIdColumns(table, options);
  const givenTime = givenColumns(table, options.time);
  const givenValues = options.covariatesOnly ? covariates.slice(0, 1) : givenColumns(table, options.value);
  checkDistinct(
    profile,
    [givenId, givenTime, options.covariatesOnly ? [] : givenValues, covariates].flatMap((columns) => columns ?? []),
  );

  const mayBeRows = !options.layout && !givenTime?.length && !givenValues && covariates.length === 0;
  const points =
    options.layout === "rows" || mayBeRows ? pointColumns(profile, givenId, options.layout === "rows") : undefined;
  if (points) return { shape: "rows", id: givenId ?? rowId(profile, points[0]), time: [], values: points, covariates };

  const free = without(profile.columns, givenId, givenTime, givenValues, covariates);
  const time = givenTime ?? findTime(profile, free, givenValues !== undefined);
  const id =
    givenId ?? (options.layout === "wide" ? [] : findId(profile, without(free, time), time, givenValues !== undefined));
  const values =
    givenValues ?? findValues(profile, without(free, time, id), id.length > 0 || covariates.length > 0, options.layout);
  if (values.length === 0) throw unsure(profile, "has no column of numbers to forecast");
  if (values.length > 1 && id.length > 0)
    throw unsure(profile, "has an id column, so it can have only one column of values");
  const isRowNumber =
    !givenTime &&
    id.length > 0 &&
    time.length === 1 &&
    profile.kinds[time[0]] === "number" &&
    profile.named(time[0], "index") &&
    profile.distinct(time) === profile.block.rows;
  const shape = values.length > 1 || (options.layout === "wide" && id.length === 0) ? "wide" : "long";
  return { shape, id, time: isRowNumber ? [] : time, values, covariates };
}

/** The id and the time alone, for a table whose columns of numbers the caller picks. */
export function findKeys(profile: Profile, options: ReadOptions): Pick<Roles, "id" | "time"> {
  const { table } = profile;
  const covariates = (options.covariates ?? []).flatMap((name) => findColumn(table, name) ?? []);
  const givenId = givenIdColumns(table, options);
  const free = without(profile.columns, givenId, covariates);
  const time = givenColumns(table, options.time) ?? findTime(profile, free, covariates.length > 0);
  return { id: givenId ?? findId(profile, without(free, time), time, covariates.length > 0), time };
}

function givenColumns(table: Table, text: string | undefined): number[] | undefined {
  return text === undefined ? undefined : namedColumns(table, text);
}

function givenIdColumns(table: Table, options: ReadOptions): number[] | undefined {
  return options.idColumns?.map((name) => requireColumn(table, name)) ?? givenColumns(table, options.id);
}

function without(columns: readonly number[], ...taken: (readonly number[] | undefined)[]): number[] {
  const gone = new Set(taken.flatMap((some) => some ?? []));
  return columns.filter((column) => !gone.has(column));
}

function checkDistinct({ table }: Profile, columns: readonly number[]): void {
  const twice = columns.find((column, at) => columns.indexOf(column) !== at);
  if (twice === undefined) return;
  const reason = `column ${quoted(table.header[twice])} is named twice among --id, --time, --value and --covariates`;
  throw new InputError(reason, { file: table.key });
}

function unsure({ table }: Profile, problem: string): InputError {
  const advice = `Its columns are ${listColumns(table.header)}; say which is which with --id, --time and --value`;
  return new InputError(`${problem}. ${advice}`, { file: table.key });
}

/** The column whose name best suggests a role, if any does. */
function bestNamed({ table }: Profile, columns: readonly number[], role: Role): number | undefined {
  const ranks = table.hasHeader ? columns.map((column) => rankOf(table.header[column], role)) : [];
  const best = ranks.reduce((least, rank) => Math.min(least, rank), Number.POSITIVE_INFINITY);
  return Number.isFinite(best) ? columns[ranks.indexOf(best)] : undefined;
}

/** The columns of points, if each row is a series: they are headed by dates, or numbered and led by a column of ids. */
function pointColumns(profile: Profile, id: number[] | undefined, certain: boolean): number[] | undefined {
  const { table, kinds, columns, block } = profile;
  const named = columns.slice(0, table.header.findLastIndex(Boolean) + 1);
  const firstDate = table.hasHeader ? table.header.findIndex((name) => kindOf(name) === "time") : -1;
  if (firstDate >= 0 && named.length - firstDate >= 2 && kinds[firstDate] !== "time") return named.slice(firstDate);

  const stem = (column: number): string => table.header[column].replace(/\d{1,9}$/, "#");
  const isPoint = (column: number): boolean =>
    (kinds[column] === "number" || kinds[column] === "empty") &&
    !id?.includes(column) &&
    (certain
      ? !profile.named(column, "id") && !profile.named(column, "certainId")
      : stem(column).endsWith("#") && stem(column) === stem(named.length - 1));
  const first = named.findLastIndex((column) => !isPoint(column)) + 1;
  const points = named.slice(first);
  if (certain && points.length === 0) throw unsure(profile, "has no columns of numbers after its ids");
  if (certain) return points;
  const leading = columns.slice(0, first);
  if (points.length < 3 || leading.some((column) => kinds[column] === "time" || profile.named(column, "time")))
    return undefined;
  if (first === 0) return !table.hasHeader && profile.complete && block.rows === 1 ? points : undefined;
  const hasId = leading.some((column) => kinds[column] === "text" || profile.named(column, "certainId"));
  return hasId && profile.distinct(leading) === block.rows ? points : undefined;
}

function rowId(profile: Profile, firstPoint: number): number[] {
  const leading = profile.columns.slice(0, firstPoint);
  const unique = leading.filter((column) => profile.distinct([column]) === profile.block.rows);
  const best =
    bestNamed(profile, unique, "certainId") ?? unique.find((column) => !profile.named(column, "index")) ?? unique[0];
  return best === undefined ? leading : [best];
}

function findTime(profile: Profile, free: readonly number[], hasValue: boolean): number[] {
  const { kinds, table } = profile;
  const called = (name: string): number[] => free.filter((column) => column === findColumn(table, name));
  const dated = free.filter((column) => kinds[column] === "time");
  if (dated.length > 0) {
    const date = dated.length === 1 ? dated[0] : bestNamed(profile, dated, "time");
    if (date === undefined) throw unsure(profile, "has several columns of times");
    const [clock] = [...free.filter((column) => kinds[column] === "time-of-day"), ...called("hour")];
    const addsDetail =
      clock !== undefined &&
      !table.header[date].includes(":") &&
      profile.distinct([date, clock]) > profile.distinct([date]);
    return addsDetail ? [date, clock] : [date];
  }
  const [year, month, day, hour, quarter, week] = ["year", "month", "day", "hour", "quarter", "week"].map(called);
  if (year.length && month.length) return day.length ? [...year, ...month, ...day, ...hour] : [...year, ...month];
  if (year.length && quarter.length + week.length === 1) return [...year, ...quarter, ...week];

  const numbers = free.filter((column) => kinds[column] === "number");
  const spare = (column: number): boolean => hasValue || numbers.some((other) => other !== column);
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
  if (!table.hasHeader && first === 1 && numbers.length === 2) return [first];
  return first === 0 && countsUp(profile, first) ? [first] : [];
}

/** A first column of 1, 2, 3 is a time; under no name or that of an index, so is any that rises or falls by whole steps. */
function countsUp(profile: Profile, column: number): boolean {
  const steps = profile.steps(column);
  if (profile.named(column, "certainId") || steps.length === 0) return false;
  if (steps.length >= 3 && steps.every((step) => step === 1)) return true;
  const isMonotonic = steps.every((step) => Number.isInteger(step) && step * steps[0] > 0);
  return isMonotonic && (!profile.table.hasHeader || profile.named(column, "index"));
}

function findId(profile: Profile, free: readonly number[], time: readonly number[], hasValue: boolean): number[] {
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
  if (candidates.length === 0) return [];
  if (candidates.length > FEW_COLUMNS) throw unsure(profile, "has many columns of text");
  // The hour that comes twice a year is no sign of several series.
  if (time.length > 0 && profile.distinct(time) < 0.98 * block.rows) return idOfRepeats(profile, candidates, time);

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

/** The column that tells apart the rows that share a time. */
function idOfRepeats(profile: Profile, candidates: readonly number[], time: readonly number[]): number[] {
  const told = (columns: readonly number[]): number => profile.distinct([...time, ...columns]);
  const helpful = candidates.filter((column) => told([column]) > told([]));
  if (helpful.length === 0) return candidates.filter((column) => profile.named(column, "id")).slice(0, 1);
  const enough = helpful.filter((column) => told([column]) === told(helpful));
  if (enough.length === 0) {
    const names = helpful.map((column) => profile.table.header[column]).join(",");
    throw unsure(profile, `needs several columns to tell its series apart, as in --id ${quoted(names)}`);
  }
  // Free text also tells rows apart, by having many more values than there are series.
  const fewest = Math.min(...enough.map((column) => profile.distinct([column])));
  const tightest = enough.filter((column) => profile.distinct([column]) === fewest);
  return [tightest.find((column) => profile.named(column, "id")) ?? tightest[0]];
}

/** Row numbers and parts of the date. */
function isBookkeeping(profile: Profile, column: number): boolean {
  if (profile.named(column, "calendar") || profile.named(column, "index")) return true;
  return profile.named(column, "id") && profile.steps(column).every((step) => step === 1);
}

function findValues(profile: Profile, free: readonly number[], onlyOne: boolean, shape: Shape | undefined): number[] {
  const { kinds, table } = profile;
  const all = free.filter((column) => kinds[column] === "number");
  const measured = all.filter((column) => all.length > FEW_COLUMNS || !isBookkeeping(profile, column));
  const numbers = measured.length > 0 ? measured : all;
  const isLong = onlyOne || shape === "long";
  if (shape !== "wide" && (isLong || numbers.length <= FEW_COLUMNS)) {
    const certain = bestNamed(profile, free, "certainValue");
    if (certain !== undefined) return [certain];
    const named = numbers.filter((column) => profile.named(column, "value"));
    if (named.length === 1) return named;
  }
  if (numbers.length === 0)
    return free.filter((column) => free.length === 1 || profile.named(column, "value")).slice(0, 1);
  if (isLong && numbers.length > 1) throw unsure(profile, "has several columns of numbers");
  if (isLong || (numbers.length === 1 && profile.complete)) return numbers;
  const startsLate = (column: number): boolean =>
    kinds[column] === "empty" && table.hasHeader && table.header[column] !== "" && !profile.named(column, "remark");
  const chosen = new Set(numbers);
  return free.filter((column) => chosen.has(column) || startsLate(column));
}
