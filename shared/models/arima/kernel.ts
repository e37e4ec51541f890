import { kernelBase64 } from "../../generated/arima-kernel.js";
import { lazyKernel } from "../../numeric/wasm.js";

/** The exports of numeric/kernels/arima. A Global holds an address, or a count, as of the last call. */
export interface ArimaKernel {
  prepare(
    points: number,
    season: number,
    reach: number,
    regressors: number,
    lost: number,
    gaps: number,
    centre: number,
  ): void;
  setOrders(p: number, q: number, seasonalP: number, seasonalQ: number, constant: boolean): void;
  /** Both move `parameters` to the minimum and return it, a log variance. An infinite tolerance only evaluates. */
  fitCss(tolerance: number, rival: number, radius: number): number;
  fitLikelihood(tolerance: number, rival: number, radius: number): number;
  isStationary(radius: number): boolean;
  isInvertible(radius: number): boolean;
  isSeasonallyInvertible(radius: number): boolean;
  /** Makes `parameters` stationary and invertible, as a model cut down from a larger one may not be. */
  pullRootsOut(): void;
  weightedSquares(): number;
  reserve(bytes: number): number;
  rootsBeyond(taps: number, count: number, radius: number, work: number): boolean;
  runRecursion(values: number, count: number, taps: number, order: number): void;
  predictEach(target: number, values: number, count: number, taps: number, order: number): void;
  readonly parameters: WebAssembly.Global;
  readonly series: WebAssembly.Global;
  readonly trackBytes: WebAssembly.Global;
  readonly differencing: WebAssembly.Global;
  readonly missing: WebAssembly.Global;
  readonly residuals: WebAssembly.Global;
  readonly innovations: WebAssembly.Global;
  readonly used: WebAssembly.Global;
  readonly state: WebAssembly.Global;
  readonly covariance: WebAssembly.Global;
  readonly dimension: WebAssembly.Global;
}

const instance = lazyKernel<ArimaKernel>(kernelBase64);
let view: Float64Array = new Float64Array(0);
let leasesTaken = 0;

/** The only way to the kernel, whose memory holds one problem at a time. Taking a lease ends the one before. */
export class KernelLease {
  private readonly serial = ++leasesTaken;
  private readonly exports = instance();

  get kernel(): ArimaKernel & { memory: WebAssembly.Memory } {
    if (this.serial !== leasesTaken) throw new Error("the ARIMA kernel has since been given another series");
    return this.exports;
  }

  /** The kernel's memory. Any call into the kernel may grow it, which empties older views. */
  get doubles(): Float64Array {
    const { kernel } = this;
    if (view.length === 0) view = new Float64Array(kernel.memory.buffer);
    return view;
  }
}

/** The index in `doubles` of the address that a global holds. */
export function indexOf(address: WebAssembly.Global): number {
  return (address.value as number) >>> 3;
}
