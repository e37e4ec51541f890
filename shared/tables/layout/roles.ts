/** Decides which columns hold the id, the time and the values. The user's options come first, then names, then contents. */
import { InputError } from "../../base/errors.js";
import { quoted } from "../../base/wording.js";

import type { ReadOptions, Shape } from "../options.js";
import type { Table } from "../table.js";
import { findEventId, refuseOnePointSeries } from "./events.js";
import { findId } from "./find-id.js";
import { pointColumns, rowId } from "./find-rows.js";
import { findTime } from "./find-time.js";
import { endsLikeValue, findColumn, namedColumns, namesEvent, requireColumn } from "./names.js";
import { bestNamed, type ColumnProfile, FEW_COLUMNS, unsure } from "./profile.js";

export interface Roles {
  readonly shape: Shape;
  readonly id: number[];
  readonly time: number[];
  /** One column of a long table, one for each series of a wide table, and one for each point where a row is a series. None where rows are counted. */
  readonly values: number[];
  /** Then the static columns. */
  readonly covariates: number[];
}

export function findRoles(profile: ColumnProfile, options: ReadOptions): Roles {
  const { table } = profile;
  const covariates = (options.covariates ?? []).map((name) => requireColumn(table, name));
  // A static column may also be part of the id.
  const statics = (options.static ?? []).map((name) => requireColumn(table, name));
  const givenId = givenIdColumns(table, options);
  const givenTime = givenColumns(table, options.time);
  const givenValues = options.covariatesOnly ? covariates.slice(0, 1) : givenColumns(table, options.value);
  checkDistinct(
    profile,
    [givenId, givenTime, options.covariatesOnly ? [] : givenValues, covariates].flatMap((columns) => columns ?? []),
  );
  if (statics.length > 0)
    checkDistinct(profile, [...(givenTime ?? []), ...(givenValues ?? []), ...covariates, ...statics]);

  const mayBeRows = !options.layout && !givenTime?.length && !givenValues && covariates.length + statics.length === 0;
  const points =
    options.layout === "rows" || mayBeRows ? pointColumns(profile, givenId, options.layout === "rows") : undefined;
  if (points && statics.length > 0) throw needsLongLayout(table);
  if (points) return { shape: "rows", id: givenId ?? rowId(profile, points[0]), time: [], values: points, covariates };

  const free = without(profile.columns, givenId, givenTime, givenValues, covariates);
  const counts = options.every !== undefined && options.aggregate === "count" && options.layout !== "wide";
  const hasValue = givenValues !== undefined || counts;
  const time = givenTime ?? findTime(profile, without(free, statics), hasValue);
  const id =
    givenId ?? (options.layout === "wide" ? [] : inferId(profile, without(free, time), time, hasValue, options));
  const onlyOne = id.length > 0 || covariates.length > 0;
  const values =
    givenValues ?? (counts ? [] : findValues(profile, without(free, time, id, statics), onlyOne, options.layout));
  if (values.length === 0 && !counts) {
    const advice = time.length > 0 ? "To forecast how many rows there are, add --every day --aggregate count" : "";
    throw unsure(profile, "has no column of numbers to forecast", advice);
  }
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
  if (shape === "wide" && statics.length > 0) throw needsLongLayout(table);
  return { shape, id, time: isRowNumber ? [] : time, values, covariates: [...covariates, ...statics] };
}

function inferId(
  profile: ColumnProfile,
  free: number[],
  time: number[],
  hasValue: boolean,
  { every }: ReadOptions,
): number[] {
  if (every !== undefined) return findEventId(profile, free, hasValue ? 0 : 1);
  const id = findId(profile, free, time, hasValue);
  if (hasValue || free.some((column) => profile.kinds[column] === "number" && !id.includes(column)))
    refuseOnePointSeries(profile, id, time);
  return id;
}

function needsLongLayout({ key: file }: Table): InputError {
  return new InputError("static needs a table with a row for each series and time", { file, field: "static" });
}

/** The id and the time alone, for a table whose columns of numbers the caller picks. */
export function findKeys(profile: ColumnProfile, options: ReadOptions): Pick<Roles, "id" | "time"> {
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

function checkDistinct({ table }: ColumnProfile, columns: readonly number[]): void {
  const twice = columns.find((column, at) => columns.indexOf(column) !== at);
  if (twice === undefined) return;
  const reason = `column ${quoted(table.header[twice])} is named twice among --id, --time, --value, --covariates and --static`;
  throw new InputError(reason, { file: table.key });
}

/** Row numbers and parts of the date. */
function isBookkeeping(profile: ColumnProfile, column: number): boolean {
  if (profile.named(column, "calendar") || profile.named(column, "index")) return true;
  if (namesEvent(profile.table.header[column]) && /(id|no|number)$/i.test(profile.table.header[column])) return true;
  return (
    (profile.named(column, "id") && profile.steps(column).every((step) => step === 1)) || isDecimalYear(profile, column)
  );
}

/** `2015.0417` in a row that starts with 2015. */
function isDecimalYear({ block }: ColumnProfile, column: number): boolean {
  const isYear = (row: number): boolean =>
    /^\d{4}$/.test(block.text(row, 0)) && block.text(row, column).startsWith(`${block.text(row, 0)}.`);
  return column > 0 && [0, block.rows >> 1, block.rows - 1].every(isYear);
}

function findValues(
  profile: ColumnProfile,
  free: readonly number[],
  onlyOne: boolean,
  shape: Shape | undefined,
): number[] {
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
    // In a wide table, "north_sales" is one series among others.
    const ending = isLong && named.length === 0 ? numbers.filter((column) => endsLikeValue(table.header[column])) : [];
    if (ending.length === 1) return ending;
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
