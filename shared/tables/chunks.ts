/** Cuts an input into chunks. Text must be scanned to be cut, so tasks share the work where there is much of it. */

import { InputError, isInputError } from "../base/errors.js";
import { groupsOf } from "../base/groups.js";
import { counted } from "../base/wording.js";
import type { Store } from "../store/store.js";
import { partsOfText } from "./csv/cuts.js";
import type { TableFile } from "./files.js";
import { findDecimalMark } from "./layout/decimal.js";
import { type InputLayout, rolesIn } from "./layout/layout.js";
import { MEBIBYTE } from "./limits.js";
import { openTable } from "./open.js";
import type { DecimalMark } from "./options.js";
import type { Cut, CutStretch, FileRange, StretchCutter, Table } from "./table.js";

export interface FilePart extends TableFile {
  readonly range?: FileRange;
  /** Known already, where finding it again could mean reading the whole file for each of its parts. */
  readonly mark?: DecimalMark;
}

/** Small files, or a part of a large one. Plain JSON. */
export interface Chunk {
  readonly parts: readonly FilePart[];
  readonly estimatedRows: number;
}

/** A file to cut; or only the rows that end within some of its bytes. Plain JSON. */
export interface CutRequest {
  readonly file: TableFile;
  readonly bytes?: readonly [from: number, to: number];
}

interface FileCuts {
  readonly mark?: DecimalMark;
  /** The values in a line. */
  readonly width: number;
  readonly cuts: readonly Cut[];
}

/** A stretch's lines count from 1. Null stands for one that could not be cut from a guess at its first row. */
export type CutAnswer = FileCuts | CutStretch | null;

export interface Cutting {
  readonly chunkRows: number;
  /** The most in a chunk that cannot be cut further. */
  readonly mostRows?: number;
  readonly tasks?: {
    /** About the bytes that one scans. */
    readonly bytes: number;
    /** Has each list of requests answered by a task that calls answerCut. */
    run(layout: InputLayout, lists: readonly (readonly CutRequest[])[]): Promise<CutAnswer[]>;
  };
}

/** Each file costs a request or two, however small it is. */
const FILES_PER_CHUNK = 500;
/** Smaller files are not opened for planning: their rows are estimated from their size. */
export const LARGE_FILE = 4 * MEBIBYTE;
/** The most files that a step or a task opens to cut them. */
const FILES_PER_TASK = 100;

/** `first` is the first of the files, already open. */
export async function cutInput(
  store: Store,
  layout: InputLayout,
  files: readonly TableFile[],
  first: Table,
  cutting: Cutting,
): Promise<Chunk[]> {
  const { chunkRows, mostRows = Number.POSITIVE_INFINITY } = cutting;
  const opened = files.filter(({ size }, at) => at === 0 || size >= LARGE_FILE);
  const found = await cutFiles(store, layout, opened, first, cutting);
  const chunks: { parts: FilePart[]; estimatedRows: number }[] = [];
  const add = (part: FilePart, estimatedRows: number): void => {
    if (estimatedRows > mostRows) {
      const reason = `has more than the ${counted(mostRows, "row")} that one task can read, and cannot be cut; divide it into several files`;
      throw new InputError(reason, { file: part.key });
    }
    const last = chunks.at(-1);
    if (last && last.estimatedRows + estimatedRows <= chunkRows && last.parts.length < FILES_PER_CHUNK) {
      last.parts.push(part);
      last.estimatedRows += estimatedRows;
    } else chunks.push({ parts: [part], estimatedRows });
  };
  let rowsPerByte = 0;
  for (const file of files) {
    const { mark, width = 1, cuts } = found.get(file) ?? {};
    for (const { range, rows } of cuts ?? []) add({ ...file, range, mark }, rows * width);
    if (!cuts) add(file, Math.ceil(file.size * rowsPerByte));
    else rowsPerByte = Math.max(rowsPerByte, cuts.reduce((total, { rows }) => total + rows * width, 0) / file.size);
  }
  return chunks;
}

export async function markOf(table: Table, layout: InputLayout): Promise<DecimalMark | undefined> {
  if (layout.options.decimal) return layout.options.decimal;
  const { values, covariates, time } = rolesIn(table, layout);
  return findDecimalMark(table, [...values, ...covariates, ...(layout.timeFormat.unit ? time : [])], layout.usualMark);
}

