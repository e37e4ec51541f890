// A square is the set of windows with `size` consecutive starts and `size` consecutive ends. Each of them holds the
// square's inner window and lies within its outer one. The misfit of a window is 1 - r², or 1 if r has the wrong sign.
//
// A regression's residual sum of squares, Syy · misfit, never falls as its window grows, and neither does Syy. So over
// a square, misfit ≥ inner misfit · inner Syy / outer Syy, and likewise with Sxx.
import { get } from "../common/memory";
import { add, div, fill, greater, lesser, mul, root, sub, where } from "./lanes";
import { isFlatX, isFlatY, points, sign } from "./series";
import {
  LOCAL_ERROR,
  sharedErrorX,
  sharedErrorY,
  sumX,
  sumXX,
  sumXY,
  sumY,
  sumYY,
  useLocalSums,
  useSharedSums,
} from "./sums";

/** Relative errors δx in Sxx and δy in Syy move a bound by less than SLACK_FACTOR · (δx + δy). */
export const SLACK_FACTOR: f64 = 6;
/** Shared totals serve while their slack is below this fraction of the misfits that must be told apart. */
export const TOLERABLE_SLACK: f64 = 1e-4;
/** Products of moments below this could underflow. */
const SMALLEST_MOMENT: f64 = 1e-90;

/** n · Sxy, from the totals of xy, x and y over n points. */
function moment<T>(n: T, products: T, x: T, y: T): T {
  return sub<T>(mul<T>(n, products), mul<T>(x, y));
}

/** The moment of a window, where `products` totals the products of what `first` and `second` total. */
export function windowMoment(products: usize, first: usize, second: usize, start: i32, end: i32): f64 {
  const x = get(first, end) - get(first, start);
  const y = get(second, end) - get(second, start);
  return moment<f64>((end - start) as f64, get(products, end) - get(products, start), x, y);
}

/** The bound above, from the moments of the inner window (xy with the wanted sign made positive) and the outer. */
function leastMisfit<T>(inner: T, xx: T, yy: T, xy: T, outer: T, outerXX: T, outerYY: T): T {
  const positive = greater<T>(xy, fill<T>(0));
  const determinant = sub<T>(mul<T>(xx, yy), mul<T>(positive, positive));
  return div<T>(mul<T>(determinant, outer), mul<T>(inner, lesser<T>(mul<T>(outerXX, yy), mul<T>(outerYY, xx))));
}

/**
 * A second bound, far tighter for weak correlations. Points that add Dx to Sxx and Dy to Syy add at most √(Dx · Dy) to
 * Sxy. The correlation that this allows is highest at the outer window's Dx and Dy, unless one of them is much the
 * larger; then the result is 0. `ratio` is the outer length over the inner, and the outer moments must err upwards.
 */
function leastWeakMisfit<T>(ratio: T, xx: T, yy: T, xy: T, outerXX: T, outerYY: T): T {
  const x = mul<T>(xx, ratio);
  const y = mul<T>(yy, ratio);
  const cross = mul<T>(xy, ratio);
  const dx = sub<T>(outerXX, x);
  const dy = sub<T>(outerYY, y);
  const fit = mul<T>(cross, greater<T>(cross, fill<T>(0)));
  const risesWithX = sub<T>(mul<T>(mul<T>(x, x), dy), mul<T>(fit, dx));
  const risesWithY = sub<T>(mul<T>(mul<T>(y, y), dx), mul<T>(fit, dy));
  const most = greater<T>(add<T>(cross, root<T>(mul<T>(dx, dy))), fill<T>(0));
  const misfit = sub<T>(fill<T>(1), div<T>(mul<T>(most, most), mul<T>(outerXX, outerYY)));
  return where<T>(lesser<T>(risesWithX, risesWithY), misfit);
}

/** From assess: no window of the square has a smaller misfit, rounding errors included. */
export let assessedMisfit: f64 = 0;
/** From assess: how far the totals in use can misjudge the square's windows. Infinite if they cannot judge them. */
export let assessedSlack: f64 = 0;

/**
 * Bounds any square, however badly conditioned, and switches to totals that suit it.
 * `resolution` is the misfit that the caller compares with, or 0 if it compares windows with each other.
 */
export function assess(start: i32, end: i32, size: i32, resolution: f64): void {
  const innerStart = start + size - 1;
  const outerEnd = min(end + size - 1, points);
  assessedMisfit = 0;
  assessedSlack = Infinity;
  useSharedSums();
  if (isFlatX(start, outerEnd) || isFlatY(start, outerEnd)) {
    assessedMisfit = Infinity;
  } else if (end - innerStart < 2) {
    return;
  } else if (isFlatX(innerStart, end)) {
    assessedMisfit = innerShare(sumYY, sumY, sharedErrorY, start, innerStart, end, outerEnd);
  } else if (isFlatY(innerStart, end)) {
    assessedMisfit = innerShare(sumXX, sumX, sharedErrorX, start, innerStart, end, outerEnd);
  } else {
    const weight = (end - innerStart) as f64;
    measure(start, innerStart, end, outerEnd, weight * sharedErrorX, weight * sharedErrorY);
    if (assessedSlack <= TOLERABLE_SLACK * max(assessedMisfit, resolution)) return;
    useLocalSums(start, innerStart, end, outerEnd);
    // The pivot's leverage only falls as a window grows, so the inner window's error bounds the others'.
    const errorX = LOCAL_ERROR * (get(sumXX, end) - get(sumXX, innerStart));
    measure(start, innerStart, end, outerEnd, errorX, LOCAL_ERROR * (get(sumYY, end) - get(sumYY, innerStart)));
  }
}

/** Where one series is flat it explains nothing of the other, so the inner misfit counts as 1. */
function innerShare(
  squares: usize,
  sums: usize,
  error: f64,
  start: i32,
  innerStart: i32,
  end: i32,
  outerEnd: i32,
): f64 {
  const inner = (end - innerStart) as f64;
  const outer = (outerEnd - start) as f64;
  const least = windowMoment(squares, sums, sums, innerStart, end) / inner - inner * error;
  return least > 0 ? least / (windowMoment(squares, sums, sums, start, outerEnd) / outer + outer * error) : 0;
}

/** `errorX` and `errorY` bound the errors of the inner window's Sxx and Syy. */
function measure(start: i32, innerStart: i32, end: i32, outerEnd: i32, errorX: f64, errorY: f64): void {
  const xx = windowMoment(sumXX, sumX, sumX, innerStart, end);
  const yy = windowMoment(sumYY, sumY, sumY, innerStart, end);
  const outer = (outerEnd - start) as f64;
  const slack = SLACK_FACTOR * outer * (errorX / xx + errorY / yy);
  if (!(xx > SMALLEST_MOMENT && yy > SMALLEST_MOMENT && slack < 1)) {
    assessedSlack = Infinity;
    return;
  }
  const xy = sign * windowMoment(sumXY, sumX, sumY, innerStart, end);
  const outerXX = windowMoment(sumXX, sumX, sumX, start, outerEnd);
  const outerYY = windowMoment(sumYY, sumY, sumY, start, outerEnd);
  const misfit = leastMisfit<f64>((end - innerStart) as f64, xx, yy, xy, outer, outerXX, outerYY);
  assessedMisfit = max(misfit - slack, 0);
  assessedSlack = slack;
}

export { leastMisfit, leastWeakMisfit, moment };
