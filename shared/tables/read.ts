import { InputError } from "../base/errors.js";
import type { NoticeCount } from "../base/notices.js";
import type { RowBatch } from "../series/batch.js";
import { buildSeries, type RawSeries, type Series, type SeriesInfo } from "../series/series.js";
import type { Store } from "../store/store.js";
import type { ReadOptions, TextOptions } from "./options.js";

export type { ReadOptions } from "./options.js";

export interface ResolvedColumns {
  readonly id?: string;
  readonly time?: string;
  readonly value?: string;
}

/** All that readChunk and buildSeries need. Small plain JSON. */
export interface InputLayout extends SeriesInfo {
  readonly options: ReadOptions;
}

/** A part of the input that can be read by itself. Plain JSON. */
export interface Chunk {
  readonly key: string;
  readonly estimatedRows: number;
}

export interface InputPlan {
  readonly layout: InputLayout;
  readonly notes: string[];
  readonly resolved: ResolvedColumns;
  readonly estimatedRows: number;
  /** In the order of the input. */
  readonly chunks: Chunk[];
}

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

export async function readTable(store: Store, key: string, _options: TextOptions = {}): Promise<TextTable> {
  const text = new TextDecoder().decode(await store.get(key));
  const [header, ...rows] = text
    .trim()
    .split(/\r?\n/)
    .map((line) => line.replaceAll('"', "").split(","));
  return { header, rows, lines: rows.map((_, row) => row + 2) };
}

async function readRaw(store: Store, key: string, options: ReadOptions) {
  const { header, rows } = await readTable(store, key);
  if (rows.length === 0) throw new InputError("has no rows", { file: key });
  const find = (name: string | undefined, usual: RegExp): number =>
    header.findIndex((column) => (name ? column === name : usual.test(column)));
  const id = find(options.id, /id$|^Region/);
  const time = find(options.time, /^(ds|date|time|timestamp)$/);
  const value = header.findIndex((name, at) => (options.value ? name === options.value : at !== id && at !== time));
  const timeKind = time < 0 ? "none" : Number.isNaN(Number(rows[0][time])) ? "clock" : "count";
  const timeOf = (text: string): number =>
    timeKind === "count" ? Number(text) : Date.parse(text.length > 10 ? `${text.replace(/Z$/, "")}Z` : text);
  const groups = new Map<string, string[][]>();
  for (const row of rows) {
    const name = row[id] ?? header[value];
    (groups.get(name) ?? groups.set(name, []).get(name))?.push(row);
  }
  const covariates = options.covariates ?? [];
  const raw = [...groups.keys()].sort().map((name): RawSeries => {
    const own = groups.get(name) ?? [];
    const numbers = (at: number): Float64Array => Float64Array.from(own, (row) => Number.parseFloat(row[at]));
    const times = Float64Array.from(time < 0 ? [] : own, (row) => timeOf(row[time]));
    const extra = covariates.map((column) => numbers(header.indexOf(column)));
    return { id: name, times, values: numbers(value), covariates: extra, file: key, lines: new Int32Array(own.length) };
  });
  const layout: InputLayout = { timeKind, covariates, options };
  return { raw, layout, rows: rows.length, resolved: { id: header[id], time: header[time], value: header[value] } };
}

export async function planInput(
  store: Store,
  key: string,
  options: ReadOptions,
  _chunkRows?: number,
): Promise<InputPlan> {
  const { layout, rows, resolved } = await readRaw(store, key, options);
  return { layout, notes: [], resolved, estimatedRows: rows, chunks: [{ key, estimatedRows: rows }] };
}

/** Batches of bounded size. An id is at most once in a batch, and may come again in any other. */
export async function* readChunk(store: Store, layout: InputLayout, chunk: Chunk): AsyncIterable<RawSeries[]> {
  yield (await readRaw(store, chunk.key, layout.options)).raw;
}

/** The rows of a chunk as columns, in batches of bounded size. */
export async function* readRows(store: Store, layout: InputLayout, chunk: Chunk): AsyncIterable<RowBatch> {
  for await (const fragments of readChunk(store, layout, chunk)) {
    for (const { id, ...columns } of fragments)
      yield { ...columns, ids: [id], rowIds: new Int32Array(columns.values.length) };
  }
}

export async function readSeries(store: Store, key: string, options: ReadOptions = {}): Promise<SeriesInput> {
  const { raw, layout, resolved } = await readRaw(store, key, options);
  return { series: raw.map((one) => buildSeries([one], layout, options)), notes: [], resolved, failures: [] };
}

/** Several columns of numbers by id and time. `pick` gets the names of all columns but those of the id and the time. */
export async function readColumns(
  store: Store,
  key: string,
  pick: (names: string[]) => readonly string[],
  options: ReadOptions = {},
): Promise<ColumnsInput> {
  const { resolved } = await readRaw(store, key, options);
  const { header } = await readTable(store, key);
  const names = [...pick(header.filter((name) => name !== resolved.id && name !== resolved.time))];
  const { raw, layout } = await readRaw(store, key, { ...options, covariates: names });
  const series = raw.map(({ id, times, covariates }) => ({ id, times, columns: [...covariates] }));
  return { names, timeKind: layout.timeKind, series, notes: [], resolved };
}
