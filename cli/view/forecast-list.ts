/** The series of a run of forecasts, with those that need a look first. */
import type { Concern } from "../../shared/report/data.js";
import { compareIds } from "../../shared/series/rows.js";
import { ATTENTION } from "../../shared/workflows/common/run-review.js";
import { SUMMARY } from "../../shared/workflows/common/series-review.js";
import { readWeights, WEIGHTS_FILE } from "../../shared/workflows/hierarchy/weights.js";
import { numbersOf, RunTable, textsOf } from "../run-table.js";
import { Family } from "./family.js";
import { Listing } from "./listing.js";
import type { OpenRun } from "./run-view.js";

export interface ForecastList {
  readonly ids: readonly string[];
  readonly listing: Listing;
  readonly concerns: ReadonlyMap<string, Concern>;
  readonly family?: Family;
  /** The forecast table can be searched by bisection. */
  readonly isOrdered: boolean;
}

interface Totals {
  readonly ids: string[];
  readonly forecast: Float64Array;
  readonly recent?: Float64Array;
  readonly models?: string[];
}

export async function listForecasts(run: OpenRun, table: RunTable): Promise<ForecastList> {
  const { store, record } = run;
  const { ids, forecast, recent, models } = (await summaryOf(run)) ?? (await addUp(table, run));
  const isReconciled = record.job?.workflow === "reconcile";
  const isOrdered = !isReconciled && isSearchable(ids);

  const concerns = await concernsOf(run);
  const absent = new Set(concerns.keys());
  const ranks = new Int32Array(ids.length + concerns.size).fill(concerns.size);
  ids.forEach((id, row) => {
    if (absent.delete(id)) ranks[row] = concerns.get(id)?.rank ?? 0;
  });
  for (const id of absent) {
    ranks[ids.push(id) - 1] = concerns.get(id)?.rank ?? 0;
    models?.push("");
  }
  const padded = (values: Float64Array): Float64Array => {
    const cells = new Float64Array(ids.length).fill(Number.NaN);
    cells.set(values);
    return cells;
  };
  const hierarchy = record.files.includes(WEIGHTS_FILE) ? (await readWeights(store, record)).hierarchy : undefined;
  const family = hierarchy && new Family(hierarchy, ids);
  const columns = [
    { label: "Series", cells: ids },
    concerns.size > 0 && { label: "Needs a look", cells: ids.map((id) => concerns.get(id)?.reason ?? "") },
    { label: "Forecast", cells: padded(forecast) },
    recent && { label: "Recent", cells: padded(recent) },
    family && { label: "Level", cells: family.levels() },
    models && { label: "Model", cells: models },
  ].filter((column) => !!column);
  const order = (a: number, b: number): number =>
    ranks[a] - ranks[b] || Math.abs(forecast[b]) - Math.abs(forecast[a]) || a - b;
  const listing = new Listing(columns, order, family && ((row) => family.partsOf(row)));
  return { ids, listing, concerns, family, isOrdered };
}

/** Whether a table whose ids come in this order can be searched by bisection. */
export function isSearchable(ids: readonly string[]): boolean {
  return ids.every(
    (id, row) => !id.includes("\n") && (row === 0 || compareIds(id, ids[row - 1]) >= 0 || id === ids[row - 1]),
  );
}

async function summaryOf({ store, record }: OpenRun): Promise<Totals | undefined> {
  const rows = await (await RunTable.open(store, record.files, SUMMARY.name))?.all();
  return (
    rows && {
      ids: textsOf(rows, "unique_id"),
      models: textsOf(rows, "model"),
      recent: numbersOf(rows, "recent"),
      forecast: numbersOf(rows, "forecast"),
    }
  );
}

/** For a run without a summary. */
async function addUp(table: RunTable, { record: { job } }: OpenRun): Promise<Totals> {
  const isCumulative = job && "cumulative" in job && job.cumulative;
  const totals = new Map<string, number>();
  for await (const block of table.blocks()) {
    const { names, codes } = block.labels(0);
    const values = block.numbers(table.header.indexOf("forecast"), "point", () => Number.NaN);
    const sums = names.map((id) => totals.get(id) ?? 0);
    for (let row = 0; row < block.rows; row++) sums[codes[row]] = values[row] + (isCumulative ? 0 : sums[codes[row]]);
    for (const [code, id] of names.entries()) totals.set(id, sums[code]);
  }
  return { ids: [...totals.keys()], forecast: Float64Array.from(totals.values()) };
}

async function concernsOf({ store, record }: OpenRun): Promise<Map<string, Concern & { readonly rank: number }>> {
  const rows = await (await RunTable.open(store, record.files, ATTENTION.name))?.all();
  if (!rows) return new Map();
  const [ids, reasons, details] = ["unique_id", "reason", "detail"].map((name) => textsOf(rows, name));
  return new Map(ids.map((id, rank) => [id, { rank, reason: reasons[rank], detail: details[rank] }]));
}
