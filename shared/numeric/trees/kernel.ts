import { kernelBase64 } from "../../generated/trees-kernel.js";
import { allocateIn, lazyKernel } from "../wasm.js";

/** kernels/trees/ describes each function. */
export const treesKernel = lazyKernel<{
  workspace(bytes: number): number;
  scratchBytes(rows: number, features: number, leaves: number): number;
  growTree(
    columns: number,
    features: number,
    residuals: number,
    count: number,
    delta: number,
    mostLeaves: number,
    leastRows: number,
    scratch: number,
    splits: number,
  ): number;
  labelRows(bins: number, stride: number, splits: number, leaves: number, labels: number): void;
  fitLeaves(labels: number, rows: number, residuals: number, delta: number, leaves: number, values: number): void;
  addLeaves(labels: number, rows: number, values: number, sign: number, sums: number): void;
  addTrees(bins: number, stride: number, rows: number, trees: number, count: number, sums: number): void;
  sumOfSizes(residuals: number, rows: number, squared: boolean): number;
  largestSize(residuals: number, rows: number): number;
  binRows(rows: number, count: number, features: number, edges: number, bins: number, stride: number): void;
}>(kernelBase64);

export function allocate<Name extends string>(sizes: Readonly<Record<Name, number>>): Record<Name, number> {
  return allocateIn(treesKernel(), sizes);
}

/** The kernel takes rows 64 at a time. */
export function padded(count: number): number {
  return 64 * Math.ceil(count / 64);
}

export function floatsAt(address: number, count: number): Float32Array {
  return new Float32Array(treesKernel().memory.buffer, address, count);
}

export function intsAt(address: number, count: number): Int32Array {
  return new Int32Array(treesKernel().memory.buffer, address, count);
}

export function bytesAt(address: number, count: number): Uint8Array {
  return new Uint8Array(treesKernel().memory.buffer, address, count);
}
