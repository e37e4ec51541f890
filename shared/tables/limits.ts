/** Sizes past which an input is refused. The limit on one series is in series/series.ts. */
import { InputError } from "../base/errors.js";
import { counted } from "../base/wording.js";

export const MEBIBYTE = 2 ** 20;

export const MAX_LINE_BYTES = 16 * MEBIBYTE;
export const MAX_COLUMNS = 250_000;
export const MAX_ID_LENGTH = 1000;
export const MAX_FILES = 100_000;
export const MAX_SERIES = 10_000_000;
/** Counting each value of a wide table as a row. Line numbers must fit 32 bits. */
export const MAX_ROWS = 2_000_000_000;
/** For the join, which holds its whole input. Gaps that are filled count too. */
export const MAX_ROWS_IN_MEMORY = 40_000_000;
/** For side tables, such as a hierarchy. */
export const MAX_TEXT_CELLS = 50_000_000;

/** Text from one file, after decompression. */
export const MAX_TEXT_BYTES = 32 * 1024 * MEBIBYTE;
/** Past its first FREE_EXPANSION_BYTES, a gzip file, a zip or a workbook may expand this many times. Real ones reach about 20. */
export const MAX_EXPANSION = 200;
export const FREE_EXPANSION_BYTES = 16 * MEBIBYTE;

export const MAX_PARQUET_FOOTER_BYTES = 64 * MEBIBYTE;
export const MAX_PARQUET_PAGE_BYTES = 256 * MEBIBYTE;

/** Of a workbook or a Parquet file inside a zip, which is unpacked in memory. */
export const MAX_PACKED_BYTES = 256 * MEBIBYTE;
/** Of the XML of one sheet, and of any other part of a workbook. */
export const MAX_SHEET_BYTES = 2048 * MEBIBYTE;
export const MAX_WORKBOOK_PART_BYTES = 256 * MEBIBYTE;
/** A workbook's distinct texts are held in memory. */
export const MAX_WORKBOOK_TEXTS = 5_000_000;

/** Of XML and JSON. */
export const MAX_NESTING = 32;
/** Of what is parsed at once: one record, or a document that is not a list of records. */
export const MAX_JSON_BYTES = 64 * MEBIBYTE;
export const MAX_JSON_VALUES = 5_000_000;

export function mebibytes(bytes: number): string {
  return counted(bytes / MEBIBYTE, "MiB", "MiB");
}

export function checkExpansion(expanded: number, packed: number, file: string): void {
  if (expanded <= FREE_EXPANSION_BYTES + MAX_EXPANSION * packed) return;
  const reason = `expands to more than the limit of ${MAX_EXPANSION} times its size; if that is intended, decompress it first`;
  throw new InputError(reason, { file });
}

export function tooManySeries(file: string): InputError {
  return new InputError(`has more than the limit of ${counted(MAX_SERIES, "series", "series")}`, { file });
}
