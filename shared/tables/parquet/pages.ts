/** Walks the pages of a column, so that memory is bounded by a page and not by a row group. */
import { brotliDecompressSync, gunzipSync } from "node:zlib";
import type { ColumnMetaData, CompressionCodec, Compressors, Encoding } from "hyparquet";
import { parquetHeader } from "hyparquet/src/column.js";
import { decompressPage } from "hyparquet/src/datapage.js";
import { compressors } from "hyparquet-compressors";
import { asBuffer } from "../bytes/file.js";
import type { TiledFile } from "../bytes/tiles.js";
import { MAX_PARQUET_PAGE_BYTES, MEBIBYTE } from "../limits.js";
import { damaged, viewOf } from "./bytes.js";
import { decodeEntries, decodeRuns, type Entries, isAllPresent, ONE_BIT } from "./encodings.js";

export interface Page {
  readonly rows: number;
  readonly entries: Entries;
  /** Each row's entry, or NULL. Absent where row i has entry i. */
  readonly indexes?: Int32Array;
}

export interface StoredColumn {
  readonly width: number;
  readonly optional: boolean;
}

export const NULL = -1;

/** Nearly every page header fits the first; one with long statistics needs the second. */
const HEADER_SIZES = [1024, 4 * MEBIBYTE];
const MOST_PAGE_ROWS = MAX_PARQUET_PAGE_BYTES / 8;

const DECOMPRESSORS: Compressors = {
  ...compressors,
  GZIP: (bytes, size) => gunzipSync(bytes, { maxOutputLength: size }),
  BROTLI: (bytes, size) => brotliDecompressSync(bytes, { maxOutputLength: size }),
};

type PageHeader = ReturnType<typeof parquetHeader>;

export async function* pagesOf(
  file: TiledFile,
  column: StoredColumn,
  chunk: ColumnMetaData,
  rows: number,
): AsyncIterable<Page> {
  let at = Number(chunk.dictionary_page_offset || chunk.data_page_offset);
  const end = at + Number(chunk.total_compressed_size);
  let dictionary: Entries | undefined;
  for (let left = rows; left > 0; ) {
    const { header, size } = await readHeader(file, at, end);
    checkSizes(header, left);
    const body = await file.read(at + size, at + size + header.compressed_page_size);
    at += size + body.length;
    if (header.dictionary_page_header) {
      const bytes = inflate(body, header.uncompressed_page_size, chunk.codec);
      dictionary = dictionaryOf(column, bytes, header.dictionary_page_header.num_values);
    } else if (header.type !== "INDEX_PAGE") {
      const page = decodePage(splitPage(header, body, column, chunk.codec), column, dictionary);
      left -= page.rows;
      yield page;
    }
  }
}

const LAST_DICTIONARY = new WeakMap<StoredColumn, Entries>();

/** In a table sorted by time, each row group lists the same ids. What was made of the last list then serves again. */
function dictionaryOf(column: StoredColumn, bytes: Buffer, count: number): Entries {
  const last = LAST_DICTIONARY.get(column);
  const isSame = last?.count === count && last.bytes.equals(bytes) && column.width !== ONE_BIT;
  const dictionary = isSame ? last : decodeEntries(bytes, count, column.width, "PLAIN");
  LAST_DICTIONARY.set(column, dictionary);
  return dictionary;
}

async function readHeader(file: TiledFile, at: number, end: number): Promise<{ header: PageHeader; size: number }> {
  for (const most of HEADER_SIZES) {
    // A copy, because the parser reads texts from the underlying buffer without regard to the view's end.
    const reader = { view: viewOf(new Uint8Array(await file.read(at, Math.min(end, at + most)))), offset: 0 };
    try {
      const header = parquetHeader(reader);
      if (reader.offset < reader.view.byteLength || at + most >= end) return { header, size: reader.offset };
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
    }
  }
  throw damaged("a page has no header");
}

function checkSizes(header: PageHeader, rowsLeft: number): void {
  const data = header.data_page_header ?? header.data_page_header_v2;
  const rows = data ? data.num_values : 0;
  const entries = header.dictionary_page_header ? header.dictionary_page_header.num_values : 0;
  const sizes = [header.compressed_page_size, header.uncompressed_page_size, rows, entries];
  if (!sizes.every((size) => Number.isInteger(size) && size >= 0) || rows > rowsLeft)
    throw damaged("a page's sizes are wrong");
  if (sizes.some((size) => size > MAX_PARQUET_PAGE_BYTES) || rows > MOST_PAGE_ROWS) {
    throw damaged(`a page is larger than the limit of ${MAX_PARQUET_PAGE_BYTES / MEBIBYTE} MiB`);
  }
}

function inflate(bytes: Buffer, size: number, codec: CompressionCodec): Buffer {
  return size === 0 ? Buffer.alloc(0) : asBuffer(decompressPage(bytes, size, codec, DECOMPRESSORS));
}

interface PageParts {
  readonly rows: number;
  readonly encoding: Encoding;
  /** Which rows are not null. */
  readonly levels: Buffer;
  readonly values: Buffer;
}

function splitPage(header: PageHeader, body: Buffer, { optional }: StoredColumn, codec: CompressionCodec): PageParts {
  const { data_page_header: first, data_page_header_v2: second } = header;
  if (first) {
    const bytes = inflate(body, header.uncompressed_page_size, codec);
    const split = optional ? 4 + bytes.readUInt32LE(0) : 0;
    return {
      rows: first.num_values,
      encoding: first.encoding,
      levels: bytes.subarray(4, split),
      values: bytes.subarray(split),
    };
  }
  if (!second) throw damaged("a page is of no known kind");
  const split = second.repetition_levels_byte_length + second.definition_levels_byte_length;
  const values = inflate(
    body.subarray(split),
    header.uncompressed_page_size - split,
    second.is_compressed ? codec : "UNCOMPRESSED",
  );
  return {
    rows: second.num_values,
    encoding: second.encoding,
    levels: body.subarray(second.repetition_levels_byte_length, split),
    values,
  };
}

function decodePage(
  { rows, encoding, levels, values }: PageParts,
  column: StoredColumn,
  dictionary: Entries | undefined,
): Page {
  const present = column.optional && rows > 0 && !isAllPresent(levels, rows) ? decodeRuns(levels, 1, rows) : undefined;
  const count = present ? countPresent(present) : rows;
  if (encoding !== "RLE_DICTIONARY" && encoding !== "PLAIN_DICTIONARY") {
    const entries = decodeEntries(values, count, column.width, encoding);
    return { rows, entries, indexes: present && count < rows ? withNulls(present) : undefined };
  }
  if (!dictionary) throw damaged("a dictionary is missing");
  const indexes = decodeRuns(values.subarray(1), values[0] ?? 0, count, dictionary.count);
  return { rows, entries: dictionary, indexes: present && count < rows ? withNulls(present, indexes) : indexes };
}

function countPresent(present: Int32Array): number {
  let count = 0;
  for (let row = 0; row < present.length; row++) if (present[row] !== 0) count++;
  return count;
}

function withNulls(present: Int32Array, indexes?: Int32Array): Int32Array {
  for (let row = 0, next = 0; row < present.length; row++) {
    if (present[row] === 0) present[row] = NULL;
    else present[row] = indexes ? indexes[next++] : next++;
  }
  return present;
}
