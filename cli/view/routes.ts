/** What the viewer answers. No path of a request ever names a file. */
import { existsSync } from "node:fs";
import * as z from "zod";
import { InputError } from "../../shared/base/errors.js";
import { PAGE } from "../../shared/generated/viewer-assets.js";
import { TITLES } from "../../shared/report/render.js";
import { MAX_CHANGES, type RunOverview } from "../../shared/report/viewer-api.js";
import { parseOptions } from "../../shared/workflows/options/parse.js";
import { RUN_FILE, readRunRecord, subjectOf } from "../../shared/workflows/run/record.js";
import { viewBacktest } from "./backtests.js";
import { confinedStore } from "./confined-store.js";
import { viewForecasts } from "./forecasts.js";
import { viewMatches } from "./matches.js";
import type { OpenRun, Shown } from "./run-view.js";

export type Answer = { readonly html: string } | { readonly json: unknown } | { readonly csv: Iterable<string> };

/** Each takes the request's `query`, which is JSON. */
export type Routes = ReadonlyMap<string, (query: unknown) => Promise<Answer>>;

export async function routesOf(folder: string): Promise<Routes> {
  const run = await openRun(folder);
  const { record, store } = run;
  const kind = record.job?.workflow;
  const view = await (kind === "join" ? viewMatches : kind === "backtest" ? viewBacktest : viewForecasts)(run);
  const { listing, subject, note } = view;
  const { workflow = "", input = "" } = subjectOf(record);
  const overview: RunOverview = {
    title: TITLES.get(workflow) ?? "Run",
    input: input.split(/[/\\]/).findLast(Boolean) ?? input,
    subject,
    note,
    counts: record.counts,
    columns: listing.columns.map(({ label, cells }) => ({ label, isNumber: cells instanceof Float64Array })),
  };

  // Sorts the list while the browser starts.
  setTimeout(() => listing.page({}), 10);

  const place = z.int().min(0);
  const row = place.lt(listing.count);
  const listQuery = z.strictObject({
    search: z.string().optional(),
    sort: place.lt(listing.columns.length).optional(),
    descending: z.boolean().optional(),
    under: row.optional(),
    offset: place.optional(),
  });
  const change = z.strictObject({
    name: z.string(),
    from: place,
    to: place,
    by: z.enum(["value", "percent"]),
    value: z.union([z.number(), z.string()]),
  });
  const detailQuery = z.strictObject({
    row,
    window: place.optional(),
    changes: z.array(change).max(MAX_CHANGES).optional(),
    range: z.tuple([z.number(), z.number()]).optional(),
  });
  const show = async (query: unknown): Promise<Shown> => {
    // The list and the places in the files are those of the run that was opened.
    if ((await readRunRecord(store))?.timings.started !== record.timings.started)
      throw new InputError("the run has been replaced; stop longcast view and start it again");
    return view.show(parseOptions(detailQuery, query));
  };
  return new Map<string, (query: unknown) => Promise<Answer>>([
    ["/", async () => ({ html: PAGE })],
    ["/api/run", async () => ({ json: overview })],
    ["/api/list", async (query) => ({ json: listing.page(parseOptions(listQuery, query)) })],
    ["/api/list.csv", async (query) => ({ csv: listing.csv(parseOptions(listQuery, query)) })],
    ["/api/detail", async (query) => ({ json: (await show(query)).detail })],
    ["/api/detail.csv", async (query) => ({ csv: (await show(query)).csv() })],
  ]);
}

async function openRun(folder: string): Promise<OpenRun> {
  const refuse = (reason: string): never => {
    throw new InputError(reason, { file: folder });
  };
  if (!existsSync(folder)) refuse("there is no such folder");
  const store = confinedStore(folder);
  const record = await readRunRecord(store).catch((error: unknown) => {
    throw error instanceof SyntaxError ? refuse(`its ${RUN_FILE} is not JSON, so it is damaged`) : error;
  });
  if (!record) return refuse(`is not a run: it has no ${RUN_FILE}. Name the folder that --out wrote`);
  if (record.state !== "succeeded") refuse(`the run ${record.state === "failed" ? "failed" : "has not finished"}`);
  return { store, record };
}
