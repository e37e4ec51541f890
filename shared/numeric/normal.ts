import erf from "@stdlib/math-base-special-erf";
import erfinv from "@stdlib/math-base-special-erfinv";

/** z such that a standard normal variable lies within ±z with probability `level` percent. */
export function normalHalfWidth(level: number): number {
  return Math.SQRT2 * erfinv(level / 100);
}

/** z such that a standard normal variable lies below it with this probability. */
export function normalQuantile(probability: number): number {
  return Math.SQRT2 * erfinv(2 * probability - 1);
}

/** The level, in percent, of the interval ±z. */
export function levelOfHalfWidth(z: number): number {
  return 100 * erf(z / Math.SQRT2);
}
