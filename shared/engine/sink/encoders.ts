/** Turns an output's rows into blocks of bytes. Blocks of text are joined as they are; Parquet's stay typed until then. */
import { type TimeGrid, timeAt, timeLabels } from "../../series/grid.js";
import { decodePacket, encodePacket } from "../../store/packet.js";
import { csvField, formatNumber, formatNumbers } from "../../tables/write.js";
import type { Cells, Output, OutputSchema, TimeRun } from "./outputs.js";

/** The types that times can have in Parquet. A table takes the last that any of its rows needs. */
const TIME_TYPES = ["integer", "number", "local-time", "instant"] as const;
export type TimeType = (typeof TIME_TYPES)[number];

export function widerTimeType(a: TimeType = "integer", b: TimeType = "integer"): TimeType {
  return TIME_TYPES.indexOf(a) > TIME_TYPES.indexOf(b) ? a : b;
}

export interface Encoder<Row> {
  /** About the bytes that it holds. */
  readonly size: number;
  readonly timeType?: TimeType;
  add(row: Row): void;
  /** The block of the rows since the last call. */
  take(): Uint8Array[];
}

export function encoderOf<Row>({ format, cells }: Output<Row>): Encoder<Row> {
  if (format === "kept") return new KeptEncoder();
  if (!cells) return new LineEncoder((row, text) => text.append(`${JSON.stringify(row)}\n`));
  return format === "csv" ? new LineEncoder((row, text) => appendCsv(cells(row), text)) : new TypedEncoder(cells);
}

const WRITE_BYTES = 2 ** 20;

/** The rows of an output as blocks of bytes, without a header. */
export function* blocksOfRows<Row>(
  output: Output<Row>,
  rows: Iterable<Row>,
  encoder = encoderOf(output),
): Generator<Uint8Array> {
  for (const row of rows) {
    encoder.add(row);
    if (encoder.size >= WRITE_BYTES) yield Buffer.concat(encoder.take());
  }
  if (encoder.size > 0) yield Buffer.concat(encoder.take());
}

/** A whole file, from its blocks in order. */
export async function* fileOf(
  { format, columns }: OutputSchema,
  blocks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
  timeType: TimeType = "integer",
): AsyncIterable<Uint8Array> {
  if (format === "csv") yield new TextEncoder().encode(`${columns.map(({ name }) => csvField(name)).join(",")}\n`);
  if (format !== "parquet") return yield* blocks;
  const { ParquetOutput } = await import("../../tables/write-parquet.js");
  const file = new ParquetOutput(columns.map(({ name, type }) => ({ name, type: type === "time" ? timeType : type })));
  for await (const block of blocks) {
    const { repeats, values } = decodePacket<TypedBlock>(block);
    const repeated = (texts: string[]): string[] => texts.flatMap((text, row) => Array(repeats[row]).fill(text));
    yield* file.add(values.map((column) => (typeof column === "string" ? repeated(JSON.parse(column)) : column)));
  }
  yield file.finish();
}

/** Text becomes bytes at about this length, which keeps it out of the old heap and below the limit on a string. */
const TEXT_LENGTH = 1 << 16;

class LineEncoder<Row> implements Encoder<Row> {
  size = 0;
  private chunks: Uint8Array[] = [];
  private text = "";

  constructor(private readonly write: (row: Row, text: LineEncoder<Row>) => void) {}

  add(row: Row): void {
    this.write(row, this);
  }

  append(text: string): void {
    this.text += text;
    this.size += text.length;
    if (this.text.length < TEXT_LENGTH) return;
    this.chunks.push(Buffer.from(this.text));
    this.text = "";
  }

  take(): Uint8Array[] {
    const chunks = [...this.chunks, Buffer.from(this.text)];
    [this.chunks, this.text, this.size] = [[], "", 0];
    return chunks;
  }
}

function isTimeRun(cells: Cells): cells is TimeRun {
  return typeof cells === "object" && cells !== null && "grid" in cells;
}

function linesIn(row: readonly Cells[]): number {
  let lines = 1;
  for (const cells of row) {
    if (typeof cells === "object" && cells) lines = Math.max(lines, isTimeRun(cells) ? cells.count : cells.length);
  }
  return lines;
}

const LINES_AT_ONCE = 1024;

