import type { Random } from "../../shared/base/random.js";

/**
 * A random seasonal ARIMA series as in section 5.1 of Wang, Kang, Hyndman and Li (2023): d is 1 with chance 0.9 and
 * D with chance 0.4, p and q are uniform on 0 to 5, P and Q on 0 to 2, and ten seasons of burn-in are dropped.
 */
export function simulateSeasonalArima(random: Random, season: number, length: number): Float64Array {
  const order = (largest: number): number => Math.floor(random.uniform() * (largest + 1));
  const burnIn = 10 * season;
  let values: Float64Array = new Float64Array(burnIn + length).map(() => random.normal());
  for (const [lag, largest, chanceOfDifference] of [
    [1, 5, 0.9],
    [season, 2, 0.4],
  ]) {
    values = multiply(values, stablePolynomial(random, order(largest)), lag);
    values = divide(values, stablePolynomial(random, order(largest)), lag);
    if (random.uniform() < chanceOfDifference) values = divide(values, [1], lag);
  }
  return values.slice(burnIn);
}

/** The c of 1 - c[0]·z - c[1]·z² - …, uniform on (-2, 2) given that every root lies outside the unit circle. */
function stablePolynomial(random: Random, order: number): number[] {
  for (;;) {
    const coefficients = Array.from({ length: order }, () => 4 * random.uniform() - 2);
    if (isStable(coefficients)) return coefficients;
  }
}

/** Levinson's step-down test. */
function isStable(coefficients: readonly number[]): boolean {
  const last = coefficients.at(-1);
  if (last === undefined) return true;
  const rest = coefficients.slice(0, -1);
  return (
    Math.abs(last) < 1 &&
    isStable(rest.map((value, at) => (value + last * rest[rest.length - 1 - at]) / (1 - last ** 2)))
  );
}

function laggedSum(values: Float64Array, at: number, coefficients: readonly number[], lag: number): number {
  let sum = 0;
  for (let term = 1; term <= coefficients.length && term * lag <= at; term++)
    sum += coefficients[term - 1] * values[at - term * lag];
  return sum;
}

function multiply(values: Float64Array, coefficients: readonly number[], lag: number): Float64Array {
  return values.map((value, at) => value - laggedSum(values, at, coefficients, lag));
}

function divide(values: Float64Array, coefficients: readonly number[], lag: number): Float64Array {
  const result = values.slice();
  for (let at = 0; at < result.length; at++) result[at] += laggedSum(result, at, coefficients, lag);
  return result;
}
