/** The one reader behind every command. This file reads whole inputs into memory; plan.ts reads them in chunks. */
import { InputError } from "../base/errors.js";
import { type NoticeCount, NoticeTally } from "../base/notices.js";
import { counted } from "../base/wording.js";
import { groupRows } from "../series/batch.js";
import { orderRows } from "../series/order.js";
import { buildSeries, failureOf, isFatal, type RawSeries, type Series, type SeriesInfo } from "../series/series.js";
import type { Store } from "../store/store.js";
import { listTables } from "./files.js";
import { listColumns, requireColumn } from "./layout/names.js";
import { findKeys, findRoles } from "./layout/roles.js";
import { MAX_ROWS_IN_MEMORY, MAX_SERIES, MAX_TEXT_CELLS } from "./limits.js";
import { openTable } from "./open.js";
import type { ReadOptions, TextOptions } from "./options.js";
import { type InputPlan, type OpenInput, openInput, planOpenInput, type ResolvedColumns, readRows } from "./plan.js";

export type { InputLayout } from "./layout/layout.js";
export type { ReadOptions } from "./options.js";
export { type Chunk, type InputPlan, planInput, type ResolvedColumns, readRows } from "./plan.js";

export interface SeriesInput {
  /** Sorted by id. */
  readonly series: Series[];
  readonly notes: string[];
  readonly resolved: ResolvedColumns;
  /** Series that could not be built. If none could, the first cause is thrown instead. */
  readonly failures: NoticeCount[];
}

export interface TextTable {
  readonly header: string[];
  /** Each is as long as the header. */
  readonly rows: string[][];
  /** The line of each row. */
  readonly lines: number[];
}

/** The rows of one id, in order of time, with empty cells as NaN. */
export interface ColumnRows {
  readonly id: string;
  /** As in RawSeries. */
  readonly times: Float64Array;
  readonly offsets?: Int32Array;
  /** In the order of ColumnsInput.names. */
  readonly columns: Float64Array[];
}

export interface ColumnsInput {
  readonly names: string[];
  readonly timeKind: SeriesInfo["timeKind"];
  /** Sorted by id. */
  readonly series: ColumnRows[];
  readonly notes: string[];
  readonly resolved: ResolvedColumns;
}

/** `key` is a file, or a folder of files with the same columns. */
export async function readSeries(store: Store, key: string, options: ReadOptions = {}): Promise<SeriesInput> {
  const input = await openInput(store, key, options);
  const plan = await planOpenInput(input, findRoles(input.profile, options), options);
  const series: Series[] = [];
  const failures = new NoticeTally();
  let firstError: unknown;
  let points = 0;
  for (const [id, fragments] of await readFragments(input, plan)) {
    try {
      const built = buildSeries(fragments, plan.layout, options);
      series.push(built);
      points += built.values.length;
    } catch (error) {
      if (isFatal(error)) throw error;
      firstError ??= error;
      failures.add([failureOf(error)], id);
    }
    checkFitsMemory(points, key);
  }
  if (series.length === 0) throw firstError;
  return { series, notes: plan.notes, resolved: plan.resolved, failures: failures.list() };
}

/** Several columns of numbers by id and time. `pick` gets the names of all columns but those of the id and the time. */
export async function readColumns(
  store: Store,
  key: string,
  pick: (names: string[]) => readonly string[],
  options: ReadOptions = {},
): Promise<ColumnsInput> {
  const input = await openInput(store, key, options);
  const { table } = input.profile;
  const { id, time } = findKeys(input.profile, options);
  const names = [...pick(table.header.filter((_, column) => !id.includes(column) && !time.includes(column)))];
  if (names.length === 0)
    throw new InputError(`has no column to read among ${listColumns(table.header)}`, { file: table.key });
  const [first, ...covariates] = names.map((name) => requireColumn(table, name));
  const plan = await planOpenInput(input, { shape: "long", id, time, values: [first], covariates }, options);
  const series = (await readFragments(input, plan)).map(([id, fragments]) => {
    const { times, offsets, values, covariates } = orderRows(fragments, plan.layout, options.duplicates ?? "error", []);
    return { id, times, offsets, columns: [values, ...covariates] };
  });
  return { names, timeKind: plan.layout.timeKind, series, notes: plan.notes, resolved: plan.resolved };
}

/** A small table as text. Its first full row is the header, unless the option `header` is "no". */
export async function readTable(store: Store, key: string, options: TextOptions = {}): Promise<TextTable> {
  const [file, another] = await listTables(store, key, []);
  if (another) throw new InputError("must be one file, not a folder of them", { file: key });
  const table = await openTable({ store, root: key, options, allText: true }, file);
  const header = table.header.slice(0, table.header.findLastIndex(Boolean) + 1);
  const rows: string[][] = [];
  const lines: number[] = [];
  for await (const block of table.blocks([...header.keys()])) {
    block.checkWidth(0, header.length);
    if ((rows.length + block.rows) * header.length > MAX_TEXT_CELLS) {
      throw new InputError(`has more than the limit of ${counted(MAX_TEXT_CELLS, "cell")} for such a table`, {
        file: key,
      });
    }
    const columns = header.map((_, column) => block.labels(column));
    for (let row = 0; row < block.rows; row++) {
      rows.push(columns.map(({ names, codes }) => names[codes[row]]));
      lines.push(block.lines[row]);
    }
  }
  return { header, rows, lines };
}

/** Sorted by id. */
async function readFragments({ store, root, profile }: OpenInput, plan: InputPlan): Promise<[string, RawSeries[]][]> {
  checkFitsMemory(plan.estimatedRows, root);
  const byId = new Map<string, RawSeries[]>();
  let rows = 0;
  for (const chunk of plan.chunks) {
    for await (const batch of readRows(store, plan.layout, chunk, profile.table)) {
      rows += batch.values.length;
      checkFitsMemory(rows, root);
      for (const fragment of groupRows(batch)) {
        const earlier = byId.get(fragment.id);
        if (earlier) earlier.push(fragment);
        else byId.set(fragment.id, [fragment]);
      }
      if (byId.size > MAX_SERIES)
        throw new InputError(`has more than the limit of ${counted(MAX_SERIES, "series", "series")}`, { file: root });
    }
  }
  return [...byId].sort(([a], [b]) => (a < b ? -1 : 1));
}

function checkFitsMemory(points: number, file: string): void {
  if (points <= MAX_ROWS_IN_MEMORY) return;
  throw new InputError(
    `has more than the limit of ${counted(MAX_ROWS_IN_MEMORY, "point")} for an input that is read whole`,
    { file },
  );
}
