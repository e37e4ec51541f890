// A model is a vector: alpha, beta, gamma, phi, level, slope, then one seasonal state for each phase, next phase first.
// A form without a trend or a season keeps the neutral states (0 and a season of one 0), which then never move.
export const ALPHA = 0;
export const BETA = 1;
export const GAMMA = 2;
export const PHI = 3;
export const LEVEL = 4;
export const SLOPE = 5;
export const SEASON = 6;

// A row of the Jacobian has two extra columns before the parameters, so that one Gram matrix also holds
// the gradient (from the column of scores) and the column sums (from the column of ones).
export const SCORE = 0;
export const ONES = 1;
export const FIRST_PARAMETER = 2;

/** Rows of the Jacobian held at a time: few enough to stay in the first-level cache. */
export const BLOCK_ROWS = 64;

/** The problem in hand. Addresses are of arrays of doubles. */
class Problem {
  count: i32;
  /** NaN marks a missing value. */
  values: usize;
  period: i32;
  relativeError: bool;
  trended: bool;
  damped: bool;
  multiplicativeSeason: bool;
  /** The initial seasonal states that are estimated: none, or all but the last, which keeps their sum fixed. */
  freeSeasons: i32;
  /** Columns of the Jacobian, padded to a multiple of 4. */
  width: i32;
}

export const problem = changetype<Problem>(memory.data(offsetof<Problem>(), 8));

/** Working arrays. */
class Space {
  model: usize;
  trial: usize;
  /** The model after the last value, with its seasonal states still in their first order. */
  final: usize;
  fitted: usize;
  step: usize;
  polynomial: usize;
  derivatives: usize;
  rows: usize;
  gram: usize;
}

export const space = changetype<Space>(memory.data(offsetof<Space>(), 8));