export async function answerCut(
  store: Store,
  layout: InputLayout,
  { file, bytes }: CutRequest,
  chunkRows: number,
): Promise<CutAnswer> {
  const table = await openWith(store, layout, file);
  if (!bytes) return cutFile(table, layout, await markOf(table, layout), chunkRows);
  const { whole, lineStart, cut } = table.stretches as StretchCutter;
  const start = bytes[0] <= whole.start ? whole.start : await lineStart(bytes[0]);
  if (start === undefined) return null;
  return cut(Math.ceil(chunkRows / widthOf(table, layout)), { start, end: bytes[1], firstLine: 1 }).catch(
    (error: unknown) => {
      if (isInputError(error)) return null;
      throw error;
    },
  );
}

export function openWith(store: Store, { root, options }: InputLayout, file: TableFile): Promise<Table> {
  return openTable({ store, root, options }, file);
}

function widthOf(table: Table, layout: InputLayout): number {
  return Math.max(1, rolesIn(table, layout).values.length);
}

async function cutFile(
  table: Table,
  layout: InputLayout,
  mark: DecimalMark | undefined,
  chunkRows: number,
): Promise<FileCuts> {
  const width = widthOf(table, layout);
  return { mark, width, cuts: await table.cut(Math.ceil(chunkRows / width)) };
}

async function cutFiles(
  store: Store,
  layout: InputLayout,
  files: readonly TableFile[],
  first: Table,
  { chunkRows, tasks }: Cutting,
): Promise<Map<TableFile, FileCuts>> {
  const open = (file: TableFile): Table | Promise<Table> => (file === files[0] ? first : openWith(store, layout, file));
  const markIn = async (table: Table): Promise<DecimalMark | undefined> =>
    table === first ? layout.usualMark : markOf(table, layout);
  const found = new Map<TableFile, FileCuts>();
  const scanned = ({ size }: TableFile): number => (first.isIndexed ? 0 : size);
  if (
    !tasks ||
    (files.length <= FILES_PER_TASK && files.reduce((sum, file) => sum + scanned(file), 0) <= tasks.bytes)
  ) {
    for (const file of files) {
      const table = await open(file);
      found.set(file, await cutFile(table, layout, await markIn(table), chunkRows));
    }
    return found;
  }

  const requests = new Map<TableFile, CutRequest[]>();
  for (const file of files) {
    const whole = scanned(file) > tasks.bytes ? (await open(file)).stretches?.whole : undefined;
    requests.set(file, whole ? stretchesOf(file, whole, tasks.bytes) : [{ file }]);
  }
  const share = ({ file, bytes }: CutRequest): number =>
    bytes ? 1 : Math.max(scanned(file) / tasks.bytes, 1 / FILES_PER_TASK);
  const answers = await tasks.run(layout, groupsOf([...requests.values()].flat(), share));
  for (const [file, own] of requests) {
    const given = answers.splice(0, own.length);
    if (!own[0].bytes) {
      found.set(file, given[0] as FileCuts);
      continue;
    }
    const table = await open(file);
    const width = widthOf(table, layout);
    const cuts = await joinStretches(
      table.stretches as StretchCutter,
      own,
      given as CutStretch[],
      Math.ceil(chunkRows / width),
    );
    found.set(file, { mark: await markIn(table), width, cuts });
  }
  return found;
}

function stretchesOf(file: TableFile, { start, end }: FileRange, size: number): CutRequest[] {
  return Array.from({ length: Math.max(1, Math.ceil((end - start) / size)) }, (_, at) => ({
    file,
    bytes: [start + at * size, Math.min(end, start + (at + 1) * size)],
  }));
}

/** A stretch that did not start where the one before it ended guessed wrong, and is scanned again here. */
async function joinStretches(
  { whole, cut }: StretchCutter,
  requests: readonly CutRequest[],
  guessed: readonly (CutStretch | null)[],
  rows: number,
): Promise<Cut[]> {
  const cuts: Required<Cut>[] = [];
  let { start, firstLine } = whole;
  for (const [at, guess] of guessed.entries()) {
    const isRight = guess?.start === start;
    const stretch = isRight ? guess : await cut(rows, { start, end: requests[at].bytes?.[1] as number, firstLine });
    const shift = isRight ? firstLine - 1 : 0;
    for (const { range, rows } of stretch.cuts)
      cuts.push({ range: { ...range, firstLine: range.firstLine + shift }, rows });
    [start, firstLine] = [stretch.end, stretch.nextLine + shift];
  }
  return partsOfText(cuts, rows);
}
