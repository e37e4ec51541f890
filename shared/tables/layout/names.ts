/** What the names of columns suggest. */
import { InputError } from "../../base/errors.js";
import { closest } from "../../base/suggest.js";
import { quoted } from "../../base/wording.js";
import type { Table } from "../table.js";

const words = (text: string): string[] => text.split(" ");

/** In order of preference, without case, spaces or punctuation. */
const NAMES = {
  certainId: words("uniqueid itemid seriesid seriesname timeseriesid tsid series"),
  id: words(
    "id key name sku item product store shop site station sensor meter device node zone region country location symbol ticker category group variable metric",
  ),
  time: words(
    "ds timestamp datetime date time datum fecha period epoch unixtime ts t step timestep timeidx start starttime startdate from yearmonth yearweek month quarter week day year hour",
  ),
  index: ["", ...words("index idx unnamed0 indexlevel0 row")],
  calendar: words("year quarter month week day hour minute weekday dayofweek dayofyear doy weekofyear"),
  certainValue: words("y targetvalue target value"),
  value: words(
    "values demand sales load quantity qty units count amount consumption actual actuals observed observation obsvalue forecast",
  ),
  remark: words(
    "note notes comment comments remark remarks description unit units currency source status flag quality",
  ),
};

export type Role = keyof typeof NAMES;

/** "Unique ID" and "unique_id" are the same name. */
export function plainName(name: string): string {
  return name.toLowerCase().replace(/[\s_.:#-]/g, "");
}

/** Lower is likelier; infinite if the name does not suggest the role. A unit in brackets is overlooked. */
export function rankOf(name: string, role: Role): number {
  const rank = NAMES[role].indexOf(plainName(name).replace(/(?<=.)[([][^([]{0,20}$/, ""));
  return rank < 0 ? Number.POSITIVE_INFINITY : rank;
}

export function isNamed(name: string, role: Role): boolean {
  if (role === "id" && (/[\s_.-](id|code|key|no|nbr|number)$/i.test(name) || /[a-z](Id|ID)$/.test(name))) return true;
  return Number.isFinite(rankOf(name, role));
}

export function isKnownName(name: string): boolean {
  return (["certainId", "id", "time", "certainValue", "value"] as const).some((role) => isNamed(name, role));
}

export function namesKey(name: string): boolean {
  return (["certainId", "id", "time"] as const).some((role) => isNamed(name, role));
}

/** "Weekly_Sales", "unitsSold" and "Net demand (MW)", but not "Sales price" or "Discount". */
export function endsLikeValue(name: string): boolean {
  const parts = name
    .replace(/[([].*$/, "")
    .replace(/([a-z])([A-Z])/g, "$1 $2")
    .toLowerCase()
    .match(/[a-z]+/g);
  return parts !== null && parts.length > 1 && VALUE_ENDINGS.includes(parts[parts.length - 1]);
}

const VALUE_ENDINGS = words("sales sold demand load quantity qty consumption");

/** "Order ID" and "InvoiceNo": they tell events apart, not series. */
export function namesEvent(name: string): boolean {
  return /^(order|invoice|transaction|txn|ticket|receipt|booking|row)(id|no|nr|num|number|key|code)?$/.test(
    plainName(name),
  );
}

/** The World Bank heads a column "1990 [YR1990]". */
export function pointName(name: string): string {
  return name.replace(/ \[YR\w+\]$/, "");
}

const LISTED_COLUMNS = 100;

export function listColumns(names: readonly string[]): string {
  const more = names.length > LISTED_COLUMNS ? ` and ${names.length - LISTED_COLUMNS} more` : "";
  return names.slice(0, LISTED_COLUMNS).map(quoted).join(", ") + more;
}

/** By exact name, or else regardless of case and punctuation. */
export function findColumn({ header, key }: Table, name: string): number | undefined {
  for (const spell of [(text: string): string => text, plainName]) {
    const wanted = spell(name);
    const matches = header.flatMap((candidate, column) => (spell(candidate) === wanted ? column : []));
    if (matches.length > 1 && wanted !== "")
      throw new InputError(`has two columns named ${quoted(name)}`, { file: key });
    if (matches.length > 0) return matches[0];
  }
  return undefined;
}

export function requireColumn(table: Table, name: string): number {
  const column = findColumn(table, name);
  if (column !== undefined) return column;
  const meant = table.header.length > LISTED_COLUMNS ? closest(name, table.header) : undefined;
  const guess = meant === undefined ? "" : ` Did you mean ${quoted(meant)}?`;
  throw new InputError(`has no column ${quoted(name)}.${guess} Its columns are ${listColumns(table.header)}`, {
    file: table.key,
  });
}

/** The columns that an option names: one, several as "A,B", or "none". */
export function namedColumns(table: Table, text: string): number[] {
  if (findColumn(table, text) === undefined) {
    if (text === "none") return [];
    if (text.includes(",")) return text.split(",").map((name) => requireColumn(table, name.trim()));
  }
  return [requireColumn(table, text)];
}
