/** The weights of a run, kept so that forecasts from its stored base models can be reconciled at any horizon. */
import { InputError } from "../../base/errors.js";
import type { NoticeCount } from "../../base/notices.js";
import { counted, quoted } from "../../base/wording.js";
import type { Hierarchy } from "../../hierarchy/hierarchy.js";
import type { ReconcileSettings } from "../../hierarchy/reconcile.js";
import { decodePacket, encodePacket } from "../../store/packet.js";
import type { Store } from "../../store/store.js";
import type { SeriesForecast } from "../forecast/stored.js";
import { readRunRecord } from "../run/record.js";
import { type BaseTable, emptyBounds, setForecast } from "./base-table.js";
import { makeCoherent } from "./coherent.js";
import { byNode } from "./histories.js";

export const WEIGHTS_FILE = "reconciliation.bin";
/** Past these, one forecast would cost about as much as the run's own solve, which is too slow for a request. */
const MAX_NODES = 20_000;
const MAX_RESIDUALS = 5_000_000;

interface Weights {
  readonly hierarchy: Hierarchy;
  readonly settings: Pick<ReconcileSettings, "method" | "nonnegative">;
  readonly past: Pick<BaseTable, "residuals" | "meanSquares" | "averages" | "periods">;
}

/** Returns the keys written: none for a large hierarchy. Call it before the solve overwrites the residuals. */
export async function storeWeights(
  results: Store,
  hierarchy: Hierarchy,
  { residuals, meanSquares, averages, periods }: BaseTable,
  { method, nonnegative }: Weights["settings"],
): Promise<string[]> {
  if (hierarchy.ids.length > MAX_NODES || (residuals?.values.length ?? 0) > MAX_RESIDUALS) return [];
  const past = { residuals, meanSquares, averages, periods };
  const weights: Weights = { hierarchy, settings: { method, nonnegative }, past };
  await results.put(WEIGHTS_FILE, encodePacket(weights));
  return [WEIGHTS_FILE];
}

/** Reconciles new forecasts from all of a run's base models as the run did its own. They keep their order. */
export async function reconcileAgain(
  results: Store,
  baseForecasts: () => Promise<SeriesForecast[]>,
  levels: readonly number[],
): Promise<{ forecasts: SeriesForecast[]; warnings: NoticeCount[] }> {
  const { hierarchy, settings, past } = await readWeights(results);
  const base = await baseForecasts();
  const matched = byNode(hierarchy, base, 0, { name: "the run's models" }) as SeriesForecast[];
  const [first] = matched;
  const bounds = emptyBounds(matched.length, first.ds.length, levels);
  matched.forEach(({ id, ds, forecast }, node) => {
    if (ds[0] !== first.ds[0]) {
      const starts = `${quoted(id)} starts at ${ds[0]} and that of ${quoted(first.id)} at ${first.ds[0]}`;
      throw new InputError(`the forecast of ${starts}; to add up, every node needs the same new observations`);
    }
    setForecast(bounds, node, forecast);
  });
  const coherent = makeCoherent(hierarchy, { ...bounds, ...past }, { ...settings, level: levels });
  const nodes = new Map(hierarchy.ids.map((id, node) => [id, node]));
  const forecasts = base.map((one) => ({ ...one, forecast: coherent.forecastOf(nodes.get(one.id) as number) }));
  return { forecasts, warnings: coherent.warnings };
}

async function readWeights(results: Store): Promise<Weights> {
  if ((await readRunRecord(results))?.files.includes(WEIGHTS_FILE))
    return decodePacket(await results.get(WEIGHTS_FILE));
  throw new InputError(
    "this run cannot forecast again so that it adds up: it kept no weights, because it was made from --base, or has " +
      `over ${counted(MAX_NODES, "node")} or ${counted(MAX_RESIDUALS, "residual")}. Its reconciled forecasts are in ` +
      "forecast.csv; for another horizon, run longcast reconcile again",
  );
}
