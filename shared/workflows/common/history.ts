/** The lines of history.jsonl: what a run keeps of each series, so that it can be fitted again without the first input. */
import { InputError } from "../../base/errors.js";
import { checkFormatVersion, FORMAT_VERSION } from "../../base/format-version.js";
import { parseLine } from "../../engine/sink/line-index.js";
import { jsonLines } from "../../engine/sink/outputs.js";
import type { Column, StaticCell } from "../../series/columns.js";
import { positionsOfNaN } from "../../series/fill.js";
import { closeGaps } from "../../series/gaps.js";
import { gridFrom, type TimeGrid } from "../../series/grid.js";
import { observedValues } from "../../series/match.js";
import type { Series, SeriesOptions } from "../../series/series.js";
import { columnAsText, columnOfText } from "../../store/column-text.js";

/** Thirty years of hours; and with many covariates, no more numbers than this. */
const [MOST_POINTS, MOST_CELLS] = [2 ** 18, 2 ** 21];

/** The latest points of a series. Its grid and positions are those of the series' model. */
export interface KeptHistory {
  readonly id: string;
  readonly grid: TimeGrid;
  /** The position of the first value. */
  readonly from: number;
  /** NaN where nothing was observed. */
  readonly values: Float64Array;
  readonly covariates: readonly Column[];
  readonly statics?: readonly StaticCell[];
  /** The covariates over the run's horizon. */
  readonly plan?: readonly Column[];
}

type StoredColumns = readonly { readonly name: string; readonly values: string }[];

interface HistoryLine extends Pick<KeptHistory, "grid" | "from" | "statics"> {
  readonly unique_id: string;
  readonly values: string;
  readonly covariates?: StoredColumns;
  readonly plan?: StoredColumns;
  readonly formatVersion: number;
}

export const HISTORY = jsonLines<HistoryLine>("history", true);

export function mostKept(covariates: readonly unknown[]): number {
  return Math.min(MOST_POINTS, Math.floor(MOST_CELLS / (1 + covariates.length)));
}

export function keptHistoryOf(series: Series): KeptHistory {
  const { id, grid, covariates, statics } = series;
  return { id, grid, from: 0, values: observedValues(series), covariates, statics };
}

export function historyLineOf(
  { id, grid, from, values, covariates, statics }: KeptHistory,
  plan?: readonly Column[],
): HistoryLine {
  const dropped = Math.max(0, values.length - mostKept(covariates));
  const text = (column: Float64Array): string => columnAsText(column.subarray(dropped));
  return {
    unique_id: id,
    grid,
    from: from + dropped,
    values: text(values),
    covariates:
      covariates.length > 0 ? covariates.map(({ name, values }) => ({ name, values: text(values) })) : undefined,
    statics,
    plan: plan?.map(({ name, values }) => ({ name, values: columnAsText(values) })),
    formatVersion: FORMAT_VERSION,
  };
}

export function parseHistoryLine(text: string, file: string): KeptHistory {
  const line = (parseLine(text, file) ?? {}) as HistoryLine;
  checkFormatVersion(line, file);
  const { unique_id: id, grid, from, statics } = line;
  const column = (stored: unknown): Float64Array => {
    const values = typeof stored === "string" && grid?.step && Number.isInteger(from) && columnOfText(stored);
    if (values) return values;
    throw new InputError("has a series without its times or values, so it is damaged", { file });
  };
  const [covariates = [], plan] = [line.covariates, line.plan].map((all) =>
    all?.map(({ name, values }) => ({ name, values: column(values) })),
  );
  return { id, grid, from, values: column(line.values), covariates, statics, plan };
}

/** As a fit sees it: from its first observation, with its gaps closed. Undefined if it has none. */
export function seriesOfHistory(history: KeptHistory, options: SeriesOptions): Series | undefined {
  const { id, grid, from, statics } = history;
  const first = history.values.findIndex((value) => !Number.isNaN(value));
  if (first < 0) return undefined;
  const values = history.values.subarray(first);
  const open = {
    id,
    values,
    missing: positionsOfNaN(values),
    grid: from + first > 0 ? gridFrom(grid, from + first) : grid,
    covariates: history.covariates.map(({ name, values: cells }) => ({ name, values: cells.subarray(first) })),
    statics,
    warnings: [],
    file: "",
  };
  // Under --gaps zero, what is still a gap is a period that no file had all of.
  return { ...closeGaps(open, { season: options.season }), warnings: [] };
}
