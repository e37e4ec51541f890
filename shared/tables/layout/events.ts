/** Tables with a row for each order, ticket or other event, where others have one for each series and period. */
import { InputError } from "../../base/errors.js";
import { listed, quoted } from "../../base/wording.js";
import { namesEvent } from "./names.js";
import { bestNamed, type ColumnProfile } from "./profile.js";

/** With fewer rows for each id, a column names the events themselves. */
const ROWS_PER_SERIES = 2;
/** In a list of orders, these are seldom what is to be forecast. */
const BUYER = /^(customer|client|user)/i;
/** Fewer different times than this say nothing of how rows are spread over them. */
const TELLING_TIMES = 12;

/** The column that names the series of a list that is to be gathered. Which rows share a time says nothing here. */
export function findEventId(profile: ColumnProfile, free: readonly number[], numbersToKeep: number): number[] {
  const { kinds, table, block, complete } = profile;
  const certain = bestNamed(profile, free, "certainId");
  if (certain !== undefined) return [certain];
  const canSpare = free.filter((column) => kinds[column] === "number").length > numbersToKeep;
  const candidates = free.filter((column) => {
    const isNamedId = profile.named(column, "id");
    const isLabel = kinds[column] === "text" || (canSpare && isNamedId && profile.holdsIntegers(column));
    if (
      !isLabel ||
      namesEvent(table.header[column]) ||
      BUYER.test(table.header[column]) ||
      profile.named(column, "remark") ||
      profile.named(column, "calendar")
    )
      return false;
    // The start of a long list may show each product just once.
    const isProduct = isNamedId && !complete && !/^(id|key)$/i.test(table.header[column]);
    return isProduct || ROWS_PER_SERIES * profile.distinct([column]) <= block.rows;
  });
  const varying = candidates.filter((column) => !complete || profile.distinct([column]) > 1);
  if (varying.length <= 1)
    return varying.length === 1 ? varying : candidates.filter((column) => profile.named(column, "id")).slice(0, 1);
  const names = listed(
    varying.map((column) => table.header[column]),
    20,
  );
  throw new InputError(
    `could be gathered by any of ${names}. Name one or more with --id, or use --id none for a single series of all rows`,
    { file: table.key },
  );
}

/** `2022-08-07,Thing 262,107.16`: nearly every row has an id of its own, and the rows are spread over many times. */
export function refuseOnePointSeries(profile: ColumnProfile, id: readonly number[], time: readonly number[]): void {
  const { table, block, complete } = profile;
  if (id.length !== 1 || profile.kinds[time[0]] !== "time" || profile.named(id[0], "certainId")) return;
  // The start of a shuffled table of very many series looks the same.
  if (!complete && !namesEvent(table.header[id[0]])) return;
  if (ROWS_PER_SERIES * profile.distinct(id) <= block.rows || profile.distinct(time) < TELLING_TIMES) return;
  const name = quoted(table.header[id[0]]);
  throw new InputError(
    `looks like a list of orders or other events: each ${name} has only a row or two. For one series of all rows, add ` +
      `--id none --every day; for a series of each, add --id ${name} --every day (or week, or month)`,
    { file: table.key },
  );
}
