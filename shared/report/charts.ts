/** The data that the page's script draws, as embedded in report.html. */

/** A Float64Array's bytes in base64, which is far cheaper to write than decimal text. NaN is a gap. */
export type Packed = string;

export interface SeriesChart {
  readonly id: string;
  readonly model: string;
  readonly explanation: string;
  /** Whether `x` holds clock times in milliseconds, as if in UTC, or counts from 1. */
  readonly timed: boolean;
  /** Rising. The history covers its start, and the forecast its end from `forecastFrom`; they may overlap. */
  readonly x: Packed;
  readonly history: Packed;
  readonly forecastFrom: number;
  readonly mean: Packed;
  /** Widest first. */
  readonly bands: readonly { readonly level: number; readonly lower: Packed; readonly upper: Packed }[];
  readonly comparison?: { readonly label: string; readonly values: Packed };
  /** The first and last x of the view that the chart opens with. */
  readonly recent: readonly [number, number];
  /** The lengths before thinning, in words. */
  readonly caption: string;
  readonly weights?: WeightsChart;
  /** Why it needs a look, in a sentence. */
  readonly attention?: string;
  /** The places in `x` of the points that were set aside. */
  readonly outliers?: readonly number[];
}

export interface WeightsChart {
  /** Where each subseries starts, and where the last one ends. */
  readonly x: Packed;
  readonly percent: Packed;
  readonly caption: string;
}

export interface LinesChart {
  readonly x: Packed;
  readonly lines: readonly { readonly label: string; readonly values: Packed }[];
}

export interface MatchChart extends LinesChart {
  readonly title: string;
  readonly caption: string;
}

export interface Charts {
  readonly series: readonly SeriesChart[];
  readonly total?: SeriesChart;
  readonly matches: readonly MatchChart[];
  readonly curves: readonly LinesChart[];
}
