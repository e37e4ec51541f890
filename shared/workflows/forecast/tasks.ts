/** What passes between the steps of a forecast. All of it survives encodePacket. */
import type { Notice } from "../../base/notices.js";
import type { Covariate } from "../../models/model.js";
import type { Series } from "../../series/series.js";
import type { Chunk } from "../../tables/read.js";
import type { Round } from "../workflow.js";
import type { Extent, Span } from "./bundle.js";
import type { Block, Range } from "./shuffle/blocks.js";
import type { Summary } from "./summary.js";

export const TABLE_NAMES = ["forecast", "models", "subseries", "fitted"] as const;
export type TableName = (typeof TABLE_NAMES)[number];

/** A series to forecast. */
export interface Subject {
  readonly series: Series;
  readonly future?: readonly Covariate[];
  /** It may be among those that the report draws. */
  readonly preview: boolean;
}

/** A series that is already known to get no result. */
export interface Casualty {
  readonly id: string;
  readonly cause: Notice;
}

export type Entry = Subject | Casualty;

/** The results of some series that are consecutive in order of id: their rows of each table, without headers. */
export interface Segment<Where extends Extent = Span> {
  readonly firstId: string;
  readonly blocks: Readonly<Partial<Record<TableName | "previews", Where>>>;
  readonly summary: Summary;
}

/** A series whose fit is spread over tasks, one for each block of pieces. */
export interface LongSeries<Where extends Extent = Span> {
  /** The Subject, and the carry of its PiecePlan. */
  readonly subject: Where;
  readonly pieces: readonly Where[];
}

/** A long series whose pieces are fitted. */
export interface Combination {
  readonly subject: Span;
  readonly fitKeys: readonly string[];
}

/** The contents of the bundle that a task leaves when it fits whole series. */
export interface FitContents {
  readonly segments: readonly Segment<Extent>[];
  readonly long: readonly LongSeries<Extent>[];
}

/** One file of results, made by joining blocks. */
export interface ResultFile {
  readonly table: TableName;
  readonly key: string;
  readonly blocks: readonly Span[];
}

/** What reading the input showed. */
export interface InputFacts {
  readonly notes: readonly string[];
  readonly resolved: Readonly<Record<string, unknown>>;
}

/** The two tables that a job reads. */
export type Source = "input" | "future";

export interface RangeTask {
  readonly kind: "range";
  readonly input: Range;
  readonly future?: Range;
  readonly taskWork: number;
  /** How many of its first series may be among those that the report draws. */
  readonly previews: number;
}

export type Task =
  | { readonly kind: "scan"; readonly source: Source; readonly chunks: readonly Chunk[] }
  | { readonly kind: "regroup"; readonly range: Range }
  | RangeTask
  | { readonly kind: "batch"; readonly entries: Span }
  | { readonly kind: "pieces"; readonly pieces: Span }
  | { readonly kind: "combine"; readonly series: readonly Combination[] }
  | { readonly kind: "gather"; readonly file: ResultFile };

export interface ShuffleState {
  readonly stage: "scan" | "regroup";
  readonly input: InputFacts;
  /** The future table's blocks, once it is scanned. */
  readonly future: readonly Block[];
}

export interface FitState {
  readonly stage: "fit";
  readonly input: InputFacts;
  /** From earlier rounds. */
  readonly segments: readonly Segment[];
  /** The round's first tasks fit the pieces of these, in order. */
  readonly long: readonly LongSeries[];
}

export interface GatherState {
  readonly stage: "gather";
  readonly input: InputFacts;
  readonly segments: readonly Segment[];
}

export type State = ShuffleState | FitState | GatherState;

export type ForecastRound = Round<Task, State>;
