// The Kalman filter's innovations in O(span) a step, for a series with no missing point. From a stationary start the
// covariance changes by a matrix of rank one, -L L' / F, so its first row k and the vector L are all that is needed
// (Morf, Sidhu and Kailath, 1974).
import { get } from "../common/memory";
import { getPair, laneOf, minus, pairOf, plus, setPair, times } from "./pack";
import { length } from "./problem";
import { ar, arSpan, change, firstRow, maSpan, state } from "./state-space";
import { beginTally, countVariance, endTally } from "./tally";

/** The covariance has settled when L'L is less than this. */
const SETTLED = 1e-15;

/** Writes each point's innovation v and its precision 1/F. */
export function runChandrasekhar(inputA: usize, inputB: usize, innovations: usize, precisions: usize): void {
  const k = firstRow;
  const l = change;
  const a = state;
  const count = length;
  const least = maSpan + 1;
  let size = max(arSpan, least);
  let variance = getPair(k, 0);
  for (let i = 0; i < size; i++) setPair(l, i, minus(getPair(k, i + 1), times(getPair(ar, i + 1), variance)));
  setPair(l, size, f64x2.splat(0));
  let product = beginTally();
  let sum = f64x2.splat(0);
  let precision = f64x2.div(f64x2.splat(1), variance);
  let settled = false;
  for (let t = 0; t < count; t++) {
    const innovation = minus(pairOf(get(inputA, t), get(inputB, t)), getPair(a, 0));
    const weighted = times(innovation, precision);
    setPair(innovations, t, innovation);
    setPair(precisions, t, precision);
    sum = plus(sum, times(innovation, weighted));
    product = inline.always(countVariance(product, variance));
    if (settled) {
      for (let i = 1; i < least; i++) setPair(a, i - 1, plus(getPair(a, i), times(getPair(k, i), weighted)));
      continue;
    }
    const reflection = times(getPair(l, 0), precision);
    variance = minus(variance, times(times(getPair(l, 0), getPair(l, 0)), precision));
    precision = f64x2.div(f64x2.splat(1), variance);
    for (let i = 1; i < size; i++) {
      const ki = getPair(k, i);
      const li = getPair(l, i);
      setPair(a, i - 1, plus(getPair(a, i), times(ki, weighted)));
      setPair(l, i - 1, minus(li, times(reflection, ki)));
      setPair(k, i, minus(ki, times(reflection, li)));
    }
    setPair(a, size - 1, f64x2.splat(0));
    setPair(l, size - 1, f64x2.splat(0));
    if (size > least) size--;
    else if ((t & 15) === 15) settled = isNegligible(l, size);
  }
  endTally(sum, product, count);
}

function isNegligible(vector: usize, size: i32): bool {
  let squares = f64x2.splat(0);
  for (let i = 0; i < size; i++) squares = plus(squares, times(getPair(vector, i), getPair(vector, i)));
  return max(laneOf(squares, 0), laneOf(squares, 1)) < SETTLED;
}
