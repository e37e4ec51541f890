import { buildSeries, failureOf, isFatal, type Series } from "../../series/series.js";
import { type FutureTable, futureCovariates } from "./covariates.js";
import type { ForecastJob } from "./job.js";
import { fragmentsAt, type SortedRows } from "./shuffle/rows.js";
import type { Layouts } from "./sources.js";
import type { Casualty, Entry } from "./tasks.js";

export interface Rows {
  readonly input: SortedRows;
  readonly future?: SortedRows;
}

/**
 * Makes series of rows, in order of id and one at a time, because filling gaps can make them far larger than their
 * rows. The first `previews` are marked for the report.
 */
export function* entriesOf(job: ForecastJob, layouts: Layouts, rows: Rows, previews: number): Iterable<Entry> {
  const table: FutureTable | undefined = layouts.future &&
    rows.future && { ...layouts.future, file: job.future ?? "", names: job.covariates ?? [], rows: rows.future };
  for (const [at, id] of rows.input.ids.entries()) {
    const series = seriesAt(job, layouts, rows.input, at);
    if ("cause" in series) {
      yield series;
      continue;
    }
    const future =
      table && futureCovariates(table, { id, grid: series.grid, length: series.values.length }, job.horizon);
    yield { series, future, preview: at < previews };
  }
}

function seriesAt(job: ForecastJob, layouts: Layouts, rows: SortedRows, at: number): Series | Casualty {
  try {
    return buildSeries(fragmentsAt(rows, at), layouts.input, job);
  } catch (error) {
    if (isFatal(error)) throw error;
    return { id: rows.ids[at], cause: failureOf(error) };
  }
}
