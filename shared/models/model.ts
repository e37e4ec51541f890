import type { Notice } from "../base/notices.js";
import type { Adjustments } from "./adjust/layers.js";
import type { Coding } from "./covariates/coding.js";
import type { HoldoutScore } from "./holdout-score.js";

/** The calendar of a series that has timestamps. */
export interface Clock {
  /** The usual distance between two points, in milliseconds (a mean, for months and the like). */
  readonly stepMs: number;
  /** Points are even in elapsed time, so a change of the clocks skips or repeats some of their local times. */
  readonly shifts?: boolean;
  /** What a local clock and calendar show at a position, as if in UTC. Position 0 is the first point; any later one works. */
  wallTime(position: number): number;
}

export interface Covariate {
  readonly name: string;
  /** A family that does not learn gets finite numbers. Any other also gets holes, and the codes of base/categories.ts. */
  readonly values: Float64Array;
}

/** What a model is fitted to. */
export interface History {
  /** Equally spaced and all finite: gaps are already filled. */
  readonly values: Float64Array;
  /** The positions that were filled. A model that can treat them as missing does. */
  readonly missing?: readonly number[];
  /** Periods in steps, shortest first; empty for none. A model with one season takes the first. */
  readonly seasons: readonly number[];
  /** The user named the seasons, so a model must not look for others. */
  readonly seasonsGiven?: boolean;
  readonly covariates?: readonly Covariate[];
  /** What describes the series as a whole: its store, its brand, its size. */
  readonly statics?: readonly { readonly name: string; readonly value: number }[];
  readonly clock?: Clock;
  /** What to call it in what a job learns. */
  readonly label?: string;
}

/** What a family learnt from all of a job's series, as plain JSON. It becomes shared.json. */
export interface SharedModel {
  readonly formatVersion: number;
  /** A hash of the rest, by which a series' model names it. */
  readonly id: string;
  /** What was chosen and why, in a sentence. */
  readonly reason: string;
  /** The series' models need it beside them. Otherwise each holds all that it needs. */
  readonly separate: boolean;
  /** How the forecasts did on the sample's held-out ends: in all, and by label where seasonal naive did far better. */
  readonly holdout?: { readonly score: HoldoutScore; readonly behind: readonly (readonly [string, HoldoutScore])[] };
}

export interface Holiday {
  /** Since 1970. */
  readonly day: number;
  /** The same each year. */
  readonly name: string;
}

/** The options of a job that concern models. workflows/options/model.ts describes each. */
export interface ModelOptions {
  /** The name of a registered family. */
  readonly model: string;
  /** The horizon that the fit is for. The fitted model can forecast any other. */
  readonly horizon: number;
  readonly estimator?: "css" | "ml";
  readonly order?: readonly number[];
  readonly seasonalOrder?: readonly number[];
  readonly constant?: "auto" | "yes" | "no";
  readonly maxOrder?: readonly number[];
  readonly maxSeasonalOrder?: readonly number[];
  readonly search?: "stepwise" | "exhaustive";
  /** Take one difference even if the tests ask for none. The automatic model sets this; a job cannot. */
  readonly integrated?: boolean;
  readonly subseries?: number;
  readonly arOrder?: number;
  readonly combine?: "dlsa" | "mean";
  readonly overlap?: number;
  readonly halfLife?: number;
  readonly etsForm?: string;
  readonly holidays?: readonly string[];
  readonly country?: string;
  /** The holidays of `country`. A workflow sets this; a job cannot. */
  readonly holidaysIn?: (year: number) => readonly Holiday[];
  readonly exclude?: readonly string[];
  readonly min?: number;
  readonly max?: number;
  readonly allowNegative?: boolean;
  readonly crossSeries?: "auto" | "no";
  /** About how many series the job has. A workflow sets this for learning; a job cannot. */
  readonly jobSeries?: number;
  /** What the job learnt, or null for nothing. While it is absent, a family that learns does so from the series alone. */
  readonly shared?: SharedModel | null;
}

/** A fitted model as plain JSON, holding all that a forecast needs. It becomes a line of models.jsonl. */
export interface StoredModel {
  /** Names the Predictor that reads the rest. */
  readonly family: string;
  /** A readable name, such as ARIMA(0,1,1)(0,1,1)[12]. */
  readonly model: string;
  /** How a regression's covariates became numbers, the points that they were seen at, and how far they may stray. */
  readonly coding?: { readonly length: number; readonly margin: number; readonly covariates: readonly Coding[] };
  /** What stands between the series and the model. */
  readonly adjustments?: Adjustments;
}

export interface Fit<Model extends StoredModel = StoredModel> {
  readonly model: Model;
  readonly warnings: readonly Notice[];
  /** One-step forecasts of the history: as long as it, and finite (the value itself where there can be none). */
  fitted(): Float64Array;
  /** Lines for subseries.jsonl, less unique_id. */
  readonly subseries?: readonly SubseriesRecord[];
  readonly outliers?: readonly Outlier[];
  /** Absent unless the fit itself held the end of the series out. */
  readonly holdout?: HoldoutScore;
}

/** A point that was set aside. */
export interface Outlier {
  readonly position: number;
  readonly expected: number;
}

export interface SubseriesRecord {
  readonly start: number;
  readonly length: number;
  readonly model: string;
  /** Its share of the combination; the shares of a series sum to 1. */
  readonly weight: number;
}

