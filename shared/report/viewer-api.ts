/** What the viewer's page and its server say to each other. A row is named by its place in the run's list. */
import type { LinesChart, MatchChart, SeriesChart } from "./charts.js";

export const PAGE_ROWS = 50;
/** They travel in the address of a request. */
export const MAX_CHANGES = 40;

export type Cell = string | number | null;

export interface RunOverview {
  readonly title: string;
  readonly input: string;
  /** What the list's rows are, in the plural. */
  readonly subject: string;
  readonly columns: readonly { readonly label: string; readonly isNumber: boolean }[];
  readonly counts: Readonly<Record<string, number>>;
  readonly note?: string;
}

export interface ListQuery {
  readonly search?: string;
  /** A column's place. Without it, the rows that need a look come first, and then the largest. */
  readonly sort?: number;
  readonly descending?: boolean;
  /** Only the parts of this row. */
  readonly under?: number;
  readonly offset?: number;
}

export interface ListPage {
  readonly count: number;
  readonly rows: readonly { readonly row: number; readonly cells: readonly Cell[] }[];
}

/** A change to a covariate from one step of the horizon to another, inclusive and from 0. */
export interface PlanChange {
  readonly name: string;
  readonly from: number;
  readonly to: number;
  readonly by: "value" | "percent";
  readonly value: number | string;
}

export interface DetailQuery {
  readonly row: number;
  /** Of a backtest, from 0. The default is the latest. */
  readonly window?: number;
  readonly changes?: readonly PlanChange[];
  /** The stretch of the chart's x that a download covers. */
  readonly range?: readonly [number, number];
}

export interface Link {
  readonly row: number;
  readonly id: string;
}

export interface PlanView {
  readonly times: readonly string[];
  /** With the changes made. Text is stored as a code, so it has no range. */
  readonly covariates: readonly { readonly name: string; readonly range?: readonly [number, number] }[];
  /** The forecast's sum over the horizon. */
  readonly planned: number;
  readonly changed: number;
}

export interface Detail {
  readonly title: string;
  readonly notes: readonly string[];
  readonly series?: SeriesChart;
  readonly effects?: LinesChart;
  readonly match?: MatchChart;
  readonly plan?: PlanView;
  readonly windows?: { readonly cutoffs: readonly string[]; readonly shown: number };
  /** The first few of each. */
  readonly family?: { readonly wholes: readonly Link[]; readonly parts: readonly Link[]; readonly partCount: number };
}
