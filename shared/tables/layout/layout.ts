/** The decisions about an input, made once from its first file, so that every part of it is read alike. */

import { InputError } from "../../base/errors.js";
import { counted, quoted } from "../../base/wording.js";
import { type Gathering, gatheringOf } from "../../series/periods/rule.js";
import type { SeriesInfo } from "../../series/raw.js";
import type { DecimalMark, ReadOptions, Shape } from "../options.js";
import type { Table } from "../table.js";
import { formatOfTimes, type TimeRequest } from "./column-times.js";
import { listColumns, requireColumn } from "./names.js";
import type { ColumnProfile } from "./profile.js";
import type { Roles } from "./roles.js";
import { mayHoldText } from "./text-columns.js";
import type { TimeFormat } from "./time-format.js";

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
  readonly options: Pick<
    ReadOptions,
    "delimiter" | "encoding" | "header" | "sheet" | "decimal" | "missing" | "idSeparator"
  >;
  readonly gathering?: Gathering;
}

export interface LayoutRequest extends TimeRequest {
  readonly root: string;
  readonly filesAreSeries: boolean;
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
  const { delimiter, encoding, sheet, decimal, missing, idSeparator } = options;
  const timeKind = !timeFormat ? "none" : timeFormat.unit === "count" ? "count" : "clock";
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
    timeKind,
    timeFormat: timeFormat ?? {},
    ...(timeFormat?.zoned && profile.table.zone !== undefined && { zone: profile.table.zone }),
    padded: roles.shape !== "long",
    root,
    namedByFile,
    gathering: gatheringOf(options, timeKind, root),
    options: {
      delimiter,
      encoding,
      sheet,
      decimal,
      missing,
      idSeparator,
      header: options.header ?? (hasHeader ? undefined : "no"),
    },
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
  if (values.length === 0) return `Read ${ids} and ${times}, and counted the rows.`;
  if (shape === "long") return `Read ${ids}, ${times} and values from ${names(values)}.`;
  return `Read ${counted(values.length, "column")} as a series each, with ${times} (to read just one, use --value).`;
}
