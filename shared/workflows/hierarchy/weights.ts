/** The weights of a run, kept so that forecasts from its stored base models can be reconciled at any horizon. */
import { InputError } from "../../base/errors.js";
import type { Hierarchy } from "../../hierarchy/hierarchy.js";
import type { ReconcileSettings } from "../../hierarchy/reconcile.js";
import { decodePacket, packetChunks } from "../../store/packet.js";
import type { Store } from "../../store/store.js";
import type { RunRecord } from "../run/record.js";
import type { BaseTable } from "./base-table.js";

export const WEIGHTS_FILE = "reconciliation.bin";

export interface Weights {
  readonly hierarchy: Hierarchy;
  readonly settings: Pick<ReconcileSettings, "method" | "nonnegative" | "min" | "max">;
  readonly past: Pick<BaseTable, "residuals" | "meanSquares" | "averages" | "periods">;
}

/** Returns the key written. Call it before the solve overwrites the residuals. */
export async function storeWeights(
  results: Store,
  hierarchy: Hierarchy,
  { residuals, meanSquares, averages, periods }: Weights["past"],
  { method, nonnegative, min, max }: Weights["settings"],
): Promise<string> {
  const weights: Weights = {
    hierarchy,
    settings: { method, nonnegative, min, max },
    past: { residuals, meanSquares, averages, periods },
  };
  async function* chunks(): AsyncIterable<Uint8Array> {
    yield* packetChunks(weights);
  }
  await results.put(WEIGHTS_FILE, chunks());
  return WEIGHTS_FILE;
}

export async function readWeights(run: Store, { files }: RunRecord): Promise<Weights> {
  if (files.includes(WEIGHTS_FILE)) return decodePacket(await run.get(WEIGHTS_FILE));
  throw new InputError(
    "this run cannot forecast again so that it adds up, because it kept no weights. Its reconciled forecasts are in " +
      `${files[0]}; for another horizon, run longcast reconcile again`,
  );
}
