// The whole Kalman filter, for a series with missing points and for the covariance of the final state. Its input has
// already been through the AR polynomial, so the state soon shrinks to the MA span, and once the covariance has
// settled a step costs O(span). A missing point holds a filled value whose error joins the state.
import { get } from "../common/memory";
import { getPair, laneOf, minus, pairOf, plus, setPair, times } from "./pack";
import { length, lost, missing, missingCount } from "./problem";
import { advanceRow, arSpan, dimension, firstRow, fullAr, ma, maSpan, row, state } from "./state-space";
import { beginTally, countVariance, endTally } from "./tally";

/** The covariance has settled when it exceeds its limit θθ' by less than this. */
const SETTLED = 1e-11;
/** A prediction variance above this comes from a diffuse start. */
const DIFFUSE = 1e4;

/** Writes each point's innovation v and its precision 1/F, which is 0 for a point that does not count. */
export function runKalman(inputA: usize, inputB: usize, diffuse: i32, innovations: usize, precisions: usize): void {
  const zero = f64x2.splat(0);
  const one = f64x2.splat(1);
  let size = diffuse > 0 ? dimension : max(arSpan, maSpan + 1);
  let settled = false;
  let sum = zero;
  let product = beginTally();
  let used = length;
  for (let t = 0; t < length; t++) {
    const innovation = minus(pairOf(get(inputA, t), get(inputB, t)), getPair(state, 0));
    let precision = one;
    if (missingCount > 0 && load<bool>(missing + lost + t)) {
      skipPoint(innovation);
      size = dimension;
      settled = false;
      precision = zero;
      used--;
    } else if (settled) {
      for (let i = 0; i < maSpan; i++)
        setPair(state, i, plus(getPair(state, i + 1), times(getPair(ma, i + 1), innovation)));
    } else {
      const variance = getPair(row(0), 0);
      precision = f64x2.div(one, variance);
      inline.always(observe(innovation, precision, size));
      if (size > maSpan + 1) size--;
      else if ((t & 7) === 7) settled = hasSettled();
      if (diffuse > 0 && laneOf(variance, 0) > DIFFUSE) {
        diffuse--;
        used--;
        precision = zero;
      } else {
        product = countVariance(product, variance);
      }
    }
    sum = plus(sum, times(times(innovation, innovation), precision));
    setPair(innovations, t, innovation);
    setPair(precisions, t, precision);
  }
  endTally(sum, product, used);
}

/** P'[i,j] = P[i+1,j+1] - P[0,i+1] P[0,j+1] / F + θ(i) θ(j) */
function observe(innovation: v128, precision: v128, size: i32): void {
  const saved = firstRow;
  const thetas = ma;
  const rowBytes = row(1) - row(0);
  let target = row(0);
  for (let j = 1; j <= size; j++) setPair(saved, j, getPair(target, j));
  for (let i = 0; i < size; i++, target += rowBytes) {
    const gain = times(getPair(saved, i + 1), precision);
    const theta = getPair(thetas, i);
    setPair(state, i, plus(getPair(state, i + 1), times(gain, innovation)));
    for (let j = i; j < size; j++) {
      const carried = plus(getPair(target + rowBytes, j + 1), times(theta, getPair(thetas, j)));
      setPair(target, j, minus(carried, times(gain, getPair(saved, j + 1))));
    }
  }
}

function skipPoint(innovation: v128): void {
  memory.copy(firstRow, row(0), (dimension + 1) << 4);
  for (let i = 0; i < dimension; i++) {
    setPair(state, i, plus(getPair(state, i + 1), times(getPair(fullAr, i + 1), innovation)));
    advanceRow(i, dimension, fullAr);
  }
}

function hasSettled(): bool {
  let excess = f64x2.splat(0);
  for (let i = 0; i <= maSpan; i++)
    excess = plus(excess, minus(getPair(row(i), i), times(getPair(ma, i), getPair(ma, i))));
  return max(laneOf(excess, 0), laneOf(excess, 1)) < SETTLED;
}
