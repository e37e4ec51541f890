/** Polynomials in the backshift operator B, as coefficients from the constant term up. */
export type Polynomial = readonly number[];

/** 1 + sign · Σ taps[j-1] B^(j·lag) */
export function fromTaps(taps: readonly number[], sign: 1 | -1, lag = 1): Polynomial {
  const polynomial = new Array<number>(taps.length * lag + 1).fill(0);
  polynomial[0] = 1;
  for (let j = 0; j < taps.length; j++) polynomial[(j + 1) * lag] = sign * taps[j];
  return polynomial;
}

export function multiply(a: Polynomial, b: Polynomial): Polynomial {
  const product = new Array<number>(a.length + b.length - 1).fill(0);
  for (let j = 0; j < b.length; j++) {
    if (b[j] !== 0) for (let i = 0; i < a.length; i++) product[i + j] += a[i] * b[j];
  }
  return product;
}

/** The first `length` terms of the power series numerator / denominator, for a denominator that starts with 1. */
export function divide(numerator: ArrayLike<number>, denominator: Polynomial, length: number): Float64Array {
  const quotient = new Float64Array(length);
  for (let t = Math.min(length, numerator.length) - 1; t >= 0; t--) quotient[t] = numerator[t];
  const lags: number[] = [];
  for (let lag = 1; lag < denominator.length; lag++) if (denominator[lag] !== 0) lags.push(lag);
  if (lags.length === 0) return quotient;
  for (let t = 1; t < length; t++) {
    let value = quotient[t];
    for (let k = 0; k < lags.length && lags[k] <= t; k++) value -= denominator[lags[k]] * quotient[t - lags[k]];
    // A decaying series would otherwise linger among the subnormal numbers, where arithmetic is slow.
    quotient[t] = Math.abs(value) < 1e-250 ? 0 : value;
  }
  return quotient;
}
