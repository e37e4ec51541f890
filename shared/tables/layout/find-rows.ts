/** Recognises a table with a series in each row. */
import { kindOf } from "../cells/kind.js";
import { bestNamed, type ColumnProfile, unsure } from "./profile.js";

/** The columns of points, if each row is a series: they are headed by dates, or numbered and led by a column of ids. */
export function pointColumns(profile: ColumnProfile, id: number[] | undefined, certain: boolean): number[] | undefined {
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

export function rowId(profile: ColumnProfile, firstPoint: number): number[] {
  const leading = profile.columns.slice(0, firstPoint);
  const unique = leading.filter((column) => profile.distinct([column]) === profile.block.rows);
  const best =
    bestNamed(profile, unique, "certainId") ?? unique.find((column) => !profile.named(column, "index")) ?? unique[0];
  return best === undefined ? leading : [best];
}
