/** The first step: reads a small input itself, and leaves a large one to scan tasks. */
import { MAX_PREVIEWS } from "../../report/data.js";
import type { Store } from "../../store/store.js";
import { planInput } from "../../tables/read.js";
import type { RunStores } from "../workflow.js";
import { checkCovariates, planFuture } from "./covariates.js";
import { entriesOf } from "./entries.js";
import { firstFitRound } from "./fit.js";
import type { ForecastJob } from "./job.js";
import { FILES_PER_STEP, scanRound } from "./shuffle/rounds.js";
import type { Sizes } from "./sizes.js";
import { layoutsOf, type Plans, readAll } from "./sources.js";
import type { Entry, ForecastRound, InputFacts } from "./tasks.js";

/** A series takes as much memory as this many points, besides its own. */
const POINTS_PER_SERIES = 50;

export async function split(job: ForecastJob, { inputs, work }: RunStores, sizes: Sizes): Promise<ForecastRound> {
  checkCovariates(job.model, job.covariates, job.future !== undefined);
  // Chunks are a fraction of a scan, so that whole ones fill it closely.
  const chunkRows = Math.ceil(sizes.rowsPerScan / 4);
  const input = await planInput(inputs, job.input, job, chunkRows);
  const future =
    job.future && job.covariates
      ? await planFuture(inputs, job.future, { ...job, ...input.resolved }, job.covariates, chunkRows)
      : undefined;
  const facts: InputFacts = { notes: input.notes, resolved: { ...input.resolved } };
  const entries = await readIfSmall(job, { input, future }, inputs, sizes);
  return entries ? firstFitRound(job, entries, facts, work, sizes) : scanRound({ input, future }, facts, work, sizes);
}

/** Gives up on an input that proves larger than planned, such as one whose gaps outnumber its rows. */
async function readIfSmall(job: ForecastJob, plans: Plans, inputs: Store, sizes: Sizes): Promise<Entry[] | undefined> {
  const chunks = [...plans.input.chunks, ...(plans.future?.chunks ?? [])];
  const planned = chunks.reduce((sum, { estimatedRows }) => sum + estimatedRows, 0);
  if (planned > sizes.rowsInSplit || chunks.flatMap(({ parts }) => parts).length > FILES_PER_STEP) return undefined;

  const most = 2 * sizes.rowsInSplit;
  const input = await readAll(inputs, plans.input, most);
  const future = plans.future && (await readAll(inputs, plans.future, most));
  if (!input || (plans.future && !future)) return undefined;
  const entries: Entry[] = [];
  let points = 0;
  for (const entry of entriesOf(job, layoutsOf(plans), { input, future }, MAX_PREVIEWS)) {
    points += POINTS_PER_SERIES + ("cause" in entry ? 0 : entry.series.values.length);
    if (points > most) return undefined;
    entries.push(entry);
  }
  return entries;
}
