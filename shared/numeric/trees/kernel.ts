import { kernelBase64 } from "../../generated/trees-kernel.js";
import { lazyKernel } from "../wasm.js";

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
  binRows(rows: number, count: number, features: number, edges: number, bins: number, stride: number): void;
}>(kernelBase64);

/** Addresses for regions of these sizes in bytes. They last until the next call. */
export function allocate<Name extends string>(sizes: Readonly<Record<Name, number>>): Record<Name, number> {
  const entries = Object.entries<number>(sizes);
  let next = treesKernel().workspace(entries.reduce((sum, [, bytes]) => sum + padded(bytes), 0));
  const addresses: Record<string, number> = {};
  for (const [name, bytes] of entries) {
    addresses[name] = next;
    next += padded(bytes);
  }
  return addresses;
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
