/** How forecasts of held-out points did beside seasonal naive's. */

/** Sums over the points. Plain JSON. */
export interface HoldoutScore {
  readonly points: number;
  /** Of absolute values and errors. */
  readonly actual: number;
  readonly error: number;
  readonly naive: number;
  /** Of squared errors. */
  readonly squares: number;
  readonly naiveSquares: number;
}

export const NO_SCORE: HoldoutScore = { points: 0, actual: 0, error: 0, naive: 0, squares: 0, naiveSquares: 0 };

/** Chance alone gives a sound model this many times naive's error on fewer points, or where both err by little. */
const BEHIND = { ratio: 1.5, points: 8, ofLevel: 0.1 };

/** `actual` and `forecast` are of the steps after `origin` of `values`. NaN in either is not scored. */
export function scoreOf(
  values: Float64Array,
  seasons: readonly number[],
  origin: number,
  actual: Float64Array,
  forecast: Float64Array,
): HoldoutScore {
  const season = seasons[0] <= origin ? seasons[0] : 1;
  const score = { ...NO_SCORE };
  for (let step = 0; step < actual.length; step++) {
    const error = actual[step] - forecast[step];
    if (Number.isNaN(error)) continue;
    const naive = actual[step] - values[origin - season + (step % season)];
    score.points++;
    score.actual += Math.abs(actual[step]);
    score.error += Math.abs(error);
    score.naive += Math.abs(naive);
    score.squares += error * error;
    score.naiveSquares += naive * naive;
  }
  return score;
}

export function addScores(a: HoldoutScore, b: HoldoutScore): HoldoutScore {
  return {
    points: a.points + b.points,
    actual: a.actual + b.actual,
    error: a.error + b.error,
    naive: a.naive + b.naive,
    squares: a.squares + b.squares,
    naiveSquares: a.naiveSquares + b.naiveSquares,
  };
}

/** By how much a step's error passes naive's, where that is far; otherwise 0. By squares, since zero beats a slow seller's mean otherwise. */
export function excessOverNaive({ points, actual, squares, naiveSquares }: HoldoutScore): number {
  const [own, naive] = [Math.sqrt(squares / points), Math.sqrt(naiveSquares / points)];
  const isBehind =
    points >= BEHIND.points &&
    actual > 0 &&
    own > BEHIND.ratio * naive &&
    own - naive > (BEHIND.ofLevel * actual) / points;
  return isBehind ? own - naive : 0;
}
