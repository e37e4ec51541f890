/** Recognises a table with a series in each row. */
import { kindOf } from "../cells/kind.js";
import { pointName } from "./names.js";
import { bestNamed, type ColumnProfile, unsure } from "./profile.js";
import { periodRank } from "./time-forms.js";

/** The columns of points, if each row is a series: they are headed by dates, or numbered and led by a column of ids. */
export function pointColumns(profile: ColumnProfile, id: number[] | undefined, certain: boolean): number[] | undefined {
  const { table, kinds, columns, block } = profile;
  const named = columns.slice(0, table.header.findLastIndex(Boolean) + 1);
  const firstDate = table.hasHeader ? table.header.findIndex((name) => kindOf(pointName(name)) === "time") : -1;
  if (firstDate >= 0 && named.length - firstDate >= 2 && kinds[firstDate] !== "time") {
    // Years may be stacked before quarters or months.
    return named.slice(named.slice(0, firstDate).findLastIndex((column) => periodRank(table.header[column]) < 0) + 1);
  }

  const stem = (column: number): string => pointName(table.header[column]).replace(/\d{1,9}$/, "#");
  // Under a year, a word is a bad value to report, and no reason to take the earlier years for ids.
  const isYear = (column: number): boolean =>
    table.hasHeader && /^\D?(1[89]|20)\d\d$/.test(pointName(table.header[column]));
  const liesAmongNumbers = (column: number): boolean =>
    table.hasHeader &&
    [column - 1, column + 1].every((other) => kinds[other] === "number" && stem(other) === stem(column));
  const isPoint = (column: number): boolean =>
    (kinds[column] === "number" || kinds[column] === "empty" || isYear(column) || liesAmongNumbers(column)) &&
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

export function rowId(profile: ColumnProfile, firstPoint: number): number[] {
  const leading = profile.columns.slice(0, firstPoint);
  const unique = leading.filter((column) => profile.distinct([column]) === profile.block.rows);
  const best =
    bestNamed(profile, unique, "certainId") ?? unique.find((column) => !profile.named(column, "index")) ?? unique[0];
  return best === undefined ? leading : [best];
}
