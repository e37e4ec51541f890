import erfinv from "@stdlib/math-base-special-erfinv";

/** z such that a standard normal variable lies within ±z with probability `level` percent. */
export function normalHalfWidth(level: number): number {
  return Math.SQRT2 * erfinv(level / 100);
}
