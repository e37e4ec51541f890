/** How rows at any times, such as orders, are gathered into periods. */
import { InputError } from "../../base/errors.js";
import type { SeriesInfo } from "../raw.js";
import type { Step } from "../step.js";

export const PERIODS = ["15min", "hour", "day", "week", "month", "quarter", "year"] as const;
export const AGGREGATES = ["sum", "mean", "last", "max", "count"] as const;

export type Period = (typeof PERIODS)[number];
export type Aggregate = (typeof AGGREGATES)[number];

/** When a table's rows come. It tells a period that was cut short from one that had no more rows. Plain JSON. */
export interface Rhythm {
  /** The usual number of rows in each minute of a cycle: a week from Monday, a day, or a single minute. */
  readonly rates: readonly number[];
  /** Set if the rows come evenly. */
  readonly step?: Step;
  /** No row has a time of day. */
  readonly datesOnly: boolean;
}

/** What a table tells about the rows that will follow it. */
export interface PeriodHistory {
  readonly rhythm: Rhythm;
  /** The starts of the periods that were left out as covered in part, on the local clock. */
  readonly partial: readonly number[];
}

export interface GatherOptions {
  readonly every?: Period;
  readonly aggregate?: Aggregate;
  readonly timezone?: string;
  /** Of the run that these rows continue. */
  readonly earlier?: PeriodHistory;
  /** The rows are plans, not records, so a single one speaks for its whole period. */
  readonly arePlans?: boolean;
}

export interface Gathering extends GatherOptions {
  readonly every: Period;
  readonly aggregate: Aggregate;
}

export const GATHER_ADVICE =
  "If each row is an order or another event, add --every day (or hour, week, month) to sum them";

export function gatheringOf(
  options: GatherOptions,
  timeKind: SeriesInfo["timeKind"],
  file: string,
): Gathering | undefined {
  const { every, aggregate = "sum", timezone, earlier, arePlans } = options;
  if (every === undefined || (arePlans && timeKind !== "clock")) return undefined;
  if (timeKind === "clock") return { every, aggregate, timezone, earlier, arePlans };
  const has = timeKind === "count" ? "has plain numbers for times (see --time-unit)" : "has no times (see --time)";
  throw new InputError(`every needs dates, and this table ${has}`, { file, field: "every" });
}

/** Whether a period without rows had none of what is measured, rather than no reading. */
export function emptyIsZero({ every, aggregate = "sum" }: GatherOptions): boolean {
  return every !== undefined && (aggregate === "sum" || aggregate === "count");
}
