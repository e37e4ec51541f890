/** For a base that is not negative. Versions of Node round `**` differently, and exp and log alike. */
export function power(base: number, exponent: number): number {
  return exponent === 0 ? 1 : Math.exp(exponent * Math.log(base));
}
