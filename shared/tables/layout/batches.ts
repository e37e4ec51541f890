/** Turns blocks of any shape into rows of id, time and value. */

import { InputError } from "../../base/errors.js";
import { counted, quoted } from "../../base/wording.js";
import { type RowBatch, selectRows } from "../../series/batch.js";
import { MissingCodes } from "../cells/missing.js";
import { seriesNameOf } from "../files.js";
import { MAX_ID_LENGTH } from "../limits.js";
import type { DecimalMark } from "../options.js";
import type { CellBlock, FileRange, Table, Times, Warn } from "../table.js";
import type { JoinedLabels } from "./join-labels.js";
import { type InputLayout, rolesIn } from "./layout.js";
import { isRemark, lacksTime, withoutMargins } from "./margins.js";
import { isNamed, pointName } from "./names.js";
import type { Roles } from "./roles.js";
import { readCodes } from "./text-columns.js";
import { type NumberStyle, parseTimes, readIds, readNumbers, readTimes } from "./values.js";

const NO_TIMES: Times = { times: new Float64Array(0) };
const UNNAMED_SERIES = "series";
const COUNTED_SERIES = "count";

type JoinedBatch = RowBatch & Pick<JoinedLabels, "splits">;

/** Reads the blocks of one file. */
export class BatchReader {
  /** The columns to ask the table for. */
  private readonly columns: number[];
  private readonly roles: Roles;
  private readonly style: NumberStyle;
  /** A shorter row has lost a cell, and its others may have moved. Only remarks at the end may be left off. */
  private readonly leastCells: number;

  constructor(
    private readonly table: Table,
    private readonly layout: InputLayout,
    mark: DecimalMark | undefined,
    warn: Warn,
  ) {
    this.style = { mark, missing: new MissingCodes(layout.options.missing), warn };
    this.roles = rolesIn(table, layout);
    const { id, time, values, covariates } = this.roles;
    this.columns = [...new Set([...id, ...time, ...values, ...covariates])];
    const lastNamed = table.header.findLastIndex((name) => name !== "" && !isNamed(name, "remark"));
    this.leastCells = this.columns.reduce((last, column) => Math.max(last, column), lastNamed) + 1;
  }

  async *batches(range: FileRange | undefined): AsyncIterable<RowBatch> {
    const { table, layout, roles, style } = this;
    if (!range?.continues) for (const notice of table.warnings) style.warn(notice);
    const isMargin = roles.time.length > 0 ? lacksTime(roles.time.slice(0, 1)) : isRemark(roles.shape === "rows");
    const blocks = table.blocks(this.columns, range, style.warn);
    for await (const block of withoutMargins(table, blocks, range, isMargin, style.warn)) {
      const { splits, ...batch } = this.read(block);
      if (!splits && layout.timeFormat.finest === undefined) yield batch;
      else yield* bySplit(batch, splits);
    }
  }

  private read(block: CellBlock): JoinedBatch {
    const { table, layout, roles } = this;
    const isRagged = roles.shape === "rows" && layout.timeKind === "none";
    block.checkWidth(isRagged ? 1 : this.leastCells, isRagged && !table.hasHeader ? block.width : table.header.length);
    if (roles.shape === "rows") return this.seriesInRows(block);
    const times =
      roles.time.length > 0 ? readTimes(table, block, roles.time, layout.timeFormat, this.style.mark) : NO_TIMES;
    const covariates = roles.covariates.map((column, at) =>
      layout.textual?.includes(layout.covariates[at])
        ? readCodes(block, column, this.style)
        : this.numbers(block, column),
    );
    if (roles.shape === "wide") return this.seriesInColumns(block, times, covariates);
    const { names: ids, codes: rowIds, splits } = this.ids(block);
    const isCovariate = covariates.length > 0 && roles.values[0] === roles.covariates[0];
    const values = isCovariate ? covariates[0] : this.values(block);
    return {
      file: table.key,
      ids,
      rowIds,
      times: times.times,
      offsets: times.offsets,
      values,
      covariates,
      lines: block.lines,
      splits,
    };
  }

  /** To be counted, a row needs no number: only a cell that is not empty, if a column is named. */
  private values(block: CellBlock): Float64Array {
    const [column] = this.roles.values;
    if (this.layout.gathering?.aggregate !== "count") return this.numbers(block, column);
    const ones = new Float64Array(block.rows).fill(1);
    if (column === undefined) return ones;
    const { names, codes } = block.labels(column);
    const isEmpty = names.map((text) => this.style.missing.has(text));
    return ones.map((one, row) => (isEmpty[codes[row]] ? Number.NaN : one));
  }

  private numbers(block: CellBlock, column: number): Float64Array {
    return readNumbers(this.table, block, column, this.style);
  }

