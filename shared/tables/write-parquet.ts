/** Result tables as Parquet. Import this lazily: a run that writes CSV does not need the library. */
import { ByteWriter, ParquetWriter } from "hyparquet-writer";
import { parseNumber } from "./cells/number.js";
import { CsvBlock } from "./csv/block.js";
import { scanText } from "./csv/scan.js";
import { asBuffer } from "./csv/text.js";
import { parseTimes } from "./layout/values.js";

const GROUP_ROWS = 131_072;
const COMMA = 44;
const TEXT_COLUMNS = ["unique_id", "model"];
const TIME_COLUMNS = ["ds", "cutoff"];

type SchemaElement = ConstructorParameters<typeof ParquetWriter>[0]["schema"][number];
type Cell = string | number | bigint | null;

interface Column {
  readonly element: SchemaElement;
  read(block: CsvBlock, column: number): Cell[];
}

/**
 * A result table, given as the text of its CSV form, as Parquet with the same values. Times become timestamps (in UTC,
 * if they have a zone) and counts integers. The bytes do not depend on how the text is divided.
 */
export async function* parquetFromCsv(
  csv: AsyncIterable<Uint8Array | string> | Iterable<Uint8Array | string>,
): AsyncIterable<Uint8Array> {
  let header: string[] | undefined;
  let output: ParquetOutput | undefined;
  for await (const { records } of scanText(buffersOf(csv), {
    file: "the result table",
    delimiter: COMMA,
    firstLine: 1,
  })) {
    const block = new CsvBlock(records, header ? 0 : 1);
    header ??= new CsvBlock(records).cells(0);
    if (block.rows === 0) continue;
    output ??= new ParquetOutput(header.map((name, column) => columnOf(name, block.text(0, column))));
    yield* output.add(block);
  }
  output ??= new ParquetOutput((header ?? []).map((name) => columnOf(name, "")));
  yield output.finish();
}

async function* buffersOf(
  csv: AsyncIterable<Uint8Array | string> | Iterable<Uint8Array | string>,
): AsyncIterable<Buffer> {
  for await (const piece of csv) yield typeof piece === "string" ? Buffer.from(piece) : asBuffer(piece);
}

function columnOf(name: string, first: string): Column {
  const required = { name, repetition_type: "REQUIRED" } as const;
  if (TEXT_COLUMNS.includes(name)) {
    const element: SchemaElement = { ...required, type: "BYTE_ARRAY", converted_type: "UTF8" };
    return { element, read: (block, column) => byLabel(block, column, (names) => names) };
  }
  if (TIME_COLUMNS.includes(name) && /^-?\d*$/.test(first)) {
    return {
      element: { ...required, type: "INT64" },
      read: (block, column) => byLabel(block, column, (names) => names.map(BigInt)),
    };
  }
  if (TIME_COLUMNS.includes(name) && /\d-\d/.test(first)) {
    const zoned = /T.*[Z+-]/.test(first);
    const logical_type = { type: "TIMESTAMP", unit: "MILLIS", isAdjustedToUTC: zoned } as const;
    const instants = (names: string[]): bigint[] => Array.from(parseTimes(names, { zoned }, () => ({})).times, BigInt);
    return {
      element: { ...required, type: "INT64", logical_type },
      read: (block, column) => byLabel(block, column, instants),
    };
  }
  return { element: { name, type: "DOUBLE", repetition_type: "OPTIONAL" }, read: numberCells };
}

function byLabel(block: CsvBlock, column: number, convert: (names: string[]) => Cell[]): Cell[] {
  const { names, codes } = block.labels(column);
  const cells = convert(names);
  return Array.from(codes, (code) => cells[code]);
}

function numberCells(block: CsvBlock, column: number): Cell[] {
  const values = block.numbers(column, "point", (row) => parseNumber(block.text(row, column), "point") ?? Number.NaN);
  return Array.from(values, (value) => (Number.isNaN(value) ? null : value));
}

/** Holds at most one row group, and hands over its bytes as soon as it is full. */
class ParquetOutput {
  private readonly bytes = new ByteWriter();
  private readonly writer: ParquetWriter;
  private held: Cell[][];

  constructor(private readonly columns: readonly Column[]) {
    const schema = [{ name: "root", num_children: columns.length }, ...columns.map(({ element }) => element)];
    this.writer = new ParquetWriter({ writer: this.bytes, schema });
    this.held = columns.map(() => []);
  }

  *add(block: CsvBlock): Iterable<Uint8Array> {
    const cells = this.columns.map((column, index) => column.read(block, index));
    for (let row = 0; row < block.rows; row++) {
      for (let column = 0; column < cells.length; column++) this.held[column].push(cells[column][row]);
      if (this.held[0].length < GROUP_ROWS) continue;
      this.writeGroup();
      yield this.drain();
    }
  }

  finish(): Uint8Array {
    if (this.held[0]?.length > 0) this.writeGroup();
    this.writer.finish();
    return this.drain();
  }

  private writeGroup(): void {
    const columnData = this.columns.map(({ element }, column) => ({
      name: element.name,
      data: this.held[column],
      encoding: element.type === "DOUBLE" ? ("PLAIN" as const) : undefined,
    }));
    this.writer.write({ columnData, rowGroupSize: GROUP_ROWS });
    this.held = this.columns.map(() => []);
  }

  private drain(): Uint8Array {
    const written = this.bytes.getBytes().slice();
    this.bytes.index = 0;
    return written;
  }
}