export interface ForecastRequest {
  readonly horizon: number;
  /** In percent. */
  readonly levels: readonly number[];
  /** Probabilities. A Predictor never sees them: it is asked for the levels that they bound, and for 0, the median. */
  readonly quantiles?: readonly number[];
  /** The covariates' values over the horizon. */
  readonly future?: readonly Covariate[];
  /** The series' clock, from its first point. */
  readonly clock?: Clock;
  readonly shared?: SharedModel | null;
  /** The bounds are wanted as a measure of the errors' size, so they should not snap to zero or to whole numbers. */
  readonly smooth?: boolean;
  /** The bounds are wanted as plain quantiles, so they should not be stretched to hold the mean or to have width. */
  readonly unstretched?: boolean;
  /** Each step is to be the total up to it. */
  readonly cumulative?: boolean;
  readonly paths?: number;
  /** Of the paths. */
  readonly seed?: number;
  /** The forecast's `law` is wanted for itself. */
  readonly keepsLaw?: boolean;
  /** Forecast as if no day of the horizon were one of the holidays that the job named. */
  readonly withoutHolidays?: boolean;
}

export interface Forecast {
  readonly mean: Float64Array;
  /** One array for each level, in the order requested. */
  readonly lower: readonly Float64Array[];
  readonly upper: readonly Float64Array[];
  /** One array for each quantile requested. */
  readonly quantiles?: readonly Float64Array[];
  /** What was amiss in the request. */
  readonly warnings?: readonly Notice[];
  /** Its bounds and quantiles are whole numbers. */
  readonly whole?: boolean;
  /** Steps whose value is known, as a shut shop's is. */
  readonly certain?: readonly number[];
  readonly paths?: readonly Float64Array[];
  /** Where totals or paths were asked for: the forecast of each step by itself, and their joint distribution. */
  readonly steps?: Forecast;
  readonly law?: StepLaw;
}

/** See joint/law.ts. */
export interface StepLaw {
  /** Each step's quantiles, at evenly spaced normal scores. */
  readonly knots: readonly Float64Array[];
  readonly responses: Float64Array;
  /** Added to each normal score. */
  readonly shift?: number;
  readonly whole?: boolean;
}

/** Points that follow those a model has seen. */
export type Observations = Pick<History, "values" | "missing" | "covariates" | "clock">;

/** Uses a stored model. */
export interface Predictor<Model extends StoredModel = StoredModel> {
  /** It takes covariates as they were read, text and holes included. */
  readonly codesCovariates?: boolean;
  forecast(model: Model, request: ForecastRequest): Forecast;
  /** Moves the forecast origin past new observations, keeping the coefficients. */
  append(model: Model, observations: Observations): Model;
  /** The weights ψ: how much of an error lasts after 0, 1, 2… steps. Without them, the steps are independent. */
  responses?(model: Model, request: ForecastRequest): Float64Array;
}

/** A stretch of a long series, to be fitted by itself. It survives encodePacket. */
export interface Piece {
  readonly start: number;
  readonly values: Float64Array;
  readonly season: number;
  /** Overrides the job's options for this piece. */
  readonly options?: Partial<ModelOptions>;
  readonly missing?: readonly number[];
  readonly covariates?: readonly Covariate[];
}

/** A fit that is spread over tasks: each piece is fitted by itself, and `carry` comes back with the fits. */
export interface PiecePlan<Carry = unknown> {
  readonly pieces: readonly Piece[];
  /** Survives encodePacket. */
  readonly carry: Carry;
}

/** The options that only some families use. */
export type TuningOption = Exclude<
  keyof ModelOptions,
  "model" | "horizon" | "integrated" | "shared" | "jobSeries" | "holidaysIn" | "exclude" | "min" | "max"
>;

/** Rough milliseconds of fitting. They only size tasks, so a factor of two or three does no harm. */
export type FitCost = readonly [perSeries: number, perPoint: number];

/** How a family fits a long series in pieces. The result must be that of its `fit`. */
export interface PieceFitting<Carry = unknown, PieceResult = unknown> {
  /** Undefined for a series that is fitted whole. */
  plan(history: History, options: ModelOptions): PiecePlan<Carry> | undefined;
  /** The result survives encodePacket. */
  fit(piece: Piece, options: ModelOptions): PieceResult;
  combine(history: History, carry: Carry, fits: readonly PieceResult[], options: ModelOptions): Fit;
}

/** All that the rest of Longcast knows about a model. families.ts lists them. */
export interface ModelFamily<Name extends string = string> {
  /** What `--model` calls it. */
  readonly name: Name;
  /** A few words, for help and the manual. */
  readonly summary: string;
  /** Any other that is given gets a warning. */
  readonly options: readonly TuningOption[];
  readonly cost: { readonly plain: FitCost; readonly seasonal: FitCost };
  /** In place of `cost`, where what the job learnt spares each series most of the work. */
  costGiven?(shared: SharedModel): FitCost | undefined;
  readonly takesCovariates: boolean;
  /** Its forecasts keep to the "values" that a history shows; or also, "all", a history is searched for what would mislead it. */
  readonly guards?: "values" | "all";
  readonly pieces?: PieceFitting;
  /** What reads its stored models, by their field `family`. */
  readonly predictors: Readonly<Record<string, Predictor>>;
  /** Learns from a sample of the job's series, before each is fitted. Null if they have too little to teach. */
  learn?(sample: readonly History[], options: ModelOptions): SharedModel | null;
  /** Throws a FitError if the series does not suit it. */
  fit(history: History, options: ModelOptions): Fit;
  /** The family to try, without the options, after a FitError. */
  simpler?(options: ModelOptions): string;
  /** Whether to try it even on a series that is too short or too regular to estimate anything from. */
  isFixed?(options: ModelOptions): boolean;
}
