// An estimate of the inverse Hessian: set from a Gauss-Newton matrix, and corrected by BFGS updates.
import { at, get, set } from "../common/memory";
import { MAX_PARAMETERS, parameterCount } from "./problem";

/** Added to the diagonal, relative to it and absolutely: AR and MA columns coincide where their factors cancel. */
const RELATIVE_RIDGE = 1e-6;
const RIDGE = 1e-2;

/** Receives the lower triangle of a Gauss-Newton matrix, and holds the inverse after `invert`. */
export const matrix = memory.data(MAX_PARAMETERS * MAX_PARAMETERS * 8, 16);
const image = memory.data(MAX_PARAMETERS * 8, 16);

/** Inverts in place by symmetric sweeps. `ridged` is the number of leading parameters that get the absolute ridge. */
export function invert(ridged: i32): void {
  const size = parameterCount;
  for (let i = 0; i < size; i++) {
    set(matrix, i * size + i, get(matrix, i * size + i) * (1 + RELATIVE_RIDGE) + (i < ridged ? RIDGE : 1e-10));
    for (let j = 0; j < i; j++) set(matrix, j * size + i, get(matrix, i * size + j));
  }
  for (let k = 0; k < size; k++) {
    const pivotRow = at(matrix, k * size);
    const reciprocal = 1 / get(pivotRow, k);
    set(pivotRow, k, 1);
    for (let j = 0; j < size; j++) set(pivotRow, j, get(pivotRow, j) * reciprocal);
    for (let i = 0; i < size; i++) {
      if (i === k) continue;
      const row = at(matrix, i * size);
      const factor = get(row, k);
      set(row, k, 0);
      for (let j = 0; j < size; j++) set(row, j, get(row, j) - factor * get(pivotRow, j));
    }
  }
}

export function inner(a: usize, b: usize): f64 {
  let sum: f64 = 0;
  for (let j = 0, size = parameterCount; j < size; j++) sum += get(a, j) * get(b, j);
  return sum;
}

export function applyInverse(target: usize, vector: usize): void {
  for (let i = 0, size = parameterCount; i < size; i++) set(target, i, inner(at(matrix, i * size), vector));
}

/** The BFGS update for a step and the change in the gradient over it. */
export function update(step: usize, change: usize): void {
  const size = parameterCount;
  applyInverse(image, change);
  const reciprocal = 1 / inner(step, change);
  const weight = 0.5 * (1 + inner(change, image) * reciprocal);
  for (let i = 0; i < size; i++) set(image, i, (weight * get(step, i) - get(image, i)) * reciprocal);
  for (let i = 0; i < size; i++) {
    const row = at(matrix, i * size);
    const stepI = get(step, i);
    const imageI = get(image, i);
    for (let j = 0; j < size; j++) set(row, j, get(row, j) + stepI * get(image, j) + imageI * get(step, j));
  }
}
