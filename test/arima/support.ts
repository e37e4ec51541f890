import { seededRandom } from "../../shared/base/random.js";
import type { Forecast } from "../../shared/models/model.js";

/** R: qnorm(0.975) */
export const Z95 = 1.959963984540054;

export const standardErrors = ({ mean, upper }: Forecast) => upper[0].map((bound, step) => (bound - mean[step]) / Z95);

/** x(t) = Σ ar[j] x(t-1-j) + e(t) + Σ ma[j] e(t-1-j), with standard normal e, after a warm-up. */
export function simulate(seed: number, length: number, ar: number[], ma: number[] = []): Float64Array {
  const random = seededRandom(seed);
  const noise = Array.from({ length: length + 200 }, () => random.normal());
  const x: number[] = [];
  for (const [t, e] of noise.entries()) {
    const past = ar.reduce((sum, tap, j) => sum + tap * (x[t - 1 - j] ?? 0), 0);
    x.push(past + e + ma.reduce((sum, tap, j) => sum + tap * (noise[t - 1 - j] ?? 0), 0));
  }
  return Float64Array.from(x.slice(200));
}

/** A daily cycle on a level of 100, with AR(1) noise. */
export const hourly = (seed: number, length: number) =>
  simulate(seed, length, [0.7]).map((noise, t) => 100 + 10 * Math.sin((2 * Math.PI * t) / 24) + noise);

export function largestGap(a: ArrayLike<number>, b: ArrayLike<number>): number {
  if (a.length !== b.length) return Number.POSITIVE_INFINITY;
  return Math.max(...Array.from(a, (value, i) => Math.abs(value - b[i])));
}
