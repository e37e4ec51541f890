/**
 * The joint distribution of a forecast's steps, by a Gaussian copula. Each step keeps its own distribution. The steps'
 * normal scores are a moving sum of shared innovations, with the model's weights ψ, as a linear model's errors are.
 */
import type { Random } from "../../base/random.js";
import { crossCorrelation } from "../../numeric/fft.js";
import { levelOfHalfWidth } from "../../numeric/normal.js";
import { meanOf } from "../../numeric/summaries.js";
import type { Forecast, StepLaw } from "../model.js";

/** A law's knots are quantiles at evenly spaced normal scores, from minus this to plus this. */
const FARTHEST_SCORE = 3.6;
const KNOTS_A_SIDE = 72;
/** It moves no probability by more than 0.04. */
const LARGEST_SHIFT = 0.1;
/** From this horizon a transform is quicker than the plain sum. */
const SHORTEST_TRANSFORM = 256;

/** The levels to ask a model for, to make a law. */
export const KNOT_LEVELS = Array.from({ length: KNOTS_A_SIDE + 1 }, (_, at) =>
  levelOfHalfWidth((FARTHEST_SCORE * at) / KNOTS_A_SIDE),
);

export function lawOf({ mean, lower, upper, whole }: Forecast, responses: Float64Array): StepLaw {
  const knots = [...lower.slice(1).reverse(), ...upper];
  return { knots, responses, whole, shift: whole ? shiftToMean(knots, mean) : 0 };
}

/**
 * Rounding a slow seller's quantiles loses some of its mean, and a total would add that up. By Stein's identity, moving
 * the normal score z by a little adds that much of E[z · value].
 */
function shiftToMean(knots: readonly Float64Array[], mean: Float64Array): number {
  let [weights, implied, slope] = [0, 0, 0];
  for (const [knot, values] of knots.entries()) {
    const score = scoreOfKnot(knot, knots.length);
    const [weight, value] = [Math.exp(-(score * score) / 2), meanOf(values)];
    weights += weight;
    implied += weight * value;
    slope += weight * score * value;
  }
  return slope > 0 ? Math.max(0, Math.min(LARGEST_SHIFT, (weights * meanOf(mean) - implied) / slope)) : 0;
}

export function scoreOfKnot(knot: number, knots: number): number {
  return FARTHEST_SCORE * ((2 * knot) / (knots - 1) - 1);
}

/** The value at a step that has this normal score. */
export function valueAt({ knots, whole, shift = 0 }: StepLaw, step: number, score: number): number {
  const last = knots.length - 1;
  const place = Math.max(0, Math.min(last, (last * ((score + shift) / FARTHEST_SCORE + 1)) / 2));
  const below = Math.min(last - 1, Math.floor(place));
  const value = knots[below][step] + (place - below) * (knots[below + 1][step] - knots[below][step]);
  return whole ? Math.round(value) : value;
}

/** Each step's standard deviation if all the steps are normal; otherwise undefined. */
export function normalErrors({ knots }: StepLaw): Float64Array | undefined {
  const [middle, top] = [knots[knots.length >> 1], knots[knots.length - 1]];
  const errors = top.map((value, step) => (value - middle[step]) / FARTHEST_SCORE);
  const isNormal = knots.every((values, knot) =>
    values.every((value, step) => {
      const distance = value - middle[step] - scoreOfKnot(knot, knots.length) * errors[step];
      return Math.abs(distance) <= 1e-6 * errors[step] + 1e-12 * Math.abs(value);
    }),
  );
  return isNormal ? errors : undefined;
}

/** The standard deviation of Σ ψ[j] e[step - j] at each step, for innovations e of variance 1. */
export function spreadOfResponses(responses: Float64Array): Float64Array {
  let squares = 0;
  return responses.map((response) => {
    squares += response * response;
    return Math.sqrt(squares);
  });
}

/** Turns independent standard normal innovations into the steps' normal scores. */
export function scorer(responses: Float64Array): (innovations: Float64Array) => Float64Array {
  const { length } = responses;
  const spread = spreadOfResponses(responses);
  const reversed = responses.slice().reverse();
  const padded = new Float64Array(2 * length - 1);
  return (innovations) => {
    padded.set(innovations, length - 1);
    if (length >= SHORTEST_TRANSFORM) return crossCorrelation(reversed, padded).map((sum, step) => sum / spread[step]);
    const scores = new Float64Array(length);
    for (let step = 0; step < length; step++) {
      let sum = 0;
      for (let lag = 0; lag <= step; lag++) sum += responses[lag] * innovations[step - lag];
      scores[step] = sum / spread[step];
    }
    return scores;
  };
}

export function normals(count: number, { normal }: Random): Float64Array {
  const draws = new Float64Array(count);
  for (let at = 0; at < count; at++) draws[at] = normal();
  return draws;
}

export function runningTotals(values: Float64Array): Float64Array {
  let total = 0;
  return values.map((value) => {
    total += value;
    return total;
  });
}
