/** Answers about one series of a run, quickly enough for a request. */

import type * as z from "zod";
import { InputError } from "../../base/errors.js";
import { counted } from "../../base/wording.js";
import { runInMemory } from "../../engine/memory.js";
import { type IdLine, linesInMemory } from "../../engine/source/lines.js";
import type { Store } from "../../store/store.js";
import { readShared } from "../common/learning.js";
import { type FutureOption, labelsOf, listsOf, type Prediction } from "../common/series-data.js";
import { readWeights, WEIGHTS_FILE } from "../hierarchy/weights.js";
import type { horizonOptions } from "../options/model.js";
import type { RunRecord } from "../run/record.js";
import { predict } from "./library.js";
import { RunModels, type SeriesPage } from "./run-models.js";
import { refuseExplaining } from "./settings.js";

/** Past these, reconciling again is too slow for a request. The bytes are those of about five million residuals. */
const MAX_NODES = 20_000;
const MAX_WEIGHT_BYTES = 64 * 2 ** 20;

/** A page of a run's series, in order of id. */
export async function listSeries(
  results: Store,
  page: { readonly after?: string; readonly limit: number },
): Promise<SeriesPage> {
  return (await RunModels.open(results)).list(page);
}

/** One series' forecast, or undefined if the run has no such series. Without an id, that of the run's only series. */
export async function predictSeries(
  results: Store,
  {
    id,
    ...options
  }: FutureOption & z.output<z.ZodObject<typeof horizonOptions>> & { readonly id?: string; readonly explain?: boolean },
): Promise<Prediction | undefined> {
  const run = await RunModels.open(results);
  const model = await run.find(id);
  const shared = model && (await readShared(results));
  if (!model || !run.isReconciled) return model && predict(model, { ...options, shared });

  if (options.explain) refuseExplaining();
  const record = run.record as RunRecord;
  if (record.counts.series > MAX_NODES || ((await results.size(WEIGHTS_FILE)) ?? 0) > MAX_WEIGHT_BYTES) {
    const limit = `${counted(MAX_NODES, "node")} or ${MAX_WEIGHT_BYTES / 2 ** 20} MiB of weights`;
    throw new InputError(
      `a request cannot reconcile over ${limit}; read the run's forecast table, or use longcast predict`,
    );
  }
  const { predictBase, solveAgain } = await import("./coherent.js");
  const weights = await readWeights(results, record);
  const lines: IdLine[] = [];
  for await (const line of run.lines.all()) lines.push(line);
  const settings = { ...options, shared, format: "csv", keepModels: false } as const;
  const base = runInMemory(predictBase(settings, { models: linesInMemory(lines) }));
  const { forecasts, warnings } = runInMemory(solveAgain(weights, settings, base, model.unique_id));
  const [{ times, forecast }] = forecasts;
  return { ds: labelsOf(times), ...listsOf(forecast, options), model, warnings: [...warnings] };
}
