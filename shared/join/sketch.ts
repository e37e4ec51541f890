/** A window in sixteen numbers: the means of its blocks, centred and scaled to length 1. */
import type { JoinRules } from "./problem.js";
import { LARGEST_MOMENT, RunningSums, SMALLEST_MOMENT } from "./running-sums.js";

/** As in kernels/sketch/index.ts. */
export const BLOCKS = 16;
/** The share of the shortest window that the blocks cover. More gives a tighter bound, and more sketches of A. */
const CORE_SHARE = 0.88;
/** The relative error of a sum of squares above which a sketch is not trusted. */
const TRUSTED_ERROR = 1e-5;

/** Every window that starts within `stride` points up to a sketch's start holds the `core` points that it sums. */
export interface SketchShape {
  readonly core: number;
  readonly stride: number;
  readonly longest: number;
}

export function sketchShape({ minLength }: JoinRules, longest: number): SketchShape {
  const core = BLOCKS * Math.floor((CORE_SHARE * minLength) / BLOCKS);
  return { core, stride: minLength - core + 1, longest };
}

/**
 * Writes a column of `table` for every `step`-th start before `to`. Its last row is the sketch's share: its sum of
 * squares over that of all the points that its windows reach. A sketch that rounding may have turned is NaN.
 */
export function writeSketches(
  values: Float64Array,
  { from, to, step }: { from: number; to: number; step: number },
  { core, stride, longest }: SketchShape,
  table: Float32Array,
): void {
  const origin = Math.max(0, from - stride + 1);
  const sums = new RunningSums(values.subarray(origin, to + longest));
  const [width, pitch, means] = [core / BLOCKS, table.length / (BLOCKS + 1), new Float64Array(BLOCKS)];
  for (let start = from - origin, column = 0; start < to - origin; start += step, column++) {
    const centre = sums.sum(start, core) / BLOCKS;
    let norm = 0;
    for (let block = 0; block < BLOCKS; block++) {
      means[block] = sums.sum(start + block * width, width) - centre;
      norm += means[block] * means[block];
    }
    const squares = norm / width;
    const first = Math.max(0, start - stride + 1);
    const reach = Math.min(sums.centred.length, start + longest) - first;
    const isTrusted =
      squares > SMALLEST_MOMENT && squares < LARGEST_MOMENT && reach * sums.errorPerPoint < TRUSTED_ERROR * squares;
    const scale = isTrusted ? 1 / Math.sqrt(norm) : Number.NaN;
    for (let block = 0; block < BLOCKS; block++) table[block * pitch + column] = scale * means[block];
    table[BLOCKS * pitch + column] = isTrusted ? squares / sums.centredSquares(first, reach) : 0;
  }
}
