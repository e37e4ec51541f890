import { timeLabels } from "../../shared/series/grid.js";
import { fragmentsAt, RowSorter } from "../../shared/series/rows.js";
import { buildSeries, isFatal } from "../../shared/series/series.js";
import { factsOf, surveyRows } from "../../shared/series/survey.js";
import { MemoryStore } from "../../shared/store/memory.js";
import { planInput, readRows } from "../../shared/tables/plan.js";
import { readSeries } from "../../shared/tables/read.js";

export async function storeWith(files) {
  const store = new MemoryStore();
  for (const [key, body] of Object.entries(files)) await store.put(key, body);
  return store;
}

export async function read(body, options = {}) {
  return readSeries(await storeWith({ "in.csv": body }), "in.csv", options);
}

/** What a user can see of some series: ids, values, and the times of all points and of the next two. */
export function view(series) {
  return series.map(({ id, values, grid }) => ({
    id,
    values: [...values],
    ds: timeLabels(grid, 0, values.length + 2),
  }));
}

export async function readView(body, options = {}) {
  return view((await read(body, options)).series);
}

/** The message of the InputError that reading must throw. */
export async function refusal(body, options = {}) {
  const outcome = await read(body, options).catch((error) => error);
  if (outcome?.name !== "InputError") throw outcome instanceof Error ? outcome : new Error("the input was accepted");
  return outcome.message;
}

/** As a large job reads: the plan passes through JSON, and each chunk is read by itself. */
export async function readInChunks(store, key, options, chunkRows) {
  const { layout, chunks } = JSON.parse(
    JSON.stringify(await planInput(store, key, options, chunkRows && { chunkRows })),
  );
  const sorter = new RowSorter();
  for (const chunk of chunks)
    for await (const batch of readRows(store, layout, chunk, () => {})) sorter.addBatch(batch);
  const rows = sorter.sort();
  const series = rows.ids.flatMap((_, at) => {
    try {
      return buildSeries(fragmentsAt(rows, at), factsOf(layout, surveyRows(rows)), options);
    } catch (error) {
      if (isFatal(error)) throw error;
      return [];
    }
  });
  return { series, chunks };
}

export const lines = (...rows) => `${rows.flat().join("\n")}\n`;
export const range = (count) => Array.from({ length: count }, (_, index) => index);
/** The ISO date so many days after 2024-01-01, a Monday. */
export const day = (index) => new Date(Date.UTC(2024, 0, 1 + index)).toISOString().slice(0, 10);
/** More runs, for a longer search: LONGCAST_FUZZ=100 npx vitest run test/tables */
export const effort = Number(process.env.LONGCAST_FUZZ ?? 1);
