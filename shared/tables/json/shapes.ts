/** Finds the table in a JSON document that is not itself a list of records. */
import { InputError } from "../../base/errors.js";
import { listed, quoted } from "../../base/wording.js";

export type JsonObject = Readonly<Record<string, unknown>>;

interface Found {
  readonly path: string;
  rows(): readonly unknown[];
}

/** Where services and libraries put the rows, beside lists that describe them. */
const DATA_NAME = /(^|\.)(data|records|rows|results?|observations|items|values?)$/i;
const MOST_FOUND = 30;

export function isObject(value: unknown): value is JsonObject {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

const isScalar = (value: unknown): boolean => typeof value !== "object" || value === null;

/** Records, or lists of cells. Undefined if the document holds no table. `wanted` is the path of one. */
export function rowsIn(document: unknown, file: string, wanted?: string): readonly unknown[] | undefined {
  const all: Found[] = [];
  search(document, "", all);
  const named = all.filter(({ path }) => path === wanted);
  const usual = all.filter(({ path }) => DATA_NAME.test(path));
  const [only, another] = [named, usual, all].find(({ length }) => length > 0) ?? [];
  if (!another && (wanted === undefined || named.length > 0 || all.length <= 1)) return only?.rows();
  const paths = listed(
    all.map(({ path }) => path),
    MOST_FOUND,
  );
  const fault = wanted === undefined ? "holds several tables" : `has no table ${quoted(wanted)}`;
  throw new InputError(`${fault}. Choose among ${paths} with --sheet`, { file });
}

function search(value: unknown, path: string, found: Found[]): void {
  if (isScalar(value) || found.length >= MOST_FOUND) return;
  const rows = Array.isArray(value) ? listOfRows(value) : tableOfObject(value as JsonObject);
  if (rows) found.push({ path, rows });
  else for (const [key, inner] of Object.entries(value as object)) search(inner, path ? `${path}.${key}` : key, found);
}

/** `[{"ds": …, "y": …}, …]` or `[["2024-01", 5], …]`. */
function listOfRows(list: readonly unknown[]): Found["rows"] | undefined {
  const isTable = list.length > 0 && (list.every(isObject) || list.every(Array.isArray));
  return isTable ? () => list : undefined;
}

function tableOfObject(object: JsonObject): Found["rows"] | undefined {
  return splitTable(object) ?? listsByColumn(object) ?? objectsByKey(object);
}

/** `{"columns": ["ds", "y"], "index": […], "data": [[…], …]}`: pandas' orient="split". */
function splitTable({ columns, index, data }: JsonObject): Found["rows"] | undefined {
  if (!Array.isArray(columns) || !Array.isArray(data) || !columns.every(isScalar) || !data.every(Array.isArray))
    return undefined;
  const names = ["index", ...columns.map(String)];
  return () => data.map((cells, row) => recordOf(names, [Array.isArray(index) ? index[row] : undefined, ...cells]));
}

/** `{"ds": […], "y": […]}`. */
function listsByColumn(object: JsonObject): Found["rows"] | undefined {
  const columns = Object.values(object);
  const { length } = Array.isArray(columns[0]) ? columns[0] : [];
  const isColumn = (list: unknown): list is unknown[] =>
    Array.isArray(list) && list.length === length && list.every(isScalar);
  if (length < 2 || !columns.every(isColumn)) return undefined;
  const names = Object.keys(object);
  return () =>
    columns[0].map((_, row) =>
      recordOf(
        names,
        columns.map((cells) => cells[row]),
      ),
    );
}

/**
 * `{"ds": {"0": …}, "y": {"0": …}}`, which pandas writes by default, and `{"2024-01-31": {"y": …}, …}`. The keys that
 * start with a digit are the rows'.
 */
function objectsByKey(object: JsonObject): Found["rows"] | undefined {
  const [names, inner] = [Object.keys(object), Object.values(object)];
  const areRowKeys = (keys: readonly string[]): boolean => keys.length > 1 && keys.every((key) => /^-?\d/.test(key));
  if (areRowKeys(names) && inner.every(isScalar))
    return () => names.map((index, row) => ({ index, value: inner[row] }));
  if (inner.length === 0 || !inner.every(isObject)) return undefined;
  const keys = Object.keys(inner[0]);
  const isColumn = (cells: JsonObject): boolean =>
    Object.keys(cells).length === keys.length && keys.every((key) => Object.hasOwn(cells, key) && isScalar(cells[key]));
  if (areRowKeys(keys) && inner.every(isColumn))
    return () => keys.map((key) => recordOf(["index", ...names], [key, ...inner.map((cells) => cells[key])]));
  return areRowKeys(names) ? () => names.map((index, row) => ({ index, ...inner[row] })) : undefined;
}

function recordOf(names: readonly string[], cells: readonly unknown[]): JsonObject {
  return Object.fromEntries(names.map((name, column) => [name, cells[column]]));
}
