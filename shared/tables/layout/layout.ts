/** The decisions about an input, made once from its first file, so that every part of it is read alike. */

import { InputError } from "../../base/errors.js";
import { counted, quoted } from "../../base/wording.js";
import type { SeriesInfo } from "../../series/raw.js";
import { kindOf } from "../cells/kind.js";
import type { DecimalMark, ReadOptions, Shape } from "../options.js";
import type { Table } from "../table.js";
import { listColumns, requireColumn } from "./names.js";
import type { ColumnProfile } from "./profile.js";
import type { Roles } from "./roles.js";
import { mayHoldText } from "./text-columns.js";
import { findTimeFormat, type TimeCells, type TimeFormat } from "./time-format.js";
import { timeLabelsOf } from "./values.js";

/** All that readRows and buildSeries need. Small plain JSON. Columns go by name, since files may order them differently. */
export interface InputLayout extends SeriesInfo {
  readonly shape: Shape;
  readonly idColumns: readonly string[];
  readonly timeColumns: readonly string[];
  /** Absent where the values are in every column but `otherColumns`, which may be very many. */
  readonly valueColumns?: readonly string[];
  readonly otherColumns: readonly string[];
  readonly timeFormat: TimeFormat;
  /** The mark of the first file, for files whose own numbers could have either. */
  readonly usualMark?: DecimalMark;
  /** The file or folder that was named. */
  readonly root: string;
  /** The series, or each of them, is named after its file. */
  readonly namedByFile: boolean;
  readonly options: Pick<ReadOptions, "delimiter" | "encoding" | "header" | "decimal" | "idSeparator">;
}

export interface LayoutRequest {
  readonly profile: ColumnProfile;
  readonly roles: Roles;
  readonly options: ReadOptions;
  readonly root: string;
  readonly filesAreSeries: boolean;
  /** Opens each file of the input in turn. */
  tables(): AsyncIterable<Table>;
}

export async function decideLayout(request: LayoutRequest, notes: string[]): Promise<InputLayout> {
  const { profile, roles, options, root } = request;
  const { header, hasHeader } = profile.table;
  const names = (columns: readonly number[]): string[] => columns.map((column) => header[column]);
  const used = new Set([...roles.id, ...roles.time, ...roles.values, ...roles.covariates]);
  const unused = names(profile.columns.filter((column) => !used.has(column)));
  const namedByFile = request.filesAreSeries && roles.id.length === 0;
  notes.push(describe(profile, roles, namedByFile));
  if (unused.some(Boolean)) notes.push(`Did not use ${listColumns(unused.filter(Boolean))}.`);

  const timeFormat = await formatOfTimes(request, notes);
  const { delimiter, encoding, decimal, idSeparator } = options;
  const statics = options.static?.length ?? 0;
  const described = options.covariates?.length ?? 0;
  const textual = names(roles.covariates).filter((name, at) => {
    if (at >= described) return statics > 0;
    return options.textual?.includes(name) ?? mayHoldText(profile, roles.covariates[at]);
  });
  return {
    shape: roles.shape,
    idColumns: names(roles.id),
    timeColumns: names(roles.time),
    valueColumns: roles.shape === "long" || (options.value && roles.shape === "wide") ? names(roles.values) : undefined,
    otherColumns: unused,
    covariates: names(roles.covariates),
    statics,
    textual,
    timeKind: !timeFormat ? "none" : timeFormat.unit === "count" ? "count" : "clock",
    timeFormat: timeFormat ?? {},
    ...(timeFormat?.zoned && profile.table.zone !== undefined && { zone: profile.table.zone }),
    padded: roles.shape !== "long",
    root,
    namedByFile,
    options: { delimiter, encoding, decimal, idSeparator, header: options.header ?? (hasHeader ? undefined : "no") },
  };
}

/** The layout's columns in one file. */
export function rolesIn(table: Table, layout: InputLayout): Roles {
  const find = (names: readonly string[]): number[] => names.map((name) => requireColumn(table, name));
  const [id, time, covariates] = [layout.idColumns, layout.timeColumns, layout.covariates].map(find);
  if (layout.valueColumns) return { shape: layout.shape, id, time, values: find(layout.valueColumns), covariates };
  const taken = new Set([...id, ...time, ...covariates]);
  const others = new Set(layout.otherColumns);
  const values = [...table.header.keys()].filter((column) => !taken.has(column) && !others.has(table.header[column]));
  if (values.length === 0) throw new InputError("has no column of numbers", { file: table.key });
  return { shape: layout.shape, id, time, values, covariates };
}

function describe({ table }: ColumnProfile, { shape, id, time, values }: Roles, namedByFile: boolean): string {
  const names = (columns: readonly number[]): string =>
    columns.map((column) => quoted(table.header[column])).join(" and ");
  const ids = id.length > 0 ? `ids from ${names(id)}` : namedByFile ? "a series from each file" : "one series";
  const times = time.length > 0 ? `times from ${names(time)}` : "no times (rows are counted from 1)";
  if (shape === "rows") return `Read each row as a series${id.length > 0 ? `, with ${ids}` : ""} (see --layout).`;
  if (shape === "long") return `Read ${ids}, ${times} and values from ${names(values)}.`;
  return `Read ${counted(values.length, "column")} as a series each, with ${times} (to read just one, use --value).`;
}

const EXAMPLES = 24;

/** Undefined if the table has no times. */
async function formatOfTimes(
  { profile, roles, options, tables }: LayoutRequest,
  notes: string[],
): Promise<TimeFormat | undefined> {
  const { table, block } = profile;
  if (roles.shape === "rows") {
    const texts = roles.values.map((column) => table.header[column]);
    const isCount = texts.every((text) => /^\d+$/.test(text));
    if (!table.hasHeader || (!isCount && kindOf(texts[0]) !== "time")) return undefined;
    async function* header(): AsyncIterable<TimeCells> {
      yield { file: table.key, texts, lineOf: () => undefined };
    }
    const format = await findTimeFormat("", texts.slice(0, EXAMPLES), header, options, notes);
    return format.unit ? { unit: "count" } : format;
  }
  if (roles.time.length === 0) return undefined;
  const names = roles.time.map((column) => table.header[column]);
  async function* everyCell(): AsyncIterable<TimeCells> {
    for await (const each of tables()) {
      const columns = names.map((name) => requireColumn(each, name));
      for await (const rows of each.blocks(columns)) {
        const { names: texts, codes } = timeLabelsOf(each, rows, columns);
        yield { file: each.key, texts, lineOf: (index) => rows.lines[codes.indexOf(index)] };
      }
    }
  }
  const examples =
    names.length === 1
      ? profile.cells(roles.time[0], EXAMPLES)
      : timeLabelsOf(table, block, roles.time).names.slice(0, EXAMPLES);
  return findTimeFormat(names[0], examples, everyCell, options, notes);
}
