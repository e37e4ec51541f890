import { FitError } from "../../base/errors.js";
import type { Notice } from "../../base/notices.js";
import { meanOf } from "../../numeric/summaries.js";
import { roundingNoise, varies } from "../arima/differencing.js";
import { type ArimaSummary, estimateArima } from "../arima/estimate.js";
import { addDeterministic } from "../arima/predictor.js";
import type { ModelOptions, Piece } from "../model.js";

interface PieceExtent {
  readonly start: number;
  readonly length: number;
}

export interface FittedPiece extends PieceExtent {
  readonly arima: ArimaSummary;
  /**
   * The mean that differencing leaves undetermined. Stating it keeps a truncated autoregression, whose weights sum
   * to nearly 1, from pulling the forecast toward zero.
   */
  readonly level: number;
}

export interface UnfittedPiece extends PieceExtent {
  readonly failure: Notice;
}

export type PieceFit = FittedPiece | UnfittedPiece;

export function isFitted(fit: PieceFit): fit is FittedPiece {
  return "arima" in fit;
}

/** The map step of DARIMA. A piece that cannot be fitted says why. */
export function fitPiece(piece: Piece, options: Partial<ModelOptions>): PieceFit {
  const span = { start: piece.start, length: piece.values.length };
  try {
    return { ...span, ...fit(piece, { ...options, ...piece.options }) };
  } catch (error) {
    if (!(error instanceof FitError)) throw error;
    return { ...span, failure: { code: error.code, message: error.message } };
  }
}

function fit(piece: Piece, options: Partial<ModelOptions>): Pick<FittedPiece, "arima" | "level"> {
  const { values, missing = [] } = piece;
  if (missing.length > values.length / 2) throw new FitError("mostly-missing", "most of its values are missing");
  if (!varies(values, roundingNoise(values))) throw new FitError("flat", "it is flat");
  const { summary, candidate } = estimateArima(piece, options, options.estimator ?? "css");
  if (!candidate.isInvertible(1)) throw new FitError("not-invertible", "its model has no autoregressive form");
  if (summary.order[1] + summary.seasonal[1] === 0) return { arima: summary, level: 0 };
  const x = values.slice();
  addDeterministic(x, -1, summary, 0, piece.covariates);
  return { arima: summary, level: meanOf(x) };
}
