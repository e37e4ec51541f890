/**
 * Rules out whole lags of a join over a narrow range of lengths. Taking block means is a projection, which can only
 * shorten a regression's residuals. So over all windows that hold two sketches, 1 - r² is at least the sketches' own
 * 1 - r² times the larger of their shares. What passes this test in 32 bits is then searched exactly.
 */
import { kernelBase64 } from "../generated/sketch-kernel.js";
import { lazyKernel } from "../numeric/wasm.js";
import { type Band, type JoinProblem, pointsAt, SCORE_UNITS, signsOf, thresholdScore } from "./problem.js";
import type { Scanner } from "./scanner.js";
import { isShortQuery } from "./short-query.js";
import { BLOCKS, type SketchShape, sketchShape, writeSketches } from "./sketch.js";

/** See kernels/sketch/index.ts. */
interface SketchKernel {
  configure(capacity: number): number;
  screenRow(tables: number, row: number, from: number, to: number, sign: number, limit: number): number;
}

const loadKernel = lazyKernel<SketchKernel>(kernelBase64);

/** Lags are screened this many at a time, against this many starts in B at a time. */
export const SLAB = 4096;
const TILE = 2048;
/** Not a power of two, whose rows would compete for the cache; the kernel reads a little past the last column. */
const CAPACITY = TILE + 16;
/** Covers twice the error that a sketch is trusted with, and the 20 roundings of 6e-8 in a 32-bit correlation. */
const SLACK = 1e-4;
// Tuned on random walks and hourly load. They change only the time taken.
const [SHORTEST_WINDOW, WIDEST_RANGE, FEWEST_POINTS] = [64, 1.25, 512];
/** A lag is searched whole once its survivors have covered this share of its points. */
const PATIENCE = 0.25;

export function canScreen(problem: JoinProblem): boolean {
  const { a, b = a, rules } = problem;
  return (
    rules.minLength >= SHORTEST_WINDOW &&
    (rules.maxLength ?? Number.POSITIVE_INFINITY) <= WIDEST_RANGE * rules.minLength &&
    Math.min(a.length, b.length) >= FEWEST_POINTS &&
    !isShortQuery(problem)
  );
}

/**
 * For at most SLAB lags of a problem that canScreen: 1 for each that surely holds no match as strong as `floor`.
 * Nothing, if most of them may.
 */
export function screenLags(problem: JoinProblem, slab: Band, scanner: Scanner, floor: number): Uint8Array | undefined {
  const { a, b = a, rules } = problem;
  const shape = sketchShape(rules, rules.maxLength as number);
  const { core, stride } = shape;
  const wanted = Math.max(floor, thresholdScore(rules));
  const limit = 1 - ((wanted - 1) / SCORE_UNITS) ** 2 + SLACK;
  const verdicts = new Verdicts(problem, slab, shape, scanner, wanted);
  const kernel = loadKernel();
  const tables = kernel.configure(CAPACITY);
  const size = (BLOCKS + 1) * CAPACITY;
  const [rows, columns] = [0, 1].map(
    (table) => new Float32Array(kernel.memory.buffer, tables + 4 * size * table, size),
  );
  const survivors = new Int32Array(kernel.memory.buffer, tables + 8 * size, CAPACITY);
  const bEnd = Math.min(b.length - core + 1, a.length - core + slab.to);
  for (let bFrom = Math.max(0, slab.from); bFrom < bEnd; bFrom += TILE) {
    problem.signal?.throwIfAborted();
    const bTo = Math.min(bEnd, bFrom + TILE);
    const aFrom = stride * Math.ceil(Math.max(0, bFrom - slab.to + 1) / stride);
    const aTo = Math.min(a.length - core + 1, bTo - slab.from);
    writeSketches(a, { from: aFrom, to: aTo, step: stride }, shape, rows);
    writeSketches(b, { from: bFrom, to: bTo, step: 1 }, shape, columns);
    for (let aStart = aFrom, row = 0; aStart < aTo; aStart += stride, row++) {
      const [from, to] = [Math.max(bFrom, aStart + slab.from) - bFrom, Math.min(bTo, aStart + slab.to) - bFrom];
      for (const sign of signsOf(rules)) {
        const count = kernel.screenRow(tables, row, from, to, sign, limit);
        for (let at = 0; at < count; at++) verdicts.confirm(aStart, bFrom + survivors[at] - aStart, sign);
      }
      if (2 * verdicts.open > slab.to - slab.from) return undefined;
    }
  }
  return verdicts.ruledOut;
}

class Verdicts {
  readonly ruledOut: Uint8Array;
  open = 0;
  private readonly searched: Int32Array;

  constructor(
    private readonly problem: JoinProblem,
    private readonly slab: Band,
    private readonly shape: SketchShape,
    private readonly scanner: Scanner,
    private readonly wanted: number,
  ) {
    this.ruledOut = new Uint8Array(slab.to - slab.from).fill(1);
    this.searched = new Int32Array(slab.to - slab.from);
  }

  /** Opens the lag if a window that holds the sketch of A at `aStart` matches. */
  confirm(aStart: number, lag: number, sign: number): void {
    const at = lag - this.slab.from;
    if (!this.ruledOut[at]) return;
    const [from, to] = [aStart - this.shape.stride + 1, aStart + this.shape.longest];
    const hasPatience = this.searched[at] <= PATIENCE * pointsAt(this.problem, lag);
    this.searched[at] += to - from;
    if (hasPatience && !this.scanner.hasMatch(lag, from, to, sign, this.wanted)) return;
    this.ruledOut[at] = 0;
    this.open++;
  }
}
