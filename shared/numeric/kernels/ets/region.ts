// Where the smoothing parameters may lie.
import { get, set } from "../common/memory";
import { ALPHA, BETA, GAMMA, PHI, problem, space } from "./layout";

const LEAST_SMOOTHING = 1e-4;
const LEAST_PHI = 0.8;
const MOST_PHI = 0.98;
/** How much an error in the states may grow in a cycle. Slightly over 1, since a fixed season sits on the boundary. */
const MOST_GROWTH = 1.002;
/** The test of stability takes period^2 steps, and a series holds too few longer cycles for growth to build up. */
const LONGEST_TESTED_PERIOD = 400;

/** A fixed pattern goes with a long season, over which even the least smoothing would make the slope wander. */
function leastBeta(): f64 {
  return problem.period > 1 && problem.freeSeasons === 0 ? 0 : LEAST_SMOOTHING;
}

/** How far `model` can move along a direction within least <= beta <= alpha, least <= gamma <= 1 - alpha, and phi's range. */
export function room(model: usize, alpha: f64, beta: f64, gamma: f64, phi: f64): f64 {
  let most: f64 = Infinity;
  if (beta < 0) most = min(most, (leastBeta() - get(model, BETA)) / beta);
  if (beta > alpha) most = min(most, (get(model, ALPHA) - get(model, BETA)) / (beta - alpha));
  if (gamma < 0) most = min(most, (LEAST_SMOOTHING - get(model, GAMMA)) / gamma);
  if (alpha + gamma > 0) most = min(most, (1 - get(model, ALPHA) - get(model, GAMMA)) / (alpha + gamma));
  if (phi !== 0) most = min(most, ((phi < 0 ? LEAST_PHI : MOST_PHI) - get(model, PHI)) / phi);
  return max(most, 0);
}

/**
 * Whether the model forgets its past: within the bounds above, only a trend with a season can fail to. Applies the
 * Levinson step-down test to the moving-average polynomial of the equivalent ARIMA model,
 * (1 - phi B)(1 - B^m + gamma B^m) + (alpha B (1 - phi B) + phi beta B)(1 + B + ... + B^(m-1)).
 */
export function isStable(model: usize): bool {
  const period = problem.period;
  if (!problem.trended || period === 1 || period > LONGEST_TESTED_PERIOD) return true;
  const alpha = get(model, ALPHA);
  const phi = get(model, PHI);
  const keep = 1 - get(model, GAMMA);
  const polynomial = space.polynomial;
  const shrink = Math.pow(MOST_GROWTH, -1 / (period as f64));
  let power: f64 = 1;
  for (let lag = 1; lag <= period + 1; lag++) {
    let coefficient = lag === 1 ? -phi : -alpha * phi;
    coefficient += lag <= period ? alpha + phi * get(model, BETA) : phi * keep;
    if (lag === period) coefficient -= keep;
    power *= shrink;
    set(polynomial, lag, coefficient * power);
  }
  for (let degree = period + 1; degree > 0; degree--) {
    const reflection = get(polynomial, degree);
    if (!(abs(reflection) < 1)) return false;
    const gain = 1 / (1 - reflection * reflection);
    for (let low = 1, high = degree - 1; low <= high; low++, high--) {
      const first = get(polynomial, low);
      const second = get(polynomial, high);
      set(polynomial, low, (first - reflection * second) * gain);
      set(polynomial, high, (second - reflection * first) * gain);
    }
  }
  return true;
}
