import type { NoticeCount } from "../base/notices.js";
import type { HoldoutScore } from "../models/holdout-score.js";
import type { Forecast, SubseriesRecord } from "../models/model.js";

/** A workflow hands over at most this many series, or matches, however large its run. */
export const MAX_PREVIEWS = 24;

/** One series to draw. The report thins long histories and horizons itself. It survives encodePacket. */
export interface SeriesPreview {
  readonly id: string;
  readonly model: string;
  /** Why this model, in plain words. */
  readonly reason?: string;
  readonly history: Float64Array;
  /** Local clock times in milliseconds, as if in UTC, of the history and then the forecast. Absent without timestamps. */
  readonly times?: Float64Array;
  /** Without timestamps: the points before the first of `history`. */
  readonly passed?: number;
  /** Where the forecast starts, if before the history's end (a backtest). */
  readonly origin?: number;
  readonly forecast: Forecast;
  /** A second line to compare with, such as the base forecast of a reconciled node. */
  readonly comparison?: { readonly label: string; readonly values: Float64Array };
  readonly subseries?: readonly SubseriesRecord[];
  /** Why it needs a look. */
  readonly attention?: Concern;
  /** The positions in `history` that were set aside. */
  readonly outliers?: readonly number[];
}

export interface Concern {
  readonly reason: string;
  readonly detail: string;
}

export interface ReportTable {
  readonly title: string;
  readonly note?: string;
  readonly columns: readonly string[];
  readonly rows: readonly (readonly (string | number | null)[])[];
}

/** Lines over the steps of the horizon, such as each model's error. */
export interface ReportCurves {
  readonly title: string;
  readonly lines: readonly { readonly label: string; readonly values: Float64Array }[];
}

export interface MatchPreview {
  readonly aStart: number;
  readonly bStart: number;
  readonly aTime?: string;
  readonly bTime?: string;
  readonly correlation: number;
  readonly a: Float64Array;
  readonly b: Float64Array;
}

/** What a workflow wants shown. */
export interface ReportContent {
  readonly levels?: readonly number[];
  readonly series?: readonly SeriesPreview[];
  /** The series that need a look. */
  readonly attention?: { readonly count: number; readonly first: readonly (Concern & { readonly id: string })[] };
  /** The sum of all the forecasts; and by step, that of the series that end together. */
  readonly forecastTotal?: { readonly sum: number; readonly steps: number };
  readonly total?: SeriesPreview;
  readonly holdout?: HoldoutScore;
  readonly matches?: readonly MatchPreview[];
  readonly curves?: readonly ReportCurves[];
  readonly tables?: readonly ReportTable[];
}

export interface ReportData extends ReportContent {
  readonly workflow: string;
  readonly input: string;
  readonly counts: Readonly<Record<string, number>>;
  readonly notes: readonly string[];
  readonly warnings: readonly NoticeCount[];
  readonly fallbacks: readonly NoticeCount[];
  readonly failures: readonly NoticeCount[];
}
