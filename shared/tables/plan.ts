/** Reading in two steps, for inputs of any size: plan once, then read each chunk by itself, anywhere. */
import { pMapIterable } from "p-map";
import { InputError } from "../base/errors.js";
import { counted } from "../base/wording.js";
import type { RowBatch } from "../series/batch.js";
import { onClockOf } from "../series/periods/period.js";
import type { Store } from "../store/store.js";
import { MissingCodes } from "./cells/missing.js";
import { type Chunk, type Cutting, cutInput, type FilePart, LARGE_FILE, markOf, openWith } from "./chunks.js";
import { areSeparateSeries, listFiles, type TableFile } from "./files.js";
import { BatchReader } from "./layout/batches.js";
import { decideLayout, type InputLayout } from "./layout/layout.js";
import { trimmedSample } from "./layout/margins.js";
import { listColumns, requireColumn } from "./layout/names.js";
import { ColumnProfile } from "./layout/profile.js";
import { findKeys, findRoles, type Roles } from "./layout/roles.js";
import { MAX_ROWS } from "./limits.js";
import { openTable } from "./open.js";
import type { DateOrder, ReadOptions, TimeUnit } from "./options.js";
import type { Table, Warn } from "./table.js";

/** What was used, as the options of these names would say it. */
export interface ResolvedColumns {
  readonly id?: string;
  readonly time?: string;
  readonly value?: string;
  readonly dateOrder?: DateOrder;
  readonly timeUnit?: TimeUnit;
}

export interface InputPlan {
  readonly layout: InputLayout;
  /** What was guessed, in plain words. */
  readonly notes: string[];
  readonly resolved: ResolvedColumns;
  /** Each value of a wide table counts as a row. */
  readonly estimatedRows: number;
  /** In the order of the input. */
  readonly chunks: Chunk[];
}

/** An input whose first table with rows is open. */
export interface OpenInput {
  readonly store: Store;
  readonly root: string;
  readonly files: readonly TableFile[];
  readonly profile: ColumnProfile;
  readonly notes: string[];
}

const IN_ONE_STEP: Cutting = { chunkRows: 2_000_000 };
const OPENED_AHEAD = 8;

/** `key` is a file, or a folder of files with the same columns. */
export async function planInput(
  store: Store,
  key: string,
  options: ReadOptions,
  cutting = IN_ONE_STEP,
): Promise<InputPlan> {
  const input = await openInput(store, key, options);
  return planOpenInput(input, findRoles(input.profile, options), options, cutting);
}

/**
 * Plans several columns of numbers by id and time: the first becomes the values, and the others the covariates. `pick`
 * gets the names of all columns but those of the id and the time.
 */
export async function planColumns(
  store: Store,
  key: string,
  pick: (names: string[]) => readonly string[],
  cutting = IN_ONE_STEP,
): Promise<InputPlan> {
  const input = await openInput(store, key, {});
  const { table } = input.profile;
  const { id, time } = findKeys(input.profile, {});
  const names = pick(table.header.filter((_, column) => !id.includes(column) && !time.includes(column)));
  if (names.length === 0)
    throw new InputError(`has no column to read among ${listColumns(table.header)}`, { file: table.key });
  const [first, ...covariates] = names.map((name) => requireColumn(table, name));
  return planOpenInput(input, { shape: "long", id, time, values: [first], covariates }, {}, cutting);
}

export async function openInput(store: Store, root: string, options: ReadOptions): Promise<OpenInput> {
  const notes: string[] = [];
  const files = await listFiles(store, root, notes, options.sheet);
  for (const [index, file] of files.entries()) {
    const table = await openTable({ store, root, options }, file);
    const sample = await table.sample();
    if (sample.block.rows === 0) continue;
    return {
      store,
      root,
      files: files.slice(index),
      profile: new ColumnProfile(table, trimmedSample(sample), new MissingCodes(options.missing)),
      notes: [...notes, ...table.notes],
    };
  }
  throw new InputError("has a header but no rows of data", { file: root });
}

export async function planOpenInput(
  input: OpenInput,
  roles: Roles,
  options: ReadOptions,
  cutting = IN_ONE_STEP,
): Promise<InputPlan> {
  const { store, root, files, profile } = input;
  const notes = [...input.notes];
  async function* tables(): AsyncIterable<Table> {
    yield profile.table;
    for (const file of files.slice(1)) yield await openTable({ store, root, options }, file);
  }
  const filesAreSeries = options.files ? options.files === "series" : areSeparateSeries(root, files);
  const decided = await decideLayout({ profile, roles, options, root, filesAreSeries, tables }, notes);
  const usualMark = await markOf(profile.table, decided);
  if (usualMark === "comma" && !options.decimal)
    notes.push("Read the comma in numbers as the decimal mark (see --decimal).");
  const layout = { ...decided, usualMark };

  const chunks = await cutInput(store, layout, files, profile.table, cutting);
  const estimatedRows = chunks.reduce((rows, chunk) => rows + chunk.estimatedRows, 0);
  if (estimatedRows > MAX_ROWS)
    throw new InputError(`has more than the limit of ${counted(MAX_ROWS, "row")}`, { file: root });
  return { layout, notes, resolved: resolvedBy(layout), estimatedRows, chunks };
}

function resolvedBy({ idColumns, timeColumns, valueColumns = [], timeFormat }: InputLayout): ResolvedColumns {
  const named = (columns: readonly string[]): string | undefined =>
    columns.length > 0 ? columns.join(",") : undefined;
  const { order: dateOrder, packed, unit: timeUnit = packed } = timeFormat;
  return { id: named(idColumns), time: named(timeColumns), value: named(valueColumns), dateOrder, timeUnit };
}

/** The rows of a chunk as columns, in batches of bounded size. `opened` saves opening a table again. */
export async function* readRows(
  store: Store,
  layout: InputLayout,
  chunk: Pick<Chunk, "parts">,
  warn: Warn,
  opened?: Table,
): AsyncIterable<RowBatch> {
  // Each small file is one request, whose wait would otherwise be most of the time.
  const ahead = async (part: FilePart): Promise<[FilePart, Table?]> =>
    part.size < LARGE_FILE && !part.range && part.key !== opened?.key
      ? [part, await openWith(store, layout, part)]
      : [part];
  let table = opened;
  for await (const [part, ready] of pMapIterable(chunk.parts, ahead, { concurrency: OPENED_AHEAD })) {
    if (table?.key !== part.key) table = ready ?? (await openWith(store, layout, part));
    const reader = new BatchReader(table, layout, part.mark ?? (await markOf(table, layout)), warn);
    for await (const batch of reader.batches(part.range)) yield onClockOf(batch, layout.gathering);
  }
}
