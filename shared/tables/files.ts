/** The files of an input, and what their paths say. */
import { InputError } from "../base/errors.js";
import { counted, quoted } from "../base/wording.js";
import { byKey, type Entry, folderPrefix, type Store } from "../store/store.js";
import { isZip, openFile } from "./bytes/file.js";
import type { Member } from "./bytes/zip.js";
import { MAX_FILES } from "./limits.js";

/** Plain JSON. The key of a file in a zip is only its name: no store is ever asked for it. */
export interface TableFile extends Entry {
  readonly packed?: { readonly archive: Entry; readonly member: Member };
}

const TABLE_ENDING = /(\.(csv|tsv|tab|txt|dat|parquet|parq|pq|snappy|zstd|gz|gzip))+$/i;
/** Beside other tables, these are usually manifests, notes and backups. */
const DOCUMENT_ENDING = /\.(xlsx|xlsm|json|jsonl|ndjson|zip)$/i;
/** Markers, checksums and locks, as Spark, desktops and Excel leave them. */
const HIDDEN = /(^|\/)(\.|_(?!_index)|~\$)/;
const NOT_DATA = /(^|\/)(readme|licen[cs]e|metadata_)[^/]*$/i;
/** The names of the pieces of one table. */
const PIECE_NAMES = [
  /(^|\/)(part|chunk|data|shard)[-_.]?\d[^/]*$/i, // part-00000, data_0_0_0
  /(^|\D)(19|20)\d\d([-_/]?\d\d){0,2}$|=/, // load-2019-03, year=2019/a
  /[-_.]part[-_.]?(r-|block-)?\d[^/]*$/i, // Redshift and Glue: load0000_part_00, run-17-part-r-00000
  /(^|\/)\d{8}_\d{6}_\d{5}_[^/]*$/, // Athena: 20240131_093000_00012_abcde_…
  /(^|\/)\d{6}_\d(_copy_\d+)?$/, // Hive: 000000_0
  /(^|\/)[\da-f]{32}-\d+$/, // pyarrow
];
/** BigQuery and Beam count from zero, as meters and products do not: load-000000000000, load-00000-of-00004. */
const FIRST_SHARD = /(^|\D)(0{12}|0{5}-of-\d{5})$/;
const SHARD = /\d{12}$|\d{5}-of-\d{5}$/;
const SIGNATURE_BYTES = 4;

/** The file at `root`, or else the tables under it, in the order of their keys. */
export async function listTables(store: Store, root: string, notes: string[]): Promise<Entry[]> {
  const size = await store.size(root);
  if (size !== undefined) return [{ key: root, size }];
  const entries = await store.list(root);
  if (entries.length === 0) throw new InputError("does not exist, or is an empty folder", { file: root });
  return tablesAmong(entries, root, notes);
}

/** As listTables, with the tables that a zip holds in its place. `sheet` may name one of them. */
export async function listFiles(store: Store, root: string, notes: string[], sheet?: string): Promise<TableFile[]> {
  const files: TableFile[][] = [];
  for (const entry of await listTables(store, root, notes)) {
    const mayBeZip = entry.key === root || /\.zip$/i.test(entry.key);
    files.push((mayBeZip && (await tablesInZip(store, entry, notes, sheet))) || [entry]);
  }
  return withinLimit(files.flat(), root);
}

/** Undefined for any other file, and for a document that merely is a zip, as a workbook is. */
async function tablesInZip(
  store: Store,
  archive: Entry,
  notes: string[],
  sheet?: string,
): Promise<TableFile[] | undefined> {
  const file = await openFile(store, archive, SIGNATURE_BYTES);
  if (!isZip(file)) return undefined;
  const members = await (await import("./bytes/zip.js")).listMembers(file);
  if (
    members.some(({ name }) => name === "[Content_Types].xml" || name === "mimetype" || name.startsWith("xl/workbook."))
  )
    return undefined;
  const shown = members.filter(({ name }) => !name.startsWith("__MACOSX/"));
  // A zipped folder has its name in front of every file's.
  const folder = /^[^/=]*\//.exec(shown[0]?.name ?? "")?.[0] ?? "";
  const skip = shown.every(({ name }) => name.startsWith(folder)) ? folder.length : 0;
  const all = shown
    .map((member) => ({
      key: `${archive.key}/${member.name.slice(skip)}`,
      size: member.size,
      packed: { archive, member },
    }))
    .sort(byKey);
  const chosen = all.filter(
    ({ key }) => sheet === pathUnder(archive.key, key) || sheet === seriesNameOf(archive.key, key),
  );
  const tables = chosen.length === 1 ? chosen : all.length === 1 ? all : tablesAmong(all, archive.key, notes);
  const twice = tables.find(({ key }, at) => key === tables[at + 1]?.key);
  if (twice) throw new InputError(`holds two files named ${quoted(twice.packed.member.name)}`, { file: archive.key });
  return tables.length === 1 ? [{ ...tables[0], key: archive.key }] : tables;
}

function tablesAmong<File extends Entry>(entries: readonly File[], root: string, notes: string[]): File[] {
  const visible = entries.filter(({ key }) => !HIDDEN.test(pathUnder(root, key)));
  const data = visible.filter(({ key, size }) => size > 0 && !NOT_DATA.test(key));
  const plain = data.filter(({ key }) => TABLE_ENDING.test(key) || !/\.[^/]*$/.test(key));
  const tables = withinLimit(plain.length > 0 ? plain : data.filter(({ key }) => DOCUMENT_ENDING.test(key)), root);
  if (tables.length === 0) throw new InputError("holds no CSV or Parquet files, workbooks or JSON", { file: root });
  const kept = new Set(tables);
  const skipped = visible.filter((entry) => !kept.has(entry));
  const others =
    skipped.length > 0 ? `, and skipped ${skipped.length} empty or of another kind, such as ${skipped[0].key}` : "";
  notes.push(`Found ${counted(tables.length, "table")} in ${root}${others}.`);
  return tables;
}

function withinLimit<File>(files: File[], root: string): File[] {
  if (files.length <= MAX_FILES) return files;
  throw new InputError(`holds more than the limit of ${counted(MAX_FILES, "file")}`, { file: root });
}

/** Whether files without an id column are each a series, rather than the pieces of one. */
export function areSeparateSeries(root: string, files: readonly Entry[]): boolean {
  if (files[0].key === root) return false;
  const names = files.map(({ key }) => seriesNameOf(root, key));
  const stems = new Set(names.map((name) => name.replace(SHARD, "")));
  if (stems.size === 1 && FIRST_SHARD.test(names[0])) return false;
  return !names.every((name) => PIECE_NAMES.some((pattern) => pattern.test(name)));
}

/** "north/load" for "north/load.csv.gz". */
export function seriesNameOf(root: string, key: string): string {
  return pathUnder(root, key).replace(TABLE_ENDING, "").replace(DOCUMENT_ENDING, "");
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