function appendCsv(row: readonly Cells[], block: { append(text: string): void }): void {
  const lines = linesIn(row);
  if (lines === 1) return void block.append(`${row.map(singleField).join(",")}\n`);
  const split = 1 + row.findLastIndex((cells) => !(cells instanceof Float64Array));
  const numbers = row.slice(split) as Float64Array[];
  // A fraction, so that the array holds doubles from the start.
  const cells = numbers.map(() => 0.5);
  for (let first = 0; first < lines; first += LINES_AT_ONCE) {
    const count = Math.min(LINES_AT_ONCE, lines - first);
    const fields = row.slice(0, split).map((own): string | string[] => {
      if (isTimeRun(own) && own.count > 1) return labelsOf(own, first, count);
      return own instanceof Float64Array
        ? Array.from(own.subarray(first, first + count), formatNumber)
        : singleField(own);
    });
    let text = "";
    for (let line = 0; line < count; line++) {
      for (let column = 0; column < split; column++) {
        const field = fields[column];
        text += typeof field === "string" ? field : (field[line] ?? "");
        if (column + 1 < row.length) text += ",";
      }
      for (let column = 0; column < cells.length; column++) cells[column] = numbers[column][first + line];
      text += `${formatNumbers(cells)}\n`;
    }
    block.append(text);
  }
}

function singleField(cells: Cells): string {
  if (typeof cells === "string") return csvField(cells);
  if (typeof cells === "number" || cells === null) return formatNumber(cells ?? Number.NaN);
  return isTimeRun(cells) ? labelsOf(cells, 0, 1)[0] : formatNumber(cells[0]);
}

/** Most series of a table are forecast at the same few times. */
const LABELS = new Map<string, string[]>();
const MOST_CACHED = 256;

function labelsOf({ grid, from }: TimeRun, first: number, count: number): string[] {
  if (grid.restarts) return timeLabels(grid, from + first, count);
  const key = JSON.stringify([grid, from + first, count]);
  if (LABELS.size === MOST_CACHED) LABELS.clear();
  const labels = LABELS.get(key) ?? timeLabels(grid, from + first, count);
  LABELS.set(key, labels);
  return labels;
}

interface TypedBlock {
  /** The lines that each row stands for. */
  readonly repeats: Int32Array;
  /** For each column, a number for each line, or a text for each row (as JSON, which a packet need not visit). */
  readonly values: readonly (Float64Array | string)[];
}

class TypedEncoder<Row> implements Encoder<Row> {
  size = 0;
  timeType?: TimeType;
  private repeats: number[] = [];
  private values: (string | number)[][] = [];

  constructor(private readonly cellsOf: (row: Row) => readonly Cells[]) {}

  add(row: Row): void {
    const all = this.cellsOf(row);
    const lines = linesIn(all);
    this.repeats.push(lines);
    this.size += 8 * lines * all.length;
    for (const [column, cells] of all.entries()) {
      this.values[column] ??= [];
      const values = this.values[column];
      if (typeof cells === "string") {
        values.push(cells);
        continue;
      }
      for (let line = 0; line < lines; line++) {
        if (isTimeRun(cells)) values.push(this.timeOf(cells.grid, cells.from + Math.min(line, cells.count - 1)));
        else values.push(cells instanceof Float64Array ? cells[line] : (cells ?? Number.NaN));
      }
    }
  }

  take(): Uint8Array[] {
    const values = this.values.map((own) =>
      typeof own[0] === "string" ? JSON.stringify(own) : new Float64Array(own as number[]),
    );
    const block: TypedBlock = { repeats: Int32Array.from(this.repeats), values };
    [this.repeats, this.values, this.size] = [[], [], 0];
    return [encodePacket(block)];
  }

  /** A count is rounded as its label is, so that both formats hold the same number. */
  private timeOf(grid: TimeGrid, position: number): number {
    const isCount = grid.step.unit === "count";
    const time = isCount ? Number(timeLabels(grid, position, 1)[0]) : timeAt(grid, position);
    const clockType = grid.offset === undefined ? "local-time" : "instant";
    const type = isCount ? (Number.isSafeInteger(time) ? "integer" : "number") : clockType;
    if (type !== this.timeType) this.timeType = widerTimeType(this.timeType, type);
    return time;
  }
}

/** What a kept row takes beside its arrays of numbers, roughly. */
const BYTES_PER_ROW = 256;

class KeptEncoder<Row> implements Encoder<Row> {
  size = 0;
  private rows: Row[] = [];

  add(row: Row): void {
    this.rows.push(row);
    this.size += BYTES_PER_ROW;
    for (const field of Object.values(row as object)) if (field instanceof Float64Array) this.size += field.byteLength;
  }

  take(): Uint8Array[] {
    this.size = 0;
    return [encodePacket(this.rows.splice(0))];
  }
}
