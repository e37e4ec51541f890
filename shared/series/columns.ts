/** The columns that go with a series' values: covariates, which have a cell for each point, and static ones. */
import { BLANK, isCategory, isHole } from "../base/categories.js";
import type { Notice } from "../base/notices.js";
import { counted, quoted } from "../base/wording.js";
import type { RawSeries, SeriesInfo } from "./raw.js";

export interface Column {
  readonly name: string;
  /** Numbers, and the codes of base/categories.ts. */
  readonly values: Float64Array;
}

export interface StaticCell {
  readonly name: string;
  /** BLANK if the series has none. */
  readonly value: number;
}

export function covariateNames({ covariates, statics = 0 }: SeriesInfo): readonly string[] {
  return statics > 0 ? covariates.slice(0, -statics) : covariates;
}

/** The covariates of some rows, with each empty cell marked. */
export function covariatesOf(rows: RawSeries, info: SeriesInfo): Column[] {
  return covariateNames(info).map((name, at) => {
    const cells = rows.covariates[at];
    return {
      name,
      values: cells.includes(Number.NaN) ? cells.map((cell) => (Number.isNaN(cell) ? BLANK : cell)) : cells,
    };
  });
}

/** Each static column's first value, in rows that are in order of time. A later one could leak into a backtest. */
export function staticsOf(rows: RawSeries, info: SeriesInfo, warnings: Notice[]): StaticCell[] {
  const first = covariateNames(info).length;
  return info.covariates.slice(first).map((name, at) => {
    const cells = rows.covariates[first + at];
    const value = cells.find((cell) => !Number.isNaN(cell)) ?? BLANK;
    if (cells.some((cell) => cell !== value && !Number.isNaN(cell))) {
      const message = `static column ${quoted(name)} changes within the series; took its first value. If it matters, name it in --covariates`;
      warnings.push({ code: "static-varies", message });
    }
    return { name, value };
  });
}

/** The first point without a value, or -1. Among texts an empty cell is one more text. */
export function firstHole({ values }: Column): number {
  const first = values.findIndex(isHole);
  return first >= 0 && values.some(isCategory) ? values.findIndex(Number.isNaN) : first;
}

export function holeNotices(columns: readonly Column[]): Notice[] {
  return columns
    .filter((column) => firstHole(column) >= 0)
    .map(({ name, values }) => ({
      code: "covariate-filled",
      message: `filled ${counted(values.filter(isHole).length, "missing value")} of covariate ${quoted(name)}`,
    }));
}
