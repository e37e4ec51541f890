import { type ColumnMetaData, type FileMetaData, parquetMetadata, parquetSchema } from "hyparquet";
import { InputError, messageOf } from "../../base/errors.js";
import { counted } from "../../base/wording.js";
import type { StoredFile } from "../bytes/file.js";
import { TiledFile } from "../bytes/tiles.js";
import { MAX_COLUMNS, MAX_PARQUET_FOOTER_BYTES, MAX_ROWS, MEBIBYTE } from "../limits.js";
import type { CellBlock, Cut, FileRange, Sample, Table } from "../table.js";
import { type BlockColumn, ParquetBlock, type Slice } from "./block.js";
import { damaged } from "./bytes.js";
import { type Page, pagesOf } from "./pages.js";
import { type ColumnType, typeOf } from "./types.js";
import { type FileZone, zoneOf } from "./zone.js";

const BLOCK_CELLS = 2 ** 20;
const FEW_COLUMNS = 12;
const SAMPLE_ROWS = 8192;

interface Column {
  readonly name: string;
  readonly type: ColumnType;
  /** Its part of each row group. */
  readonly chunks: (ColumnMetaData | undefined)[];
}

export async function openParquet(stored: StoredFile): Promise<Table> {
  const { key } = stored;
  const file = new TiledFile(stored);
  const refuse = (error: unknown): never =>
    file.blame(error, () => new InputError(`cannot be read as Parquet: ${messageOf(error)}`, { file: key }));
  const { columns, groupRows, zone } = await readFooter(file, stored).then(describe).catch(refuse);
  const rows = groupRows.reduce((total, count) => total + count, 0);
  if (rows > MAX_ROWS) throw new InputError(`has more than the limit of ${counted(MAX_ROWS, "row")}`, { file: key });
  const whole: FileRange = { start: 0, end: groupRows.length, firstLine: 1 };

  async function* blocks(wanted: readonly number[], range = whole, most = BLOCK_CELLS): AsyncGenerator<CellBlock> {
    // Each block names its ids anew, so a table with a few columns of labels must not get short ones.
    const fewestRows = wanted.length <= FEW_COLUMNS ? BLOCK_CELLS / 3 : 1;
    const blockRows = Math.min(most, Math.ceil(Math.max(fewestRows, BLOCK_CELLS / wanted.length)));
    const cursors = wanted.map((column) => new Cursor(pagesIn(file, columns[column], groupRows, range)));
    const total = groupRows.slice(range.start, range.end).reduce((sum, count) => sum + count, 0);
    for (let done = 0; done === 0 || done < total; done += blockRows) {
      const count = Math.min(blockRows, total - done);
      const parts = new Map<number, BlockColumn>();
      for (const [at, column] of wanted.entries()) {
        parts.set(column, { type: columns[column].type, slices: await cursors[at].take(count).catch(refuse) });
      }
      yield new ParquetBlock(parts, zone.offsetAt, columns.length, count, range.firstLine + done);
    }
  }
  let sample: Promise<Sample> | undefined;
  return {
    key,
    zone: zone.name,
    header: columns.map(({ name }) => name),
    hasHeader: true,
    notes: [],
    warnings: [],
    blocks: (wanted, range) => blocks(wanted, range),
    sample() {
      sample ??= blocks([...columns.keys()], whole, SAMPLE_ROWS)
        .next()
        .then(({ value: block }) => ({ block, complete: block.rows === rows }));
      return sample;
    },
    isIndexed: true,
    cut: async (chunkRows) => cutGroups(groupRows, chunkRows),
  };
}

async function readFooter(file: TiledFile, { size }: StoredFile): Promise<FileMetaData> {
  const tail = await file.read(Math.max(0, size - 8), size);
  if (size < 12 || tail.toString("latin1", 4) !== "PAR1")
    throw damaged("its footer is missing, so it may be cut short");
  const length = tail.readUInt32LE(0);
  if (length > MAX_PARQUET_FOOTER_BYTES) {
    throw damaged(
      `its footer is larger than the limit of ${MAX_PARQUET_FOOTER_BYTES / MEBIBYTE} MiB; use larger row groups`,
    );
  }
  return parquetMetadata(new Uint8Array(await file.read(size - 8 - length, size)).buffer, { geoparquet: false });
}

/** Lists and other nested columns are left out. */
function describe(metadata: FileMetaData): { columns: Column[]; groupRows: number[]; zone: FileZone } {
  const flat = parquetSchema(metadata).children.filter(
    ({ children, element }) => children.length === 0 && element.repetition_type !== "REPEATED",
  );
  if (flat.length === 0) throw damaged("it has no plain columns");
  if (flat.length > MAX_COLUMNS) throw damaged(`it has more than the limit of ${counted(MAX_COLUMNS, "column")}`);
  const groups = metadata.row_groups.map(
    ({ columns }) => new Map(columns.map(({ meta_data }) => [meta_data?.path_in_schema.join("\0"), meta_data])),
  );
  const columns = flat.map(({ element }) => ({
    name: element.name.trim(),
    type: typeOf(element),
    chunks: groups.map((group) => group.get(element.name)),
  }));
  const groupRows = metadata.row_groups.map((group) => Number(group.num_rows));
  if (!groupRows.every((rows) => rows >= 0)) throw damaged("a row group has no size");
  return {
    columns,
    groupRows,
    zone: zoneOf(
      metadata.key_value_metadata,
      columns.map(({ name }) => name),
    ),
  };
}

async function* pagesIn(
  file: TiledFile,
  column: Column,
  groupRows: readonly number[],
  range: FileRange,
): AsyncGenerator<Page> {
  for (let group = range.start; group < range.end; group++) {
    const chunk = column.chunks[group];
    if (!chunk) throw damaged("a row group lacks a column");
    yield* pagesOf(file, column.type, chunk, groupRows[group]);
  }
}

/** Hands out a column's rows in counts that have nothing to do with its pages. */
class Cursor {
  private page: Page | undefined;
  private used = 0;

  constructor(private readonly pages: AsyncIterator<Page>) {}

  async take(rows: number): Promise<Slice[]> {
    const slices: Slice[] = [];
    for (let left = rows; left > 0; ) {
      if (!this.page || this.used === this.page.rows) [this.page, this.used] = [(await this.pages.next()).value, 0];
      if (!this.page) throw damaged("a column ends early");
      const to = Math.min(this.page.rows, this.used + left);
      slices.push({ page: this.page, from: this.used, to });
      left -= to - this.used;
      this.used = to;
    }
    return slices;
  }
}

function cutGroups(groupRows: readonly number[], chunkRows: number): Cut[] {
  const cuts: Cut[] = [];
  let [start, firstLine, rows] = [0, 1, 0];
  groupRows.forEach((count, group) => {
    rows += count;
    if (rows < chunkRows && group + 1 < groupRows.length) return;
    cuts.push({ range: { start, end: group + 1, firstLine }, rows });
    [start, firstLine, rows] = [group + 1, firstLine + rows, 0];
  });
  return cuts;
}
