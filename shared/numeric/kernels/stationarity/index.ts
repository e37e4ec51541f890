// The tests that decide on differencing. Both read the series that the caller has put at `prepare`'s address.
import { get, reserve } from "../common/memory";
import { meanOf } from "./moments";
import { STL_ARRAYS } from "./stl";

export { seasonalStrength } from "./stl";

/** A period of 0 makes room for KPSS alone. */
export function prepare(length: i32, period: i32): usize {
  return reserve(((period > 0 ? 1 + STL_ARRAYS : 1) * (length + 2 * period + 1)) << 3);
}

/** The KPSS statistic for level stationarity, with a Bartlett window of 3√n / 13 lags. */
export function kpss(values: usize, length: i32): f64 {
  const level = meanOf(values, length);
  let partial: f64 = 0;
  let partialSquares: f64 = 0;
  for (let t = 0; t < length; t++) {
    partial += get(values, t) - level;
    partialSquares += partial * partial;
  }
  const lags = ((3 * Math.sqrt(length)) / 13) as i32;
  let longRun: f64 = 0;
  for (let lag = 0; lag <= lags; lag++) {
    let sum: f64 = 0;
    for (let t = lag; t < length; t++) sum += (get(values, t) - level) * (get(values, t - lag) - level);
    longRun += lag === 0 ? sum : 2 * (1 - (lag as f64) / (lags + 1)) * sum;
  }
  return partialSquares / (length * longRun);
}
