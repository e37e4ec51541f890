/** Typed columns as a Parquet file. Import this lazily: a run that writes CSV does not need the library. */
import { ByteWriter, ParquetWriter } from "hyparquet-writer";

const GROUP_ROWS = 131_072;

type SchemaElement = ConstructorParameters<typeof ParquetWriter>[0]["schema"][number];
type ParquetValue = string | number | bigint | null;

/** Times are milliseconds since 1970: on a local clock, or in UTC for an instant. */
export type ParquetType = "text" | "number" | "integer" | "local-time" | "instant";

export interface ParquetColumn {
  readonly name: string;
  readonly type: ParquetType;
}

/** Holds at most one row group, and hands over its bytes as soon as it is full. How rows arrive changes no byte. */
export class ParquetOutput {
  private readonly bytes = new ByteWriter();
  private readonly writer: ParquetWriter;
  private held: ParquetValue[][];

  constructor(private readonly columns: readonly ParquetColumn[]) {
    const schema = [{ name: "root", num_children: columns.length }, ...columns.map(elementOf)];
    this.writer = new ParquetWriter({ writer: this.bytes, schema });
    this.held = columns.map(() => []);
  }

  /** Takes equally long columns. A number that is not finite becomes null. */
  *add(values: readonly ArrayLike<string | number>[]): Iterable<Uint8Array> {
    for (let first = 0, end = 0; first < values[0].length; first = end) {
      end = Math.min(values[0].length, first + GROUP_ROWS - this.held[0].length);
      for (const [column, { type }] of this.columns.entries()) {
        for (let row = first; row < end; row++) this.held[column].push(parquetValue(values[column][row], type));
      }
      if (this.held[0].length < GROUP_ROWS) continue;
      this.writeGroup();
      yield this.drain();
    }
  }

  finish(): Uint8Array {
    if (this.held[0].length > 0) this.writeGroup();
    this.writer.finish();
    return this.drain();
  }

  private writeGroup(): void {
    const columnData = this.columns.map(({ name, type }, column) => ({
      name,
      data: this.held[column],
      encoding: type === "number" ? ("PLAIN" as const) : undefined,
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

function elementOf({ name, type }: ParquetColumn): SchemaElement {
  if (type === "number") return { name, type: "DOUBLE", repetition_type: "OPTIONAL" };
  const required = { name, repetition_type: "REQUIRED" } as const;
  if (type === "text") return { ...required, type: "BYTE_ARRAY", converted_type: "UTF8" };
  if (type === "integer") return { ...required, type: "INT64" };
  const logical_type = { type: "TIMESTAMP", unit: "MILLIS", isAdjustedToUTC: type === "instant" } as const;
  return { ...required, type: "INT64", logical_type };
}

function parquetValue(value: string | number, type: ParquetType): ParquetValue {
  if (typeof value === "string") return value;
  if (type !== "number") return BigInt(Math.round(value));
  // Adding zero turns -0 into the 0 that CSV shows.
  return Number.isFinite(value) ? value + 0 : null;
}
