/** The files of an input, and what their paths say. */
import { InputError } from "../base/errors.js";
import { counted } from "../base/wording.js";
import { type Entry, folderPrefix, type Store } from "../store/store.js";
import { MAX_FILES } from "./limits.js";

const TABLE_ENDING = /(\.(csv|tsv|tab|txt|dat|parquet|parq|pq|snappy|zstd|gz|gzip))+$/i;
/** Markers and checksums, as Spark and desktops leave them. */
const HIDDEN = /(^|\/)(\.|_(?!_index))/;
const NOT_DATA = /(^|\/)(readme|licen[cs]e)[^/]*$/i;
/** part-00000, data_0, 2019, load-2019-03: the names of the pieces of one table. */
const PIECE_NAME = /(^|\/)(part|chunk|data)[-_.]?\d[^/]*$|(^|\D)(19|20)\d\d([-_/]?\d\d){0,2}$|=/i;

/** The file at `root`, or else the tables under it, in the order of their keys. */
export async function listTables(store: Store, root: string, notes: string[]): Promise<Entry[]> {
  const size = await store.size(root);
  if (size !== undefined) return [{ key: root, size }];
  const entries = await store.list(root);
  if (entries.length === 0) throw new InputError("does not exist, or is an empty folder", { file: root });
  const visible = entries.filter(({ key }) => !HIDDEN.test(pathUnder(root, key)));
  const tables = visible.filter(
    ({ key, size }) => size > 0 && !NOT_DATA.test(key) && (TABLE_ENDING.test(key) || !/\.[^/]*$/.test(key)),
  );
  if (tables.length === 0) throw new InputError("holds no CSV or Parquet files", { file: root });
  if (tables.length > MAX_FILES)
    throw new InputError(`holds more than the limit of ${counted(MAX_FILES, "file")}`, { file: root });
  const kept = new Set(tables);
  const skipped = visible.filter((entry) => !kept.has(entry));
  const others =
    skipped.length > 0 ? `, and skipped ${skipped.length} empty or of another kind, such as ${skipped[0].key}` : "";
  notes.push(`Found ${counted(tables.length, "table")} in ${root}${others}.`);
  return tables;
}

/** Whether files without an id column are each a series, rather than the pieces of one. */
export function areSeparateSeries(root: string, files: readonly Entry[]): boolean {
  return files[0].key !== root && !files.every(({ key }) => PIECE_NAME.test(seriesNameOf(root, key)));
}

/** "north/load" for "north/load.csv.gz". */
export function seriesNameOf(root: string, key: string): string {
  return pathUnder(root, key).replace(TABLE_ENDING, "");
}

/** The columns that folders such as "store=12/" stand for, as Hive, Spark and pyarrow write them. */
export function partitionsOf(root: string, key: string): { name: string; value: string }[] {
  return pathUnder(root, key)
    .split("/")
    .slice(0, -1)
    .filter((folder) => folder.indexOf("=") > 0)
    .map((folder) => ({
      name: percentDecoded(folder.slice(0, folder.indexOf("="))),
      value: percentDecoded(folder.slice(folder.indexOf("=") + 1)),
    }));
}

function pathUnder(root: string, key: string): string {
  return key.slice(key === root ? key.lastIndexOf("/") + 1 : folderPrefix(root).length);
}

function percentDecoded(text: string): string {
  return text.replace(/(%[0-9a-f]{2})+/gi, (escaped) => Buffer.from(escaped.replaceAll("%", ""), "hex").toString());
}
