import type { GatherOptions } from "../series/periods/rule.js";
import type { SeriesOptions } from "../series/series.js";

export const LAYOUTS = ["long", "wide", "rows"] as const;
export const DECIMAL_MARKS = ["point", "comma"] as const;
export const DATE_ORDERS = ["dmy", "mdy", "ymd"] as const;
export const TIME_UNITS = ["count", "s", "ms", "us", "ns", "excel", "yyyyww", "yyyyq", "yyyyddd"] as const;

export type Shape = (typeof LAYOUTS)[number];
export type DecimalMark = (typeof DECIMAL_MARKS)[number];
export type DateOrder = (typeof DATE_ORDERS)[number];
export type TimeUnit = (typeof TIME_UNITS)[number];
/** A year and a week, a quarter or a day of it. */
export type PackedUnit = Extract<TimeUnit, `yyyy${string}`>;
export type NumberUnit = Exclude<TimeUnit, PackedUnit>;

/** How the bytes of a file become cells. */
export interface TextOptions {
  readonly delimiter?: string;
  readonly encoding?: string;
  readonly header?: "yes" | "no";
  readonly sheet?: string;
}

/** workflows/options/input.ts describes the options that users set. A whole job may be passed. */
export interface ReadOptions extends TextOptions, SeriesOptions, GatherOptions {
  readonly id?: string;
  readonly time?: string;
  readonly value?: string;
  readonly layout?: Shape;
  readonly decimal?: DecimalMark;
  readonly dateOrder?: DateOrder;
  readonly timeUnit?: TimeUnit;
  readonly missing?: readonly (string | number)[];
  readonly files?: "series" | "parts";
  readonly covariates?: readonly string[];
  readonly static?: readonly string[];
  /** The covariates that may hold text, where another table has already shown that. */
  readonly textual?: readonly string[];
  /** The table holds only the covariates, as a file of their future values does. `values` repeats the first. */
  readonly covariatesOnly?: boolean;
  /** In place of `id`: columns whose cells, joined by `idSeparator`, make the id. */
  readonly idColumns?: readonly string[];
  /** "/" by default. */
  readonly idSeparator?: string;
}

export interface FormatOptions extends ReadOptions {
  /** The table need hold no numbers, and its first full row is the header. */
  readonly allText?: boolean;
}
