import { fromTaps, multiply, type Polynomial } from "../../numeric/polynomial.js";
import { kpss, seasonalStrength } from "./stationarity.js";

/** Hyndman and Athanasopoulos (2021), section 9.1. */
const STRONG_SEASON = 0.64;
/** The 5% point for level stationarity: Kwiatkowski, Phillips, Schmidt and Shin (1992), table 1. */
const KPSS_CRITICAL = 0.463;

export interface Differences {
  readonly d: number;
  readonly D: number;
  readonly season: number;
}

/** Seasonal differences first, then ordinary ones on what remains. Each is `least` to `most` in number. */
export function chooseDifferences(values: Float64Array, least: Differences, most: Differences): Differences {
  const { season } = least;
  const noise = roundingNoise(values);
  let { d, D } = least;
  let rest = difference(values, { d: 0, D, season });
  while (
    D < most.D &&
    rest.length > 2 * season &&
    varies(rest, noise) &&
    seasonalStrength(rest, season) > STRONG_SEASON
  ) {
    rest = differenceOnce(rest, season);
    D++;
  }
  rest = difference(rest, { d, D: 0, season });
  while (d < most.d && rest.length > 3 && varies(rest, noise) && kpss(rest) > KPSS_CRITICAL) {
    rest = differenceOnce(rest, 1);
    d++;
  }
  return { d, D, season };
}

export function difference(values: Float64Array, { d, D, season }: Differences): Float64Array {
  let result = values;
  for (let k = 0; k < D; k++) result = differenceOnce(result, season);
  for (let k = 0; k < d; k++) result = differenceOnce(result, 1);
  return result;
}

/** (1 - B)^d (1 - B^m)^D */
export function differencingPolynomial({ d, D, season }: Differences): Polynomial {
  let polynomial: Polynomial = [1];
  for (let k = 0; k < d + D; k++) polynomial = multiply(polynomial, fromTaps([1], -1, k < d ? 1 : season));
  return polynomial;
}

/** Differences smaller than this, among these values, are rounding error. */
export function roundingNoise(values: Float64Array): number {
  let largest = 0;
  for (let t = 0; t < values.length; t++) largest = Math.max(largest, Math.abs(values[t]));
  return 64 * Number.EPSILON * largest;
}

export function varies(values: Float64Array, noise: number): boolean {
  for (let t = 1; t < values.length; t++) if (Math.abs(values[t] - values[0]) > noise) return true;
  return false;
}

function differenceOnce(values: Float64Array, lag: number): Float64Array {
  const result = new Float64Array(Math.max(0, values.length - lag));
  for (let t = 0; t < result.length; t++) result[t] = values[t + lag] - values[t];
  return result;
}
