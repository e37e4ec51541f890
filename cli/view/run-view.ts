/** What the viewer needs of any kind of run. */
import type { Detail, DetailQuery } from "../../shared/report/viewer-api.js";
import type { Store } from "../../shared/store/store.js";
import type { RunRecord } from "../../shared/workflows/run/record.js";
import type { Listing } from "./listing.js";

/** The numbers in one chart. Past them, a long history is drawn from its highs and lows. */
export const CHART_NUMBERS = 400_000;

export interface OpenRun {
  readonly store: Store;
  readonly record: RunRecord;
}

export interface Shown {
  readonly detail: Detail;
  /** The numbers behind it, unthinned, as lines of CSV. */
  csv(): Iterable<string>;
}

export interface RunView {
  readonly subject: string;
  readonly listing: Listing;
  readonly note?: string;
  show(query: DetailQuery): Promise<Shown>;
}
