/** Distributed ARIMA (Wang, Kang, Hyndman and Li): split, fit each piece, combine. */
import { arimaFamily } from "../arima/family.js";
import type { History, ModelFamily, ModelOptions, PieceFitting, PiecePlan } from "../model.js";
import { combineDarima } from "./combine.js";
import { fitPiece, type PieceFit } from "./piece.js";
import { darimaPredictor } from "./predictor.js";
import { splitSeries } from "./split.js";

export { combineDarima } from "./combine.js";
export { fitPiece, type PieceFit } from "./piece.js";
export { type DarimaModel, darimaPredictor } from "./predictor.js";
export { isLongSeries } from "./split.js";

const pieces: PieceFitting<null, PieceFit> = {
  plan: planDarima,
  fit: fitPiece,
  combine: (history, _carry, fits, options) => combineDarima(history, fits, options),
};

export const darimaFamily: ModelFamily<"darima"> = {
  name: "darima",
  summary: "ARIMA on subseries of a long series, combined",
  options: [...arimaFamily.options, "subseries", "arOrder", "combine", "overlap", "halfLife"],
  cost: { plain: [1, 0.0025], seasonal: [5, 0.0025] },
  takesCovariates: true,
  pieces,
  predictors: { darima: darimaPredictor },
  fit(history, options) {
    const fits = splitSeries(history, options).map((piece) => fitPiece(piece, options));
    return combineDarima(history, fits, options);
  },
  simpler: () => "arima",
  isFixed: arimaFamily.isFixed,
};

export function planDarima(history: History, options: Partial<ModelOptions>): PiecePlan<null> {
  return { pieces: splitSeries(history, options), carry: null };
}
