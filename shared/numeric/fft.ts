import FFT from "fft.js";

/** Twiddle tables depend only on the size, and cost more to build than one transform. */
const plans = new Map<number, FFT>();
const LARGEST_KEPT_PLAN = 1 << 17;

function planFor(size: number): FFT {
  const plan = plans.get(size) ?? new FFT(size);
  if (size <= LARGEST_KEPT_PLAN) plans.set(size, plan);
  return plan;
}

/** The smallest size of transform that holds `length` points. */
export function transformSize(length: number): number {
  let size = 4;
  while (size < length) size *= 2;
  return size;
}

/** Real and imaginary parts in turn, valid for frequencies 0 to size / 2, of `values` padded with zeros. */
function halfSpectrum(values: Float64Array, size: number): Float64Array {
  const padded = new Float64Array(size);
  padded.set(values);
  const spectrum = new Float64Array(2 * size);
  planFor(size).realTransform(spectrum, padded);
  return spectrum;
}

/** |Σ values[t] · exp(-2πi·k·t / size)|² for k from 0 to size / 2. `size` comes from transformSize. */
export function powerSpectrum(values: Float64Array, size: number): Float64Array {
  const spectrum = halfSpectrum(values, size);
  const power = new Float64Array(size / 2 + 1);
  for (let k = 0; k < power.length; k++) power[k] = spectrum[2 * k] ** 2 + spectrum[2 * k + 1] ** 2;
  return power;
}

/**
 * Sliding dot products: result[s] = Σ query[i] · series[s + i], for each start s at which the query fits.
 * Rounding errors are relative to the largest products, so centre both arrays first.
 */
export function crossCorrelation(query: Float64Array, series: Float64Array): Float64Array {
  const result = new Float64Array(Math.max(0, series.length - query.length + 1));
  if (result.length === 0 || query.length === 0) return result;
  // Overlap-save: blocks a few times the query's length keep the cost at n · log(query length).
  const size = transformSize(Math.min(series.length, Math.max(4 * query.length, 1024)));
  const stride = size - query.length + 1;
  const plan = planFor(size);
  const kernel = halfSpectrum(query, size);
  const products = new Float64Array(2 * size);
  for (let start = 0; start < result.length; start += stride) {
    const block = halfSpectrum(series.subarray(start, start + size), size);
    for (let at = 0; at <= size; at += 2) {
      const real = block[at];
      block[at] = real * kernel[at] + block[at + 1] * kernel[at + 1];
      block[at + 1] = block[at + 1] * kernel[at] - real * kernel[at + 1];
    }
    plan.completeSpectrum(block);
    plan.inverseTransform(products, block);
    const count = Math.min(stride, result.length - start);
    for (let offset = 0; offset < count; offset++) result[start + offset] = products[2 * offset];
  }
  return result;
}

/** Autocorrelations about zero, for lags 0 to `maxLag`, of values that are not all zero. */
export function autocorrelation(values: Float64Array, maxLag: number): Float64Array {
  const size = transformSize(values.length + maxLag);
  const power = new Float64Array(size);
  power.set(powerSpectrum(values, size));
  for (let k = 1; k < size / 2; k++) power[size - k] = power[k];
  // The power is real and even, so its inverse transform is its forward one, up to a factor.
  const sums = halfSpectrum(power, size);
  const correlations = new Float64Array(maxLag + 1);
  for (let lag = 0; lag <= maxLag; lag++) correlations[lag] = sums[2 * lag] / sums[0];
  return correlations;
}
