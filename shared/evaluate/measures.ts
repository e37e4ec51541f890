/** Accuracy measures. The arrays of one call are equally long and finite. A measure that is undefined is null. */

type Numbers = ArrayLike<number>;

/** The mean of `term` over the points where it is defined. */
function meanOf(count: number, term: (point: number) => number | null): number | null {
  let sum = 0;
  let defined = 0;
  for (let point = 0; point < count; point++) {
    const value = term(point);
    if (value === null) continue;
    sum += value;
    defined++;
  }
  return finiteOrNull(sum / defined);
}

function finiteOrNull(value: number): number | null {
  return Number.isFinite(value) ? value : null;
}

function scaled(value: number | null, scale: number | null): number | null {
  return value === null || scale === null ? null : finiteOrNull(value / scale);
}

/** The divisor of MASE and MSIS: the mean of |y[t] - y[t - lag]| over the history. Pairs with a NaN are left out. */
export function naiveScale(history: Numbers, lag: number): number | null {
  let sum = 0;
  let pairs = 0;
  for (let t = lag; t < history.length; t++) {
    const change = Math.abs(history[t] - history[t - lag]);
    if (Number.isNaN(change)) continue;
    sum += change;
    pairs++;
  }
  return sum > 0 ? finiteOrNull(sum / pairs) : null;
}

export function mae(actual: Numbers, forecast: Numbers): number | null {
  return meanOf(actual.length, (t) => Math.abs(actual[t] - forecast[t]));
}

/** Mean absolute scaled error (Hyndman and Koehler, 2006). `scale` comes from naiveScale. */
export function mase(actual: Numbers, forecast: Numbers, scale: number | null): number | null {
  return scaled(mae(actual, forecast), scale);
}

export function rmse(actual: Numbers, forecast: Numbers): number | null {
  const meanSquare = meanOf(actual.length, (t) => (actual[t] - forecast[t]) ** 2);
  return meanSquare === null ? null : Math.sqrt(meanSquare);
}

/** In percent, from 0 to 200, as in the M4 competition. Forecasting a zero exactly is no error. */
export function smape(actual: Numbers, forecast: Numbers): number | null {
  return meanOf(actual.length, (t) => {
    const size = Math.abs(actual[t]) + Math.abs(forecast[t]);
    return size === 0 ? 0 : (200 * Math.abs(actual[t] - forecast[t])) / size;
  });
}

/** In percent. Zero actuals are left out. */
export function mape(actual: Numbers, forecast: Numbers): number | null {
  return meanOf(actual.length, (t) => (actual[t] === 0 ? null : 100 * Math.abs((actual[t] - forecast[t]) / actual[t])));
}

/** Gneiting and Raftery's (2007) score of a central interval at `level` percent: its width, plus a penalty for a miss. */
function intervalScore(actual: number, lower: number, upper: number, level: number): number {
  const miss = Math.max(lower - actual, 0) + Math.max(actual - upper, 0);
  return upper - lower + (200 / (100 - level)) * miss;
}

/** Mean scaled interval score. `scale` comes from naiveScale. */
export function msis(
  actual: Numbers,
  lower: Numbers,
  upper: Numbers,
  level: number,
  scale: number | null,
): number | null {
  const score = meanOf(actual.length, (t) => intervalScore(actual[t], lower[t], upper[t], level));
  return scaled(score, scale);
}

/** The fraction of actuals within their interval, bounds included. */
export function coverage(actual: Numbers, lower: Numbers, upper: Numbers): number | null {
  return meanOf(actual.length, (t) => (lower[t] <= actual[t] && actual[t] <= upper[t] ? 1 : 0));
}
