import { kernelBase64 } from "../../generated/ets-kernel.js";
import { lazyKernel } from "../../numeric/wasm.js";
import type { EtsForm } from "./form.js";

/** Positions in a model's vector, as in kernels/ets/layout.ts. The seasonal states run from SEASON to the end. */
export const [ALPHA, BETA, GAMMA, PHI, LEVEL, SLOPE, SEASON] = [0, 1, 2, 3, 4, 5, 6];

interface Exports {
  prepare(count: number, period: number, freeSeasons: number): number;
  setForm(
    relativeError: boolean,
    trended: boolean,
    damped: boolean,
    multiplicativeSeason: boolean,
    period: number,
    freeSeasons: number,
  ): number;
  optimise(mostSteps: number, tolerance: number): number;
  run(): number;
  squares(): number;
  finalAddress(): number;
  fittedAddress(): number;
}

const kernel = lazyKernel<Exports>(kernelBase64);

export interface EtsEstimate {
  readonly vector: readonly number[];
  /** -2 log-likelihood, less a constant; Infinity if the model leaves its domain. */
  readonly deviance: number;
}

export interface EtsStoppingRule {
  readonly steps: number;
  /** Stop after a step that lowers the deviance by less. */
  readonly tolerance: number;
}

/** A series in the kernel's memory, valid until the next one is loaded. */
export class LoadedSeries {
  private readonly exports = kernel();
  private readonly heap: Float64Array;

  /** `values` are divided by `scale`. Seasonal forms estimate `freeSeasons` of their initial states: 0 or period - 1. */
  constructor(
    private readonly series: { readonly values: Float64Array; readonly missing?: readonly number[] },
    scale: number,
    period: number,
    private readonly freeSeasons = 0,
  ) {
    const { values, missing = [] } = series;
    const start = this.exports.prepare(values.length, period, freeSeasons) / 8;
    this.heap = new Float64Array(this.exports.memory.buffer);
    for (let t = 0; t < values.length; t++) this.heap[start + t] = values[t] / scale;
    for (const t of missing) this.heap[start + t] = Number.NaN;
  }

  optimise(form: EtsForm, start: readonly number[], { steps, tolerance }: EtsStoppingRule): EtsEstimate {
    const model = this.setModel(form, start);
    const deviance = this.exports.optimise(steps, tolerance);
    return { vector: start.map((_, index) => this.heap[model + index]), deviance };
  }

  /** Runs a model over the series. `final` is the model that goes on from there; `fitted` is a view of the kernel's memory. */
  run(form: EtsForm, vector: readonly number[]): { final: number[]; fitted: Float64Array; squares: number } {
    this.setModel(form, vector);
    this.exports.run();
    const count = this.series.values.length;
    const period = vector.length - SEASON;
    const final = this.exports.finalAddress() / 8;
    const fitted = this.exports.fittedAddress() / 8;
    const source = (index: number): number => (index < SEASON ? index : SEASON + ((index - SEASON + count) % period));
    return {
      final: vector.map((_, index) => this.heap[final + source(index)]),
      fitted: this.heap.subarray(fitted, fitted + count),
      squares: this.exports.squares(),
    };
  }

  private setModel({ error, trend, season }: EtsForm, vector: readonly number[]): number {
    const period = vector.length - SEASON;
    const free = season === "N" ? 0 : this.freeSeasons;
    const model = this.exports.setForm(error === "M", trend !== "N", trend === "Ad", season === "M", period, free) / 8;
    for (let index = 0; index < vector.length; index++) this.heap[model + index] = vector[index];
    return model;
  }
}