  private ids(block: CellBlock): JoinedLabels {
    const { table, layout, roles } = this;
    if (roles.id.length > 0) return readIds(table, block, roles.id, layout.options.idSeparator ?? "/");
    if (roles.shape === "rows") {
      return {
        names: Array.from(block.lines, (line) => this.withFile(String(line))),
        codes: block.lines.map((_, row) => row),
      };
    }
    const [name] = layout.valueColumns ?? [];
    const column =
      name === undefined ? COUNTED_SERIES : (table.hasHeader && name.slice(0, MAX_ID_LENGTH)) || UNNAMED_SERIES;
    return {
      names: [layout.namedByFile ? seriesNameOf(layout.root, table.key) : column],
      codes: new Int32Array(block.rows),
    };
  }

  private withFile(name: string): string {
    return this.layout.namedByFile ? `${seriesNameOf(this.layout.root, this.table.key)}/${name}` : name;
  }

  private seriesInColumns(block: CellBlock, { times, offsets }: Times, covariates: Float64Array[]): RowBatch {
    const { table, roles } = this;
    const count = roles.values.length;
    const ids = roles.values.map((column) => this.withFile(table.header[column] || String(column + 1)));
    checkNames(ids, table.key);
    const values = new Float64Array(count * block.rows);
    const rowIds = new Int32Array(values.length);
    roles.values.forEach((column, index) => {
      values.set(this.numbers(block, column), index * block.rows);
      rowIds.fill(index, index * block.rows, (index + 1) * block.rows);
    });
    return {
      file: table.key,
      ids,
      rowIds,
      times: repeated(Float64Array, times, count),
      offsets: offsets && repeated(Int32Array, offsets, count),
      values,
      covariates: covariates.map((column) => repeated(Float64Array, column, count)),
      lines: repeated(Int32Array, block.lines, count),
    };
  }

  private seriesInRows(block: CellBlock): JoinedBatch {
    const { table, roles } = this;
    const [first] = roles.values;
    const points = table.hasHeader
      ? roles.values.filter((column) => column === first || column < block.width)
      : Array.from({ length: Math.max(1, block.width - first) }, (_, index) => first + index);
    const { names: ids, codes, splits } = this.ids(block);
    const values = new Float64Array(points.length * block.rows);
    points.forEach((column, point) => {
      const numbers = this.numbers(block, column);
      for (let row = 0; row < block.rows; row++) values[row * points.length + point] = numbers[row];
    });
    const rowIds = new Int32Array(values.length);
    const lines = new Int32Array(values.length);
    for (let row = 0; row < block.rows; row++) {
      rowIds.fill(codes[row], row * points.length, (row + 1) * points.length);
      lines.fill(block.lines[row], row * points.length, (row + 1) * points.length);
    }
    const { times, offsets } = this.headerTimes(points);
    const tiled = {
      times: repeated(Float64Array, times, block.rows),
      offsets: offsets && repeated(Int32Array, offsets, block.rows),
    };
    return { file: table.key, ids, rowIds, ...tiled, values, covariates: [], lines, splits };
  }

  private headerTimes(points: readonly number[]): Times {
    const { table, layout } = this;
    if (layout.timeKind === "none") return NO_TIMES;
    const texts = points.map((column) => pointName(table.header[column]));
    if (layout.timeKind === "clock")
      return parseTimes(texts, layout.timeFormat, (index) => ({ file: table.key, column: texts[index] }));
    const odd = texts.find((text) => !/^\d{1,15}$/.test(text));
    if (odd !== undefined)
      throw new InputError("is not numbered like the other columns", { file: table.key, column: odd });
    return { times: Float64Array.from(texts, Number) };
  }
}

/** A batch for each way in which ids were joined, so that equal ones stay apart. Rows without a time are left out. */
function* bySplit(batch: RowBatch, splits: JoinedLabels["splits"]): Iterable<RowBatch> {
  const groups = new Map<string | undefined, number[]>();
  batch.rowIds.forEach((id, row) => {
    if (Number.isNaN(batch.times[row])) return;
    const split = splits?.[id];
    if (!groups.get(split)?.push(row)) groups.set(split, [row]);
  });
  for (const [split, rows] of groups) yield { ...selectRows(batch, Int32Array.from(rows)), split };
}

function checkNames(ids: readonly string[], file: string): void {
  const seen = new Set<string>();
  for (const id of ids) {
    if (seen.has(id)) throw new InputError(`has two columns named ${quoted(id)}`, { file });
    if (id.length > MAX_ID_LENGTH) {
      throw new InputError(
        `the name ${quoted(id)} is longer than the limit of ${counted(MAX_ID_LENGTH, "character")}`,
        { file },
      );
    }
    seen.add(id);
  }
}

function repeated<Column extends Float64Array | Int32Array>(
  Type: new (length: number) => Column,
  column: ArrayLike<number>,
  count: number,
): Column {
  const all = new Type(count * column.length);
  for (let copy = 0; copy < count; copy++) all.set(column, copy * column.length);
  return all;
}
