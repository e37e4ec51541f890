/** The statistics that decide on differencing, from numeric/kernels/stationarity. */
import { kernelBase64 } from "../../generated/stationarity-kernel.js";
import { lazyKernel } from "../../numeric/wasm.js";

const kernel = lazyKernel<{
  prepare(length: number, period: number): number;
  seasonalStrength(values: number, length: number, period: number): number;
  kpss(values: number, length: number): number;
}>(kernelBase64);

function load(values: Float64Array, period: number): number {
  const address = kernel().prepare(values.length, period);
  new Float64Array(kernel().memory.buffer, address, values.length).set(values);
  return address;
}

/** From 0 to 1, by STL. The series must be longer than two seasons. */
export function seasonalStrength(values: Float64Array, period: number): number {
  return kernel().seasonalStrength(load(values, period), values.length, period);
}

export function kpss(values: Float64Array): number {
  return kernel().kpss(load(values, 0), values.length);
}
