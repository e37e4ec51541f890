/** Reads a table whole, into memory: the series of a join, or a hierarchy. plan.ts reads tables of any size. */
import { InputError } from "../base/errors.js";
import { type NoticeCount, NoticeTally } from "../base/notices.js";
import { counted } from "../base/wording.js";
import { gatherRows } from "../series/periods/gather.js";
import { fragmentsAt, RowSorter, type SortedRows } from "../series/rows.js";
import { buildSeries, failureOf, isFatal, type Series } from "../series/series.js";
import { factsOf, surveyRows } from "../series/survey.js";
import type { Store } from "../store/store.js";
import { listFiles } from "./files.js";
import { findRoles } from "./layout/roles.js";
import { MAX_ROWS_IN_MEMORY, MAX_SERIES, MAX_TEXT_CELLS, tooManySeries } from "./limits.js";
import { openTable } from "./open.js";
import type { ReadOptions, TextOptions } from "./options.js";
import { type InputPlan, type OpenInput, openInput, planOpenInput, type ResolvedColumns, readRows } from "./plan.js";
import type { Warn } from "./table.js";

export interface SeriesInput {
  /** Sorted by id. */
  readonly series: Series[];
  readonly notes: string[];
  readonly warnings: NoticeCount[];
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

/** `key` is a file, or a folder of files with the same columns. */
export async function readSeries(store: Store, key: string, options: ReadOptions = {}): Promise<SeriesInput> {
  const input = await openInput(store, key, options);
  const plan = await planOpenInput(input, findRoles(input.profile, options), options);
  const series: Series[] = [];
  const failures = new NoticeTally();
  let firstError: unknown;
  let points = 0;
  const { layout } = plan;
  const warnings = new NoticeTally();
  const raw = await readSorted(input, plan, (notice) => warnings.add([notice]));
  const gathered = layout.gathering && gatherRows(raw, layout, layout.gathering, key);
  const rows = gathered?.rows ?? raw;
  const facts = gathered?.facts ?? (rows.ids.length > 1 ? factsOf(layout, surveyRows(rows)) : layout);
  for (const [at, id] of rows.ids.entries()) {
    try {
      const built = buildSeries(fragmentsAt(rows, at), facts, options);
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
  return {
    series,
    notes: [...plan.notes, ...(gathered?.plan.notes ?? [])],
    warnings: warnings.merge(gathered?.warnings ?? []).list(),
    resolved: plan.resolved,
    failures: failures.list(),
  };
}

/** A small table as text. Its first full row is the header, unless the option `header` is "no". */
export async function readTable(store: Store, key: string, options: TextOptions = {}): Promise<TextTable> {
  const [file, another] = await listFiles(store, key, [], options.sheet);
  if (another) throw new InputError("must be one file, not a folder or a zip of several", { file: key });
  const table = await openTable({ store, root: key, options: { ...options, allText: true } }, file);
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

async function readSorted({ store, root, profile }: OpenInput, plan: InputPlan, warn: Warn): Promise<SortedRows> {
  checkFitsMemory(plan.estimatedRows, root);
  const sorter = new RowSorter();
  const parts = plan.chunks.flatMap((chunk) => chunk.parts);
  for await (const batch of readRows(store, plan.layout, { parts }, warn, profile.table)) {
    sorter.addBatch(batch);
    checkFitsMemory(sorter.rows, root);
    if (sorter.series > MAX_SERIES) throw tooManySeries(root);
  }
  return sorter.sort();
}

function checkFitsMemory(points: number, file: string): void {
  if (points <= MAX_ROWS_IN_MEMORY) return;
  throw new InputError(
    `has more than the limit of ${counted(MAX_ROWS_IN_MEMORY, "point")} for an input that is read whole`,
    { file },
  );
}
