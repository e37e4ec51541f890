/** Distributed ARIMA (Wang, Kang, Hyndman and Li): split, fit each piece, combine. */
import type { History, ModelOptions, PiecePlan } from "../model.js";
import { splitSeries } from "./split.js";

export { combineDarima } from "./combine.js";
export { fitPiece, type PieceFit } from "./piece.js";
export { type DarimaModel, darimaPredictor } from "./predictor.js";
export { isLongSeries } from "./split.js";

export function planDarima(history: History, options: Partial<ModelOptions>): PiecePlan<null> {
  return { pieces: splitSeries(history, options), carry: null };
}
